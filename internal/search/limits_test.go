package search

import (
	"context"
	"math"
	"math/cmplx"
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

// deepest returns the best clustering of a whole search.
func deepest(ctx context.Context, s *Searcher) Clustering {
	best := s.Guess(ctx)
	for c := range s.Deepen(ctx) {
		if c.Better(best) {
			best = c
		}
	}
	return best
}

func TestPolishMendsAnyLabelsIfAnythingIsAllowed(t *testing.T) {
	trials, refused := 1000, 0
	if testing.Short() {
		trials = 40
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 4))
		n, k := 3+rng.IntN(6), 1+rng.IntN(3)
		w, labels := linalg.NewDense(n, n, nil), make([]int32, n)
		for i := range n {
			labels[i] = int32(rng.IntN(k+1)) - 1
			j, x := rng.IntN(n), rng.NormFloat64()
			w.Set(i, j, x)
			w.Set(j, i, x)
		}
		p := posed(unitGraph(w), k, seed%2 == 0)
		p.MinSize, p.MaxSize = rng.IntN(n/k+1), n/k+rng.IntN(3)
		limits := exhaustive.Limits{MinSize: p.MinSize, MaxSize: p.MaxSize}
		for range rng.IntN(n) {
			a, b := rng.IntN(n), rng.IntN(n)
			p.Apart, limits.Apart = append(p.Apart, [2]int32{int32(a), int32(b)}), append(limits.Apart, [2]int{a, b})
		}
		c := Polish(t.Context(), p, labels)
		if math.IsInf(exhaustive.SolveWithin(w, p.Masses(), k, p.AssignAll, limits).Best, -1) {
			require.Nil(t, c.Labels, "seed %d", seed)
			refused++
			continue
		}
		requireFeasible(t, c, k, p.AssignAll)
		require.True(t, limits.Allow(ints(c.Labels)), "seed %d", seed)
		require.InDelta(t, exhaustive.Value(w, p.Masses(), ints(c.Labels)), c.Value*graph.NewSource(w, p.Masses(), 0).WeightUnit, 1e-12)
	}
	assert.Positive(t, refused)
}

func TestSwapsUndoAShuffleBetweenFullClusters(t *testing.T) {
	w, truth, err := planted.Model{Sizes: slices.Repeat([]int{20}, 4), Within: 0.8, Between: 0.05}.Sparse(t.Context(), planted.Options{})
	require.NoError(t, err)
	p, labels := posed(unitGraph(w), 4, true), make([]int32, len(truth))
	p.MinSize, p.MaxSize = 20, 20
	for i, q := range truth {
		if labels[i] = int32(q); i%5 == 0 {
			labels[i] ^= 1
		}
	}
	assert.True(t, partition.Same(truth, ints(Polish(t.Context(), p, labels).Labels)))
}

func TestARingOfMovesGainsWhereNoSwapDoes(t *testing.T) {
	// Each full cluster sits at a corner of a triangle, but for its last point,
	// which is a little nearer to the next corner.
	const size = 30
	var points []complex128
	var start, want []int32
	for i := range 3 * size {
		q := i / size
		corner, next := cmplx.Rect(1, 2*math.Pi*float64(q)/3), cmplx.Rect(1, 2*math.Pi*float64(q+1)/3)
		points, start, want = append(points, corner), append(start, int32(q)), append(want, int32(q))
		if i%size == size-1 {
			points[i], want[i] = 0.4*corner+0.6*next, int32(q+1)%3
		}
	}
	w := linalg.NewDense(len(points), len(points), nil)
	for i, a := range points {
		for j, b := range points {
			w.Set(i, j, -math.Pow(cmplx.Abs(a-b), 2)/2)
		}
	}
	p := posed(unitGraph(w), 3, true)
	p.MaxSize = size
	require.False(t, newState(newInstance(p), 3, start).swap(t.Context()))
	assert.Equal(t, want, Polish(t.Context(), p, start).Labels)
}

func TestManyApartLinksAreMet(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping a large graph in a short test")
	}
	// The links agree with a hidden colouring that has nothing to do with the edges.
	const n, k = 3000, 3
	w, _, err := planted.Model{Sizes: slices.Repeat([]int{n / k}, k), Within: 0.01, Between: 0.001}.Sparse(t.Context(), planted.Options{})
	require.NoError(t, err)
	p, rng := posed(unitGraph(w), k, true), rand.New(rand.NewPCG(1, 5))
	for p.MinSize = 900; len(p.Apart) < 7*n/4; {
		if a, b := rng.Int32N(n), rng.Int32N(n); a%k != b%k {
			p.Apart = append(p.Apart, [2]int32{a, b})
		}
	}
	c := New(p, 1, parallel.NewPool(1)).Guess(t.Context())
	require.NotNil(t, c.Labels)
	assert.NoError(t, p.Allows(c.Labels))
}

func TestLimitedSearchIgnoresThreadsAndSurvivesCancellation(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping deep searches in a short test")
	}
	w, _, err := planted.Model{Sizes: []int{150, 60, 20, 10}, Within: 0.08, Between: 0.02}.Sparse(t.Context(), planted.Options{})
	require.NoError(t, err)
	p := problem.Problem{Weights: unitGraph(w), Rules: problem.Rules{Objective: problem.Ratio(5, true), MinSize: 48, MaxSize: 48}, Apart: [][2]int32{{0, 1}, {1, 2}}}
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	c := deepest(t.Context(), New(p, 1, parallel.NewPool(1)))
	assert.NoError(t, p.Allows(c.Labels))
	assert.Equal(t, c, deepest(t.Context(), New(p, 1, parallel.NewPool(3))))
	assert.NoError(t, p.Allows(deepest(canceled, New(p, 1, parallel.NewPool(1))).Labels))
}

func TestARepairEndsSoonAfterItsContext(t *testing.T) {
	// One cluster starts with nearly all the nodes, and each of the others must be filled from it.
	const n, k = 20_000, 2000
	w, _, err := planted.Model{Sizes: []int{n}, Within: 2.0 / n}.Sparse(t.Context(), planted.Options{})
	require.NoError(t, err)
	p := posed(unitGraph(w), k, true)
	p.MinSize = n / k
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	s := newState(newInstance(p), k, make([]int32, n))
	s.refine(canceled)
	assert.Less(t, s.work, 2*gracePasses*s.elements())
	assert.Positive(t, s.violation, "the repair was cut short")
	assert.NoError(t, p.Allows(Polish(canceled, p, make([]int32, n)).Labels))
}
