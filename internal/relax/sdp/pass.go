package sdp

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// A pass applies a function to each row of the lower triangle, in parallel.
type pass struct {
	solver *Solver
	row    func(s *Solver, i int, b *band)
	bands  []band
}

// A band is the scratch space and the running totals of some consecutive rows.
type band struct {
	sums
	first, second []float64
	_             [64]byte // keeps the bands' totals on separate cache lines
}

// sums are totals over a whole symmetric matrix. Each pass sets those it names.
type sums struct {
	value, size, step, pull, apart float64
	negativity                     float64 // a maximum, unlike the rest
}

func newPass(s *Solver) pass {
	p := pass{solver: s, bands: make([]band, polytope.Bands(s.n))}
	for b := range p.bands {
		p.bands[b].first, p.bands[b].second = make([]float64, s.n), make([]float64, s.n)
	}
	return p
}

func passMemory(n int) int64 { return int64(polytope.Bands(n)) * (16*int64(n) + 256) }

func (p *pass) run(row func(s *Solver, i int, b *band)) sums {
	p.row = row
	p.solver.pool.Do(len(p.bands), p)
	var total sums
	for i := range p.bands {
		b := &p.bands[i]
		total.value += b.value
		total.size += b.size
		total.step += b.step
		total.pull += b.pull
		total.apart += b.apart
		total.negativity = max(total.negativity, b.negativity)
	}
	return total
}

// Run does one band.
func (p *pass) Run(index, _ int) {
	b := &p.bands[index]
	b.sums = sums{}
	from, to := polytope.Band(p.solver.n, index)
	for i := from; i < to; i++ {
		p.row(p.solver, i, b)
	}
}

// squares returns what a row of a lower triangle adds to the squared Frobenius
// norm of the symmetric matrix.
func squares(row []float64) float64 {
	diagonal := row[len(row)-1]
	return 2*kernel.Dot(row, row) - diagonal*diagonal
}

func (s *Solver) workRow(i int) []float64 { return s.work.Row(i)[:i+1] }

// rowOfX writes row i of X to the start of dst, and returns that part.
func (s *Solver) rowOfX(dst []float64, i int) []float64 {
	polytope.Row(dst, s.m.Row(i), s.projector.Y, s.units.roots)
	return dst[:i+1]
}

// formX writes X to work.
func (s *Solver) formX(i int, _ *band) { s.rowOfX(s.workRow(i), i) }

// formTarget writes X + B/ρ = H + 2X, whose projection is the next Y, to work.
func (s *Solver) formTarget(i int, b *band) {
	copy(s.workRow(i), s.h.Row(i))
	kernel.Axpy(s.workRow(i), 2, s.rowOfX(b.first, i))
}

// advance finds Y in work and replaces it with Y − X, a multiple α of which it
// moves from H to M. It sets value to Tr(AY)/ρ, negativity to that of Y's entries,
// and step to ‖Y − X‖².
func (s *Solver) advance(i int, b *band) {
	m, h, y, x := s.m.Row(i), s.h.Row(i), s.workRow(i), s.rowOfX(b.first, i)
	alpha, floor := s.alpha(), s.units.floor/s.rho
	left, leftLeast := kernel.Transfer(m[:i], h, y, x, alpha, floor)
	diagonal, diagonalLeast := kernel.Transfer(m[i:], h[i:], y[i:], x[i:], alpha, floor)
	b.value += 2*left + diagonal
	b.negativity = max(b.negativity, -leftLeast, -diagonalLeast)
	b.step += squares(y)
}

// measure follows advance and the projection. It sets size to ‖X‖², step to
// ‖ΔX‖², pull to ‖ΔZ/ρ‖², and apart to ‖Y − X‖².
func (s *Solver) measure(i int, b *band) {
	x, difference, change := s.rowOfX(b.first, i), s.workRow(i), b.second[:i+1]
	b.size += squares(x)
	if s.tight != nil {
		copy(change, s.tight.x.Row(i))
		copy(s.tight.x.Row(i), x)
	} else {
		// Undoing advance recovers the previous X, which saves storing it.
		copy(change, s.m.Row(i))
		kernel.Axpy(change, -s.alpha(), difference)
		polytope.Row(change, change, s.previousY, s.units.roots)
	}
	kernel.Axpy(change, -1, x)
	b.step += squares(change)
	kernel.Axpy(change, 1, difference)
	b.apart += squares(change)
	kernel.Axpy(change, s.alpha()-1, difference)
	b.pull += squares(change)
}
