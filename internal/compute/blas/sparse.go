package blas

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// minSparsePart is the number of stored elements worth handing to a thread.
const minSparsePart = 1 << 12

// Sparse is a matrix in compressed sparse row form.
type Sparse struct {
	RowStart []int
	Cols     []int32
	Values   []float64
}

// MultiplySparse sets dst = a·x. Every column of a must be a row of x.
func (e *Engine) MultiplySparse(dst Matrix, a Sparse, x Matrix) {
	parts := max(1, min(len(a.Values)/minSparsePart, 8*e.pool.Threads()))
	e.sparse = sparseTask{a, dst, x, parts}
	e.pool.Do(parts, &e.sparse)
	e.sparse = sparseTask{}
}

type sparseTask struct {
	Sparse
	dst, x Matrix
	parts  int
}

// firstRow gives the parts equal shares of the stored elements.
func (t *sparseTask) firstRow(part int) int {
	if part == t.parts {
		return t.dst.Rows
	}
	row, _ := slices.BinarySearch(t.RowStart, len(t.Values)/t.parts*part)
	return row
}

func (t *sparseTask) Run(part, _ int) {
	for i, end := t.firstRow(part), t.firstRow(part+1); i < end; i++ {
		from, to := t.RowStart[i], t.RowStart[i+1]
		kernel.Gather(t.dst.Row(i), t.Values[from:to], t.Cols[from:to], t.x.Data, t.x.Stride)
	}
}
