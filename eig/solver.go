package eig

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Solver decomposes symmetric matrices up to some order n, by Householder
// reduction and divide and conquer, in two phases: [Solver.Values] finds every
// eigenvalue, and [Solver.Vectors] then finds as many of the top vectors as the
// caller wants. It holds about two n×n matrices, and once made it allocates
// nothing. One goroutine uses it, and its workspace, at a time.
type Solver struct {
	order     int         // of the current layout
	small     smallSolver // for small orders; the next three for the rest
	reduction reduction
	tree      divideConquer
	back      backTransform
	memory    []float64 // of the arena
	input     *linalg.Dense
	vectors   linalg.Dense
	solved    bool
}

// NewSolver returns a solver for matrices of order n or less, that runs on the
// threads of ws, or on one if ws is nil. Like [linalg.NewDense], it panics if n
// is negative.
func NewSolver(n int, ws *linalg.Workspace) *Solver {
	if n < 0 {
		panic(fmt.Sprintf("eig: NewSolver: impossible order %d", n))
	}
	if ws == nil {
		ws = linalg.NewWorkspace(1)
	}
	(*blas.Engine)(ws).Reserve(n)
	return newSolver(n, ws)
}

// newSolver leaves the workspace to grow as need arises.
func newSolver(n int, ws *linalg.Workspace) *Solver {
	work, scratch := newWork(n), make([]scratch, ws.Threads())
	s := &Solver{reduction: reduction{engine: (*blas.Engine)(ws), work: work}}
	s.tree.scratch, s.back = scratch, backTransform{q: &s.reduction.reflectors, scratch: scratch}
	s.input = linalg.NewDense(work.Rows, work.Stride, work.Data).View(0, 0, n, n)
	s.memory = allocate(func(a *arena) { s.layout(a, n) })
	return s
}

func (s *Solver) layout(a *arena, n int) {
	if s.order = n; n <= smallOrder {
		s.small.layout(a, n)
		return
	}
	s.reduction.layout(a, n)
	s.tree.layout(a, n, s.reduction.work.Data)
	s.back.layout(a, n)
}

// Memory returns an upper bound on the bytes that a [Solver] of order n and its
// workspace hold. Threads of zero or less means GOMAXPROCS.
func Memory(n, threads int) int64 {
	// Outside the arena are indices and small structs, and each allocation may be
	// rounded up to a page.
	const (
		perRow    = 96
		perThread = 2 << 10
		fixed     = 64 << 10
		hopeless  = 1 << 28 // an order whose matrices take an exbibyte
	)
	if n = max(n, 0); n > hopeless {
		return math.MaxInt64
	}
	threads = parallel.Threads(threads)
	s := Solver{back: backTransform{scratch: make([]scratch, threads)}}
	values := measure(func(a *arena) { s.layout(a, n) }) + int64(paddedOrder(n))*int64(paddedStride(n))
	return 8*values + int64(n)*perRow + int64(threads)*perThread + fixed + blas.Memory(n, threads)
}

// Input returns the solver's own n×n working matrix. Filling the lower triangle
// of it, or of a view of its top left corner, and passing that to [Solver.Values]
// spares the caller a matrix and a copy; the upper triangle is then ignored.
// Values and Vectors overwrite it, and writing to it overwrites the vectors.
func (s *Solver) Input() *linalg.Dense { return s.input }

// Values returns the eigenvalues of a, ascending, in a slice that the next call
// overwrites. It leaves a untouched, unless a is [Solver.Input]. If ctx ends
// first, it returns the context's error.
func (s *Solver) Values(ctx context.Context, a *linalg.Dense) ([]float64, error) {
	s.solved = false
	n, err := squareOrder(a)
	if err != nil {
		return nil, err
	}
	if limit, _ := s.input.Dims(); n > limit {
		return nil, fmt.Errorf("eig: the matrix is %d×%[1]d, but the solver was made for %d×%[2]d at most", n, limit)
	}
	if n != s.order {
		s.layout(&arena{data: s.memory}, n)
	}
	raw := rawMatrix(a)
	isInput := n > 0 && &raw.Data[0] == &s.reduction.work.Data[0]
	values, err := s.solve(ctx, raw, !isInput)
	if err != nil {
		return nil, err
	}
	s.solved = true
	return values, nil
}

// solve is the first phase. See loadLower for whole.
func (s *Solver) solve(ctx context.Context, a blas.Matrix, whole bool) ([]float64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if s.order <= smallOrder {
		return s.small.diagonal, s.small.solve(a, whole)
	}
	r := &s.reduction
	scale, err := r.run(ctx, a, whole)
	if err != nil {
		return nil, err
	}
	values, err := s.tree.solve(ctx, r.engine.Pool(), r.diagonal, r.off)
	if err != nil {
		return nil, err
	}
	return values, unscale(values, scale)
}

// Vectors returns a matrix whose r columns belong to the last r of the values
// just found, in the same order. Its cost is proportional to r. The caller may
// change the matrix, and the next call of Values or Vectors overwrites it. If
// ctx ends first, it returns the context's error.
func (s *Solver) Vectors(ctx context.Context, r int) (*linalg.Dense, error) {
	n := s.order
	if !s.solved {
		return nil, errors.New("eig: Vectors needs a successful call of Values first")
	}
	if err := checkCount(r, n); err != nil {
		return nil, err
	}
	out := blas.Packed(s.reduction.work.Data, n, r)
	if n <= smallOrder {
		s.small.vectors(out)
	} else if r > 0 {
		if err := s.back.run(ctx, s.reduction.engine, &s.tree, out); err != nil {
			return nil, err
		}
	}
	s.vectors = *linalg.NewDense(n, r, out.Data)
	return &s.vectors, nil
}

func checkCount(r, n int) error {
	if r < 0 || r > n {
		return fmt.Errorf("eig: cannot find %d eigenvectors of a %d×%[2]d matrix", r, n)
	}
	return nil
}
