package proof

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// multipliers price the rows' inequalities: y those on mass, and low and high
// the size limits. A nil slice stands for zeros.
type multipliers struct{ y, low, high []float64 }

// A penalized is the matrix of a spectral bound,
//
//	B = A + diag(δ) − λsᵀ − sλᵀ − huᵀ − uhᵀ.
//
// No clustering is worth more than constant plus the sum of B's count largest
// eigenvalues. The package comment has the argument.
type penalized struct {
	*Prover
	multipliers
	a        linalg.Matrix
	sizes    *model.SizeTerm
	diagonal []float64 // δ, or nil without sizes
	// The low-rank terms are −leftᵀ·right. The rows of left are s, λ, u and h,
	// as far as they are needed, and those of right are λ, s, h and u.
	left, right *linalg.Dense

	count    int
	constant float64
	norm     float64 // bounds B
	size     float64 // bounds each of B's terms, and so the rounding
}

// The rows of a penalized's left.
const rootRow, lambdaRow, countRow, priceRow = 0, 1, 2, 3

// newPenalized returns A, with room for the terms of m. It keeps m's slices.
func (p *Prover) newPenalized(m multipliers) (*penalized, error) {
	a, err := p.operator()
	if err != nil {
		return nil, err
	}
	n, rows := p.g.Len(), 0
	b := &penalized{Prover: p, multipliers: m, a: a, count: p.K}
	if m.low != nil || m.high != nil {
		b.sizes = p.given.SizeLimits().Term(p.roots, nil, nil)
		b.diagonal, rows = b.sizes.Delta, priceRow+1
	} else if p.AssignAll {
		rows = lambdaRow + 1
	}
	b.left, b.right = linalg.NewDense(rows, n, nil), linalg.NewDense(rows, n, nil)
	if rows > 0 {
		copy(b.left.Row(rootRow), p.roots)
		copy(b.right.Row(lambdaRow), p.roots)
	}
	for i := range b.diagonal {
		b.setFactor(countRow, i, b.sizes.U[i])
	}
	if p.AssignAll {
		b.count--
	}
	return b, nil
}

func (b *penalized) setFactor(row, i int, x float64) {
	b.left.Row(row)[i], b.right.Row(row ^ 1)[i] = x, x
}

// charge brings node i's terms up to date with its multipliers.
func (b *penalized) charge(i int) {
	b.sizes.Charge(i, b.low, b.high)
	b.setFactor(priceRow, i, b.sizes.H[i])
	if b.y != nil {
		b.setFactor(lambdaRow, i, b.y[i]/b.roots[i])
	}
}

// penalize returns the matrix for m, whose y is nil under assign-all.
func (p *Prover) penalize(ctx context.Context, m multipliers) (*penalized, error) {
	b, err := p.newPenalized(m)
	if err != nil {
		return nil, err
	}
	b.norm, b.size, b.constant = p.ownRadius(ctx), p.reach, 2*graph.Sum(m.y)
	if b.diagonal != nil {
		b.addLimits()
	}
	if p.AssignAll {
		image := b.imageOfRoots()
		b.constant = kernel.Dot(image, p.roots) / graph.Sum(p.g.Mass)
		b.norm += p.allowance(b.size)
		// The constant has counted s, so s goes to the foot of the spectrum.
		for i, lambda := range b.pinning(image, -b.norm) {
			b.setFactor(lambdaRow, i, lambda)
		}
	}
	return b, ctx.Err()
}

// addLimits charges every node, and widens the norm and the size to match.
func (b *penalized) addLimits() {
	steepest, rounded := 0.0, 0.0
	gross := make([]float64, len(b.roots)) // h, before low and high cancel
	for i, s := range b.roots {
		b.charge(i)
		for _, side := range [][]float64{b.low, b.high} {
			if side != nil {
				gross[i] += side[i] / (2 * s)
			}
		}
		steepest, rounded = max(steepest, math.Abs(b.diagonal[i])), max(rounded, 2*float64(max(b.MinSize, b.MaxSize))*gross[i]/s)
	}
	s, lambda, u, h := b.roots, b.left.Row(lambdaRow), b.left.Row(countRow), b.left.Row(priceRow)
	b.size += rounded + 2*length(lambda)*length(s) + 2*length(gross)*length(u)
	// The part of u along s belongs with λ, which it largely cancels.
	along := kernel.Dot(u, s) / kernel.Dot(s, s)
	b.norm += steepest + 2*length(h)*length(plus(u, -along, s)) + b.allowance(b.size)
	if !b.AssignAll {
		b.norm += 2 * length(plus(lambda, along, h)) * length(s)
	}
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
	switch {
	case b.AssignAll:
		return plus(b.left.Row(lambdaRow), 1, b.pinning(b.imageOfRoots(), b.norm))
	case b.diagonal != nil:
		return b.left.Row(lambdaRow)
	}
	return nil
}

// apply sets dst = B·x.
func (b *penalized) apply(dst, x *linalg.Dense) {
	b.a.Apply(b.ws, dst, x)
	b.addLowRank(dst, x)
	if b.diagonal == nil {
		return
	}
	if _, cols := x.Dims(); cols > 1 {
		b.eachNode(func(i int) { kernel.Axpy(dst.Row(i), b.diagonal[i], x.Row(i)) })
		return
	}
	sums, values := flat(dst), flat(x)
	for i, d := range b.diagonal {
		sums[i] += d * values[i]
	}
}

// addLowRank adds the product of x and B's low-rank terms to dst.
func (b *penalized) addLowRank(dst, x *linalg.Dense) {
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

// writeTo sets m to B, which must have a diagonal term.
func (b *penalized) writeTo(m *linalg.Dense) {
	b.ws.Gemm(m, -1, b.left, linalg.Trans, b.right, linalg.NoTrans, 0)
	for i, s := range b.roots {
		row := m.Row(i)
		cols, weights := b.g.Row(i)
		for e, j := range cols {
			row[j] += weights[e] / (s * b.roots[j])
		}
		row[i] += b.g.Loop[i]/b.g.Mass[i] + b.diagonal[i]
	}
	m.MirrorLower()
}

// bound returns the bound that follows from a sum of the count largest eigenvalues.
func (b *penalized) bound(sum float64) Bound {
	bound := Bound{Kind: Spectral, Value: b.valueOf(sum)}
	if !b.Duals {
		return bound
	}
	if b.diagonal != nil {
		bound.Limits = &Limits{Low: b.low, High: b.high}
	}
	return b.withPlainDual(bound, b.dualLambda(), b.norm)
}

func (b *penalized) valueOf(sum float64) float64 {
	return b.constant + sum + 2*float64(b.K)*b.allowance(b.size)
}
