package admm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var accurate = admm.Settings{Tol: 1e-6, MaxIter: 20_000}

func newProblem(tb testing.TB, w linalg.Matrix, k int, normalized, assignAll bool) *kkt.Problem {
	var mass []float64
	if normalized {
		var err error
		mass, err = kkt.NormalizedMasses(w)
		require.NoError(tb, err)
	}
	p, err := kkt.NewProblem(w, k, mass, assignAll)
	require.NoError(tb, err)
	return p
}

// converge solves p, and checks the solution against Theorem 4.
func converge(tb testing.TB, p *kkt.Problem, settings admm.Settings) *admm.Solution {
	tb.Helper()
	solution, err := admm.Solve(tb.Context(), p, settings)
	require.NoError(tb, err)
	require.Equal(tb, admm.Converged, solution.Status)
	report, err := p.Check(tb.Context(), solution.X, solution.Dual)
	require.NoError(tb, err)
	assert.True(tb, report.Holds(100*settings.Tol), "%+v", report)
	return solution
}

// mapped returns the matrix of f(i, j, w[i,j]), where i ≥ j.
func mapped(w *linalg.Dense, f func(i, j int, v float64) float64) *linalg.Dense {
	w = w.Clone()
	n, _ := w.Dims()
	for i := range n {
		for j := range i + 1 {
			w.Set(i, j, f(i, j, w.At(i, j)))
		}
	}
	w.MirrorLower()
	return w
}

// oracleCases returns the table, or some of its small graphs in a short test.
func oracleCases(t *testing.T) (cases []oracle.Case) {
	all := oracle.Cases(t)
	require.Len(t, all, 44)
	for i, c := range all {
		if n, _ := c.W.Dims(); !testing.Short() || n <= 30 && i%3 == 0 {
			cases = append(cases, c)
		}
	}
	return cases
}

func TestSolveReachesTheOraclesOptimum(t *testing.T) {
	for _, c := range oracleCases(t) {
		t.Run(c.Name, func(t *testing.T) {
			p := newProblem(t, c.W, c.K, c.Normalized, c.AssignAll)
			solution := converge(t, p, accurate)
			assert.InEpsilon(t, c.Optimum, solution.Value, 1e-5)
			assert.InEpsilon(t, c.Optimum, solution.Bound, 1e-5)
			assert.Greater(t, solution.Bound, c.Optimum*(1-oracle.Precision))
		})
	}
}

func TestEveryIterateGivesATrueBoundThatItsDualReproduces(t *testing.T) {
	solver := admm.NewSolver(0, 1)
	var dual kkt.Dual
	for _, c := range oracleCases(t) {
		p := newProblem(t, c.W, c.K, c.Normalized, c.AssignAll)
		require.NoError(t, solver.Reset(p, admm.Settings{}))
		for range 12 {
			bound, err := solver.Bound(t.Context())
			require.NoError(t, err)
			require.Greater(t, bound, c.Optimum*(1-oracle.Precision), c.Name)
			solver.Dual(&dual)
			again, err := p.Bound(t.Context(), dual, 1)
			require.NoError(t, err)
			require.InEpsilon(t, again, bound, 1e-13, c.Name)
			_, err = solver.Step(t.Context())
			require.NoError(t, err)
		}
	}
}

func TestScaleChangesNothing(t *testing.T) {
	w := oracle.Graph(t, "tiny-c.mtx")
	for _, normalized := range []bool{false, true} {
		want := converge(t, newProblem(t, w, 2, normalized, true), accurate)
		for _, scale := range []float64{1e-200, 1e200, 1e-300, 1e300} {
			scaled := mapped(w, func(_, _ int, v float64) float64 { return v * scale })
			got := converge(t, newProblem(t, scaled, 2, normalized, true), accurate)
			if normalized {
				scale = 1
			}
			assert.InEpsilon(t, want.Bound*scale, got.Bound, 1e-6)
			assert.InEpsilon(t, want.Iterations, got.Iterations, 0.25)
		}
	}
}

func TestAConstantOnTheDiagonalOnlyShiftsTheOptimum(t *testing.T) {
	w := oracle.Graph(t, "tiny-a.mtx")
	want := converge(t, newProblem(t, w, 2, false, false), accurate)
	for _, c := range []float64{-1e6, -3, 0.5, 1e6} {
		shifted := mapped(w, func(i, j int, v float64) float64 {
			if i == j {
				return c
			}
			return v
		})
		got := converge(t, newProblem(t, shifted, 2, false, false), accurate)
		assert.InDelta(t, want.Bound+2*c, got.Bound, 1e-4, "c = %g", c)
	}
}

func TestForbiddenPairsDoNotSlowOrLoosenTheSolve(t *testing.T) {
	w := oracle.Graph(t, "clear.mtx")
	for _, assignAll := range []bool{false, true} {
		want := converge(t, newProblem(t, w, 3, false, assignAll), accurate)
		for _, weight := range []float64{-1e3, -1e9, -1e20, -1e300} {
			forbidden := mapped(w, func(i, j int, v float64) float64 {
				if want.X.At(i, j) == 0 && (i+3*j)%17 == 0 {
					return weight
				}
				return v
			})
			got, err := admm.Solve(t.Context(), newProblem(t, forbidden, 3, false, assignAll), accurate)
			require.NoError(t, err)
			assert.Equal(t, admm.Converged, got.Status)
			assert.InEpsilon(t, want.Bound, got.Bound, 1e-6, "weight %g", weight)
			assert.Less(t, got.Iterations, 2*want.Iterations)
		}
	}
}

