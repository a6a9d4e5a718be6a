package sdpcluster_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// exactSquares returns the sum of squares of the points in a set, without rounding.
func exactSquares(points *linalg.Dense, set int) *big.Rat {
	n, dims := points.Dims()
	total := new(big.Rat)
	for j := range dims {
		sum, size := new(big.Rat), int64(0)
		for i := range n {
			if set>>i&1 == 1 {
				x := new(big.Rat).SetFloat64(points.At(i, j))
				sum.Add(sum, x)
				total.Add(total, x.Mul(x, x))
				size++
			}
		}
		total.Sub(total, sum.Mul(sum, sum).Quo(sum, big.NewRat(size, 1)))
	}
	return total
}

func exactSquaresOf(points *linalg.Dense, labels []int) *big.Rat {
	sets, total := make([]int, slices.Max(labels)+1), new(big.Rat)
	for i, q := range labels {
		sets[q] |= 1 << i
	}
	for _, set := range sets {
		total.Add(total, exactSquares(points, set))
	}
	return total
}

// leastSquares returns the optimum of k-means, by dynamic programming over sets.
func leastSquares(points *linalg.Dense, k int) *big.Rat {
	n, _ := points.Dims()
	one := make([]*big.Rat, 1<<n)
	for set := 1; set < 1<<n; set++ {
		one[set] = exactSquares(points, set)
	}
	best := one
	for range k - 1 {
		next := make([]*big.Rat, 1<<n)
		for set := range next {
			others := set & (set - 1)
			for rest := others; rest > 0; rest = (rest - 1) & others {
				if best[rest] == nil {
					continue
				}
				if sum := new(big.Rat).Add(best[rest], one[set^rest]); next[set] == nil || sum.Cmp(next[set]) < 0 {
					next[set] = sum
				}
			}
		}
		best = next
	}
	return best[1<<n-1]
}

// farPoints draws a few points, some or all of them moved by 1e2 to 1e10.
func farPoints(rng *rand.Rand) *linalg.Dense {
	n, dims := 3+rng.IntN(5), 1+rng.IntN(3)
	points, whole := linalg.NewDense(n, dims, nil), rng.IntN(2) == 0
	far, moved := math.Pow(10, float64(2+rng.IntN(9))), []int{0, 1, 2, n / 2, n}[rng.IntN(5)]
	for i := range n {
		for j := range dims {
			x := 10 * rng.Float64()
			if whole {
				x = math.Floor(x)
			}
			if i < moved {
				x += far
			}
			points.Set(i, j, x)
		}
	}
	return points
}

func TestKMeansAgainstExactOptimum(t *testing.T) {
	trials, proved := testenv.BySize(12, 200, 600), 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 9))
		points := farPoints(rng)
		n, _ := points.Dims()
		k := 1 + rng.IntN(n)
		opts := sdpcluster.Options{Method: sdpcluster.Method(rng.IntN(3)), MaxIter: 500, Threads: 1}
		res, err := sdpcluster.KMeans(t.Context(), points, k, opts)
		require.NoError(t, err)
		require.Zero(t, solve.BrokenBounds())

		least := leastSquares(points, k)
		optimum, _ := least.Float64()
		found, _ := exactSquaresOf(points, res.Labels).Float64()
		require.InDelta(t, found, res.SumOfSquares.Value, 1e-14*found, "seed %d: the sum is that of the labels", seed)
		require.LessOrEqual(t, new(big.Rat).SetFloat64(res.SumOfSquares.LowerBound).Cmp(least), 0, "seed %d: the lower bound", seed)
		require.InDelta(t, optimum, found, 1e-12*optimum, "seed %d: the search", seed)
		require.InDelta(t, found-res.SumOfSquares.LowerBound, res.Gap*found, 2e-9*found, "seed %d: the gap", seed)
		if res.Verdict == sdpcluster.Optimal {
			proved++
		}

		labels := make([]int, n)
		for at, i := range rng.Perm(n) {
			labels[i] = at % k
		}
		opts.Input = sdpcluster.KMeansPoints
		judged, err := sdpcluster.Certify(t.Context(), points, labels, opts)
		require.NoError(t, err)
		if given, _ := exactSquaresOf(points, labels).Float64(); given > optimum*(1+1e-10) {
			require.Equal(t, sdpcluster.Bounded, judged.Verdict, "seed %d", seed)
			require.InDelta(t, optimum, judged.Better.SumOfSquares.Value, 1e-12*optimum, "seed %d", seed)
		}
	}
	assert.Greater(t, proved, trials*2/3)
}

