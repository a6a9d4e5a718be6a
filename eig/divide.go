package eig

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

// Divide and conquer (Cuppen) tears a tridiagonal matrix at an off-diagonal e:
//
//	T = diag(T₁, T₂) + |e|·uuᵀ,   u = (0, …, 0, 1, sign e, 0, …, 0),
//
// where T₁ and T₂ have |e| taken off the diagonal entries beside the tear. With
// Tᵢ = QᵢDᵢQᵢᵀ and Q = diag(Q₁, Q₂), T = Q·(D + |e|·zzᵀ)·Qᵀ, where z = Qᵀu is the
// last row of Q₁ and the first of Q₂. A merge finds the eigenvectors U of the
// matrix in the middle, and those of T are Q·U.
//
// The tree is balanced, and solved a level at a time from leaves done by QR
// steps. U is never stored: each panel of it is made where it is used. The root's
// product is left undone, so the eigenvalues come cheaply, and vectors are paid
// for one by one.

// A divideConquer solves tridiagonal matrices of the order it is laid out for,
// which is above smallOrder.
type divideConquer struct {
	n, depth int
	off      []float64
	all      merge   // the storage of a whole level
	merges   []merge // the current level
	// The vectors of a level are blocks on a diagonal, stored one under the
	// other. Levels alternate between the buffers; the odd one, which holds the
	// halves of the root, must outlive solve.
	buffers [2][]float64
	scratch []scratch

	ctx    context.Context
	level  int // has 1<<level nodes
	stage  stage
	chunks int // parts for each node
	failed atomic.Bool
}

type stage int

const (
	solvingLeaves stage = iota
	deflating
	findingRoots
	fittingZ
	sorting
	multiplying
)

// layout borrows an n×n buffer, which it needs only during solve.
func (t *divideConquer) layout(a *arena, n int, borrowed []float64) {
	t.n, t.depth = n, 0
	for t.nodeSize(t.depth) > smallOrder {
		t.depth++
	}
	t.all.layout(a, n)
	t.buffers = [2][]float64{borrowed, a.matrix(n, t.stride(1), t.stride(1)).Data}
	if merges := 1 << t.depth / 2; a.data != nil && len(t.merges) < merges {
		t.merges = make([]merge, merges)
	}
}

// nodeSize returns the order of the largest node of a level.
func (t *divideConquer) nodeSize(level int) int { return blas.Blocks(t.n, 1<<level) }

func (t *divideConquer) stride(level int) int { return paddedStride(t.nodeSize(level)) }

func (t *divideConquer) firstRow(level, node int) int { return int(int64(node) * int64(t.n) >> level) }

// block returns the eigenvectors of a node.
func (t *divideConquer) block(level, node int) blas.Matrix {
	from, stride := t.firstRow(level, node), t.stride(level)
	size := t.firstRow(level, node+1) - from
	return blas.Matrix{Data: t.buffers[level%2][from*stride:], Rows: size, Cols: size, Stride: stride}
}

// solve returns the eigenvalues, ascending.
func (t *divideConquer) solve(ctx context.Context, pool *parallel.Pool, diagonal, off []float64) ([]float64, error) {
	t.ctx, t.off = ctx, off
	defer func() { t.ctx = nil }()
	t.failed.Store(false)
	copy(t.all.values, diagonal)
	for node := 1; node < 1<<t.depth; node++ {
		row := t.firstRow(t.depth, node)
		t.all.values[row-1] -= math.Abs(off[row-1])
		t.all.values[row] -= math.Abs(off[row-1])
	}
	t.level = t.depth
	t.do(pool, solvingLeaves, 1)
	if t.failed.Load() {
		return nil, errNoConvergence
	}
	for t.level > 0 {
		t.level--
		panels := blas.Blocks(t.nodeSize(t.level), panelWidth)
		t.do(pool, deflating, 1)
		t.do(pool, findingRoots, panels)
		t.do(pool, fittingZ, panels)
		t.do(pool, sorting, 1)
		if t.level > 0 {
			t.do(pool, multiplying, panels)
		}
	}
	return t.all.values, ctx.Err()
}

func (t *divideConquer) do(pool *parallel.Pool, s stage, chunks int) {
	t.stage, t.chunks = s, chunks
	pool.Do(chunks<<t.level, t)
}

// Run does one chunk of the current stage. Once the context is done, it skips
// this and every later stage, which would otherwise read unfinished work.
func (t *divideConquer) Run(part, worker int) {
	if t.ctx.Err() != nil {
		return
	}
	node, from, s := part/t.chunks, part%t.chunks*panelWidth, &t.scratch[worker]
	switch t.stage {
	case solvingLeaves:
		t.solveLeaf(node, s)
	case deflating:
		t.startMerge(node)
	case findingRoots:
		t.merges[node].findRoots(from, from+panelWidth)
	case fittingZ:
		t.merges[node].fitZ(from, from+panelWidth)
	case sorting:
		t.merges[node].sortValues()
	case multiplying:
		if out := t.block(t.level, node); from < out.Cols {
			t.multiply(out.View(0, from, out.Rows, min(panelWidth, out.Cols-from)), t.level, node, from, s)
		}
	}
}

func (t *divideConquer) solveLeaf(node int, s *scratch) {
	from, to := t.firstRow(t.depth, node), t.firstRow(t.depth, node+1)
	basis, sorted := panel(s.panel, to-from, to-from), panel(s.spare, to-from, to-from)
	setIdentity(basis)
	off := t.all.z[from:to]
	copy(off, t.off[from:]) // the tear after the leaf is needed later
	if diagonalize(sorted, basis, t.all.values[from:to], off) != nil {
		t.failed.Store(true)
	}
	t.block(t.depth, node).TransposeFrom(sorted)
}

func (t *divideConquer) startMerge(node int) {
	upper, lower := t.block(t.level+1, 2*node), t.block(t.level+1, 2*node+1)
	from, m := t.firstRow(t.level, node), &t.merges[node]
	*m = t.all.part(from, t.firstRow(t.level, node+1))
	tear := t.off[from+upper.Rows-1]
	copy(m.z, upper.Row(upper.Rows-1))
	kernel.Scale(m.z[upper.Rows:], math.Copysign(1, tear), lower.Row(0))
	m.deflate(math.Abs(tear))
}

// multiply writes the vectors of a merged node, from number first on, to out.
func (t *divideConquer) multiply(out blas.Matrix, level, node, first int, s *scratch) {
	u := panel(s.spare, out.Rows, out.Cols)
	t.merges[node].vectors(u, first, s)
	top := 0
	for half := range 2 {
		q := t.block(level+1, 2*node+half)
		p := blas.Product{C: out.View(top, 0, q.Rows, out.Cols), A: q, B: u.View(top, 0, q.Rows, u.Cols), Alpha: 1}
		p.Panel()
		top += q.Rows
	}
}

func (t *divideConquer) fill(z blas.Matrix, first int, s *scratch) { t.multiply(z, 0, 0, first, s) }
