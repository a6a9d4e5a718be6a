package affinity

import (
	"context"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var kinds = []Kind{KNN, Gaussian, Linear}

func weights(t *testing.T, points *linalg.Dense, opts Options) []float64 {
	t.Helper()
	w, err := FromPoints(t.Context(), points, opts)
	require.NoError(t, err)
	return entries(w)
}

func TestDistancesGiveTheSameWeightsAsPoints(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {2, 3}, {45, 4}, {20, 300}} {
		points := normalPoints(shape[0], shape[1])
		d := distancesOf(points)
		for _, kind := range kinds {
			w, err := FromDistances(t.Context(), d, Options{Kind: kind})
			require.NoError(t, err)
			assert.InDeltaSlice(t, weights(t, points, Options{Kind: kind}), entries(w), 1e-14*float64(shape[1]), "%v %v", kind, shape)
			assert.Equal(t, entries(w), entries(fill(shape[0], shape[0], func(i, j int) float64 { return w.At(j, i) })), "symmetry")
		}
		assert.Equal(t, entries(distancesOf(normalPoints(shape[0], shape[1]))), entries(d), "the input changed")
	}
}

func TestThreadsAndUnitsChangeNothing(t *testing.T) {
	points := normalPoints(100, 3)
	for _, kind := range kinds {
		want := weights(t, points, Options{Kind: kind, Threads: 1})
		assert.Equal(t, want, weights(t, points, Options{Kind: kind, Threads: 3}))
		for _, factor := range []float64{0x1p-900, 0x1p1020} {
			scaled := fill(100, 3, func(i, j int) float64 { return factor * points.At(i, j) })
			if kind == Linear {
				_, err := FromPoints(t.Context(), scaled, Options{Kind: kind})
				assert.ErrorContains(t, err, "change their units")
				continue
			}
			assert.Equal(t, want, weights(t, scaled, Options{Kind: kind}))
		}
	}
}

func TestGaussianScalesSkipDuplicates(t *testing.T) {
	// The scales are 1, 1, 1 and 2.
	a, b, c := math.Exp(-1), math.Exp(-4.5), math.Exp(-2)
	assert.InDeltaSlice(t, []float64{
		0, 1, a, b,
		1, 0, a, b,
		a, a, 0, c,
		b, b, c, 0,
	}, weights(t, linalg.NewDense(4, 1, []float64{0, 0, 1, 3}), Options{Kind: Gaussian, Neighbors: 1}), 1e-15)
	assert.Equal(t, []float64{0, 1, 1, 0}, weights(t, linalg.NewDense(2, 1, []float64{5, 5}), Options{Kind: Gaussian}))
}

func TestSumOfSquaresIsTheKMeansObjective(t *testing.T) {
	const offset = 1e15 // would swamp an uncentred Gram matrix
	points := linalg.NewDense(5, 1, []float64{offset, offset + 2, offset + 10, offset + 11, offset + 15})
	w, err := FromPoints(t.Context(), points, Options{Kind: Linear})
	require.NoError(t, err)
	value := 0.0
	for _, cluster := range [][]int{{0, 1}, {2, 3, 4}} {
		for _, i := range cluster {
			for _, j := range cluster {
				value += w.At(i, j) / float64(len(cluster))
			}
		}
	}
	assert.InDelta(t, (1+1)+(4+1+9), SumOfSquares(w, value), 1e-12)
	assert.Zero(t, SumOfSquares(w, 1e9), "a weak bound says only that the sum is not negative")
}

func TestStandardize(t *testing.T) {
	points := linalg.NewDense(3, 4, []float64{
		1, 0.1, -1.5e308, 5e-324,
		2, 0.1, 0, 10e-324,
		3, 0.1, 1.5e308, 15e-324,
	})
	constant, err := Standardize(points)
	require.NoError(t, err)
	assert.Equal(t, []int{1}, constant)
	z := math.Sqrt(1.5)
	assert.InDeltaSlice(t, []float64{-z, 0, -z, -z, 0, 0, 0, 0, z, 0, z, z}, entries(points), 1e-15)
}

