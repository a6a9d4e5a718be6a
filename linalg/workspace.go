package linalg

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/parallel"
)

// A Workspace owns the threads and buffers of matrix operations.
// One goroutine uses it at a time.
type Workspace struct{ pool *parallel.Pool }

// NewWorkspace returns a workspace for the given number of threads; 0 means GOMAXPROCS.
func NewWorkspace(threads int) *Workspace { return &Workspace{parallel.NewPool(threads)} }

// Threads returns the number of threads that operations may use.
func (ws *Workspace) Threads() int { return ws.pool.Threads() }

// Transpose says whether an operand is transposed.
type Transpose bool

// The two ways to take an operand.
const (
	NoTrans Transpose = false
	Trans   Transpose = true
)

// Mul sets dst = a·b.
func Mul(dst, a, b *Dense) { NewWorkspace(0).Gemm(dst, 1, a, NoTrans, b, NoTrans, 0) }

func (m *Dense) op(t Transpose) *Dense {
	if !t {
		return m
	}
	r := NewDense(m.cols, m.rows, nil)
	for i := range m.rows {
		for j, v := range m.Row(i) {
			r.Set(j, i, v)
		}
	}
	return r
}

func product(dst *Dense, alpha float64, a, b *Dense, beta float64, lower bool) {
	b.mustBe("Gemm", "b", a.cols, b.cols)
	dst.mustBe("Gemm", "dst", a.rows, b.cols)
	for i := range dst.rows {
		row := dst.Row(i)
		if lower {
			row = row[:i+1]
		}
		if beta == 0 {
			clear(row)
		}
		for j := range row {
			row[j] *= beta
		}
		for k, v := range a.Row(i) {
			for j, w := range b.Row(k)[:len(row)] {
				row[j] += alpha * v * w
			}
		}
	}
}

// Gemm sets dst = alpha·op(a)·op(b) + beta·dst.
func (ws *Workspace) Gemm(dst *Dense, alpha float64, a *Dense, ta Transpose, b *Dense, tb Transpose, beta float64) {
	product(dst, alpha, a.op(ta), b.op(tb), beta, false)
}

// Syrk sets the lower triangle of dst to that of alpha·op(a)·op(a)ᵀ + beta·dst.
func (ws *Workspace) Syrk(dst *Dense, alpha float64, a *Dense, t Transpose, beta float64) {
	product(dst, alpha, a.op(t), a.op(!t), beta, true)
}

// Syr2k sets the lower triangle of dst to that of alpha·(op(a)·op(b)ᵀ + op(b)·op(a)ᵀ) + beta·dst.
func (ws *Workspace) Syr2k(dst *Dense, alpha float64, a, b *Dense, t Transpose, beta float64) {
	product(dst, alpha, a.op(t), b.op(!t), beta, true)
	product(dst, alpha, b.op(t), a.op(!t), 1, true)
}

// Symv sets dst = alpha·a·x + beta·dst, reading the lower triangle of a.
func (ws *Workspace) Symv(dst []float64, alpha float64, a *Dense, x []float64, beta float64) {
	full := a.Clone()
	full.MirrorLower()
	product(NewDense(a.rows, 1, dst), alpha, full, NewDense(a.rows, 1, x), beta, false)
}

// Cholesky overwrites the lower triangle of a with L, where a = L·Lᵀ.
func (ws *Workspace) Cholesky(a *Dense) error {
	for i := range a.rows {
		row := a.Row(i)
		for j := range i + 1 {
			sum := row[j]
			for k, v := range a.Row(j)[:j] {
				sum -= v * row[k]
			}
			if j < i {
				row[j] = sum / a.At(j, j)
			} else if row[j] = math.Sqrt(sum); !(sum > 0) {
				return fmt.Errorf("linalg: not positive definite at row %d", i)
			}
		}
	}
	return nil
}

// Apply sets dst = s·x.
func (s *Sparse) Apply(_ *Workspace, dst, x *Dense) {
	dst.Zero()
	for i := range s.n {
		row := dst.Row(i)
		cols, values := s.Row(i)
		for k, j := range cols {
			for c, v := range x.Row(int(j)) {
				row[c] += values[k] * v
			}
		}
	}
}
