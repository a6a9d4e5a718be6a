package eig

// The method is Knyazev's LOBPCG without a preconditioner. Each iteration takes
// the best block X of Ritz vectors from the span of [X P W], where W holds the
// residuals of X and P the last change in X. Following Hetmaniuk and Lehoucq, the
// basis is kept orthonormal, so the small problem is a standard one and nothing
// degrades near convergence. Converged columns stay in X but add nothing to P or W.

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// directOrder is the order up to which solving directly is the quicker way.
const directOrder = 64

// An IterativeSolver holds the buffers of [Largest]. They grow to about nine
// blocks of vectors, after which a call allocates nothing. One goroutine uses it
// at a time.
type IterativeSolver struct {
	ws     *linalg.Workspace
	small  *Solver
	widest int // the order that small was made for
	ortho  orthonormalizer

	n, block int
	// The basis is [X P W], of these widths. Its image is the operator, divided by
	// unit, times the basis.
	x, p, w             int
	basis, image, spare buffer
	unit                float64

	rotation, smallSpare buffer
	in, out, vectors     linalg.Dense // views that must outlive a call

	values              []float64 // of X's columns, over unit
	unscaled, residuals []float64 // of X's columns, as reported
	norm                float64   // the largest Ritz value seen, in magnitude, over unit
	active              []int     // the columns of X that have not converged
}

// A buffer is a matrix whose storage is reused when its shape changes.
type buffer struct {
	linalg.Dense
	storage []float64
}

// shape gives b new dimensions and undefined contents.
func (b *buffer) shape(rows, cols int) *linalg.Dense {
	b.storage = resized(b.storage, rows*cols)
	b.Dense = *linalg.NewDense(rows, cols, b.storage)
	return &b.Dense
}

// resized returns a slice of length n and undefined contents, in x's storage if it fits.
func resized[T any](x []T, n int) []T {
	if cap(x) < n || x == nil {
		return hugepage.Make[T](n)
	}
	return x[:n]
}

// NewIterativeSolver returns a solver with room for an operator of order n and a
// block of the given size; it grows if given more. It works on ws, or on GOMAXPROCS
// threads if ws is nil.
func NewIterativeSolver(n, block int, ws *linalg.Workspace) *IterativeSolver {
	if ws == nil {
		ws = linalg.NewWorkspace(0)
	}
	s := &IterativeSolver{ws: ws, ortho: orthonormalizer{ws: ws}}
	if block = min(block, n); block > 0 {
		s.reserve(n, block)
	}
	return s
}

// IterativeMemory returns an upper bound on the bytes that an [IterativeSolver] and
// its workspace hold, for an operator of order n and the given
// [IterativeSettings].Block. Threads of zero or less means GOMAXPROCS.
func IterativeMemory(n, block, threads int) int64 {
	if block = min(block, n); block <= 0 {
		return 0
	}
	const pages = 15 * (8 << 10) // each allocation may be rounded up to one
	width, b := basisWidth(n, block), float64(block)
	bytes := 8*(3*float64(width)*(float64(n)+b)+b*(4*b+7)) + pages + float64(Memory(width, threads))
	if bytes >= math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(bytes)
}

// reserve makes room in every buffer. It keeps the contents of those that had room.
func (s *IterativeSolver) reserve(n, block int) {
	width := basisWidth(n, block)
	if width > s.widest {
		s.small, s.widest = NewSolver(width, s.ws), width
	}
	s.basis.shape(n, width)
	s.image.shape(n, width)
	s.spare.shape(n, width)
	s.rotation.shape(width, 2*block)
	s.smallSpare.shape(width, block)
	s.ortho.reserve(2*block, block)
	s.values, s.unscaled, s.residuals = resized(s.values, block), resized(s.unscaled, block), resized(s.residuals, block)
	s.active = resized(s.active, block)[:0]
}

// basisWidth returns the most columns that the basis can have.
func basisWidth(n, block int) int {
	if n <= directOrder || block >= n/3 {
		return n
	}
	return 3 * block
}

// start makes the first basis, all of it W.
func (s *IterativeSolver) start(n int, settings IterativeSettings) {
	s.n, s.block, s.x, s.p, s.w, s.unit, s.norm = n, settings.Block, 0, 0, 0, 0, 0
	s.reserve(n, s.block)
	if basisWidth(n, s.block) == n {
		s.basis.Zero()
		for i := range n {
			s.basis.Set(i, i, 1)
		}
		s.w = n
		return
	}
	// The guesses may be the last result, which lives in basis.
	guesses := s.copyGuesses(settings.Start)
	s.w = s.ortho.extend(&s.basis.Dense, 0, s.spare.View(0, 0, n, guesses))
	var random rand.PCG
	random.Seed(settings.Seed, 0x9e3779b97f4a7c15)
	for s.w < s.block {
		fresh := s.spare.View(0, 0, n, s.block-s.w)
		for i := range n {
			for j := range fresh.Row(i) {
				fresh.Row(i)[j] = float64(int64(random.Uint64())) * 0x1p-63
			}
		}
		s.w += s.ortho.extend(&s.basis.Dense, s.w, fresh)
	}
}

