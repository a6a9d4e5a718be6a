package eig

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Householder reduction works up from the last row, so that each reflector is a
// contiguous row and what remains is a leading block. Step i picks
// H = I − τvvᵀ to clear row i left of its subdiagonal, and
//
//	H·A·H = A − vwᵀ − wvᵀ,   w = τy − ½τ²(vᵀy)v,   y = A·v.
//
// The pairs (v, w) of several steps wait and are subtracted in one product. In
// between, a step passes once over the lower triangle, for y, and corrects y and
// its own row for the waiting pairs.

// pendingSteps is the number of steps whose pairs are subtracted together.
const pendingSteps = 24

// A reduction brings a symmetric matrix to tridiagonal form.
type reduction struct {
	engine *blas.Engine
	// work holds the lower triangle. It has room to round the order up to whole
	// blocks of the kernel.
	work blas.Matrix
	// diagonal and off are the result; off[i] joins rows i and i+1.
	diagonal, off []float64
	reflectors    reflectors

	pairs, swapped blas.Matrix // rows v, w, v, w, … and w, v, w, v, …
	weights        []float64
}

// newWork returns a working matrix. It is apart from the arena because it ends
// up holding the vectors, which may outlive the rest.
func newWork(n int) blas.Matrix {
	order, stride := paddedOrder(n), paddedStride(n)
	return rawMatrix(linalg.NewDense(order, stride, nil)).View(0, 0, order, order)
}

// layout sets up everything but the engine and the working matrix.
func (r *reduction) layout(a *arena, n int) {
	order, stride, pending := paddedOrder(n), paddedStride(n), 2*min(pendingSteps, n)
	r.diagonal, r.off, r.weights = a.vector(n), a.vector(n), a.vector(pending)
	r.pairs, r.swapped = a.matrix(pending, order, stride), a.matrix(pending, order, stride)
	r.reflectors.layout(a, n)
}

// run reduces a, which may be the working matrix itself, after scaling it by the
// factor that it returns. See loadLower for whole.
func (r *reduction) run(ctx context.Context, a blas.Matrix, whole bool) (scale float64, err error) {
	n := len(r.diagonal)
	if scale, err = loadLower(r.work, a, whole); err != nil {
		return 0, err
	}
	r.work.View(n, 0, paddedOrder(n)-n, paddedOrder(n)).Zero()
	for end := n; end > 0; end -= pendingSteps {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		steps := min(pendingSteps, end)
		for done := range steps {
			r.step(end-1-done, done)
		}
		r.subtractPairs(end - steps)
	}
	return scale, nil
}

// step reduces row i, with done pairs waiting.
func (r *reduction) step(i, done int) {
	row, weights := r.work.Row(i)[:i+1], r.weights[:2*done]
	for k := range weights {
		weights[k] = -r.pairs.Data[(k^1)*r.pairs.Stride+i]
	}
	kernel.Combine(row, weights, r.pairs.Data, r.pairs.Stride)
	r.diagonal[i] = row[i]
	if i == 0 {
		return
	}

	// Zeros after v let the product run over whole blocks of rows.
	padded, w := r.pairs.Row(2 * done)[:paddedOrder(i)], r.pairs.Row(2*done + 1)[:i]
	v := padded[:i]
	clear(padded[i:])
	clear(w[i:len(padded)])
	tau, beta := householder(v, row[:i])
	r.off[i-1] = beta
	r.reflectors.set(v, tau)
	if tau == 0 {
		clear(w)
		return
	}
	y := r.engine.Symv(blas.Symv{
		A: r.work, X: padded, Pairs: r.pairs.View(0, 0, 2*done, len(padded)), Weights: r.weights, Upward: i%2 == 1,
	})
	pairWith(w, v, y[:i], tau)
}

// pairWith sets w from v and y = A·v. w may be y.
func pairWith(w, v, y []float64, tau float64) {
	kernel.Scale(w, tau, y)
	kernel.Axpy(w, -tau/2*kernel.Dot(w, v), v)
}

// subtractPairs updates the leading block of order n.
func (r *reduction) subtractPairs(n int) {
	pairs, swapped := r.pairs.View(0, 0, r.pairs.Rows, n), r.swapped.View(0, 0, r.pairs.Rows, n)
	for k := range pairs.Rows {
		copy(swapped.Row(k), pairs.Row(k^1))
	}
	r.engine.Multiply(blas.Product{C: r.work.View(0, 0, n, n), A: swapped, B: pairs, Alpha: -1, Beta: 1, TransA: true, Lower: true})
}

// householder finds the v, ending in 1, for which I − tau·vvᵀ takes x to beta
// times the last unit vector. It overwrites x. tau is 0 if x is that already.
func householder(v, x []float64) (tau, beta float64) {
	last := len(x) - 1
	if last == 0 {
		v[0] = 0
		return 0, x[0]
	}
	head, scale := x[:last], 1.0
	squares := kernel.Dot(head, head)
	if squares < 0x1p-900 { // some squares may have underflowed
		beta, scale = x[last], unitScale(largestMagnitude(x))
		kernel.Scale(x, scale, x)
		if squares = kernel.Dot(head, head); squares < 0x1p-900 {
			clear(v)
			return 0, beta
		}
	}
	alpha := x[last]
	beta = -math.Copysign(math.Sqrt(squares+alpha*alpha), alpha)
	kernel.Scale(v, 1/(alpha-beta), head)
	v[last] = 1
	return (beta - alpha) / beta, beta / scale
}
