package embedding

import (
	"bytes"
	"fmt"
	"runtime"
	"runtime/metrics"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A call runs one entry point on the given threads, and returns numbers that
// depend on all of its work.
type call func(threads int) (digest string, err error)

// entryPoints returns every call that takes a thread count, on shared inputs of n nodes.
func entryPoints(t *testing.T, n int) map[string]call {
	const k = 3
	ctx := t.Context()
	clear, _ := blocks(t, n, k, 0.9, 0.1, 1)
	faint, labels := blocks(t, n, k, 0.35, 0.25, 1)
	problem, symmetric, points := relaxation(t, faint, k), testmat.Symmetric(1, n), testmat.Random(1, n, 20)
	describe := func(res *sdpcluster.Result, err error) (string, error) {
		if err != nil {
			return "", err
		}
		return fmt.Sprint(res.Labels, res.Value, res.Bound, res.Proof, res.Status), nil
	}
	options := func(threads int) sdpcluster.Options {
		return sdpcluster.Options{Threads: threads, MaxIter: 6, TimeLimit: time.Hour}
	}
	calls := map[string]call{
		"Cluster": func(threads int) (string, error) {
			opts := options(threads)
			opts.Method, opts.KeepDual = sdpcluster.ADMM, true
			return describe(sdpcluster.Cluster(ctx, clear, k, opts))
		},
		"Certify": func(threads int) (string, error) {
			return describe(sdpcluster.Certify(ctx, faint, labels, options(threads)))
		},
		"ChooseK": func(threads int) (string, error) {
			res, _, err := sdpcluster.ChooseK(ctx, clear, options(threads))
			return describe(res, err)
		},
		"admm and kkt": func(threads int) (string, error) {
			solution, err := admm.Solve(ctx, problem, admm.Settings{Threads: threads, MaxIter: 3})
			if err != nil {
				return "", err
			}
			bound, err := problem.Bound(ctx, solution.Dual, threads)
			return fmt.Sprint(solution.Value, solution.Bound, bound), err
		},
		"eig.Solver": func(threads int) (string, error) {
			values, err := eig.NewSolver(n, linalg.NewWorkspace(threads)).Values(ctx, symmetric)
			return fmt.Sprint(values), err
		},
		"eig.Largest": func(threads int) (string, error) {
			pairs, err := eig.Largest(ctx, faint, k, eig.IterativeSettings{MaxIter: 5, Workspace: linalg.NewWorkspace(threads)})
			return fmt.Sprint(pairs.Values), err
		},
	}
	for _, kind := range []affinity.Kind{affinity.KNN, affinity.Gaussian, affinity.Linear} {
		calls["affinity and graphio, "+kind.String()] = func(threads int) (string, error) {
			w, err := affinity.FromPoints(ctx, points, affinity.Options{Kind: kind, Threads: threads})
			if err != nil {
				return "", err
			}
			var file bytes.Buffer
			if err := graphio.WriteMatrixMarket(&file, w); err != nil {
				return "", err
			}
			g, err := graphio.Read(ctx, &file, graphio.Options{})
			if err != nil {
				return "", err
			}
			return fmt.Sprint(g.Size()), nil
		}
	}
	return calls
}

// goroutinesStartedBy counts even those that end before work does.
func goroutinesStartedBy(work func()) uint64 {
	// The collector starts its workers in its first cycle.
	runtime.GC()
	created := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
	metrics.Read(created)
	before := created[0].Value.Uint64()
	work()
	metrics.Read(created)
	return created[0].Value.Uint64() - before
}

func TestOneThreadStartsNoGoroutine(t *testing.T) {
	for name, run := range entryPoints(t, testenv.BySize(24, 420, 420)) {
		var err error
		assert.Zero(t, goroutinesStartedBy(func() { _, err = run(1) }), name)
		assert.NoError(t, err, name)
	}
}

func TestWorkersEndByThemselves(t *testing.T) {
	if runtime.GOMAXPROCS(0) == 1 {
		t.Skip("one processor needs no workers")
	}
	a, product := testmat.Symmetric(1, 200), linalg.NewDense(200, 200, nil)
	before := runtime.NumGoroutine()
	assert.Positive(t, goroutinesStartedBy(func() {
		linalg.NewWorkspace(2).Gemm(product, 1, a, linalg.NoTrans, a, linalg.NoTrans, 0)
	}))
	for deadline := time.Now().Add(time.Minute); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "a worker is still running")
	}
}

// The calls share their inputs, so the race detector also shows that none writes to them.
func TestSolvesRunSideBySide(t *testing.T) {
	var running sync.WaitGroup
	for name, run := range entryPoints(t, testenv.BySize(24, 330, 330)) {
		running.Go(func() {
			digests := make([]string, 2)
			var pair sync.WaitGroup
			for i, threads := range []int{1, 3} {
				pair.Go(func() {
					var err error
					digests[i], err = run(threads)
					assert.NoError(t, err, name)
				})
			}
			pair.Wait()
			assert.Equal(t, digests[0], digests[1], name)
		})
	}
	running.Wait()
}
