package eig

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// smallOrder is the largest order at which blocks, panels and threads cost more
// than they save. It also bounds the leaves of divide and conquer.
const smallOrder = panelWidth

// A smallSolver is the textbook method: unblocked reduction, then QR steps on
// the explicit orthogonal matrix.
type smallSolver struct {
	work                blas.Matrix // the matrix, then its reflectors, then the sorted vectors as rows
	basis               blas.Matrix // Qᵀ
	trio                blas.Matrix // v, w and v again, so that both orders are at hand
	diagonal, off, taus []float64
}

func (s *smallSolver) layout(a *arena, n int) {
	s.work, s.basis, s.trio = a.matrix(n, n, n), a.matrix(n, n, n), a.matrix(3, n, n)
	s.diagonal, s.off, s.taus = a.vector(n), a.vector(n), a.vector(n)
}

// smallSym is Sym for a square matrix of at most smallOrder.
func smallSym(a *linalg.Dense, n int) ([]float64, *linalg.Dense, error) {
	var s smallSolver
	var space arena
	s.layout(&space, n)
	space = arena{data: make([]float64, space.used)}
	s.layout(&space, n)
	if err := s.solve(rawMatrix(a), true); err != nil {
		return nil, nil, err
	}
	s.vectors(s.basis)
	return s.diagonal, linalg.NewDense(n, n, s.basis.Data), nil
}

// solve leaves the eigenvalues in diagonal. See loadLower for whole.
func (s *smallSolver) solve(a blas.Matrix, whole bool) error {
	scale, err := loadLower(s.work, a, whole)
	if err != nil {
		return err
	}
	s.work.MirrorLower()
	s.reduce()
	s.formBasis()
	if err := diagonalize(s.work, s.basis, s.diagonal, s.off); err != nil {
		return err
	}
	return unscale(s.diagonal, scale)
}

// vectors writes the last out.Cols vectors to the columns of out.
func (s *smallSolver) vectors(out blas.Matrix) {
	out.TransposeFrom(s.work.View(out.Rows-out.Cols, 0, out.Cols, out.Rows))
}

// reduce takes the steps of tridiagonal.go, and updates the matrix after each.
func (s *smallSolver) reduce() {
	a, trio := &s.work, &s.trio
	for i := a.Rows - 1; i >= 0; i-- {
		row, v, w := a.Row(i), trio.Row(0)[:i], trio.Row(1)[:i]
		if s.diagonal[i] = row[i]; i == 0 {
			return
		}
		s.taus[i], s.off[i-1] = householder(v, row[:i])
		if s.taus[i] == 0 {
			continue
		}
		copy(row, v)
		copy(trio.Row(2), v)
		kernel.Dots(w, a.Data, a.Stride, v)
		pairWith(w, v, w, s.taus[i])
		addOuter(a, i, 2, -1, trio.Data, trio.Data[trio.Stride:])
	}
}

// formBasis sets basis to H₁·H₂⋯, each factor touching only a leading block.
func (s *smallSolver) formBasis() {
	q := &s.basis
	setIdentity(*q)
	for i := 1; i < q.Rows; i++ {
		if tau, v, qv := s.taus[i], s.work.Row(i)[:i], s.trio.Row(0)[:i]; tau != 0 {
			kernel.Dots(qv, q.Data, q.Stride, v)
			addOuter(q, i, 1, -tau, qv, v)
		}
	}
}

// addOuter adds alpha·xᵀy to the leading block of m of order n, where x and y
// have k rows that are as far apart as those of m.
func addOuter(m *blas.Matrix, n, k int, alpha float64, x, y []float64) {
	height, _ := kernel.TileShape()
	for i := 0; i < n; i += height {
		kernel.Tiles(min(height, n-i), n, k, alpha, x[i:], 1, m.Stride, y, m.Stride, 1, 1, m.Data[i*m.Stride:], m.Stride)
	}
}

func setIdentity(m blas.Matrix) {
	m.Zero()
	for i := range m.Rows {
		m.Data[i*m.Stride+i] = 1
	}
}

// diagonalize turns the diagonal of a small tridiagonal matrix into its
// eigenvalues, ascending, and sets the rows of sorted to its eigenvectors in the
// given basis. It overwrites basis and off.
func diagonalize(sorted, basis blas.Matrix, diagonal, off []float64) error {
	var buffer [smallOrder]kernel.Rotation
	for qr := (implicitQR{diagonal: diagonal, off: off}); ; {
		first, rotations, err := qr.next(buffer[:])
		if err != nil {
			return err
		}
		if len(rotations) == 0 {
			break
		}
		below := basis.Row(first + len(rotations))
		for i := len(rotations) - 1; i >= 0; i-- {
			row := basis.Row(first + i)
			kernel.Rotate(below, row, rotations[i])
			below = row
		}
	}
	var indices [smallOrder]int
	order := indices[:len(diagonal)]
	sortIndices(order, diagonal)
	permute(diagonal, order, off)
	for i, row := range order {
		copy(sorted.Row(i), basis.Row(row))
	}
	return nil
}
