package sdpcluster_test

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestVerifyComparesThePointsWeights(t *testing.T) {
	file, err := os.ReadFile("internal/verify/prooffile/testdata/version2.npz")
	require.NoError(t, err)
	proof, err := sdpcluster.ReadProofTree(t.Context(), bytes.NewReader(file), int64(len(file)), 0)
	require.NoError(t, err)
	points := linalg.NewDense(9, 2, []float64{0, 0, 0, 0, 1, 0, 0, 2, 1, 1, 9, 9, 10, 9, 9, 11, 11, 10})
	weights := []float64{1, 1, 2, 1, 0.5, 1, 3, 1, 1}
	for _, given := range [][]float64{nil, weights} {
		v, err := sdpcluster.Verify(t.Context(), points, proof, sdpcluster.Options{Masses: given})
		require.NoError(t, err)
		assert.Equal(t, weights, v.Masses)
		assert.Equal(t, 3, v.Subsets)
		assert.InDelta(t, 365.0/33, v.SumOfSquares.Value, 1e-12)
	}
	_, err = sdpcluster.Verify(t.Context(), points, proof, sdpcluster.Options{Masses: slices.Repeat([]float64{1}, 9)})
	assert.ErrorContains(t, err, "its masses are not those given")
}
