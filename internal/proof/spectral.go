package proof

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// RowSums returns the bound that takes one pass: no cluster is denser than the
// largest positive row sum among its nodes. Its dual has Ξ cancel the negative
// weights, which leaves a matrix below the diagonal of those sums.
func (p *Prover) RowSums() Bound {
	n := p.g.Len()
	sums := make([]float64, n)
	for i := range sums {
		positive := 0.0
		_, weights := p.g.Row(i)
		for _, w := range weights {
			positive += higher(w, 0)
		}
		size := (positive + math.Abs(p.g.Loop[i])) / p.g.Mass[i]
		sums[i] = (positive+p.g.Loop[i])/p.g.Mass[i] + p.allowance(size)/8
	}
	slices.Sort(sums)
	b := p.withPlainDual(Bound{Kind: RowSums, Value: graph.Sum(sums[n-p.K:])}, nil, sums[n-1])
	for i := 0; p.Duals && i < n; i++ {
		cols, weights := p.g.Row(i)
		for e, j := range cols {
			b.Dual.Xi.Set(i, int(j), max(-weights[e], 0)/(p.roots[i]*p.roots[j]))
		}
	}
	return b
}

// withPlainDual gives b a dual with Ξ = 0, if duals are wanted.
func (p *Prover) withPlainDual(b Bound, lambda []float64, tau float64) Bound {
	if n := p.g.Len(); p.Duals {
		b.Dual = &kkt.Dual{Tau: tau, Lambda: make([]float64, n), Xi: linalg.NewDense(n, n, nil)}
		copy(b.Dual.Lambda, lambda)
	}
	return b
}

// SpectralDense returns the spectral bound from a full eigendecomposition.
func (p *Prover) SpectralDense(ctx context.Context, problem *kkt.Problem) Bound {
	var lambda []float64
	tau := p.reach
	if p.AssignAll {
		b, err := p.penalize(ctx, multipliers{})
		if err != nil {
			return none()
		}
		lambda, tau = b.dualLambda(), b.norm
	}
	value, err := problem.Bound(ctx, kkt.Dual{Lambda: lambda}, p.ws.Threads())
	if err != nil {
		return none()
	}
	return p.withPlainDual(Bound{Kind: Spectral, Value: value}, lambda, tau)
}
