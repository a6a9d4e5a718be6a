package parallel

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryPartRunsOnceAndWorkersNeverOverlap(t *testing.T) {
	for _, threads := range []int{1, 2, 9} {
		pool, busy := NewPool(threads), make([]atomic.Bool, threads)
		for round := range 500 {
			runs := make([]int, round%20)
			pool.For(len(runs), func(part, worker int) {
				assert.False(t, busy[worker].Swap(true))
				runs[part]++
				if part%7 == 0 {
					runtime.Gosched()
				}
				busy[worker].Store(false)
			})
			require.Equal(t, slices.Repeat([]int{1}, len(runs)), runs)
		}
	}
}

func TestCallerWaitsForASlowHelper(t *testing.T) {
	pool := NewPool(2)
	for range 5 {
		helping, finished := make(chan struct{}), false
		pool.For(2, func(_, worker int) {
			if worker == 0 {
				<-helping
				return
			}
			if !finished {
				close(helping)
				time.Sleep(10 * patience)
				finished = true
			}
		})
		require.True(t, finished)
		waitForHelpersToExit(t, pool)
	}
}

func waitForHelpersToExit(t *testing.T, pool *Pool) {
	require.Eventually(t, func() bool { return !pool.helpers[0].alive.Load() }, time.Minute, time.Millisecond)
}

func TestOneThreadStartsNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	NewPool(1).For(5, func(_, worker int) {
		assert.Zero(t, worker)
		assert.LessOrEqual(t, runtime.NumGoroutine(), before)
	})
}

type counter struct{ atomic.Int64 }

func (c *counter) Run(int, int) { c.Add(1) }

func TestDoAllocatesNothing(t *testing.T) {
	pool, task := NewPool(2), new(counter)
	assert.Zero(t, testing.AllocsPerRun(100, func() { pool.Do(4, task) }))
	assert.EqualValues(t, 4*101, task.Load())
}

func TestThreads(t *testing.T) {
	assert.Equal(t, min(runtime.GOMAXPROCS(0), maxThreads), NewPool(0).Threads())
	assert.Equal(t, 3, NewPool(3).Threads())
	assert.Equal(t, maxThreads, NewPool(1<<30).Threads())
}

func BenchmarkDo(b *testing.B) {
	b.ReportAllocs()
	pool, task := NewPool(2), new(counter)
	for b.Loop() {
		pool.Do(2, task)
	}
}
