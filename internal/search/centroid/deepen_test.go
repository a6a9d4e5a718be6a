package centroid

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

func dealt(n, k int) []int32 {
	labels := make([]int32, n)
	for i := range labels {
		labels[i] = int32(i % k)
	}
	return labels
}

func TestDeepenKeepsTheRulesOnAnyThreadsAndWheneverItEnds(t *testing.T) {
	const n, k = 120, 7
	rng := rand.New(rand.NewPCG(17, 18))
	items := geometry.Items{Points: randomPoints(n, 2, rng.ExpFloat64), Masses: randomPoints(1, n, rng.ExpFloat64).Row(0)}
	squares := func(labels []int32) float64 { return graph.Sum(items.SumsOfSquares(labels, k)) }
	for _, rules := range []problem.Rules{{}, {MinSize: n / k}, {MaxSize: n/k + 3}}[:testenv.BySize(1, 3, 3)] {
		rules.Objective = problem.Ratio(k, true)
		given := dealt(n, k)
		labels := Deepen(t.Context(), items, rules, given, 1, parallel.NewPool(1))
		require.NoError(t, problem.Problem{Rules: rules}.Allows(labels))
		assert.Equal(t, dealt(n, k), given)
		assert.Equal(t, labels, Deepen(t.Context(), items, rules, given, 1, parallel.NewPool(3)))
		assert.LessOrEqual(t, squares(labels), squares(Search(t.Context(), items, rules, 1, parallel.NewPool(1))))
		for looks := 0; looks < testenv.BySize(100, 3000, 3000); looks += 1 + looks/2 {
			cut := Deepen(testenv.CancelAfter(t.Context(), looks), items, rules, slices.Clone(labels), 2, parallel.NewPool(1))
			require.NoError(t, problem.Problem{Rules: rules}.Allows(cut), looks)
			require.LessOrEqual(t, squares(cut), squares(labels), looks)
		}
	}
}

func TestDeepenReachesTheBestKnown(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: slow")
	}
	for _, c := range []struct {
		file string
		k    int
		best float64
	}{{"points/u1060.txt", 10, 1.754840214e9}, {"points/a3.txt.gz", 50, 28937415100}, {"tables/live-sellers.txt.gz", 3, 62468.837}} {
		points, err := graphio.ReadPointsFile(t.Context(), testenv.Shared(t, "data", c.file), graphio.Options{})
		require.NoError(t, err)
		items := geometry.Items{Points: points.Values}
		labels := Deepen(t.Context(), items, problem.Rules{Objective: problem.Ratio(c.k, true)}, dealt(items.Len(), c.k), 0, parallel.NewPool(2))
		assert.InEpsilon(t, c.best, graph.Sum(items.SumsOfSquares(labels, c.k)), 1e-5, c.file)
	}
}

func TestADigestKeepsFarPointsAndTheSumOfSquares(t *testing.T) {
	const n, size = 20_000, 2000
	rng := rand.New(rand.NewPCG(19, 20))
	items := geometry.Items{Points: randomPoints(n, 1, func() float64 { return math.Exp(3 * rng.NormFloat64()) })}
	c := newDataset(items, problem.Rules{Objective: problem.Ratio(1, true)}).labelled(dealt(n, 1))
	coreset := c.coreset(size, rng)
	assert.LessOrEqual(t, coreset.n, size)
	assert.Equal(t, geometry.Largest(items.Points), geometry.Largest(coreset.Points))
	assert.InEpsilon(t, n, graph.Sum(coreset.Masses), 0.1)
	assert.InEpsilon(t, c.squares, coreset.labelled(dealt(coreset.n, 1)).squares, 0.01)
}

func TestRationedWorkEndsAlikeOnAnyThreads(t *testing.T) {
	const n, k = 5 * batch, 9
	items := geometry.Items{Points: randomPoints(n, 2, rand.New(rand.NewPCG(21, 22)).Float64)}
	settled := func(work int64, threads int) *clustering {
		ds := newDataset(items, problem.Rules{Objective: problem.Ratio(k, true)})
		return ds.labelled(dealt(n, k)).finish(ds.within(t.Context(), work), 0, parallel.NewPool(threads))
	}
	whole := settled(1e12, 1)
	for work := int64(1e6); work < 1e7; work += 1e6 {
		cut := settled(work, 1)
		assert.Greater(t, cut.squares, whole.squares)
		assert.Equal(t, cut.labels, settled(work, 3).labels)
	}
}
