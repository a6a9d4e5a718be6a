package sdpcluster_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// tooLittleForPairs holds 200 points, and no 200×200 array.
const tooLittleForPairs = 200 << 10

func TestKMeansFromCoordinatesAgreesWithThePairs(t *testing.T) {
	testenv.SkipIfShort(t)
	points, _ := blobsOnAGrid(200, 6, 4, 0.15)
	for _, opts := range []sdpcluster.Options{{}, {MinSize: 50}, {MaxSize: 45}} {
		k := 4 + opts.MaxSize/45
		opts.MaxIter = 5
		paired, err := sdpcluster.KMeans(t.Context(), points, k, opts)
		require.NoError(t, err)
		opts.Method, opts.MaxMemory = sdpcluster.Quick, tooLittleForPairs
		res, err := sdpcluster.KMeans(t.Context(), points, k, opts)
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.MemoryLimit, res.Status)
		assert.True(t, limitsOf(opts).Allow(res.Labels))
		assert.InEpsilon(t, paired.SumOfSquares.Value, res.SumOfSquares.Value, 0.01)
		assert.InEpsilon(t, paired.Value+paired.SumOfSquares.Value, res.Bound+res.SumOfSquares.LowerBound, 1e-9)
		assert.Less(t, res.SumOfSquares.LowerBound, paired.SumOfSquares.Value)
		assert.InDelta(t, 1-res.SumOfSquares.LowerBound/res.SumOfSquares.Value, res.Gap, 1e-9)
	}
}

func TestCertifyFromCoordinates(t *testing.T) {
	points, labels := blobsOnAGrid(200, 2, 2, 0.05)
	opts := sdpcluster.Options{Input: sdpcluster.KMeansPoints, MaxMemory: tooLittleForPairs}
	moved := slices.Clone(labels)
	moved[0] = 1
	res, err := sdpcluster.Certify(t.Context(), points, moved, opts)
	require.NoError(t, err)
	assert.True(t, partition.Same(moved, res.Labels))
	require.NotNil(t, res.Better)
	assert.True(t, partition.Same(labels, res.Better.Labels))

	res, err = sdpcluster.Certify(t.Context(), points, labels, opts)
	require.NoError(t, err)
	assert.Nil(t, res.Better)
	assert.True(t, res.Unique, "clusters so far apart need no n×n certificate")
}

func TestCoordinatesAtTheEdges(t *testing.T) {
	points, _ := blobsOnAGrid(200, 2, 2, 0.05)
	opts := sdpcluster.Options{MaxMemory: tooLittleForPairs}
	for k, w := range map[int]*linalg.Dense{1: points, 3: linalg.NewDense(200, 2, nil)} {
		res, err := sdpcluster.KMeans(t.Context(), w, k, opts)
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.Optimal, res.Verdict)
		assert.Equal(t, k == 1, res.Unique)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	opts.MinSize = 66
	res, err := sdpcluster.KMeans(ended, points, 3, opts)
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Canceled, res.Status)
	assert.True(t, limitsOf(opts).Allow(res.Labels))

	_, err = sdpcluster.KMeans(t.Context(), points, 4, opts)
	assert.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
	opts.Links = []sdpcluster.Link{{A: 0, B: 1}}
	_, err = sdpcluster.KMeans(t.Context(), points, 2, opts)
	assert.ErrorContains(t, err, "k-means with links")
}