func TestKMeansKeepsTheUnitsOfTheGramMatrix(t *testing.T) {
	points := linalg.NewDense(7, 1, []float64{0, 1, 3, 7, 8, 12, 400})
	gram, err := affinity.FromPoints(t.Context(), points, affinity.Options{Kind: affinity.Linear})
	require.NoError(t, err)
	distances := mapped(gram, func(i, j int, _ float64) float64 { return math.Abs(points.At(i, 0) - points.At(j, 0)) })
	for input, w := range map[sdpcluster.Input]*linalg.Dense{sdpcluster.KMeansPoints: points, sdpcluster.KMeansDistances: distances} {
		for method := range sdpcluster.Method(3) {
			opts := sdpcluster.Options{Input: input, Method: method, KeepDual: true, AssignAll: true}
			res, err := sdpcluster.Cluster(t.Context(), w, 3, opts)
			require.NoError(t, err)
			checkResult(t, gram, 3, opts, res)
			assert.InDelta(t, 14.0/3+14, res.SumOfSquares.Value, 1e-12, input)
		}
	}
}

func TestKMeansRefusesBadInput(t *testing.T) {
	line := linalg.NewDense(3, 1, []float64{1, 2, 4})
	for want, c := range map[string]struct {
		points *linalg.Dense
		k      int
		opts   sdpcluster.Options
	}{
		"nil":                  {nil, 1, sdpcluster.Options{}},
		"at least one row":     {linalg.NewDense(0, 0, nil), 1, sdpcluster.Options{}},
		"number of points, 3":  {line, 4, sdpcluster.Options{}},
		"row 2, column 1":      {linalg.NewDense(2, 1, []float64{1, math.NaN()}), 1, sdpcluster.Options{}},
		"change their units":   {linalg.NewDense(2, 1, []float64{-1e308, 1e308}), 1, sdpcluster.Options{}},
		"normalized objective": {line, 2, sdpcluster.Options{Objective: sdpcluster.Normalized}},
	} {
		_, err := sdpcluster.KMeans(t.Context(), c.points, c.k, c.opts)
		assert.ErrorContains(t, err, want)
	}
}

func TestWholeWeightsGiveTheOptimumOfRepeatedRows(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 18))
		n, k := 4+rng.IntN(3), 2+rng.IntN(2)
		points, weights, repeated := linalg.NewDense(n, 2, nil), make([]float64, n), []float64(nil)
		for i := range n {
			copy(points.Row(i), []float64{9 * rng.Float64(), 9 * rng.Float64()})
			weights[i] = float64(1 + rng.IntN(2)*(i%3))
			repeated = append(repeated, slices.Repeat(points.Row(i), int(weights[i]))...)
		}
		rows := len(repeated) / 2
		w := linalg.NewDense(rows, rows, nil)
		for at := range rows * rows {
			i, j := at/rows, at%rows
			w.Set(i, j, -(math.Pow(repeated[2*i]-repeated[2*j], 2)+math.Pow(repeated[2*i+1]-repeated[2*j+1], 2))/2)
		}
		least := -exhaustive.Solve(w, slices.Repeat([]float64{1}, rows), k, true).Best
		opts := sdpcluster.Options{Masses: weights, Method: []sdpcluster.Method{sdpcluster.Exact, sdpcluster.Auto}[seed%2]}
		if seed%3 == 0 {
			opts.Links = []sdpcluster.Link{{A: 0, B: 0}}
		}
		res, err := sdpcluster.KMeans(t.Context(), points, k, opts)
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.Optimal, res.Verdict, seed)
		assert.InEpsilon(t, least, res.SumOfSquares.Value, 1e-7, seed)
		assert.LessOrEqual(t, res.SumOfSquares.LowerBound, least*(1+1e-14), seed)
	}
}

func TestTheLeastSizeReportedCountsPointsOfWeightZero(t *testing.T) {
	points := linalg.NewDense(6, 1, []float64{0, 1, 2, 10, 11, 12})
	res, err := sdpcluster.KMeans(t.Context(), points, 2, sdpcluster.Options{MinSize: 3, Masses: []float64{1, 0, 1, 1, 1, 1}})
	require.NoError(t, err)
	assert.Equal(t, []int{0, 0, 0, 1, 1, 1}, res.Labels)
	assert.Equal(t, 3, res.MinSize)
}
