package embedding

import (
	"context"
	"fmt"
	"runtime"
	"runtime/metrics"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A heapWatch is a context that measures the live heap whenever it is polled,
// which every long loop does.
type heapWatch struct {
	context.Context
	mu         sync.Mutex
	sample     []metrics.Sample
	base, peak int64
}

func (w *heapWatch) heap() int64 {
	metrics.Read(w.sample)
	return int64(w.sample[0].Value.Uint64())
}

func (w *heapWatch) Err() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	// The live heap can have passed its peak only if the heap with its garbage has.
	if w.heap()-w.base > w.peak+w.peak/50 {
		runtime.GC()
		w.peak = max(w.peak, w.heap()-w.base)
	}
	return w.Context.Err()
}

// assertHeldWithin checks that work's live heap stays within promised, and
// that it was seen at all.
func assertHeldWithin(t *testing.T, promised int64, work func(ctx context.Context)) {
	t.Helper()
	w := &heapWatch{Context: t.Context(), sample: []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}}
	// The second cycle empties the sync.Pools.
	runtime.GC()
	runtime.GC()
	w.base = w.heap()
	work(w)
	runtime.KeepAlive(work)
	t.Logf("held %d of %d bytes: %.0f%%", w.peak, promised, 100*float64(w.peak)/float64(promised))
	assert.LessOrEqual(t, w.peak, promised)
	assert.Greater(t, w.peak, promised/20)
}

func eachSize(t *testing.T, test func(t *testing.T, n, threads int)) {
	for _, n := range []int{60, 200, 700}[:testenv.BySize(1, 3, 3)] {
		for _, threads := range []int{1, 4} {
			t.Run(fmt.Sprintf("n=%d,threads=%d", n, threads), func(t *testing.T) { test(t, n, threads) })
		}
	}
}

func TestEigMemoryBoundsTheLiveHeap(t *testing.T) {
	eachSize(t, func(t *testing.T, n, threads int) {
		a := testmat.Symmetric(1, n)
		assertHeldWithin(t, eig.Memory(n, threads), func(ctx context.Context) {
			solver := eig.NewSolver(n, linalg.NewWorkspace(threads))
			_, err := solver.Values(ctx, a)
			require.NoError(t, err)
			_, err = solver.Vectors(ctx, n)
			require.NoError(t, err)
			require.NoError(t, ctx.Err())
			runtime.KeepAlive(solver)
		})
	})
}

func TestIterativeMemoryBoundsTheLiveHeap(t *testing.T) {
	eachSize(t, func(t *testing.T, n, threads int) {
		const block = 16
		w, _ := blocks(t, n, 4, 0.3, 0.1, 1)
		assertHeldWithin(t, eig.IterativeMemory(n, block, threads), func(ctx context.Context) {
			_, err := eig.Largest(ctx, w, 8, eig.IterativeSettings{Block: block, MaxIter: 5, Workspace: linalg.NewWorkspace(threads)})
			require.NoError(t, err)
		})
	})
}

func TestADMMMemoryBoundsTheLiveHeap(t *testing.T) {
	eachSize(t, func(t *testing.T, n, threads int) {
		w, _ := blocks(t, n, 4, 0.6, 0.1, 1)
		problem := relaxation(t, w, 4)
		assertHeldWithin(t, admm.Memory(n, threads), func(ctx context.Context) {
			solver := admm.NewSolver(n, threads)
			require.NoError(t, solver.Reset(problem, admm.Settings{MaxIter: testenv.BySize(3, 12, 12)}))
			_, err := solver.Run(ctx)
			require.NoError(t, err)
			_, err = solver.Bound(ctx)
			require.NoError(t, err)
		})
	})
}

func TestMemoryBoundsTheLiveHeap(t *testing.T) {
	for i, c := range []struct {
		name            string
		n, k            int
		within, between float64
		opts            sdpcluster.Options
	}{
		{"small", 30, 3, 0.4, 0.2, sdpcluster.Options{}},
		{"auto", 400, 4, 0.3, 0.2, sdpcluster.Options{}},
		{"auto on 8 threads", 400, 4, 0.3, 0.2, sdpcluster.Options{Threads: 8}},
		{"refined certificates", 400, 8, 0.7, 0.25, sdpcluster.Options{Method: sdpcluster.Quick}},
		{"admm", 400, 4, 0.5, 0.2, sdpcluster.Options{Method: sdpcluster.ADMM}},
		{"admm on a small graph", 240, 4, 0.5, 0.2, sdpcluster.Options{Method: sdpcluster.ADMM}},
		{"dual", 400, 4, 0.45, 0.2, sdpcluster.Options{KeepDual: true, Objective: sdpcluster.Normalized}},
		{"many clusters", 400, 200, 0.9, 0.02, sdpcluster.Options{AssignAll: true}},
		{"blocks under a limit", 3000, 3, 0.03, 0, sdpcluster.Options{MaxMemory: 6 << 20, Threads: 2, AssignAll: true}},
		{"small on 32 threads", 200, 4, 0.3, 0.2, sdpcluster.Options{Threads: 32}},
		{"sparse", 1500, 4, 0.01, 0.002, sdpcluster.Options{MaxMemory: 8 << 20}},
		{"quick and sparse", 5200, 20, 0.05, 0.01, sdpcluster.Options{Method: sdpcluster.Quick}},
		{"sparse with many clusters", 1500, 250, 0.6, 0.002, sdpcluster.Options{MaxMemory: 8 << 20}},
	} {
		if testing.Short() && i > 0 {
			break
		}
		t.Run(c.name, func(t *testing.T) {
			if c.n > 1000 {
				testenv.SkipUnlessLong(t)
			}
			w, _ := blocks(t, c.n, c.k, c.within, c.between, 1)
			c.opts.MaxIter, c.opts.Threads = 12, max(c.opts.Threads, 1)
			promised, err := sdpcluster.Memory(c.n, w.NonZeros(), c.k, c.opts)
			require.NoError(t, err)
			assertHeldWithin(t, promised, func(ctx context.Context) {
				_, err := sdpcluster.Cluster(ctx, w, c.k, c.opts)
				require.NoError(t, err)
			})
		})
	}
}