// copyGuesses puts the last columns of start in spare, scaled so that their
// squares cannot overflow, and returns their number.
func (s *IterativeSolver) copyGuesses(start *linalg.Dense) int {
	if start == nil {
		return 0
	}
	_, cols := start.Dims()
	count := min(cols, s.block)
	guesses := s.spare.View(0, 0, s.n, count)
	guesses.CopyFrom(start.View(0, cols-count, s.n, count))
	divide(guesses, unitOf(guesses))
	return count
}

// unitOf returns a normal power of two near m's largest magnitude.
func unitOf(m *linalg.Dense) float64 {
	rows, _ := m.Dims()
	largest := 0.0
	for i := range rows {
		largest = max(largest, largestMagnitude(m.Row(i)))
	}
	return 1 / unitScale(largest)
}

// divide divides m by a power of two.
func divide(m *linalg.Dense, unit float64) {
	rows, _ := m.Dims()
	for i := 0; i < rows && unit != 1; i++ {
		kernel.Scale(m.Row(i), 1/unit, m.Row(i))
	}
}

var errImage = errors.New("eig: a product with the operator is not finite")

// apply computes the image of W. The first one chooses the unit.
func (s *IterativeSolver) apply(op linalg.Operator) {
	s.in, s.out = *s.basis.View(0, s.x+s.p, s.n, s.w), *s.image.View(0, s.x+s.p, s.n, s.w)
	op.Apply(s.ws, &s.out, &s.in)
	if s.unit == 0 {
		// Squares of moderate numbers are safe as they are, which saves a pass.
		if s.unit = unitOf(&s.out); s.unit > 0x1p-100 && s.unit < 0x1p100 {
			s.unit = 1
		}
	}
	divide(&s.out, s.unit)
}

// rayleighRitz replaces X with the best block in the span of the basis, and P with
// the directions in which the active columns moved. It leaves no W.
func (s *IterativeSolver) rayleighRitz(ctx context.Context) error {
	m := s.x + s.p + s.w
	s.in = *s.small.Input().View(0, 0, m, m)
	h := &s.in
	h.View(0, 0, s.x, s.x).Zero()
	for j, v := range s.values[:s.x] {
		h.Set(j, j, v)
	}
	s.ws.Gemm(h.View(s.x, 0, m-s.x, m), 1, s.image.View(0, s.x, s.n, m-s.x), linalg.Trans, s.basis.View(0, 0, s.n, m), linalg.NoTrans, 0)
	values, err := s.small.Values(ctx, h)
	if err != nil {
		return cmp.Or(ctx.Err(), errImage)
	}
	copy(s.values, values[m-s.block:])
	s.norm = max(s.norm, -values[0], values[m-1])
	rotation := s.rotation.shape(m, s.block+len(s.active))
	top, err := s.small.Vectors(ctx, s.block)
	if err != nil {
		return err
	}
	rotation.View(0, 0, m, s.block).CopyFrom(top)
	moves := s.smallSpare.shape(m, len(s.active))
	moves.Zero()
	for i := s.x; i < m; i++ {
		for at, j := range s.active {
			moves.Set(i, at, rotation.At(i, j))
		}
	}
	s.x, s.p, s.w = s.block, s.ortho.extend(rotation, s.block, moves), 0
	s.rotate(&s.basis, m)
	s.rotate(&s.image, m)
	return nil
}

// rotate replaces the first m columns of b with the combinations that make X and P.
func (s *IterativeSolver) rotate(b *buffer, m int) {
	s.ws.Gemm(s.spare.View(0, 0, s.n, s.x+s.p), 1, b.View(0, 0, s.n, m), linalg.NoTrans, s.rotation.View(0, 0, m, s.x+s.p), linalg.NoTrans, 0)
	*b, s.spare = s.spare, *b
}

// measure puts the residual vectors in spare, finds the active columns, and returns
// the top r pairs.
func (s *IterativeSolver) measure(r int, tol float64) Pairs {
	squares, values := s.residuals, s.values[:len(s.residuals)]
	clear(squares)
	for i := range s.n {
		x, image, residual := s.basis.Row(i)[:len(squares)], s.image.Row(i)[:len(squares)], s.spare.Row(i)[:len(squares)]
		for j := range squares {
			v := image[j] - values[j]*x[j]
			residual[j] = v
			squares[j] += v * v
		}
	}
	s.active = s.active[:0]
	for j, sum := range squares {
		residual := math.Sqrt(sum)
		if residual > tol*s.norm {
			s.active = append(s.active, j)
		}
		s.unscaled[j], s.residuals[j] = values[j]*s.unit, residual*s.unit
	}
	first := s.block - r
	s.vectors = *s.basis.View(0, first, s.n, r)
	return Pairs{
		Values: s.unscaled[first:], Vectors: &s.vectors, Residuals: s.residuals[first:],
		Converged: len(s.active) == 0 || slices.Max(s.active) < first,
	}
}

// expand makes W from the active residuals, and reports whether there is any.
func (s *IterativeSolver) expand() bool {
	if basisWidth(s.n, s.block) == s.n {
		return false
	}
	for i := 0; i < s.n && len(s.active) < s.block; i++ {
		row := s.spare.Row(i)
		for at, j := range s.active {
			row[at] = row[j]
		}
	}
	s.w = s.ortho.extend(&s.basis.Dense, s.x+s.p, s.spare.View(0, 0, s.n, len(s.active)))
	return s.w > 0
}
