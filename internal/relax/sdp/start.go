package sdp

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// units relate the problem to the working one, whose numbers are near 1:
//
//	A = weight·(working A + shift·I)    s = root·(working s)
//
// Both factors are powers of two, so scaling by them is exact. The shift only adds
// a constant to the objective, as Tr X is fixed.
type units struct {
	weight, root float64
	shift        float64
	roots        []float64 // the working s
	// floor is the working weight below which a pair is all but forbidden. The
	// part of a weight that lies below it starts out in Ξ.
	floor float64
}

const (
	// floorInScales places the floor, in multiples of the problem's scale.
	floorInScales = -4
	// lowestWeight is where working weights are cut off, to keep their squares and
	// quotients finite. Raising a weight leaves a bound true.
	lowestWeight = -1e100
	// largestSquares limits the squared norm of a start, well short of overflow.
	largestSquares = 1e280
)

// powerOfTwo returns the largest normal power of two that is at most x, if any is.
func powerOfTwo(x float64) float64 { return math.Ldexp(1, max(math.Ilogb(x), -1022)) }

// choose sets the units for p. It overwrites scratch, of length n.
func (u *units) choose(p *kkt.Problem, scratch []float64) {
	scale := p.Scale()
	u.weight, u.root = powerOfTwo(scale), powerOfTwo(slices.Max(p.Roots()))
	u.floor = floorInScales * scale / u.weight
	for i, si := range p.Roots() {
		u.roots[i] = si / u.root
		scratch[i] = max(p.Weights().At(i, i)/(si*si)/u.weight, lowestWeight)
	}
	// The k-th largest diagonal entry ignores a few outliers at either end.
	slices.Sort(scratch)
	u.shift = scratch[p.N()-p.K()]
}

// value converts the working objective of a matrix with trace k.
func (u *units) value(working float64, k int) float64 {
	return (working + float64(k)*u.shift) * u.weight
}

// scaledRow writes the lower-triangle part of row i of A/weight to the start of
// dst, and returns that part.
func (s *Solver) scaledRow(dst []float64, i int) []float64 {
	dst = dst[:i+1]
	s.problem.Row(dst, i)
	inverse := 1 / s.units.weight
	for j, v := range dst {
		if dst[j] = v * inverse; dst[j] < lowestWeight {
			dst[j] = lowestWeight
		}
	}
	if s.tight != nil {
		// No clustering of the branch meets these weights, so they may be anything.
		for _, j := range s.tight.apart[i] {
			dst[j] = lowestWeight
		}
	}
	return dst
}

// workingRow is scaledRow for the working A.
func (s *Solver) workingRow(dst []float64, i int) []float64 {
	dst = s.scaledRow(dst, i)
	dst[i] -= s.units.shift
	return dst
}

// Reset prepares to solve p. If p has another order than the last problem, it allocates afresh.
func (s *Solver) Reset(p *kkt.Problem, settings Settings) error {
	s.prepare(p, settings, closeTracking())
	s.pass.run((*Solver).formFlooredA)
	err := s.start()
	s.settings.StartX, s.settings.StartDual = nil, nil
	if s.lap(&s.timings.Other); err != nil {
		s.Forget()
	}
	return err
}

// Forget leaves the solver without a problem.
func (s *Solver) Forget() { s.problem = nil }

// prepare resets all but the iterate.
func (s *Solver) prepare(p *kkt.Problem, settings Settings, how tracking) {
	s.tight, s.terms = nil, nil
	if p.N() != s.n {
		s.allocate(p.N())
	}
	s.problem, s.settings, s.lastLap = p, settings, time.Now()
	s.progress, s.bound, s.timings, s.penalty = Progress{}, knownBound{}, Timings{}, penaltyRule{}
	s.units.choose(p, s.vectors[0])
	s.projector.Reset(s.units.roots, p.AssignAll())
	s.spectral.reset(p.K(), how, settings.Plain)
	s.lastMove, s.retest = 1, retest{}
}

// start sets ρ and the first iterate. It finds the floored A in work.
func (s *Solver) start() error {
	s.rho = s.settings.Penalty / s.units.weight
	if s.settings.Penalty == 0 {
		s.rho = s.firstPenalty()
	} else if s.rho < leastPenalty || s.rho > mostPenalty {
		return fmt.Errorf("admm: Penalty %g is out of all proportion to weights near %g", s.settings.Penalty, s.units.weight)
	}
	if dual := s.settings.StartDual; dual != nil {
		for i, lambda := range dual.Lambda {
			if lambda > 0 || s.problem.AssignAll() {
				s.projector.Y[i] = lambda * s.units.root / s.units.weight / s.rho
			}
		}
	}
	if size := s.pass.run((*Solver).formStart).size; !(size < largestSquares) {
		return fmt.Errorf("admm: the warm start is out of all proportion to weights near %g", s.units.weight)
	}
	return nil
}

// formFlooredA writes the working A, raised to the floor, to work.
func (s *Solver) formFlooredA(i int, _ *band) {
	row := s.workingRow(s.workRow(i), i)
	for j, v := range row {
		if v < s.units.floor {
			row[j] = s.units.floor
		}
	}
}

// formStart sets H = B/ρ − X and M from the warm start, and size to ‖H‖². Where
// there is no Ξ to start from, the floored A in work stands for A + Ξ.
func (s *Solver) formStart(i int, b *band) {
	h, lifted := s.h.Row(i), s.workRow(i)
	if dual := s.settings.StartDual; dual != nil && dual.Xi != nil {
		s.problem.Row(lifted, i)
		for j, xi := range dual.Xi.Row(i)[:i+1] {
			lifted[j] = max((lifted[j]+max(xi, 0))/s.units.weight, lowestWeight)
		}
		lifted[i] -= s.units.shift
	}
	clear(h)
	kernel.Axpy(h, 1/s.rho, lifted)
	s.subtractRankTwo(h, 1)
	if s.settings.StartX != nil {
		kernel.Axpy(h, -1, s.settings.StartX.Row(i)[:i+1])
	}
	s.completeM(i)
	b.size += squares(h)
}

// subtractRankTwo subtracts c·(ysᵀ + syᵀ) from one row of a lower triangle.
func (s *Solver) subtractRankTwo(row []float64, c float64) {
	i, y, roots := len(row)-1, s.projector.Y, s.units.roots
	kernel.Axpy(row, -c*y[i], roots[:i+1])
	kernel.Axpy(row, -c*roots[i], y[:i+1])
}

// completeM sets row i of M to that of A/ρ − H.
func (s *Solver) completeM(i int) {
	m := s.workingRow(s.m.Row(i), i)
	kernel.Scale(m, 1/s.rho, m)
	kernel.Axpy(m, -1, s.h.Row(i))
	s.terms.subtract(m, 1)
}
