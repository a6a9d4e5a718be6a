package admm_test

import (
	"cmp"
	"context"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// plantedProblem draws a graph of the paper's dense family.
func plantedProblem(tb testing.TB, n, k int, within float64) (*kkt.Problem, []int) {
	model, err := planted.DenseNoise(n, n/k, within)
	require.NoError(tb, err)
	w, labels, err := model.Dense(tb.Context(), planted.Options{Seed: 1, Shuffle: true})
	require.NoError(tb, err)
	return newProblem(tb, w, k, false, false), labels
}

func TestDefaultAndPaperSettingsRecoverPlantedClusters(t *testing.T) {
	n := 160
	if testing.Short() {
		n = 90
	}
	p, labels := plantedProblem(t, n, 3, 0.95)
	value, err := p.Value(labels)
	require.NoError(t, err)
	paper := admm.PaperSettings(n, 3)
	paper.Progress = func(at admm.Progress) { assert.Equal(t, paper.Penalty, at.Penalty) }
	for _, settings := range []admm.Settings{{Tol: 1e-4}, paper} {
		solution := converge(t, p, settings)
		assert.True(t, planted.Recovered(solution.X, labels))
		assert.True(t, planted.Recovered(solution.Y, labels))
		assert.GreaterOrEqual(t, solution.Bound, value)
		assert.InEpsilon(t, value, solution.Bound, 2e-4)
	}
}

func TestProgressDescribesTheIterate(t *testing.T) {
	w := oracle.Graph(t, "outliers.mtx")
	p := newProblem(t, w, 2, true, false)
	var last admm.Progress
	solution, err := admm.Solve(t.Context(), p, admm.Settings{MaxIter: 4, Progress: func(at admm.Progress) {
		assert.Equal(t, last.Iteration+1, at.Iteration)
		last = at
	}})
	require.NoError(t, err)
	assert.Equal(t, "iteration limit", solution.Status.String())
	assert.Equal(t, 4, last.Iteration)

	y, err := p.Check(t.Context(), solution.Y, solution.Dual)
	require.NoError(t, err)
	assert.InEpsilon(t, y.Value, last.Value, 1e-12)
	assert.InEpsilon(t, max(y.Nonnegative, y.RowSums), last.Violation, 1e-10)
	assert.Less(t, max(y.Trace, y.Semidefinite), 1e-13)
	var apart, size float64
	for i := range p.N() {
		for j, x := range solution.X.Row(i) {
			apart += (x - solution.Y.At(i, j)) * (x - solution.Y.At(i, j))
			size += x * x
		}
	}
	assert.InEpsilon(t, apart/size, last.Residual*last.Residual, 1e-10)
}

func TestCancellationAnywhereLeavesATrueBoundAndAUsableSolver(t *testing.T) {
	p, labels := plantedProblem(t, 192, 2, 0.9)
	optimum, err := p.Value(labels)
	require.NoError(t, err)
	solver := admm.NewSolver(p.N(), 1)
	stride := 1
	if testing.Short() {
		stride = 23
	}
	for polls := 0; polls < 50; polls += stride {
		ctx := testenv.CancelAfter(t.Context(), polls)
		solution, err := admm.Solve(ctx, p, accurate)
		require.NoError(t, err)
		require.Equal(t, admm.Canceled, solution.Status)
		again, err := p.Bound(t.Context(), solution.Dual, 1)
		require.NoError(t, err)
		require.GreaterOrEqual(t, again, optimum)
		require.GreaterOrEqual(t, solution.Bound, again*(1-1e-12))

		ctx = testenv.CancelAfter(t.Context(), polls)
		require.NoError(t, solver.Reset(p, admm.Settings{}))
		for _, c := range []struct {
			ctx  context.Context
			want admm.Status
		}{{ctx, admm.Canceled}, {t.Context(), admm.Converged}} {
			status, err := solver.Run(c.ctx)
			require.NoError(t, err)
			require.Equal(t, c.want, status)
		}
		require.True(t, planted.Recovered(solver.X(), labels))
	}
}

func TestResultDependsOnNeitherThreadsNorHistory(t *testing.T) {
	p, _ := plantedProblem(t, 330, 3, 0.7)
	settings := admm.Settings{MaxIter: 6, Threads: 1}
	if testing.Short() {
		settings.MaxIter = 1
	}
	want, err := admm.Solve(t.Context(), p, settings)
	require.NoError(t, err)
	solver := admm.NewSolver(p.N(), 3)
	for range 2 {
		require.NoError(t, solver.Reset(p, settings))
		_, err := solver.Run(t.Context())
		require.NoError(t, err)
		bound, err := solver.Bound(t.Context())
		require.NoError(t, err)
		assert.Equal(t, want.Bound, bound)
		assert.True(t, assert.ObjectsAreEqual(want.X, solver.X().Clone()), "X differs")
	}
}

func TestMemoryIsAsStatedAndReuseAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it takes several solves of 300 nodes")
	}
	p, _ := plantedProblem(t, 300, 3, 0.6)
	dual, ctx := kkt.Dual{Lambda: make([]float64, 300), Xi: linalg.NewDense(300, 300, nil)}, t.Context()
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	solver := admm.NewSolver(p.N(), 1)
	solve := func() {
		err := solver.Reset(p, admm.Settings{MaxIter: 15})
		_, runErr := solver.Run(ctx)
		_, boundErr := solver.Bound(ctx)
		if err = cmp.Or(err, runErr, boundErr); err != nil {
			t.Error(err)
		}
		solver.X()
		solver.Dual(&dual)
	}
	solve()
	runtime.GC()
	runtime.ReadMemStats(&after)
	assert.LessOrEqual(t, int64(after.HeapAlloc-before.HeapAlloc), admm.Memory(p.N(), 1))
	assert.Zero(t, testing.AllocsPerRun(2, solve))
	assert.Less(t, admm.Memory(2000, 2), int64(6*8*2000*2000))
}
