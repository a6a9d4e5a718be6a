package centroid

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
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
	for _, rules := range []problem.Rules{{}, {MinSize: n / k}, {MaxSize: n/k + 3}} {
		rules.Objective = problem.Ratio(k, true)
		given := dealt(n, k)
		labels := Deepen(t.Context(), items, rules, given, 1, parallel.NewPool(1))
		require.NoError(t, problem.Problem{Rules: rules}.Allows(labels))
		assert.Equal(t, dealt(n, k), given)
		assert.Equal(t, labels, Deepen(t.Context(), items, rules, given, 1, parallel.NewPool(3)))
		assert.LessOrEqual(t, squares(labels), squares(Search(t.Context(), items, rules, 1, parallel.NewPool(1))))
		for looks := 0; looks < 3000; looks += 1 + looks/2 {
			cut := Deepen(&lapsing{t.Context(), looks}, items, rules, slices.Clone(labels), 2, parallel.NewPool(1))
			require.NoError(t, problem.Problem{Rules: rules}.Allows(cut), looks)
			require.LessOrEqual(t, squares(cut), squares(labels), looks)
		}
	}
}
