package linalg

import (
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Transpose says how a product takes an operand m: op(m) is m or mᵀ.
type Transpose bool

// The two ways to take an operand.
const (
	NoTrans Transpose = false
	Trans   Transpose = true
)

// dims returns the shape of op(m).
func (t Transpose) dims(m *Dense) (rows, cols int) {
	if t {
		return m.cols, m.rows
	}
	return m.rows, m.cols
}

// Mul sets dst = a·b, on GOMAXPROCS threads. dst may be a or b, or a view of
// either. It panics if the shapes do not agree. Repeated products are cheaper
// with [Workspace.Gemm].
func Mul(dst, a, b *Dense) {
	out := dst
	if shareArray(dst.data, a.data) || shareArray(dst.data, b.data) {
		out = NewDense(dst.rows, dst.cols, nil)
	}
	NewWorkspace(0).Gemm(out, 1, a, NoTrans, b, NoTrans, 0)
	if out != dst {
		dst.CopyFrom(out)
	}
}

// shareArray relies on slices of one array ending their capacity together.
func shareArray(x, y []float64) bool {
	return len(x) > 0 && len(y) > 0 && &x[:cap(x)][cap(x)-1] == &y[:cap(y)][cap(y)-1]
}

// Gemm sets dst = alpha·op(a)·op(b) + beta·dst. If beta is zero dst is not read,
// and if alpha is zero a and b are not. dst must share no element with a or b.
// It panics if the shapes do not agree.
func (ws *Workspace) Gemm(dst *Dense, alpha float64, a *Dense, ta Transpose, b *Dense, tb Transpose, beta float64) {
	ws.engine().Multiply(product("Gemm", dst, alpha, a, ta, b, tb, beta))
}

// Syrk sets the lower triangle of dst to that of alpha·op(a)·op(a)ᵀ + beta·dst,
// and neither reads nor writes the rest. Otherwise it is like [Workspace.Gemm].
func (ws *Workspace) Syrk(dst *Dense, alpha float64, a *Dense, t Transpose, beta float64) {
	ws.lower(product("Syrk", dst, alpha, a, t, a, !t, beta))
}

// Syr2k sets the lower triangle of dst to that of
// alpha·(op(a)·op(b)ᵀ + op(b)·op(a)ᵀ) + beta·dst, and neither reads nor writes
// the rest. Otherwise it is like [Workspace.Gemm].
func (ws *Workspace) Syr2k(dst *Dense, alpha float64, a, b *Dense, t Transpose, beta float64) {
	b.mustBe("Syr2k", "b", a.rows, a.cols)
	ws.lower(product("Syr2k", dst, alpha, a, t, b, !t, beta))
	ws.lower(product("Syr2k", dst, alpha, b, t, a, !t, 1))
}

func (ws *Workspace) lower(p blas.Product) {
	p.Lower = true
	ws.engine().Multiply(p)
}

// product checks the shapes of a product and describes it.
func product(operation string, dst *Dense, alpha float64, a *Dense, ta Transpose, b *Dense, tb Transpose, beta float64) blas.Product {
	rows, aCols := ta.dims(a)
	bRows, cols := tb.dims(b)
	if aCols != bRows {
		panic(fmt.Sprintf("linalg: %s: cannot multiply %d×%d by %d×%d", operation, rows, aCols, bRows, cols))
	}
	dst.mustBe(operation, "dst", rows, cols)
	return blas.Product{C: dst.raw(), A: a.raw(), B: b.raw(), Alpha: alpha, Beta: beta, TransA: bool(ta), TransB: bool(tb)}
}

// Symv sets dst = alpha·a·x + beta·dst for a symmetric a, of which it reads only
// the lower triangle. If beta is zero dst is not read. dst may be x. It panics
// if the shapes do not agree.
func (ws *Workspace) Symv(dst []float64, alpha float64, a *Dense, x []float64, beta float64) {
	a.mustBe("Symv", "a", len(x), len(x))
	if len(dst) != len(x) {
		panic(fmt.Sprintf("linalg: Symv: dst has length %d, want %d", len(dst), len(x)))
	}
	y := ws.engine().Symv(blas.Symv{A: a.raw(), X: x})
	if beta == 0 {
		kernel.Scale(dst, alpha, y)
		return
	}
	kernel.Scale(dst, beta, dst)
	kernel.Axpy(dst, alpha, y)
}
