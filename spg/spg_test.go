package spg_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/spg"
)

// The point of the unit square nearest to (2, 0.25).
func ExampleMinimize() {
	problem := spg.Problem{
		Func: func(grad, x []float64) float64 {
			grad[0], grad[1] = x[0]-2, x[1]-0.25
			return (grad[0]*grad[0] + grad[1]*grad[1]) / 2
		},
		Project: func(x []float64) {
			for i := range x {
				x[i] = min(max(x[i], 0), 1)
			}
		},
	}
	x := []float64{0, 0}
	result, err := spg.Minimize(context.Background(), problem, x, spg.Settings{})
	fmt.Printf("%.2f %.2f %v %v\n", x, result.Value, result.Status, err)
	// Output: [1.00 0.25] 0.50 converged <nil>
}

func rosenbrock(grad, x []float64) float64 {
	valley := x[1] - x[0]*x[0]
	grad[0], grad[1] = -400*x[0]*valley-2*(1-x[0]), 200*valley
	return 100*valley*valley + (1-x[0])*(1-x[0])
}

func nonnegative(x []float64) {
	for i := range x {
		x[i] = max(x[i], 0)
	}
}

func TestMinimizeFollowsRosenbrocksValley(t *testing.T) {
	x := []float64{-1.2, 1}
	r, err := spg.Minimize(t.Context(), spg.Problem{Func: rosenbrock}, x, spg.Settings{})
	require.NoError(t, err)
	assert.Equal(t, spg.Converged, r.Status)
	assert.InDeltaSlice(t, []float64{1, 1}, x, 1e-6)
}

func TestMinimizeSolvesIllConditionedQuadraticsAtAnyScale(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, scale := range []float64{1e-100, 1, 1e100} {
		curvature, centre, want := make([]float64, 50), make([]float64, 50), make([]float64, 50)
		for i := range centre {
			curvature[i], centre[i] = scale*math.Pow(1000, random.Float64()), random.NormFloat64()
			want[i] = max(centre[i], 0)
		}
		problem := spg.Problem{
			Func: func(grad, x []float64) (value float64) {
				for i := range x {
					grad[i] = curvature[i] * (x[i] - centre[i])
					value += grad[i] * (x[i] - centre[i]) / 2
				}
				return value
			},
			Project: nonnegative,
			Residual: func(x, grad []float64) (worst float64) {
				for i := range x {
					worst = max(worst, math.Abs(min(x[i], grad[i]/scale)))
				}
				return worst
			},
		}
		x := make([]float64, 50)
		r, err := spg.Minimize(t.Context(), problem, x, spg.Settings{Tol: 1e-10})
		require.NoError(t, err)
		assert.Equal(t, spg.Converged, r.Status, "scale %g", scale)
		assert.InDeltaSlice(t, want, x, 1e-10)
	}
}

func TestMinimizeBacksOutOfAnUndefinedRegion(t *testing.T) {
	barrier := func(grad, x []float64) float64 {
		grad[0] = 1 - 1/x[0]
		return x[0] - math.Log(x[0])
	}
	x := []float64{5}
	r, err := spg.Minimize(t.Context(), spg.Problem{Func: barrier}, x, spg.Settings{Step: 1000})
	require.NoError(t, err)
	assert.Equal(t, spg.Converged, r.Status)
	assert.InDelta(t, 1, x[0], 1e-7)
}

func TestMinimizeReportsWhyItStopped(t *testing.T) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	nowhereElse := func(grad, x []float64) float64 {
		grad[0], grad[1] = 1, 0
		if x[0] != -1.2 {
			return math.NaN()
		}
		return 0
	}
	for want, c := range map[string]struct {
		ctx context.Context
		f   func(grad, x []float64) float64
	}{
		"iteration limit": {t.Context(), rosenbrock},
		"canceled":        {canceled, rosenbrock},
		"stalled":         {t.Context(), nowhereElse},
	} {
		x := []float64{-1.2, 0}
		r, err := spg.Minimize(c.ctx, spg.Problem{Func: c.f}, x, spg.Settings{MaxIter: 3})
		require.NoError(t, err)
		assert.Equal(t, want, r.Status.String())
		assert.Equal(t, c.f(make([]float64, 2), x), r.Value, "the value belongs to x")
	}
}

func TestMinimizeRefusesBadInput(t *testing.T) {
	good := spg.Problem{Func: rosenbrock}
	for _, s := range []spg.Settings{{Tol: -1}, {Tol: math.NaN()}, {MaxIter: -1}, {Step: -1}, {Step: math.Inf(1)}} {
		_, err := spg.Minimize(t.Context(), good, []float64{0, 0}, s)
		assert.ErrorContains(t, err, "must be nonnegative")
	}
	_, err := spg.Minimize(t.Context(), spg.Problem{}, nil, spg.Settings{})
	assert.ErrorContains(t, err, "Func is nil")
	_, err = spg.Minimize(t.Context(), good, []float64{math.NaN(), 0}, spg.Settings{})
	assert.ErrorContains(t, err, "not finite at the starting point")
}

func TestReusedSolverAllocatesNothing(t *testing.T) {
	solver, x := spg.NewSolver(2), make([]float64, 2)
	problem, ctx := spg.Problem{Func: rosenbrock, Project: nonnegative}, t.Context()
	assert.Zero(t, testing.AllocsPerRun(3, func() {
		clear(x)
		_, _ = solver.Minimize(ctx, problem, x, spg.Settings{})
	}))
	assert.InDeltaSlice(t, []float64{1, 1}, x, 1e-6)
}
