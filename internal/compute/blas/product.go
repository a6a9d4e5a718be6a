package blas

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// The product follows Goto's scheme, turned for row-major storage. A block of B
// is packed into strips one tile wide and stays in the second-level cache, while
// a few rows of A at a time sweep across it. The kernel broadcasts elements of A
// from where they lie, so A is never packed. Each thread packs its own blocks,
// so threads never wait for each other.

const (
	// blockDepth is the usual number of rows in a block of B.
	blockDepth = 256
	// rowGrain is a multiple of every tile height and of kernel.DotsBlock.
	rowGrain = 12
	// minPartWork is the number of multiplications, a few microseconds' worth,
	// that repays handing a part to another thread.
	minPartWork = 1 << 18
)

// A Product is the update C = Alpha·op(A)·op(B) + Beta·C, where op transposes if
// asked. With Lower it touches only the lower triangle of the square C. If Beta
// is zero, C is not read. C overlaps neither A nor B.
type Product struct {
	C, A, B               Matrix
	Alpha, Beta           float64
	TransA, TransB, Lower bool
}

func (p *Product) depth() int {
	if p.TransA {
		return p.A.Rows
	}
	return p.A.Cols
}

// depthStep returns the number of rows in a block of B. A narrow B gets deep
// blocks, so that A is read in long runs.
func (p *Product) depthStep() int {
	limit := blockDepth
	if !p.TransA {
		limit *= max(1, kernel.BlockCols()/RoundUp(p.C.Cols, kernel.MaxTileCols))
	}
	return Blocks(p.depth(), Blocks(p.depth(), limit))
}

// packs reports whether B is packed. That does not pay if few rows use it, or if
// its blocks are compact already, or shallow and aligned.
func (p *Product) packs() bool {
	shallow := p.depth() <= 64 && p.B.Stride%(2*cacheLine) == cacheLine
	return p.TransB || p.C.Rows > rowGrain && p.B.Stride > 2*kernel.MaxTileCols && !shallow
}

// isMatVec reports whether the product is a plain matrix times a vector.
func (p *Product) isMatVec() bool {
	return p.C.Cols == 1 && p.C.Stride == 1 && p.B.Stride == 1 && !p.TransA && p.Alpha == 1 && p.Beta == 0
}

// scaleOnly does a product in which A and B play no part.
func (p *Product) scaleOnly() {
	for i := range p.C.Rows {
		row := p.C.Row(i)
		if p.Lower {
			row = row[:i+1]
		}
		if p.Beta == 0 {
			clear(row)
		} else {
			kernel.Scale(row, p.Beta, row)
		}
	}
}

// Panel does a product on the calling goroutine and with no buffer. It suits a
// narrow B that is already in the cache. TransB and Lower must be false, and no
// dimension zero.
func (p *Product) Panel() { p.block(span{0, p.C.Rows}, span{0, p.C.Cols}, nil, nil) }

// Multiply does a product.
func (e *Engine) Multiply(p Product) {
	if p.C.Rows == 0 || p.C.Cols == 0 {
		return
	}
	if p.Alpha == 0 || p.depth() == 0 {
		p.scaleOnly()
		return
	}
	t := &e.product
	*t = productTask{Product: p, engine: e}
	t.split(e.pool.Threads())
	if p.packs() {
		t.packSize = t.width * p.depthStep()
	}
	if p.Lower {
		e.reserve(t.packSize + tileSize)
	} else {
		e.reserve(t.packSize)
	}
	e.pool.Do(t.rowParts*t.colParts, t)
	t.Product = Product{} // lets the operands be collected
}

// A productTask cuts C into a grid of parts.
type productTask struct {
	Product
	engine             *Engine
	rowParts, colParts int
	width              int // of a part
	packSize           int
}

// split chooses the grid: a few parts for each thread, so that a slow thread
// delays little, but no more, since each part packs B anew.
func (t *productTask) split(threads int) {
	rows, cols := t.C.Rows, t.C.Cols
	work := float64(rows) * float64(RoundUp(cols, cacheLine)) * float64(t.depth())
	parts := 1
	if threads > 1 {
		parts = max(1, int(min(work/minPartWork, float64(4*threads))))
	}
	minRows := rowGrain
	if t.packs() {
		minRows *= 16
	}
	maxRowParts := max(1, rows/minRows)
	// A shallow block may be wide, so that C is read in long runs.
	maxWidth := kernel.BlockCols() * max(1, blockDepth/t.depthStep())
	t.colParts = max(Blocks(cols, maxWidth), Blocks(min(parts, threads), maxRowParts))
	t.width = RoundUp(Blocks(cols, t.colParts), kernel.MaxTileCols)
	t.colParts = Blocks(cols, t.width)
	t.rowParts = min(Blocks(parts, t.colParts), maxRowParts)
	if t.Lower || t.rowParts*t.colParts%threads != 0 {
		t.rowParts = min(RoundUp(t.rowParts, min(parts, 2)), max(1, rows/rowGrain))
	}
}

type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

func (t *productTask) Run(part, worker int) {
	rowPart, colPart := part/t.colParts, part%t.colParts
	if rowPart%2 == 1 {
		// Threads start from both ends, and should meet among a triangle's small parts.
		colPart = t.colParts - 1 - colPart
	}
	cols := span{colPart * t.width, min((colPart+1)*t.width, t.C.Cols)}
	rows := span{t.rowBound(rowPart+1, cols), t.rowBound(rowPart, cols)}
	switch scratch := t.engine.scratchOf(worker); {
	case rows.len() == 0:
	case t.isMatVec():
		kernel.Dots(t.C.Data[rows.from:rows.to], t.A.From(rows.from, 0), t.A.Stride, t.B.Data[:t.A.Cols])
	default:
		t.block(rows, cols, scratch[:t.packSize], scratch[t.packSize:])
	}
}

// rowBound returns the row after a part, so that the parts in the given columns
// have about equal work. Parts count from the bottom, as in Symv, so that a core
// meets the same rows in both.
func (t *productTask) rowBound(rowPart int, cols span) int {
	if rowPart == 0 {
		return t.C.Rows
	}
	share := float64(t.rowParts-rowPart) / float64(t.rowParts)
	top, height := 0, share*float64(t.C.Rows)
	if t.Lower {
		// These columns are a triangle on top of a rectangle.
		half := float64(cols.len()) / 2
		fullRows := share * (float64(t.C.Rows-cols.from) - half)
		if top, height = cols.from, fullRows+half; fullRows < half {
			height = 2 * math.Sqrt(fullRows*half)
		}
	}
	return min(top+RoundUp(int(height), rowGrain), t.C.Rows)
}