func TestProblemsWithKnownOptima(t *testing.T) {
	signed := oracle.Graph(t, "signed.mtx").View(0, 0, 12, 12)
	fill := func(off, diagonal float64) *linalg.Dense {
		return mapped(signed, func(i, j int, _ float64) float64 {
			if i == j {
				return diagonal * float64(i)
			}
			return off
		})
	}
	oneHugePair := fill(1, 0)
	oneHugePair.Set(0, 1, -6e8)
	oneHugePair.Set(1, 0, -6e8)
	for name, c := range map[string]struct {
		w       *linalg.Dense
		k       int
		optimum [2]float64 // without and with assign-all
	}{
		"one node":            {linalg.NewDense(1, 1, []float64{-3}), 1, [2]float64{-3, -3}},
		"zero weights":        {fill(0, 0), 3, [2]float64{0, 0}},
		"two loose nodes":     {linalg.NewDense(2, 2, nil), 1, [2]float64{0, 0}},
		"ruinous pair":        {linalg.NewDense(3, 3, []float64{0, 1, 1, 1, 0, -3e9, 1, -3e9, 0}), 1, [2]float64{1, (4 - 6e9) / 3}},
		"k = n":               {signed, 12, [2]float64{0, 0}},
		"k = n with diagonal": {fill(1, 1), 12, [2]float64{66, 66}},
		"one clique":          {fill(1, 0), 2, [2]float64{10, 10}},
		"all negative":        {fill(-1, 0), 3, [2]float64{0, -9}},
		"only a diagonal":     {fill(0, 1), 1, [2]float64{11, 5.5}},
		"unavoidable penalty": {oneHugePair, 1, [2]float64{10, (130 - 12e8) / 12}},
	} {
		for mode, optimum := range c.optimum {
			t.Run(fmt.Sprint(name, ",all=", mode == 1), func(t *testing.T) {
				solution := converge(t, newProblem(t, c.w, c.k, false, mode == 1), accurate)
				assert.GreaterOrEqual(t, solution.Bound, optimum)
				assert.InDelta(t, optimum, solution.Bound, 1e-5*math.Abs(optimum)+1e-10)
				assert.Less(t, solution.Iterations, 500)
			})
		}
	}
}

func TestWarmStartResumesWhereASolveEnded(t *testing.T) {
	for _, normalized := range []bool{false, true} {
		p := newProblem(t, oracle.Graph(t, "weighted.mtx"), 4, normalized, false)
		cold := converge(t, p, accurate)
		settings := admm.Settings{Tol: 1e-5, StartX: cold.X, StartDual: &cold.Dual}
		assert.LessOrEqual(t, converge(t, p, settings).Iterations, 2)
		for _, half := range []admm.Settings{{Tol: 1e-5, StartX: cold.X}, {Tol: 1e-5, StartDual: &cold.Dual}} {
			assert.InEpsilon(t, cold.Bound, converge(t, p, half).Bound, 1e-4)
		}
	}
}

func TestSolveRefusesBadSettings(t *testing.T) {
	withEntry := func(v float64) *linalg.Dense {
		m := linalg.NewDense(4, 4, nil)
		m.Set(2, 1, v)
		return m
	}
	for want, settings := range map[string]admm.Settings{
		"Tol is NaN":                  {Tol: math.NaN()},
		"MaxIter is -1":               {MaxIter: -1},
		"Penalty is +Inf":             {Penalty: math.Inf(1)},
		"Penalty 1e-300 is out":       {Penalty: 1e-300},
		"Relaxation is 2":             {Relaxation: 2},
		"Threads is -1":               {Threads: -1},
		"StartX is 1×4":               {StartX: linalg.NewDense(1, 4, nil)},
		"StartX(2, 1) is NaN":         {StartX: withEntry(math.NaN())},
		"warm start is out":           {StartX: withEntry(1e300)},
		"StartDual.Lambda has 1":      {StartDual: &kkt.Dual{Lambda: []float64{1}}},
		"StartDual.Lambda[3] is +Inf": {StartDual: &kkt.Dual{Lambda: []float64{0, 0, 0, math.Inf(1)}}},
		"StartDual.Xi(2, 1) is -Inf":  {StartDual: &kkt.Dual{Xi: withEntry(math.Inf(-1))}},
	} {
		_, err := admm.Solve(t.Context(), path(), settings)
		assert.ErrorContains(t, err, want)
	}
	_, err := admm.Solve(t.Context(), nil, admm.Settings{})
	assert.ErrorContains(t, err, "no problem")
	_, err = admm.NewSolver(4, 1).Step(t.Context())
	assert.ErrorContains(t, err, "no problem")
}

// Here the first Y is optimal, while over-relaxation throws X past it.
func TestConvergenceWaitsForX(t *testing.T) {
	p := newProblem(t, linalg.NewDense(3, 3, nil), 1, false, true)
	solution, err := admm.Solve(t.Context(), p, accurate)
	require.NoError(t, err)
	report, err := p.Check(t.Context(), solution.X, solution.Dual)
	require.NoError(t, err)
	assert.True(t, report.Holds(1e-3), "%+v", report)
}

func TestMassesOfEveryScaleConverge(t *testing.T) {
	const n = 7
	for seed := range 4 {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		mass := make([]float64, n)
		for i := range mass {
			mass[i] = math.Pow(10, float64(2*i-6))
		}
		w := mapped(linalg.NewDense(n, n, nil), func(i, j int, _ float64) float64 {
			return float64(random.IntN(3)) * math.Sqrt(mass[i]*mass[j])
		})
		p, err := kkt.NewProblem(w, 3, mass, seed%2 == 0)
		require.NoError(t, err)
		converge(t, p, admm.Settings{Tol: 1e-6, MaxIter: 2000})
	}
}
