package sdpcluster_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestAResultOutlivesItsProof(t *testing.T) {
	points, labels := linalg.NewDense(3, 1, []float64{0.5, 2.5, 3.5}), []int{1, 0, 0}
	// A proof has no room for such weights.
	opts := sdpcluster.Options{Input: sdpcluster.KMeansPoints, Masses: []float64{1e200, 1e200, 1e200}, KeepProof: true}
	check := func(res *sdpcluster.Result, err error) {
		require.ErrorIs(t, err, sdpcluster.ErrNoProof)
		assert.Equal(t, labels, res.Labels)
		assert.InEpsilon(t, 0.5e200, res.SumOfSquares.Value, 1e-12)
		assert.Nil(t, res.ProofTree)
	}
	check(sdpcluster.Cluster(t.Context(), points, 2, opts))
	check(sdpcluster.Certify(t.Context(), points, labels, opts))
	res, candidates, err := sdpcluster.CompareK(t.Context(), points, 2, 2, opts)
	check(res, err)
	assert.Len(t, candidates, 1)
}

func TestAProofThatCannotBeReadIsRefused(t *testing.T) {
	first, err := sdpcluster.Cluster(t.Context(), triangles(6), 2, sdpcluster.Options{KeepProof: true})
	require.NoError(t, err)
	for _, cause := range []error{context.Canceled, nil} {
		read := func(int64) (*sdpcluster.ProofTree, error) { return nil, cause }
		_, err = sdpcluster.Cluster(t.Context(), triangles(6), 2, sdpcluster.Options{
			Resume: []*sdpcluster.ProofTree{first.ProofTree}, ResumeFrom: []func(int64) (*sdpcluster.ProofTree, error){read},
		})
		var refused *sdpcluster.ResumeError
		require.ErrorAs(t, err, &refused)
		assert.Equal(t, 1, refused.Index)
	}
}
