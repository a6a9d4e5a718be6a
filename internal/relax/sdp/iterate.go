package sdp

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// Multipliers returns a copy of those that give the current bound.
func (s *Solver) Multipliers() *model.Multipliers {
	working := &model.Multipliers{Y: make([]float64, s.n)}
	for _, t := range s.terms {
		t.save(working)
	}
	m := working.Scaled(s.units.root*s.units.root, s.rho*s.units.weight)
	m.B = polytope.NewTriangle(s.n)
	s.terms.sum(0)
	s.pass.run((*Solver).formB)
	for i := range s.n {
		kernel.Scale(m.B.Row(i), s.units.weight, s.workRow(i))
	}
	return m
}

// Multipliers that are nearly right need a lower first ρ, by this factor.
const warmShare = 0.1

// resume restricts an iterate to the vectors that are constant, over s, on each new node.
// It fails if the iterate is out of all proportion to the weights that the branch has left.
func (s *Solver) resume(it *model.Iterate, to []int32) bool {
	t, roots := s.tight, s.problem.Roots()
	if it.B != nil && it.Penalty > 0 {
		s.rho = min(max(it.Penalty/s.units.weight, leastPenalty), mostPenalty)
	} else {
		s.pass.run((*Solver).formFlooredA)
		s.rho = max(s.firstPenalty()*warmShare, leastPenalty)
	}
	perRho := 1 / (s.rho * s.units.weight)
	working := it.Multipliers.Scaled(1/(s.units.root*s.units.root), perRho)
	for _, term := range s.terms {
		term.restore(working, to)
	}
	s.terms.sum(0)
	shares := it.Shares(to, s.problem.Masses())
	if it.P != nil {
		it.P.Merged(to, shares, func(a, b int32, term float64) { t.x.Row(int(a))[b] += term * roots[a] * roots[b] })
	}
	if it.B != nil {
		restrict(s.h, it.B, to, shares)
	} else {
		s.pass.run(func(s *Solver, i int, _ *band) { s.formLinearB(i, it.Tau) })
	}
	s.lastMove = math.Sqrt(float64(s.problem.K())) / 100
	return s.pass.run(func(s *Solver, i int, b *band) {
		h := s.h.Row(i)
		kernel.Scale(h, perRho, h)
		kernel.Axpy(h, -1, t.x.Row(i))
		h[i] -= s.units.shift / s.rho
		s.completeM(i)
		s.rowOfX(t.x.Row(i), i)
		b.size += squares(h) + squares(s.m.Row(i))
	}).size < largestSquares
}

// formLinearB writes to h the B, in the units of A, that an LP bound stands for.
func (s *Solver) formLinearB(i int, tau float64) {
	row := s.scaledRow(s.h.Row(i), i)
	s.subtractRankTwo(row, s.rho)
	s.terms.subtract(row, s.rho)
	kernel.Scale(row, s.units.weight, row)
	for j, v := range row[:i] {
		row[j] = max(v, 0)
	}
	row[i] = max(row[i], tau)
}

// restrict sums a matrix like A over the new nodes, in which the old have the given shares of the mass.
func restrict(dst, src polytope.Triangle, to []int32, shares []float64) {
	clear(dst)
	roots := make([]float64, len(to))
	for i, p := range to {
		if roots[i] = math.Sqrt(shares[i]); p < 0 {
			continue
		}
		for j, v := range src.Row(i) {
			if q := to[j]; q == p && j != i {
				dst[polytope.Index(int(p), int(p))] += 2 * v * roots[i] * roots[j]
			} else if q >= 0 {
				dst[polytope.Index(int(p), int(q))] += v * roots[i] * roots[j]
			}
		}
	}
}
