package eig

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// maxJacobiSweeps is far above the ten to twenty that convergence takes.
const maxJacobiSweeps = 100

// Jacobi is like [Sym], but uses cyclic Jacobi rotations on one thread. It is
// much slower, and of use as a second opinion: it never forms a tridiagonal
// matrix.
func Jacobi(a *linalg.Dense) (values []float64, vectors *linalg.Dense, err error) {
	n, err := squareOrder(a)
	if err != nil {
		return nil, nil, err
	}
	j := jacobi{a: newWork(n).View(0, 0, n, n), vectors: blas.Packed(make([]float64, n*n), n, n)}
	scale, err := loadLower(j.a, rawMatrix(a), true)
	if err != nil {
		return nil, nil, err
	}
	j.a.MirrorLower()
	setIdentity(j.vectors)
	for sweeps := 0; j.sweep(); sweeps++ {
		if sweeps == maxJacobiSweeps {
			return nil, nil, errNoConvergence
		}
	}
	values = make([]float64, n)
	for i := range values {
		values[i] = j.a.Row(i)[i]
	}
	out := blas.Packed(j.a.Data, n, n)
	out.TransposeFrom(j.vectors)
	return finish(values, out, scale)
}

// jacobi holds the whole symmetric matrix, and the vectors as rows.
type jacobi struct{ a, vectors blas.Matrix }

// sweep visits each pair once, and reports whether it rotated any.
func (j *jacobi) sweep() (rotated bool) {
	for p := range j.a.Rows {
		for q := p + 1; q < j.a.Rows; q++ {
			if j.annihilate(p, q) {
				rotated = true
				j.mirror(q)
			}
		}
		j.mirror(p) // nothing above reads column p
	}
	return rotated
}

// annihilate rotates rows p and q to clear entry (p, q), unless it is negligible
// beside their diagonal entries or would underflow.
func (j *jacobi) annihilate(p, q int) bool {
	x, y := j.a.Row(p), j.a.Row(q)
	xx, xy, yy := x[p], x[q], y[q]
	if math.Abs(xy) <= roundoff*math.Sqrt(math.Abs(xx))*math.Sqrt(math.Abs(yy))+0x1p-900 {
		return false
	}
	half := (xx - yy) / 2
	tangent := xy / (half + math.Copysign(math.Hypot(half, xy), half))
	// 1/secant rounds upward more often than not at small angles, and over
	// thousands of rotations the vectors would grow.
	secant := math.Sqrt(1 + tangent*tangent)
	cosine := 1 - tangent*tangent/(secant*(1+secant))
	r := kernel.Rotation{C: cosine, S: tangent * cosine}
	kernel.Rotate(x, y, r)
	kernel.Rotate(j.vectors.Row(p), j.vectors.Row(q), r)
	x[p], x[q] = xx+tangent*xy, 0
	y[p], y[q] = 0, yy-tangent*xy
	return true
}

// mirror copies row i to column i.
func (j *jacobi) mirror(i int) {
	column, stride := j.a.Data[i:], j.a.Stride
	for k, v := range j.a.Row(i) {
		column[k*stride] = v
	}
}
