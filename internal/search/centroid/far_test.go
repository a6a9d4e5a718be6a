package centroid

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// wide holds every sum and product in these tests exactly.
func wide(x float64) *big.Float { return new(big.Float).SetPrec(2048).SetFloat64(x) }

// exactly returns the members' mean and sum of squares, each rounded once.
func exactly(items geometry.Items, members []int32) (mean []float64, squares float64) {
	total := wide(0)
	for j := range items.Points.Row(0) {
		mass, first, second := wide(0), wide(0), wide(0)
		for _, i := range members {
			term, x := wide(items.Mass(int(i))), wide(items.Points.At(int(i), j))
			mass.Add(mass, term)
			first.Add(first, term.Mul(term, x))
			second.Add(second, term.Mul(term, x))
		}
		x, _ := wide(0).Quo(first, mass).Float64()
		mean = append(mean, x)
		second.Sub(second.Mul(second, mass), first.Mul(first, first))
		total.Add(total, second.Quo(second, mass))
	}
	squares, _ = total.Float64()
	return mean, squares
}

// leastExactly returns the least sum of squares of at most k clusters, over all the subsets.
func leastExactly(items geometry.Items, k int) float64 {
	costs := make([]float64, 1<<items.Len())
	for set := 1; set < len(costs); set++ {
		var members []int32
		for i := range int32(items.Len()) {
			if set>>i&1 == 1 {
				members = append(members, i)
			}
		}
		_, costs[set] = exactly(items, members)
	}
	var least func(set, k int) float64
	least = func(set, k int) float64 {
		best := costs[set]
		for part := set; part > 0 && k > 1; part = (part - 1) & set {
			best = min(best, costs[part]+least(set&^part, k-1))
		}
		return best
	}
	return least(len(costs)-1, k)
}

func TestFarPointsSpoilNoMeanOrSumOfSquares(t *testing.T) {
	const n, k = 3000, 2
	rng := rand.New(rand.NewPCG(7, 8))
	for _, c := range []struct{ offset, far float64 }{{0, 1e12}, {0, -1e100}, {1e12, 0}, {1e15, 1}, {1e12, 1e100}} {
		for _, outlier := range []int{0, n - 1} {
			items, labels := geometry.Items{Points: randomPoints(n, 2, func() float64 { return c.offset + 1 + 9*rng.Float64() })}, make([]int32, n)
			items.Points.Set(outlier, 0, c.offset+c.far)
			for i := range labels {
				if labels[i] = int32(i % k); outlier > 0 {
					items.Masses = append(items.Masses, 0.1+rng.Float64())
				}
			}
			sums := items.SumsOfSquares(labels, k)
			for q, mean := range items.Means(labels, k) {
				want, squares := exactly(items, graph.GroupBy(labels, k).Members(q))
				assert.InEpsilonSlice(t, want, mean.Round(make([]float64, 2)), n*0x1p-52, "%v at %d", c, outlier)
				assert.InEpsilon(t, squares, sums[q], n*0x1p-52, "%v at %d", c, outlier)
			}
		}
	}
}

func TestBoundAndSearchHoldAtAnyScale(t *testing.T) {
	const n = 6
	rng, positive, missed := rand.New(rand.NewPCG(9, 10)), 0, 0
	trials := testenv.BySize(15, 300, 300)
	for trial := range trials {
		dims, k, offset := 1+rng.IntN(7), 1+rng.IntN(3), []float64{0, 0, 1e12, -1e15}[rng.IntN(4)]
		items := geometry.Items{Points: randomPoints(n, dims, func() float64 { return offset + 10*rng.NormFloat64() })}
		for range rng.IntN(3) {
			items.Points.Set(rng.IntN(n), rng.IntN(dims), offset+rng.NormFloat64()*[]float64{3e4, 1e6, 1e12, 1e100}[rng.IntN(4)])
		}
		for i := 0; i < n && trial%2 == 0; i++ {
			items.Masses = append(items.Masses, math.Pow(10, -8*rng.Float64()))
		}
		scatter, err := ScatterOf(t.Context(), items, 1)
		require.NoError(t, err)
		least := leastExactly(items, k)
		require.LessOrEqual(t, scatter.LeastSquares(k), least, trial)
		if scatter.LeastSquares(k) > 0 {
			positive++
		}
		labels := Search(t.Context(), items, problem.Rules{Objective: problem.Ratio(k, true)}, 0, parallel.NewPool(1))
		if graph.Sum(items.SumsOfSquares(labels, k)) > least*(1+1e-9) {
			missed++
		}
	}
	assert.Greater(t, positive, trials*2/3)
	assert.LessOrEqual(t, missed, trials/100, "the search is a heuristic, but should seldom miss")
}

func TestAFarPointCostsTheBoundOneCluster(t *testing.T) {
	const n = 200
	items := geometry.Items{Points: randomPoints(n, 4, rand.New(rand.NewPCG(11, 12)).NormFloat64)}
	rest, err := ScatterOf(t.Context(), geometry.Items{Points: items.Points.View(1, 0, n-1, 4)}, 1)
	require.NoError(t, err)
	for _, far := range []float64{1e6, 1e12, 1e100} {
		items.Points.Set(0, 1, far)
		scatter, err := ScatterOf(t.Context(), items, 1)
		require.NoError(t, err)
		for k := 2; k <= 5; k++ {
			assert.InEpsilon(t, rest.LeastSquares(k-1), scatter.LeastSquares(k), 1e-9)
		}
	}
}
