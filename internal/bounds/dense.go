package bounds

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// A refinement removes refineGain times the part of N that lies within
	// refineBand of τ, as a share of the way from the middle of N's spectrum.
	refineGain = 2.5
	refineBand = 0.1
	// Refining ends when the excess over τ keeps more than this share.
	refineStall = 0.8
)

// Dense tries the certificates that need n×n arrays: water-filling, up to the
// given number of refinements, and the additive one. With no refinements it
// decomposes nothing, and finds only proofs of uniqueness.
func (p *Prover) Dense(ctx context.Context, labels []int32, refinements int) Bound {
	c, tau, failure := p.coverUnlessRefuted(ctx, labels)
	if c == nil {
		return failure
	}
	best := none()
	additive := func() {
		c.height.CopyFrom(c.floor)
		if b := c.test(ctx, Additive, min(refinements, 1), tau); b.Beats(best) {
			best = b
		}
	}
	// Only the additive τ is exact enough to settle most ties.
	if p.Thorough {
		if additive(); c.closes(best) {
			return best
		}
	}
	c.aimFlat()
	c.fill(ctx, tau)
	if b := c.test(ctx, WaterFilling, refinements+min(refinements, 1), tau); b.Beats(best) {
		best = b
	}
	if !p.Thorough && !c.closes(best) {
		refinements = 0
		additive()
	}
	return best
}

// FromDual fits the Ξ of a nearly optimal dual to the clustering. dual fills
// in the one it is given, whose Xi is scratch space.
func (p *Prover) FromDual(ctx context.Context, labels []int32, dual func(*kkt.Dual), refinements int) Bound {
	c, tau, failure := p.coverUnlessRefuted(ctx, labels)
	if c == nil {
		return failure
	}
	d := &kkt.Dual{Xi: c.work}
	dual(d)
	c.eachNode(func(a int) {
		height, floor, xi := c.height.Row(a), c.floor.Row(a), d.Xi.Row(int(c.groups.Order[a]))
		for b, j := range c.groups.Order {
			height[b] = floor[b] + xi[j]/(c.root[a]*c.root[b])
		}
	})
	c.fill(ctx, tau)
	return c.test(ctx, FromADMM, refinements+min(refinements, 1), tau)
}

// coverUnlessRefuted returns a cover and the largest possible τ, unless no cover can
// succeed: none changes the clusters' own blocks, which may already exceed τ.
func (p *Prover) coverUnlessRefuted(ctx context.Context, labels []int32) (c *cover, tau float64, failure Bound) {
	if ctx.Err() != nil {
		return nil, 0, none()
	}
	f := p.fixedBy(labels)
	tau, place := f.maxTau(), f.places()
	for q := range f.K {
		if lo, hi := f.span(q); hi-lo > 1 && f.blockEstimate(ctx, q, place, tau) > tau+1e-6*(math.Abs(tau)+math.Abs(f.density[q]))+p.allowance(p.rowNorm) {
			return nil, 0, Bound{Value: math.Inf(1), Refuted: true}
		}
	}
	if ctx.Err() != nil {
		return nil, 0, none()
	}
	return f.newCover(), tau, none()
}

// blockEstimate returns a number below the larger of least and the top
// eigenvalue of N's block for cluster q.
func (f *fixedPart) blockEstimate(ctx context.Context, q int, place []int32, least float64) float64 {
	members, first := f.groups.Members(q), int32(f.groups.Start[q])
	size := len(members)
	root, scaled, block := make([]float64, size), make([]float64, size), graph.Graph{Start: make([]int, 1, size+1)}
	for a, i := range members {
		root[a] = f.roots[i]
		cols, weights := f.g.Row(int(i))
		for e, j := range cols {
			if b := place[j] - first; uint32(b) < uint32(size) {
				block.Cols, block.Weights = append(block.Cols, b), append(block.Weights, weights[e])
			}
		}
		block.Start = append(block.Start, len(block.Cols))
	}
	return f.ritzValue(ctx, size, min(size, 10), func(dst, x []float64) {
		along := kernel.Dot(root, x) / f.volume[q]
		for b, s := range root {
			scaled[b] = (x[b] - along*s) / s
		}
		for a, i := range members {
			sum := f.g.Loop[i] * scaled[a]
			cols, weights := block.Row(a)
			for e, b := range cols {
				sum += weights[e] * scaled[b]
			}
			dst[a] = sum / root[a]
		}
		kernel.Axpy(dst, least*along-kernel.Dot(root, dst)/f.volume[q], root)
	})
}

