package bounds

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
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
	b := Bound{Kind: RowSums, Value: graph.Sum(sums[n-p.K:])}
	if p.Leaves {
		b.Leaf = p.rowSumsLeaf(make([]float64, n), sums[n-p.K])
		return b
	}
	b = p.withPlainDual(b, nil, sums[n-1])
	for i := 0; p.Duals && i < n; i++ {
		cols, weights := p.g.Row(i)
		for e, j := range cols {
			b.Dual.Xi.Set(i, int(j), max(-weights[e], 0)/(p.roots[i]*p.roots[j]))
		}
	}
	return b
}

// rowSumsLeaf takes each node's rate for a place in its cluster, and the level above which a sum counts.
// It raises that past the checker's rounding, which would otherwise count for each of the sums that tie with it.
func (p *Prover) rowSumsLeaf(rates []float64, level float64) *model.Multipliers {
	return &model.Multipliers{High: rates, Tau: level + p.allowance(math.Abs(level)), LowRank: &model.LowRank{Argument: model.ByRowSums}}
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
	tau := p.rowNorm
	if p.AssignAll {
		b, err := p.penalize(ctx)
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
