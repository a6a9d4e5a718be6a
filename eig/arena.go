package eig

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
)

// An arena hands out the buffers of a solver from one allocation, which is
// quicker for small matrices and gets huge pages for large ones. An arena
// without data only counts, so the code that lays a solver out also sizes it.
// A layout for a smaller order never takes more, and may find old values there.
type arena struct {
	data []float64
	used int64
}

// allocate runs layout twice, to measure it and then on real memory, which it
// returns.
func allocate(layout func(*arena)) []float64 {
	data := hugepage.Make[float64](int(measure(layout)))
	layout(&arena{data: data})
	return data
}

// measure returns the number of values that layout takes.
func measure(layout func(*arena)) int64 {
	var counter arena
	layout(&counter)
	return counter.used
}

// matrix returns rows that start on a cache line and are stride apart.
func (a *arena) matrix(rows, cols, stride int) blas.Matrix {
	m, size := blas.Matrix{Rows: rows, Cols: cols, Stride: stride}, int64(rows)*int64(stride)
	if a.data != nil {
		m.Data = a.data[a.used : a.used+size : a.used+size]
	}
	a.used += (size + cacheLine - 1) &^ (cacheLine - 1)
	return m
}

func (a *arena) vector(n int) []float64 { return a.matrix(1, n, n).Data }

// cacheLine is the number of values in a line of the cache, and a multiple of
// kernel.SymvBlock.
const cacheLine = 8

// paddedOrder rounds n up to whole cache lines.
func paddedOrder(n int) int { return blas.RoundUp(n, cacheLine) }

// paddedStride makes a row an odd number of cache lines, so that a column
// spreads over the whole cache.
func paddedStride(n int) int { return paddedOrder(n) | cacheLine }
