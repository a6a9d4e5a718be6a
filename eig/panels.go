package eig

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Eigenvectors are made a panel of columns at a time. A panel is small enough
// to stay in one core's cache from its birth, as eigenvectors of the tridiagonal
// matrix, through the back-transformation. Panels are independent, so threads
// share nothing, and vectors that nobody wants cost nothing.

const panelWidth = kernel.PanelWidth

// panel returns a matrix at the start of data whose rows are panelWidth apart.
func panel(data []float64, rows, cols int) blas.Matrix {
	return blas.Matrix{Data: data[:rows*panelWidth], Rows: rows, Cols: cols, Stride: panelWidth}
}

// scratch is one worker's memory.
type scratch struct {
	panel []float64 // n rows
	spare []float64 // at least n rows, and what reflectors.apply needs
	// The roots of a panel's columns, in the form that kernel.Cauchy takes.
	origins, offsets, scales [panelWidth]float64
}

func (s *scratch) layout(a *arena, n int) {
	s.panel = a.matrix(n, panelWidth, panelWidth).Data
	s.spare = a.matrix(max(n, 2*min(n, groupSize)), panelWidth, panelWidth).Data
}

// A vectorSource knows the eigenvectors of a tridiagonal matrix.
type vectorSource interface {
	// fill writes the vectors numbered from first into the columns of z, which
	// is a panel over s.panel.
	fill(z blas.Matrix, first int, s *scratch)
}

// A backTransform turns vectors of the tridiagonal matrix into vectors of the
// matrix that was reduced.
type backTransform struct {
	ctx     context.Context
	q       *reflectors
	scratch []scratch
	source  vectorSource
	first   int
	out     blas.Matrix
	width   int  // of a panel
	forming bool // the pass that forms the triangles of q is running
}

func (b *backTransform) layout(a *arena, n int) {
	for i := range b.scratch {
		b.scratch[i].layout(a, n)
	}
}

// run writes the source's last out.Cols vectors to out.
func (b *backTransform) run(ctx context.Context, engine *blas.Engine, source vectorSource, out blas.Matrix) error {
	b.ctx, b.source, b.first, b.out = ctx, source, out.Rows-out.Cols, out
	// A few vectors still make a panel for each thread.
	pool := engine.Pool()
	b.width = min(panelWidth, blas.RoundUp(blas.Blocks(out.Cols, pool.Threads()), panelWidth/4))
	b.forming = true
	pool.Do(len(b.q.groups), b)
	b.forming = false
	pool.Do(blas.Blocks(out.Cols, b.width), b)
	b.ctx = nil
	return ctx.Err()
}

func (b *backTransform) Run(part, worker int) {
	if b.ctx.Err() != nil {
		return
	}
	s := &b.scratch[worker]
	if b.forming {
		b.q.formTriangle(part, s.panel)
		return
	}
	left := part * b.width
	z := panel(s.panel, b.out.Rows, min(b.width, b.out.Cols-left))
	b.source.fill(z, b.first+left, s)
	b.q.apply(z, s.spare)
	b.out.View(0, left, z.Rows, z.Cols).CopyFrom(z)
}
