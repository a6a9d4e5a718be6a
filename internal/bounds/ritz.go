package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// SpectralRitz returns the spectral bound from the Ritz pairs of s, and a random
// bound on the eigenvalues that they miss. With a nil s it needs only vectors.
// It stops early once the bound is nearly as low as it will get, or will miss the goal.
func (p *Prover) SpectralRitz(ctx context.Context, s *Spectrum, target Target) Bound {
	if s != nil {
		return s.bound(ctx, target)
	}
	b, err := p.penalize(ctx)
	if err != nil {
		return none()
	}
	return b.withoutPairs().bound(ctx, target)
}

func (b *penalized) withoutPairs() *subspace {
	empty := linalg.NewDense(len(b.roots), 0, nil)
	return &subspace{b: b, vectors: empty, image: empty, spare: empty}
}

// bound returns the spectral bound from any pairs, however poor, whose values ascend.
func (s *subspace) bound(ctx context.Context, target Target) Bound {
	b, n, width := s.b, len(s.b.roots), len(s.values)
	if width >= b.count && !target.isWorth(b.valueOf(s.sum())) {
		return none()
	}
	split, err := s.split()
	if err != nil {
		return none()
	}
	checkpoints := ceilingCheckpoints(max(b.affordable(target, singleWidth+width/deflationShare), minCeilingSteps))
	radius, most := b.norm+split.coupling+split.slack, checkpoints[len(checkpoints)-1]
	sumWith := func(ritz float64, steps int) float64 {
		// The run may stop at any checkpoint, so they share its risk.
		rest := lanczosCeiling(ritz+b.allowance(b.rowNorm+radius), radius, n, steps, attemptRisk/float64(len(checkpoints)))
		return split.topSum(ctx, min(rest, b.norm), b.count)
	}
	if b.attempts == maxAttempts {
		return none()
	}
	b.attempts++
	steps := most
	ritz := b.ritzValueUntil(ctx, n, checkpoints, s.deflated(), func(ritz float64, taken int) bool {
		// The Ritz value only rises, so no later step beats this.
		best := b.valueOf(sumWith(ritz, most))
		if target.isWorth(best) && b.valueOf(sumWith(ritz, taken)) > best+target.slack(best) {
			return false
		}
		steps = taken
		return true
	})
	bound := b.bound(sumWith(ritz, steps))
	if ctx.Err() != nil {
		return none()
	}
	bound.Random = true
	return bound
}

const (
	// A product with one vector costs as much as this many columns of a block, and
	// deflating by a vector costs this many times less than one.
	singleWidth, deflationShare = 5, 12
	// Fewer steps of Lanczos leave an error of several percent.
	minCeilingSteps = 180
)

// ceilingCheckpoints returns step counts that rise by a quarter, up to most.
func ceilingCheckpoints(most int) (checkpoints []int) {
	for steps := most; steps >= pilotSteps; steps = steps * 4 / 5 {
		checkpoints = append(checkpoints, steps)
	}
	slices.Reverse(checkpoints)
	return checkpoints
}

// deflated returns the product with B − V·M·Vᵀ, where the diagonal M moves the
// Ritz values far down. That equals B on the complement of V, whatever V is.
// It uses up the image.
func (s *subspace) deflated() product {
	// A span of x stays in cache while the vectors pass over it.
	const span = 2048
	b, n, width := s.b, len(s.b.roots), len(s.values)
	if width == 0 {
		return func(dst, x []float64) { b.apply(column(dst), column(x)) }
	}
	rows, spans := flat(s.image), (n+span-1)/span
	kernel.Transpose(rows, n, flat(s.vectors), width, n, width)
	partial, along := linalg.NewDense(spans, width, nil), make([]float64, width)
	return func(dst, x []float64) {
		b.apply(column(dst), column(x))
		b.pool.For(spans, func(at, _ int) { kernel.Dots(partial.Row(at), rows[at*span:], n, x[at*span:min(n, (at+1)*span)]) })
		clear(along)
		for at := range spans {
			kernel.Axpy(along, 1, partial.Row(at))
		}
		for r, value := range s.values {
			along[r] *= (s.values[0]-b.norm)/2 - value
		}
		b.pool.For(spans, func(at, _ int) { kernel.Combine(dst[at*span:min(n, (at+1)*span)], along, rows[at*span:], n) })
	}
}

// A split is B in the basis of the Ritz vectors and their complement:
//
//	⎡ Θ  Rᵀ ⎤          ⎡ Θ   L  ⎤
//	⎣ R  C  ⎦   with   ⎣ Lᵀ  βI ⎦   to stand for it,
//
// where C ⪯ βI and RᵀR ⪯ LLᵀ. The second, with further copies of β, has the larger
// sum of top eigenvalues. So a residual costs only its square where Θ is clear of β.
type split struct {
	values []float64
	factor *linalg.Dense // L
	solver *eig.Solver
	// coupling bounds the norm of R, and slack what the true B adds to any sum.
	coupling, slack float64
}

// split takes nothing on trust from the iteration, not even orthogonality.
func (s *subspace) split() (*split, error) {
	b, width := s.b, len(s.values)
	sp := &split{values: s.values, factor: linalg.NewDense(width, width, nil)}
	if width == 0 {
		return sp, nil
	}
	b.apply(s.image, s.vectors)
	residual, small, k := s.residual(), linalg.NewDense(width, width, nil), float64(b.K)
	b.ws.Gemm(small, 1, s.vectors, linalg.Trans, residual, linalg.NoTrans, 0)
	sp.slack = math.Sqrt(k) * length(flat(small))
	b.ws.Syrk(small, 1, s.vectors, linalg.Trans, 0)
	small.MirrorLower()
	for r := range width {
		small.Row(r)[r]--
	}
	sp.slack += 16*k*b.norm*length(flat(small)) + k*float64(width)*b.allowance(b.rowNorm+b.norm)
	b.ws.Syrk(sp.factor, 1, residual, linalg.Trans, 0)
	sp.factor.MirrorLower()
	// The lift covers the rounding in the products and in the factorisation.
	lift := b.allowance(kernel.Dot(flat(residual), flat(residual))) + 0x1p-500
	for r := range width {
		row := sp.factor.Row(r)
		row[r] += lift
		sp.coupling = max(sp.coupling, math.Sqrt(absDot(row, slices.Repeat([]float64{1}, width))))
	}
	sp.solver = eig.NewSolver(2*width, b.ws)
	return sp, b.ws.Cholesky(sp.factor)
}

// topSum bounds the sum of B's count largest eigenvalues, given β.
func (sp *split) topSum(ctx context.Context, beta float64, count int) float64 {
	width, values := len(sp.values), slices.Repeat([]float64{beta}, count)
	if width > 0 {
		m := linalg.NewDense(2*width, 2*width, nil)
		for r, value := range sp.values {
			m.Set(r, r, beta)
			m.Set(width+r, width+r, value)
			copy(m.Row(width+r), sp.factor.Row(r)[:r+1])
		}
		m.MirrorLower()
		coupled, err := sp.solver.Values(ctx, m)
		if err != nil {
			return math.Inf(1)
		}
		values = append(values, coupled...)
		slices.Sort(values)
	}
	return graph.Sum(values[len(values)-count:]) + sp.slack
}
