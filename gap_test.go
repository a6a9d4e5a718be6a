package sdpcluster_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// noisePoints has no clusters to find.
func noisePoints(n, columns int, seed uint64) *linalg.Dense {
	rng, points := rand.New(rand.NewPCG(seed, 6)), linalg.NewDense(n, columns, nil)
	for i := range n {
		for c := range columns {
			points.Set(i, c, rng.NormFloat64())
		}
	}
	return points
}

func TestEveryMethodStopsAtTheGap(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it iterates")
	}
	for _, input := range []sdpcluster.Input{sdpcluster.Weights, sdpcluster.KMeansPoints} {
		w := noiseGraph(30, 1)
		if input == sdpcluster.KMeansPoints {
			w = noisePoints(40, 6, 1)
		}
		for _, method := range []sdpcluster.Method{sdpcluster.Auto, sdpcluster.ADMM, sdpcluster.Quick, sdpcluster.Exact} {
			t.Run(fmt.Sprint(input, method), func(t *testing.T) {
				opts := sdpcluster.Options{Input: input, Method: method, KeepProof: true}
				full, err := sdpcluster.Cluster(t.Context(), w, 4, opts)
				require.NoError(t, err)
				opts.Gap = full.Gap + 0.003
				res, err := sdpcluster.Cluster(t.Context(), w, 4, opts)
				require.NoError(t, err)
				assert.Equal(t, sdpcluster.GapReached, res.Status)
				assert.Equal(t, sdpcluster.Bounded, res.Verdict)
				assert.LessOrEqual(t, res.Gap, opts.Gap)
				assert.LessOrEqual(t, verified(t, w, res).Gap, opts.Gap)
				assert.GreaterOrEqual(t, res.Bound, full.Value)
				if method != sdpcluster.Quick {
					assert.Less(t, res.Relaxation.Iterations, full.Relaxation.Iterations)
				}
			})
		}
	}
}

func TestAGapLiftsTheDefaultLimitsButNotTheCallers(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it iterates")
	}
	// Past 500 nodes, Auto by itself makes no cuts.
	w, opts := noisePoints(510, 1, 2), sdpcluster.Options{Gap: 1e-6, MaxIter: 20}
	res, err := sdpcluster.KMeans(t.Context(), w, 3, opts)
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.IterationLimit, res.Status)
	assert.Positive(t, res.Relaxation.Branches)

	// Where the pairs do not fit, the coordinates still give a result.
	res, err = sdpcluster.KMeans(t.Context(), noisePoints(4000, 2, 2), 3, sdpcluster.Options{Gap: 1e-6, MaxMemory: 4 << 20})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.MemoryLimit, res.Status)

	assert.Equal(t, sdpcluster.Auto, opts.ForCommunities(1000).Method)
}

func TestAProofPassesAnyGap(t *testing.T) {
	res := cluster(t, triangles(6), 2, sdpcluster.Options{Gap: 0.5})
	assert.Equal(t, sdpcluster.Proved, res.Status)
	for _, gap := range []float64{-0.1, 1, math.NaN()} {
		_, err := sdpcluster.Cluster(t.Context(), triangles(6), 2, sdpcluster.Options{Gap: gap})
		assert.ErrorContains(t, err, "the gap is")
	}
}
