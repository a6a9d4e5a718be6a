package eig

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// bothPhases returns copies of all the values and the top r vectors.
func bothPhases(t *testing.T, s *Solver, a *linalg.Dense, r int) ([]float64, *linalg.Dense) {
	values, err := s.Values(t.Context(), a)
	require.NoError(t, err)
	vectors, err := s.Vectors(t.Context(), r)
	require.NoError(t, err)
	return slices.Clone(values), vectors.Clone()
}

func TestSolverIgnoresThreadsAndHistory(t *testing.T) {
	orders := []int{1, 20, 70, 403}
	if testing.Short() {
		orders = orders[:3]
	}
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for _, n := range orders {
			a := testmat.Symmetric(1, n)
			wantValues, wantVectors := bothPhases(t, NewSolver(n, nil), a, n)
			for _, threads := range []int{2, 5} {
				s := NewSolver(n, linalg.NewWorkspace(threads))
				bothPhases(t, s, symmetricFrom(n, func(int, int, float64) float64 { return 1e300 }), n)
				for _, r := range []int{n, 0, 1, n / 3} {
					for i := range s.reduction.work.Data {
						s.reduction.work.Data[i] = math.NaN()
					}
					for i := range n {
						copy(s.Input().Row(i), a.Row(i)[:i+1])
					}
					values, vectors := bothPhases(t, s, s.Input(), r)
					require.Equal(t, wantValues, values)
					require.True(t, assert.ObjectsAreEqual(wantVectors.View(0, n-r, n, r).Clone(), vectors), "n = %d, r = %d", n, r)
				}
			}
		}
	})
}

func TestSolverTakesEverySmallerOrder(t *testing.T) {
	for _, limit := range []int{33, 40, 70} {
		s := NewSolver(limit, nil)
		for n := range limit + 1 {
			a := testmat.Symmetric(1, n)
			wantValues, wantVectors := bothPhases(t, NewSolver(n, nil), a, n)
			for i := range s.memory {
				s.memory[i] = math.NaN()
			}
			corner := s.Input().View(0, 0, n, n)
			for i := range n {
				copy(corner.Row(i), a.Row(i)[:i+1])
			}
			values, vectors := bothPhases(t, s, corner, n)
			require.Equal(t, wantValues, values)
			require.Equal(t, wantVectors, vectors)
		}
	}
}

func TestVectorsCanBeAskedForAgain(t *testing.T) {
	const n = 70
	s := NewSolver(n, nil)
	_, first := bothPhases(t, s, testmat.Symmetric(1, n), n)
	again, err := s.Vectors(t.Context(), n)
	require.NoError(t, err)
	assert.Equal(t, first, again)
}

func TestReusedDenseSolverAllocatesNothing(t *testing.T) {
	const n = 70
	s, a, ctx := NewSolver(n, nil), testmat.Symmetric(1, n), t.Context()
	assert.Zero(t, testing.AllocsPerRun(2, func() {
		for _, order := range []int{n, 9, 50} {
			if _, err := s.Values(ctx, a.View(0, 0, order, order)); err != nil {
				t.Error(err)
			}
			if _, err := s.Vectors(ctx, order); err != nil {
				t.Error(err)
			}
		}
	}))
}

func TestMemoryBoundsWhatASolverAllocates(t *testing.T) {
	for _, n := range []int{0, 5, 100, 333} {
		a := testmat.Symmetric(1, n)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s := NewSolver(n, nil)
		_, err := s.Values(t.Context(), a)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.LessOrEqual(t, int64(after.TotalAlloc-before.TotalAlloc), Memory(n, 1), "n = %d", n)
	}
	assert.Less(t, Memory(1000, 2), int64(2.5*8*1000*1000))
	assert.Greater(t, Memory(1<<20, 1), int64(16<<40))
	assert.Equal(t, int64(math.MaxInt64), Memory(math.MaxInt, 1))
}

func TestSolverSurvivesCancellationAtEveryPoint(t *testing.T) {
	const n = 66
	s, a := NewSolver(n, linalg.NewWorkspace(2)), testmat.Symmetric(1, n)
	_, want := bothPhases(t, s, a, n)
	for limit := 0; ; limit++ {
		ctx := testenv.CancelAfter(t.Context(), limit)
		var vectors *linalg.Dense
		_, err := s.Values(ctx, a)
		if err == nil {
			vectors, err = s.Vectors(ctx, n)
		}
		if err == nil {
			require.Greater(t, limit, 10)
			require.Equal(t, want, vectors)
			return
		}
		require.ErrorIs(t, err, context.Canceled)
	}
}

func TestBadMatricesAreErrors(t *testing.T) {
	edited := func(i, j int, v float64) *linalg.Dense {
		a := testmat.Symmetric(1, 40)
		a.Set(i, j, v)
		return a
	}
	for message, a := range map[string]*linalg.Dense{
		"is nil":                        nil,
		"2×3, not square":               linalg.NewDense(2, 3, nil),
		"entry (39, 39) is NaN":         edited(39, 39, math.NaN()),
		"entry (3, 35) is NaN":          edited(3, 35, math.NaN()),
		"entry (17, 2) is -Inf":         edited(17, 2, math.Inf(-1)),
		"entry (0, 1) is +Inf":          edited(0, 1, math.Inf(1)),
		"not symmetric: entry (33, 32)": edited(32, 33, 7),
		"too large":                     linalg.NewDense(2, 2, []float64{1e308, 1e308, 1e308, 1e308}),
	} {
		for _, m := range denseMethods {
			_, _, err := m.solve(a)
			assert.ErrorContains(t, err, message, m.name)
		}
		_, err := Values(a)
		assert.ErrorContains(t, err, message)
	}
}

func TestRoundingAsymmetryIsAccepted(t *testing.T) {
	values, err := Values(linalg.NewDense(2, 2, []float64{0, 1 + 1e-13, 1, 0}))
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{-1, 1}, values, 4*testmat.Epsilon)
}

func TestSolverMisuseIsAnError(t *testing.T) {
	s := NewSolver(3, nil)
	bothPhases(t, s, testmat.Symmetric(1, 3), 3)
	for _, r := range []int{-1, 4} {
		_, err := s.Vectors(t.Context(), r)
		assert.ErrorContains(t, err, "cannot find")
	}
	_, err := s.Values(t.Context(), testmat.Symmetric(1, 4))
	assert.ErrorContains(t, err, "made for 3×3")
	_, err = s.Vectors(t.Context(), 1)
	assert.ErrorContains(t, err, "Values first")
}

func TestAbove(t *testing.T) {
	a := tridiagonalFrom(50, func(i int) float64 { return float64(i * 7 % 50) }, constant(0))
	for threshold, count := range map[float64]int{math.Inf(-1): 50, 46.5: 3, 47: 2, 49: 0} {
		values, vectors, err := Above(a, threshold)
		require.NoError(t, err)
		require.Len(t, values, count)
		assert.True(t, count == 0 || values[0] > threshold)
		residual, orthogonality := testmat.EigenErrors(a, values, vectors)
		assert.Zero(t, residual+orthogonality)
	}
	_, _, err := Above(a, math.NaN())
	assert.ErrorContains(t, err, "NaN")
}
