package embedding

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// blocks draws k equal clusters on n nodes, with the given edge probabilities.
func blocks(t *testing.T, n, k int, within, between float64, seed uint64) (*linalg.Sparse, []int) {
	model := planted.Model{Sizes: slices.Repeat([]int{n / k}, k), Unassigned: n % k, Within: within, Between: between}
	w, labels, err := model.Sparse(t.Context(), planted.Options{Seed: seed, Shuffle: true})
	require.NoError(t, err)
	return w, labels
}

func relaxation(t *testing.T, w linalg.Matrix, k int) *kkt.Problem {
	p, err := kkt.NewProblem(w, k, nil, false)
	require.NoError(t, err)
	return p
}
