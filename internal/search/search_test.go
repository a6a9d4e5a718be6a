package search

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

func unitGraph(w linalg.Matrix) *graph.Graph {
	n, _ := w.Dims()
	return graph.NewSource(w, slices.Repeat([]float64{1}, n), 0).Graph()
}

func ints(labels []int32) []int {
	wide := make([]int, len(labels))
	for i, q := range labels {
		wide[i] = int(q)
	}
	return wide
}

func requireFeasible(t *testing.T, c Clustering, k int, assignAll bool) {
	t.Helper()
	groups := graph.GroupBy(c.Labels, k)
	for q := range k {
		require.NotEmpty(t, groups.Members(q))
	}
	require.False(t, assignAll && len(groups.Members(k)) > 0)
}

func TestNoSingleMoveImprovesAResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 12 {
		const n = 16
		w := linalg.NewDense(n, n, nil)
		for range 50 {
			i, j, x := rng.IntN(n), rng.IntN(n), rng.Float64()-0.3
			w.Set(i, j, x)
			w.Set(j, i, x)
		}
		g, k, assignAll := unitGraph(w), 1+trial/2, trial%2 == 0
		c := New(posed(g, k, assignAll), 1, parallel.NewPool(1)).Guess(t.Context())
		requireFeasible(t, c, k, assignAll)
		labels := ints(c.Labels)
		value := exhaustive.Value(w, g.Mass, labels)
		for i, from := range labels {
			for to := -1; to < k; to++ {
				if labels[i] = to; (to >= 0 || !assignAll) && (from < 0 || slices.Contains(labels, from)) {
					assert.LessOrEqual(t, exhaustive.Value(w, g.Mass, labels), value+1e-10)
				}
			}
			labels[i] = from
		}
	}
}

func TestDeepenEscapesAMergedPairAndASplitCluster(t *testing.T) {
	w, truth, err := planted.Model{Sizes: slices.Repeat([]int{16}, 6), Within: 0.9, Between: 0.02}.Sparse(t.Context(), planted.Options{})
	require.NoError(t, err)
	stuck := make([]int32, len(truth))
	for i, q := range truth {
		stuck[i] = int32(max(q, 1))
		if q == 5 && i%2 == 0 {
			stuck[i] = 0
		}
	}
	s := New(posed(unitGraph(w), 6, true), 1, parallel.NewPool(2))
	improved := iteratedLocalSearch(t.Context(), s.instance, stuck, minLocalWork, s.rng)
	assert.True(t, partition.Same(truth, ints(improved)))
	s.Adopt(t.Context(), stuck)
	leaders := slices.Collect(s.Deepen(t.Context()))
	require.NotEmpty(t, leaders)
	assert.True(t, partition.Same(truth, ints(leaders[len(leaders)-1].Labels)))
}

func TestRoundRecoversAClusterMatrixWithUnassignedNodes(t *testing.T) {
	w, truth, err := planted.Model{Sizes: []int{20, 12, 9}, Unassigned: 6, Within: 1, Between: 0.1}.Sparse(t.Context(), planted.Options{Shuffle: true})
	require.NoError(t, err)
	f := linalg.NewDense(len(truth), 3, nil)
	for i, q := range truth {
		if q >= 0 {
			f.Set(i, q, 0.25)
		}
	}
	c := New(posed(unitGraph(w), 3, false), 1, parallel.NewPool(1)).Round(t.Context(), f, 1)
	assert.True(t, partition.Same(truth, ints(c.Labels)))
}

func TestAwkwardGraphsGiveExactlyKClusters(t *testing.T) {
	const n = 600
	var star []linalg.Entry
	for i := 1; i < n; i++ {
		star = append(star, linalg.Entry{Col: i, Value: 1})
	}
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, entries := range [][]linalg.Entry{nil, star, star[:3]} {
		w, err := linalg.NewSparse(n, entries)
		require.NoError(t, err)
		for _, k := range []int{1, 7, n - 1, n} {
			for _, ctx := range []context.Context{t.Context(), canceled} {
				for _, assignAll := range []bool{false, true} {
					s := New(posed(unitGraph(w), k, assignAll), 1, parallel.NewPool(1))
					requireFeasible(t, s.Guess(ctx), k, assignAll)
					if k < 10 {
						requireFeasible(t, s.Round(ctx, linalg.NewDense(n, 2, nil), 2), k, assignAll)
					}
				}
			}
		}
	}
}

func posed(g *graph.Graph, k int, assignAll bool) problem.Problem {
	return problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(k, assignAll)}}
}
