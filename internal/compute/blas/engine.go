// Package blas drives the kernels: it cuts matrix operations into blocks that
// fit the caches and spreads them over threads. It checks no shapes; package
// linalg does that for users.
//
// The order of every sum depends on the shapes alone, so results are the same
// to the bit for any number of threads.
package blas

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

// An Engine owns threads and buffers. Buffers grow on demand and are kept, so a
// repeated operation allocates nothing. One goroutine uses an Engine at a time.
//
// A *linalg.Workspace converts to an *Engine.
type Engine struct {
	pool      *parallel.Pool
	scratch   []float64 // perWorker values for each worker
	perWorker int

	// The tasks live here because a task given to the pool escapes.
	product productTask
	symv    symvTask
	solve   solveTask
	sparse  sparseTask
}

// NewEngine returns an engine with parallel.Threads(threads) threads.
func NewEngine(threads int) *Engine { return &Engine{pool: parallel.NewPool(threads)} }

// Pool returns the engine's threads.
func (e *Engine) Pool() *parallel.Pool { return e.pool }

// Reserve grows the buffers at once to all that operands with at most n rows and
// columns can need.
func (e *Engine) Reserve(n int) {
	e.reserve(scratchSize(n))
	e.reserveSymv(RoundUp(n, cacheLine))
}

// Memory returns the bytes that Reserve takes.
func Memory(n, threads int) int64 {
	order := RoundUp(n, cacheLine)
	return 8 * (int64(parallel.Threads(threads)*scratchSize(n)) + int64(order)*int64(symvChunks(order)))
}

func scratchSize(n int) int {
	side := RoundUp(n, kernel.MaxTileCols)
	return min(side, blockDepth)*min(side, kernel.MaxBlockCols) + tileSize
}

// cacheLine is the number of float64 values in a line of the cache.
const cacheLine = 8

// reserve makes each worker's scratch hold at least size values.
func (e *Engine) reserve(size int) {
	if size > e.perWorker {
		e.perWorker = RoundUp(size, cacheLine)
		e.scratch = make([]float64, e.perWorker*e.pool.Threads())
	}
}

func (e *Engine) scratchOf(worker int) []float64 {
	return e.scratch[worker*e.perWorker:][:e.perWorker]
}