// test tests the cover. If that fails it decomposes N up to the given number
// of times, for a bound each time and a refinement at τ = aim between them.
func (c *cover) test(ctx context.Context, kind Kind, decompositions int, aim float64) Bound {
	best, lastExcess := none(), math.Inf(1)
	for round := 0; ; round++ {
		c.measure()
		tau := c.additiveTau(ctx, c.links(), c.coverRowNorm)
		if ctx.Err() != nil {
			return best
		}
		if c.isBelow(ctx, tau) {
			return c.provedAt(ctx, kind, tau)
		}
		if round == decompositions {
			return best
		}
		values, err := c.spectrum(ctx, tau)
		if err != nil {
			return best
		}
		excess, slack := 0.0, c.allowance(c.coverRowNorm*c.spread())
		for _, value := range values[len(values)-c.K:] {
			excess += max(value+slack-tau, 0)
		}
		if b := c.excessBound(kind, excess, c.coverRowNorm); b.Beats(best) {
			if best = b; c.Duals {
				best.Dual = c.dual(tau, max(values[len(values)-1]+slack-tau, 0))
			}
		}
		// A tie within rounding is settled. A wider one may yet prove unique.
		if round == decompositions-1 || excess <= 4*float64(c.K)*slack || excess > refineStall*lastExcess {
			return best
		}
		if c.refine(ctx, values, aim) != nil {
			return best
		}
		if lastExcess = excess; kind == WaterFilling {
			kind = Refined
		}
	}
}

// clusterValue is the eigenvalue that N is given on the clusters' vectors, to
// keep them out of the way.
func (c *cover) clusterValue(tau float64) float64 { return tau - c.coverRowNorm }

// isBelow proves that N < τ on the range of P, or returns false.
func (c *cover) isBelow(ctx context.Context, tau float64) bool {
	c.project(c.work, -1, c.clusterValue(tau))
	return provesDefinite(ctx, c.ws, c.work, tau-c.allowance(c.coverRowNorm*c.spread()))
}

// provesDefinite reports whether m + shift·I is certainly positive definite. It
// reads and destroys the lower triangle of m.
func provesDefinite(ctx context.Context, ws *linalg.Workspace, m *linalg.Dense, shift float64) bool {
	n, _ := m.Dims()
	trace := 0.0
	for i := range n {
		trace += math.Abs(m.At(i, i) + shift)
	}
	// The last term covers underflow.
	shift -= float64(n+2)*epsilon*trace + 1e-290
	for i := range n {
		m.Row(i)[i] += shift
	}
	data, stride := m.Raw()
	return (*blas.Engine)(ws).Cholesky(ctx, blas.Matrix{Data: data, Rows: n, Cols: n, Stride: stride}) == n
}

func (c *cover) provedAt(ctx context.Context, kind Kind, tau float64) Bound {
	b := c.proved(kind)
	if c.Duals {
		b.Dual = c.dual(tau, 0)
	}
	if c.Margins {
		c.project(c.work, 1, c.clusterValue(tau))
		b.Margin = c.margin(ctx, tau, func(dst, x []float64) { c.ws.Symv(dst, 1, c.work, x, 0) })
	}
	return b
}

// margin estimates the room between τ and the eigenvalues of N.
func (p *Prover) margin(ctx context.Context, tau float64, n product) float64 {
	return max(tau-p.ritzValue(ctx, p.g.Len(), pilotSteps, n), 0) / p.rowNorm
}

// spectrum returns the eigenvalues of N, ascending.
func (c *cover) spectrum(ctx context.Context, tau float64) ([]float64, error) {
	if c.solver == nil {
		c.solver = eig.NewSolver(len(c.mass), c.ws)
	}
	c.project(c.solver.Input(), 1, c.clusterValue(tau))
	return c.solver.Values(ctx, c.solver.Input())
}

// refine pushes down the top of the spectrum just computed, and fills again.
func (c *cover) refine(ctx context.Context, values []float64, tau float64) error {
	n := len(values)
	cut := tau - refineBand*math.Abs(tau-values[(n+c.K-1)/2])
	count := 1
	for count < n && values[n-1-count] > cut {
		count++
	}
	weight := make([]float64, count)
	for r, value := range values[n-count:] {
		weight[r] = math.Sqrt(refineGain * max(value-cut, 0))
	}
	vectors, err := c.solver.Vectors(ctx, count)
	if err != nil {
		return err
	}
	for a, s := range c.root {
		row := vectors.Row(a)
		for r := range row {
			row[r] *= weight[r] / s
		}
	}
	c.ws.Syrk(c.height, -1, vectors, linalg.NoTrans, 1)
	c.height.MirrorLower()
	c.fill(ctx, tau)
	return ctx.Err()
}
