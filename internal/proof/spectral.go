package proof

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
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

// A shifted is A − λsᵀ − sλᵀ for the λ of the spectral bound.
type shifted struct {
	a             linalg.Matrix
	lambda, roots []float64 // lambda is nil for zero
	norm          float64   // bounds the matrix
}

// shift returns the matrix of the spectral bound. Under assign-all, s is an
// eigenvector of every feasible X, and λ makes it one of the matrix too.
func (p *Prover) shift(ctx context.Context) (*shifted, error) {
	a, err := p.operator()
	if err != nil {
		return nil, err
	}
	radius := p.radius(ctx, p.g)
	b := &shifted{a: a, roots: p.roots, norm: radius}
	if p.AssignAll {
		total := graph.Sum(p.g.Mass)
		b.lambda = make([]float64, p.g.Len())
		a.Apply(p.ws, column(b.lambda), column(p.roots))
		kernel.Axpy(b.lambda, -(kernel.Dot(b.lambda, p.roots)/total+radius)/2, p.roots)
		kernel.Scale(b.lambda, 1/total, b.lambda)
		b.norm += p.allowance(p.reach)
	}
	return b, ctx.Err()
}

// Dims implements linalg.Operator.
func (b *shifted) Dims() (rows, cols int) { return b.a.Dims() }

// Apply implements linalg.Operator.
func (b *shifted) Apply(ws *linalg.Workspace, dst, x *linalg.Dense) {
	b.a.Apply(ws, dst, x)
	if b.lambda == nil {
		return
	}
	_, cols := x.Dims()
	sums := linalg.NewDense(1, cols, nil)
	for _, pair := range [][2][]float64{{b.lambda, b.roots}, {b.roots, b.lambda}} {
		ws.Gemm(sums, 1, column(pair[0]), linalg.Trans, x, linalg.NoTrans, 0)
		ws.Gemm(dst, -1, column(pair[1]), linalg.NoTrans, sums, linalg.NoTrans, 1)
	}
}

// SpectralDense returns the spectral bound from a full eigendecomposition.
func (p *Prover) SpectralDense(ctx context.Context, problem *kkt.Problem) Bound {
	var lambda []float64
	tau := p.reach
	if p.AssignAll {
		b, err := p.shift(ctx)
		if err != nil {
			return none()
		}
		lambda, tau = b.lambda, b.norm
	}
	value, err := problem.Bound(ctx, kkt.Dual{Lambda: lambda}, p.ws.Threads())
	if err != nil {
		return none()
	}
	return p.withPlainDual(Bound{Kind: Spectral, Value: value}, lambda, tau)
}
