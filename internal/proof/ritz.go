package proof

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// SpectralRitz returns the spectral bound from count Ritz pairs, and a random
// bound on the eigenvalues that they miss. A count of 0 needs only vectors. It
// gives up when a short pilot run shows that the bound will be above goal.
func (p *Prover) SpectralRitz(ctx context.Context, count int, goal float64) Bound {
	b, err := p.shift(ctx)
	if err != nil {
		return none()
	}
	n := p.g.Len()
	pairs := eig.Pairs{Vectors: linalg.NewDense(n, 0, nil)}
	if count > 0 {
		settings := eig.IterativeSettings{Tol: 1e-5, MaxIter: int(min(max(4e9/float64(count)/float64(len(p.g.Cols)+10*n*count), 30), 300)), Seed: p.rng.Uint64(), Workspace: p.ws}
		if pairs, err = eig.Largest(ctx, b, count, settings); err != nil {
			return none()
		}
	}
	return p.boundFromPairs(ctx, b, pairs, goal)
}

// boundFromPairs returns the spectral bound from any pairs, however poor, whose
// values ascend.
func (p *Prover) boundFromPairs(ctx context.Context, b *shifted, pairs eig.Pairs, goal float64) Bound {
	n, count := pairs.Vectors.Dims()
	v, inside, along := pairs.Vectors, linalg.NewDense(n, 1, nil), linalg.NewDense(count, 1, nil)
	deflate := func(x *linalg.Dense) {
		p.ws.Gemm(along, 1, v, linalg.Trans, x, linalg.NoTrans, 0)
		p.ws.Gemm(x, -1, v, linalg.NoTrans, along, linalg.NoTrans, 1)
	}
	deflated := func(dst, x []float64) {
		inside.CopyFrom(column(x))
		deflate(inside)
		b.Apply(p.ws, column(dst), inside)
		deflate(column(dst))
	}
	fixed := p.ritzError(b, pairs) + 2*float64(p.K)*p.allowance(p.reach)
	if b.lambda != nil {
		fixed += 2 * kernel.Dot(b.lambda, p.roots)
	}
	boundWith := func(rest float64) float64 {
		values := append(slices.Repeat([]float64{min(rest, b.norm)}, p.K), pairs.Values...)
		slices.Sort(values)
		return graph.Sum(values[len(values)-p.K:]) + fixed
	}
	if boundWith(p.ritzValue(ctx, n, pilotSteps/2, deflated)) >= goal {
		return none()
	}
	harmless := math.Inf(-1)
	if count >= p.K {
		harmless = pairs.Values[count-p.K]
	}
	value := boundWith(p.ceiling(ctx, deflated, b.norm, harmless))
	if ctx.Err() != nil {
		return none()
	}
	return p.withPlainDual(Bound{Kind: Spectral, Value: value, Random: true}, b.lambda, b.norm)
}

// ritzError bounds what the inexact pairs can add to the k largest eigenvalues.
// It takes nothing on trust from the solver, not even orthogonality.
func (p *Prover) ritzError(b *shifted, pairs eig.Pairs) float64 {
	v := pairs.Vectors
	n, count := v.Dims()
	residual, small := linalg.NewDense(n, count, nil), linalg.NewDense(count, count, nil)
	b.Apply(p.ws, residual, v)
	lengths := make([]float64, count)
	for i := range n {
		for r, x := range v.Row(i) {
			miss := residual.At(i, r) - pairs.Values[r]*x
			residual.Set(i, r, miss)
			lengths[r] += miss * miss
		}
	}
	nuclear := 0.0
	for _, squared := range lengths {
		nuclear += math.Sqrt(squared)
	}
	p.ws.Gemm(small, 1, v, linalg.Trans, residual, linalg.NoTrans, 0)
	within := frobenius(small)
	p.ws.Gemm(small, 1, v, linalg.Trans, v, linalg.NoTrans, 0)
	for r := range count {
		small.Row(r)[r]--
	}
	k := float64(p.K)
	return min(nuclear, math.Sqrt(k*graph.Sum(lengths))) + math.Sqrt(k)*within + 16*k*b.norm*frobenius(small)
}

func frobenius(m *linalg.Dense) float64 {
	rows, _ := m.Dims()
	sum := 0.0
	for i := range rows {
		sum += kernel.Dot(m.Row(i), m.Row(i))
	}
	return math.Sqrt(sum)
}
