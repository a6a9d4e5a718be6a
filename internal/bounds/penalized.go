package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A penalized is the matrix of a spectral bound, B = A − λsᵀ − sλᵀ.
//
// No clustering is worth more than constant plus the sum of B's count largest
// eigenvalues. The package comment has the argument.
type penalized struct {
	*Prover
	a linalg.Matrix
	// The low-rank terms are −leftᵀ·right. Under assign-all the rows of left are s and λ,
	// and those of right are λ and s. Otherwise there are none.
	left, right *linalg.Dense

	count    int
	constant float64
	norm     float64 // bounds B
}

func (p *Prover) penalize(ctx context.Context) (*penalized, error) {
	a, err := p.operator()
	if err != nil {
		return nil, err
	}
	n := p.g.Len()
	b := &penalized{Prover: p, a: a, left: linalg.NewDense(0, n, nil), count: p.K, norm: p.ownRadius(ctx)}
	if p.AssignAll {
		image := b.imageOfRoots()
		b.count, b.constant, b.norm = p.K-1, kernel.Dot(image, p.roots)/graph.Sum(p.g.Mass), b.norm+p.allowance(p.rowNorm)
		// The constant has counted s, so s goes to the foot of the spectrum.
		lambda := b.pinning(image, -b.norm)
		b.left, b.right = linalg.NewDense(2, n, slices.Concat(p.roots, lambda)), linalg.NewDense(2, n, slices.Concat(lambda, p.roots))
	}
	return b, ctx.Err()
}

func length(x []float64) float64 { return math.Sqrt(kernel.Dot(x, x)) }

// plus returns x + alpha·y.
func plus(x []float64, alpha float64, y []float64) []float64 {
	sum := append([]float64(nil), x...)
	kernel.Axpy(sum, alpha, y)
	return sum
}

func (b *penalized) imageOfRoots() []float64 {
	image := make([]float64, len(b.roots))
	b.apply(column(image), column(b.roots))
	return image
}

// pinning returns what λ must gain to make s an eigenvector with the given
// value, where image is B·s.
func (b *penalized) pinning(image []float64, value float64) []float64 {
	total := graph.Sum(b.g.Mass)
	gain := plus(image, -(kernel.Dot(image, b.roots)/total+value)/2, b.roots)
	kernel.Scale(gain, 1/total, gain)
	return gain
}

// dualLambda returns the λ with which 2λᵀs and the k largest eigenvalues give
// the same bound, or nil for zero. Under assign-all it puts s at the top.
func (b *penalized) dualLambda() []float64 {
	if !b.AssignAll {
		return nil
	}
	return plus(b.right.Row(0), 1, b.pinning(b.imageOfRoots(), b.norm))
}

// apply sets dst = B·x.
func (b *penalized) apply(dst, x *linalg.Dense) {
	b.a.Apply(b.ws, dst, x)
	rows, _ := b.left.Dims()
	if _, cols := x.Dims(); cols == 1 {
		for row := range rows {
			kernel.Axpy(flat(dst), -kernel.Dot(b.right.Row(row), flat(x)), b.left.Row(row))
		}
	} else if rows > 0 {
		sums := linalg.NewDense(rows, cols, nil)
		b.ws.Gemm(sums, 1, b.right, linalg.NoTrans, x, linalg.NoTrans, 0)
		b.ws.Gemm(dst, -1, b.left, linalg.Trans, sums, linalg.NoTrans, 1)
	}
}

// flat returns the elements of a matrix that is no view.
func flat(m *linalg.Dense) []float64 {
	rows, cols := m.Dims()
	data, _ := m.Raw()
	return data[:rows*cols]
}

// bound returns the bound that follows from a sum of the count largest eigenvalues.
func (b *penalized) bound(sum float64) Bound {
	bound := Bound{Kind: Spectral, Value: b.valueOf(sum)}
	if !b.Duals {
		return bound
	}
	return b.withPlainDual(bound, b.dualLambda(), b.norm)
}

func (b *penalized) valueOf(sum float64) float64 {
	return b.constant + sum + 2*float64(b.K)*b.allowance(b.rowNorm)
}
