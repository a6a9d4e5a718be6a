package connected

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// networkOf has the masses of the normalized objective.
func networkOf(t *testing.T, n int, edges []linalg.Entry) *graph.Graph {
	w, err := linalg.NewSparse(n, edges)
	require.NoError(t, err)
	mass, err := kkt.NormalizedMasses(w)
	require.NoError(t, err)
	return graph.NewSource(w, mass, 0).Graph()
}

// ringWithChords is connected, and has many nodes without which a cluster would not be.
func ringWithChords(t *testing.T, n int, rng *rand.Rand) *graph.Graph {
	var edges []linalg.Entry
	for i := range n {
		edges = append(edges, linalg.Entry{Row: i, Col: (i + 1) % n, Value: 0.1 + rng.Float64()})
		if rng.IntN(2) == 0 {
			edges = append(edges, linalg.Entry{Row: i, Col: (i + 2 + rng.IntN(n-3)) % n, Value: 3 * rng.Float64()})
		}
	}
	return networkOf(t, n, edges)
}

// pieces counts the connected pieces of cluster q, by flooding.
func pieces(g *graph.Graph, labels []int32, q int32) (count int) {
	seen := make([]bool, g.Len())
	var flood func(i int32)
	flood = func(i int32) {
		if !seen[i] && labels[i] == q {
			seen[i] = true
			cols, _ := g.Row(int(i))
			for _, j := range cols {
				flood(j)
			}
		}
	}
	for i := range labels {
		if !seen[i] && labels[i] == q {
			flood(int32(i))
			count++
		}
	}
	return count
}

func searched(t *testing.T, p problem.Problem, threads int) []int32 {
	pool := parallel.NewPool(threads)
	return Search(t.Context(), p, Communities(t.Context(), p, 1, pool), 1, pool)
}

func TestClustersAreConnectedAndWithinTheLimits(t *testing.T) {
	seeds := 30
	if testing.Short() {
		seeds = 3
	}
	for seed := range seeds {
		const n = 90
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		g, k := ringWithChords(t, n, rng), 2+rng.IntN(14)
		p, least, most := problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(k, true)}}, 1, n
		if seed%3 > 0 {
			least, most = 2*n/(3*k), 3*n/(2*k)+1
			p.MinSize, p.MaxSize = least, most
		}
		labels := searched(t, p, 1)
		require.EqualValues(t, k-1, slices.Max(labels))
		for q := range int32(k) {
			require.Equal(t, 1, pieces(g, labels, q), "seed %d, cluster %d", seed, q)
			size := len(slices.DeleteFunc(slices.Clone(labels), func(label int32) bool { return label != q }))
			require.True(t, least <= size && size <= most, "seed %d: %d is not from %d to %d", seed, size, least, most)
		}
		require.Equal(t, labels, searched(t, p, 3))
	}
}

func TestARingOfCliquesIsCutBetweenThem(t *testing.T) {
	const k, size = 5, 6
	var edges []linalg.Entry
	want := make([]int32, k*size)
	for i := range want {
		want[i] = int32(i / size)
		for j := i - i%size; j < i; j++ {
			edges = append(edges, linalg.Entry{Row: i, Col: j, Value: 1})
		}
		if i%size == 0 {
			edges = append(edges, linalg.Entry{Row: i, Col: (i + size + 1) % len(want), Value: 1})
		}
	}
	p := problem.Problem{Weights: networkOf(t, len(want), edges), Rules: problem.Rules{Objective: problem.Ratio(k, true)}}
	assert.Equal(t, want, searched(t, p, 1))
	assert.Equal(t, k, Fewest(t.Context(), p, want, 0.99))
}

func TestAClusterHoldsWithoutANodeUnlessThatCutsIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	g, labels := ringWithChords(t, 60, rng), make([]int32, 60)
	for i := range labels {
		labels[i] = int32(rng.IntN(5) / 4)
	}
	check, answers := newConnectivity(g, labels), map[bool]int{}
	for i, q := range labels {
		without := slices.Clone(labels)
		without[i] = 2
		holds := pieces(g, without, q) <= pieces(g, labels, q)
		require.Equal(t, holds, check.holdsWithout(int32(i)), "node %d", i)
		answers[holds]++
	}
	require.Len(t, answers, 2)
}

func TestStraysAreTheExtraPiecesButNotWholeComponents(t *testing.T) {
	edges := []linalg.Entry{{Row: 5, Col: 6, Value: 1}}
	for i := range 4 {
		edges = append(edges, linalg.Entry{Row: i, Col: i + 1, Value: 1})
	}
	g := networkOf(t, 7, edges)
	assert.Equal(t, 0, Strays(g, []int32{0, 0, 1, 1, 1, 0, 0}))
	assert.Equal(t, 1, Strays(g, []int32{0, 0, 1, 0, 0, 1, 1}))
	assert.Equal(t, 3, Strays(g, []int32{0, 1, 0, 1, 0, 0, 0}))
}
