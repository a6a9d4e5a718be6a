package centroid

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestFewDistinctPointsCostNothingWhereTheLimitsAllow(t *testing.T) {
	items := geometry.Items{Points: linalg.NewDense(12, 1, []float64{5, 5, 5, 0, 5, 5, 0, 5, 0, 5, 0, 5})}
	for _, c := range []struct {
		k, least, most int
		free           bool
	}{{2, 0, 0, true}, {7, 0, 0, true}, {12, 0, 0, true}, {3, 4, 0, true}, {3, 0, 4, true}, {5, 2, 3, true}, {2, 5, 0, false}, {2, 0, 7, false}, {4, 3, 0, false}} {
		rules := problem.Rules{Objective: problem.Ratio(c.k, true), MinSize: c.least, MaxSize: c.most}
		assert.Equal(t, c.free, repeatsOf(items, c.k).exact(rules) != nil, c)
		labels := Search(t.Context(), items, rules, 1, parallel.NewPool(1))
		require.NoError(t, problem.Problem{Rules: rules}.Allows(labels))
		assert.Equal(t, c.free, graph.Sum(items.SumsOfSquares(labels, c.k)) == 0, c)
	}
}

func TestRepeatedPointsAreSearchedWithTheirMasses(t *testing.T) {
	// Without masses the middle point would join the nearer one, 0.
	values, rng := []float64{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4.9, 4.9, 4.9, 4.9, 10}, rand.New(rand.NewPCG(1, 2))
	values = append(values, values...)
	rng.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
	items, rules := geometry.Items{Points: linalg.NewDense(len(values), 1, values)}, problem.Rules{Objective: problem.Ratio(2, true)}
	labels := Deepen(t.Context(), items, rules, Search(t.Context(), items, rules, 1, parallel.NewPool(1)), 1, parallel.NewPool(1))
	assert.InDelta(t, 8*2/10.0*5.1*5.1, graph.Sum(items.SumsOfSquares(labels, 2)), 1e-9)
}
