package centroid

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func randomPoints(n, dims int, draw func() float64) *linalg.Dense {
	values := make([]float64, n*dims)
	for i := range values {
		values[i] = draw()
	}
	return linalg.NewDense(n, dims, values)
}

// squaresByPairs needs no mean: a cluster's sum of squares is that over its pairs, divided by its size.
func squaresByPairs(points *linalg.Dense, labels []int32, k int) (total float64) {
	sums, sizes := make([]float64, k), make([]float64, k)
	for i, q := range labels {
		sizes[q]++
		for j := range i {
			for col, x := range points.Row(i) {
				if d := x - points.At(j, col); labels[j] == q {
					sums[q] += d * d
				}
			}
		}
	}
	for q := range sums {
		total += sums[q] / sizes[q]
	}
	return total
}

func leastByEnumeration(points *linalg.Dense, p problem.Problem) float64 {
	n, _ := points.Dims()
	labels, least := make([]int32, n), math.Inf(1)
	for code := range int(math.Pow(float64(p.K), float64(n-1))) {
		for i := 1; i < n; i++ {
			labels[i], code = int32(code%p.K), code/p.K
		}
		if p.Allows(labels) == nil {
			least = min(least, squaresByPairs(points, labels, p.K))
		}
	}
	return least
}

func TestAgainstEnumeration(t *testing.T) {
	trials, missed := 300, 0
	if testing.Short() {
		trials = 20
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range trials {
		n, offset := 3+rng.IntN(5), []float64{0, 1e9}[trial%2]
		points := randomPoints(n, 1+rng.IntN(8), func() float64 { return offset + math.Round(3*rng.NormFloat64()) })
		p := problem.Problem{Rules: problem.Rules{Objective: problem.Ratio(1+rng.IntN(3), true)}}
		if trial%3 == 0 {
			p.MinSize, p.MaxSize = rng.IntN(n/p.K+1), (n+p.K-1)/p.K+rng.IntN(2)
		}
		least, labels := leastByEnumeration(points, p), Search(t.Context(), geometry.Items{Points: points}, p.Rules, 0, parallel.NewPool(1))
		require.NoError(t, p.Allows(labels), trial)
		if squaresByPairs(points, labels, p.K) > least*(1+1e-9) {
			missed++
		}
		scatter, err := ScatterOf(t.Context(), geometry.Items{Points: points}, 1)
		require.NoError(t, err)
		require.LessOrEqual(t, scatter.LeastSquares(p.K), least, trial)
	}
	assert.LessOrEqual(t, missed, trials/50)
}

// The corners of a box split along its longest side meet the bound exactly.
func TestBoundIsTightOnABox(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		long, short := 2+rng.Float64(), float64(1+rng.IntN(1<<20))/(1<<20)
		scatter, err := ScatterOf(t.Context(), geometry.Items{Points: linalg.NewDense(4, 2, []float64{0, 0, 0, short, long, 0, long, short})}, 1)
		require.NoError(t, err)
		assert.Less(t, scatter.LeastSquares(2), short*short)
		assert.InDelta(t, short*short, scatter.LeastSquares(2), 1e-11)
		assert.Zero(t, scatter.LeastSquares(3))
	}
}

func TestManyPointsOnAnyThreads(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: slow")
	}
	const n, k, outlier = 12000, 6, 777
	points := randomPoints(n, 2, rand.New(rand.NewPCG(5, 6)).Float64)
	points.Set(outlier, 0, 1e12)
	for _, rules := range []problem.Rules{{Objective: problem.Ratio(k, true)}, {Objective: problem.Ratio(k, true), MinSize: n / k}, {Objective: problem.Ratio(k, true), MaxSize: 2200}} {
		labels := Search(t.Context(), geometry.Items{Points: points}, rules, 1, parallel.NewPool(1))
		require.NoError(t, problem.Problem{Rules: rules}.Allows(labels))
		assert.Equal(t, labels, Search(t.Context(), geometry.Items{Points: points}, rules, 1, parallel.NewPool(3)))
		if rules == (problem.Rules{Objective: problem.Ratio(k, true)}) {
			assert.NotContains(t, slices.Delete(slices.Clone(labels), outlier, outlier+1), labels[outlier], "the outlier is alone")
			assert.Nil(t, Separate(t.Context(), geometry.Items{Points: points}, labels, k, parallel.NewPool(1)), "the clusters touch")
		}
	}
}

func TestLimitsAreMetWheneverTheContextEnds(t *testing.T) {
	const n, k = 300, 7
	items := geometry.Items{Points: randomPoints(n, 2, rand.New(rand.NewPCG(13, 14)).ExpFloat64)}
	for _, rules := range []problem.Rules{{Objective: problem.Ratio(k, true), MinSize: n / k}, {Objective: problem.Ratio(k, true), MaxSize: n/k + 1}} {
		for looks := 0; looks < 500; looks += 1 + looks/8 {
			labels := Search(testenv.CancelAfter(t.Context(), looks), items, rules, 1, parallel.NewPool(1))
			require.NoError(t, problem.Problem{Rules: rules}.Allows(labels), looks)
		}
	}
}

func TestWithNoTimeForAPassThePointsAreHalved(t *testing.T) {
	const n, k = 20_001, 6000
	items := geometry.Items{Points: randomPoints(n, 2, rand.New(rand.NewPCG(15, 16)).Float64)}
	rules := problem.Rules{Objective: problem.Ratio(k, true), MinSize: 3, MaxSize: 4}
	labels := Search(testenv.CancelAfter(t.Context(), 0), items, rules, 1, parallel.NewPool(1))
	require.NoError(t, problem.Problem{Rules: rules}.Allows(labels))
	assert.Equal(t, newDataset(items, rules).bisected(), labels)
	assert.Less(t, graph.Sum(items.SumsOfSquares(labels, k)), 2.0*n/(6*k), "twice the cost of even squares")
}
