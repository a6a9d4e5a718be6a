// Package polytope projects symmetric matrices on {X ≥ 0, Xs ≤ s}, or on its face
// Xs = s, in the Frobenius norm.
//
// The projection of M is X = [M − ysᵀ − syᵀ]₊, where y minimises the dual function
//
//	f(y) = ‖[M − ysᵀ − syᵀ]₊‖²/4 + yᵀs,    whose gradient is s − Xs,
//
// over y ≥ 0, or over all y for the face. (The paper's z is 2y.) One pass over
// M's lower triangle gives f, its gradient and its Hessian's diagonal, and X is
// never stored. SPG does the minimisation, in variables scaled by that diagonal.
package polytope

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/spg"
)

// A Projector holds the vectors of the method and the multipliers of the last
// projection, from which the next one starts. It allocates nothing once made.
type Projector struct {
	// Y holds the multipliers. A caller may change them between projections.
	Y []float64

	s []float64
	// equal[i] says that row i has (Xs)[i] = s[i], so that Y[i] may be negative.
	equal []bool
	m     Triangle

	active []float64 // the Hessian's diagonal at the last evaluation
	unit   []float64 // Y[i] = unit[i]·scaled[i]
	scaled []float64 // the variables that SPG sees
	bands  []bandSums
	// offset is added to f. Negative multipliers can cancel f to near zero, and
	// SPG, which judges rounding by the value's size, would then stall.
	offset float64

	pool    *parallel.Pool
	solver  *spg.Solver
	problem spg.Problem
}

// bandSums are one band's contributions to an evaluation.
type bandSums struct {
	product []float64 // to Xs
	active  []float64 // to the mass of each row's positive entries
	squares float64   // to ‖X‖²
}

// NewProjector returns a projector for matrices of order n. Call Reset next.
func NewProjector(n int, pool *parallel.Pool) *Projector {
	vector := func() []float64 { return make([]float64, n) }
	p := &Projector{
		Y: vector(), equal: make([]bool, n), active: vector(), unit: vector(), scaled: vector(),
		bands: make([]bandSums, Bands(n)), pool: pool, solver: spg.NewSolver(n),
	}
	for b := range p.bands {
		p.bands[b] = bandSums{product: vector(), active: vector()}
	}
	p.problem = spg.Problem{Func: p.evaluate, Project: p.clamp, Residual: p.residual}
	return p
}

// Memory returns the bytes that a Projector of order n holds.
func Memory(n int) int64 { return 8 * int64(n) * int64(9+2*Bands(n)) }

// Reset chooses the set, which is the face Xs = s if equality is true, and zeroes
// the multipliers. It keeps s, whose entries must be positive.
func (p *Projector) Reset(s []float64, equality bool) {
	p.s = s
	clear(p.Y)
	total := kernel.Dot(s, s)
	for i := range p.active {
		p.active[i], p.equal[i] = total, equality
	}
}

// Require makes row i an equality, until the next Reset.
func (p *Projector) Require(i int) { p.equal[i] = true }

// Project finds the multipliers of m's projection, until no (Xs)[i]/s[i] is
// further than tol from where it should be or maxIter iterations have run.
// Whatever the outcome, Y has the right signs.
func (p *Projector) Project(ctx context.Context, m Triangle, tol float64, maxIter int) (spg.Result, error) {
	p.m = m
	typical := kernel.Dot(p.s, p.s) / float64(len(p.s))
	p.offset = 0
	for i, curvature := range p.active {
		if curvature == 0 {
			// An empty row gains some curvature as soon as its multiplier falls further.
			p.lowerToSurface(i)
			curvature = typical
		}
		p.unit[i] = 1 / math.Sqrt(curvature)
		p.scaled[i] = p.Y[i] / p.unit[i]
		p.offset -= 2 * min(p.Y[i], 0) * p.s[i]
	}
	// The scaled Hessian's eigenvalues lie in [0, 2], most of them near 1.
	result, err := p.solver.Minimize(ctx, p.problem, p.scaled, spg.Settings{Tol: tol, MaxIter: maxIter, Step: 0.7})
	p.unscale(p.scaled)
	return result, err
}

// lowerToSurface lowers an empty row's multiplier until the row is about to gain
// an entry, which leaves X as it is. On that stretch f is linear with slope s[i],
// and SPG, whose steps suit the curved rows, would crawl along it.
func (p *Projector) lowerToSurface(i int) {
	surface := p.m.At(i, i) / (2 * p.s[i])
	if !p.equal[i] {
		surface = max(surface, 0)
	}
	for j := 0; j < len(p.s) && surface < p.Y[i]; j++ {
		if j != i {
			surface = max(surface, (p.m.At(i, j)-p.Y[j]*p.s[i])/p.s[j])
		}
	}
	p.Y[i] = min(p.Y[i], surface)
}

// Row takes m, the lower-triangle part of one row of M, and writes the same part
// of [M − ysᵀ − syᵀ]₊ to dst, which may be m. With the multipliers that Project
// found, that is the projection of M.
func Row(dst, m, y, s []float64) {
	kernel.Excess(dst, m, y, s, y[len(m)-1], s[len(m)-1])
}

func (p *Projector) unscale(scaled []float64) {
	for i, u := range scaled {
		p.Y[i] = p.unit[i] * u
	}
}

// evaluate returns f and writes its gradient in the scaled variables.
func (p *Projector) evaluate(grad, scaled []float64) float64 {
	p.unscale(scaled)
	p.pool.Do(len(p.bands), (*evaluation)(p))
	copy(grad, p.s)
	clear(p.active)
	squares := 0.0
	for b, sums := range p.bands {
		_, to := Band(len(p.s), b)
		kernel.Axpy(grad[:to], -1, sums.product[:to])
		kernel.Axpy(p.active[:to], 1, sums.active[:to])
		squares += sums.squares
	}
	for i, unit := range p.unit {
		grad[i] *= unit
	}
	return squares/4 + kernel.Dot(p.Y, p.s) + p.offset
}

// evaluation is the parallel pass of evaluate.
type evaluation Projector

func (p *evaluation) Run(band, _ int) {
	from, to := Band(len(p.s), band)
	sums := &p.bands[band]
	clear(sums.product[:to])
	clear(sums.active[:to])
	total := 0.0
	for i := from; i < to; i++ {
		row, yi, si := p.m.Row(i), p.Y[i], p.s[i]
		product, active, squares := kernel.ExcessSums(row[:i], p.Y, p.s, sums.product, sums.active, yi, si)
		squares *= 2
		if x := row[i] - 2*yi*si; x > 0 {
			product += x * si
			active += 2 * si * si
			squares += x * x
		}
		sums.product[i] += product
		sums.active[i] += active
		total += squares
	}
	sums.squares = total
}

func (p *Projector) clamp(scaled []float64) {
	for i, u := range scaled {
		if !p.equal[i] {
			scaled[i] = max(u, 0)
		}
	}
}

// residual returns the largest |1 − (Xs)[i]/s[i]|, leaving out rows that are
// rightly slack.
func (p *Projector) residual(scaled, grad []float64) float64 {
	worst := 0.0
	for i, g := range grad {
		if p.equal[i] || scaled[i] > 0 || g < 0 {
			worst = max(worst, math.Abs(g)/(p.unit[i]*p.s[i]))
		}
	}
	return worst
}
