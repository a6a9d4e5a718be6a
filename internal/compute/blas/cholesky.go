package blas

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

const (
	choleskyBlock = 96
	choleskyLeaf  = 12
	briefOrder    = 1500
	solveWidth    = kernel.MaxTileCols
)

// Cholesky overwrites the lower triangle of a with its Cholesky factor, and
// returns the number of rows before the first pivot that is not positive and
// finite: all of them on success. A large one also stops short if ctx ends.
//
// It only reorders the sums of the textbook algorithm, and divides rather than
// multiplying by reciprocals, so the textbook's error bound holds.
func (e *Engine) Cholesky(ctx context.Context, a Matrix) (factored int) {
	n, size := a.Rows, choleskyBlock
	if n <= choleskyLeaf {
		return choleskyUnblocked(a)
	}
	if n <= choleskyBlock {
		size = choleskyLeaf
	}
	for j := 0; j < n; j += size {
		width := min(size, n-j)
		rest := n - j - width
		if rest > briefOrder && ctx.Err() != nil {
			return j
		}
		l, below := a.View(j, j, width, width), a.View(j+width, j, rest, width)
		if factored := e.Cholesky(ctx, l); factored < width {
			return j + factored
		}
		e.solveBelow(below, l)
		e.Multiply(Product{C: a.View(j+width, j+width, rest, rest), A: below, B: below, Alpha: -1, Beta: 1, TransB: true, Lower: true})
	}
	return n
}

func choleskyUnblocked(a Matrix) (factored int) {
	for j := range a.Rows {
		done := a.Row(j)[:j]
		var root float64
		for i := j; i < a.Rows; i++ {
			row := a.Row(i)[:j+1]
			rest := row[j]
			for k, v := range done {
				rest -= row[k] * v
			}
			switch {
			case i > j:
				row[j] = rest / root
			case rest > 0 && rest <= math.MaxFloat64:
				root = math.Sqrt(rest)
				row[j] = root
			default:
				return j
			}
		}
	}
	return a.Rows
}

// solveBelow overwrites b with the X that solves X·Lᵀ = b.
func (e *Engine) solveBelow(b, l Matrix) {
	e.reserve(l.Rows * solveWidth)
	e.solve = solveTask{e, b, l}
	if parts := Blocks(b.Rows, solveWidth); l.Rows > choleskyLeaf {
		e.pool.Do(parts, &e.solve)
	} else {
		for part := range parts {
			e.solve.Run(part, 0)
		}
	}
	e.solve = solveTask{}
}

type solveTask struct {
	engine *Engine
	b, l   Matrix
}

// Run transposes some rows of b, so that substitution runs across vector lanes.
func (t *solveTask) Run(part, worker int) {
	n, top := t.l.Rows, (Blocks(t.b.Rows, solveWidth)-1-part)*solveWidth // from the bottom, as in a product
	b := t.b.View(top, 0, min(solveWidth, t.b.Rows-top), n)
	x := Matrix{t.engine.scratchOf(worker), n, b.Rows, solveWidth}
	x.TransposeFrom(b)
	for i := 0; i < n; i += kernel.MaxTileRows {
		rows := min(kernel.MaxTileRows, n-i)
		if i > 0 {
			solved := Product{C: x.View(i, 0, rows, x.Cols), A: t.l.View(i, 0, rows, i), B: x.View(0, 0, i, x.Cols), Alpha: -1, Beta: 1}
			solved.Panel()
		}
		for r := i; r < i+rows; r++ {
			row, l := x.Row(r), t.l.Row(r)
			for k := i; k < r; k++ {
				kernel.Axpy(row, -l[k], x.Row(k))
			}
			kernel.Divide(row, l[r])
		}
	}
	b.TransposeFrom(x)
}