func TestBadEntriesAreLocated(t *testing.T) {
	points := linalg.NewDense(2, 3, []float64{0, 0, 0, 0, 0, math.NaN()})
	_, err := FromPoints(t.Context(), points, Options{})
	assert.EqualError(t, err, "row 2, column 3: the value is NaN; expected a finite number")
	_, err = Standardize(points)
	var entry *EntryError
	require.ErrorAs(t, err, &entry)
	assert.Equal(t, [2]int{1, 2}, [2]int{entry.Row, entry.Col})

	for want, d := range map[string][]float64{
		"row 1, column 2: the value is +Inf":                 {0, math.Inf(1), 1, 0},
		"row 1, column 2: the distance is -1":                {0, -1, -1, 0},
		"row 1, column 2: the distance is 1 one way and 2":   {0, 1, 2, 0},
		"row 2, column 2: an item's distance to itself is 1": {1e-9, 1, 1, 1},
	} {
		_, err := FromDistances(t.Context(), linalg.NewDense(2, 2, d), Options{})
		assert.ErrorContains(t, err, want)
	}
}

func TestBadShapesAndOptions(t *testing.T) {
	points := normalPoints(30, 2)
	for want, opts := range map[string]Options{
		`unknown affinity "Kind(7)"`:           {Kind: 7},
		"neighbours is -1":                     {Neighbors: -1},
		"thread count is -1":                   {Threads: -1},
		"knn affinity of 30 points needs":      {MaxMemory: 5000},
		"gaussian affinity of 30 points needs": {Kind: Gaussian, MaxMemory: 5000},
	} {
		_, err := FromPoints(t.Context(), points, opts)
		assert.ErrorContains(t, err, want)
	}
	_, err := FromPoints(t.Context(), linalg.NewDense(3, 0, nil), Options{})
	assert.ErrorContains(t, err, "3×0")
	_, err = FromPoints(t.Context(), nil, Options{})
	assert.ErrorContains(t, err, "nil")
	_, err = FromDistances(t.Context(), points, Options{})
	assert.ErrorContains(t, err, "must be square")
}

func TestMemoryEstimateCoversAllocation(t *testing.T) {
	const n = 600
	for _, dims := range []int{2, 40} {
		points := normalPoints(n, dims)
		for _, kind := range kinds {
			opts := Options{Kind: kind, Threads: 1}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := FromPoints(t.Context(), points, opts)
			runtime.ReadMemStats(&after)
			require.NoError(t, err)
			opts.MaxMemory = int64(after.TotalAlloc - before.TotalAlloc)
			_, err = FromPoints(t.Context(), points, opts)
			assert.ErrorContains(t, err, "memory limit", "%v in %d dimensions", kind, dims)
		}
	}
}

func TestCancellationAtEveryStepGivesNoWeights(t *testing.T) {
	points := normalPoints(60, 2)
	for _, kind := range kinds {
		for input, build := range map[*linalg.Dense]func(context.Context, *linalg.Dense, Options) (linalg.Matrix, error){
			points: FromPoints, distancesOf(points): FromDistances,
		} {
			for looks := 0; ; looks++ {
				ctx := testenv.CancelAfter(t.Context(), looks)
				w, err := build(ctx, input, Options{Kind: kind, Threads: 1})
				if !ctx.Ended() {
					require.NoError(t, err)
					require.Greater(t, looks, 1)
					break
				}
				require.ErrorIs(t, err, context.Canceled)
				require.True(t, w == nil)
			}
		}
	}
}

func TestKindNames(t *testing.T) {
	for _, kind := range kinds {
		text, err := kind.MarshalText()
		require.NoError(t, err)
		var back Kind
		require.NoError(t, back.UnmarshalText(text))
		assert.Equal(t, kind, back)
	}
	assert.ErrorContains(t, new(Kind).UnmarshalText([]byte("rbf")), "expected knn, gaussian or linear")
	_, err := Kind(-1).MarshalText()
	assert.Error(t, err)
}

func TestStandardizeWeighted(t *testing.T) {
	points := linalg.NewDense(3, 3, []float64{1, 0.3, 1 << 52, 5, 0.30000000000000004, 1<<52 + 4, 1e6, 7, 0})
	scales, err := StandardizeWeighted(points, []float64{3, 1, 0})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{math.Sqrt(3), 0, math.Sqrt(3)}, scales, 1e-15)
	assert.InDeltaSlice(t, []float64{-1 / math.Sqrt(3), 0, -1 / math.Sqrt(3)}, points.Row(0), 1e-15)
	for _, weights := range [][]float64{{1}, {0, 0, 0}, {1, -1, 1}, {1, math.NaN(), 1}, {1, math.Inf(1), 1}} {
		_, err := StandardizeWeighted(points, weights)
		assert.Error(t, err, weights)
	}
}
