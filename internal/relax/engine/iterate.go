package engine

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// An Iterate is a copy of a solver's state, from which another can go on.
type Iterate struct {
	model.Multipliers
	x       polytope.Triangle
	roots   []float64
	penalty float64
}

// Bytes returns the memory that it holds.
func (it *Iterate) Bytes() int64 { return it.Multipliers.Bytes() + 8*int64(len(it.x)+len(it.roots)) }

// Multipliers returns a copy of those that give the current bound.
func (s *Solver) Multipliers() *model.Multipliers {
	working := &model.Multipliers{Y: make([]float64, s.n)}
	for i, y := range s.projector.Y {
		working.Y[i] = y * s.units.roots[i]
	}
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

// Save returns a copy of the state.
func (s *Solver) Save() *Iterate {
	it := &Iterate{Multipliers: *s.Multipliers(), x: polytope.NewTriangle(s.n), roots: s.problem.Roots(), penalty: s.rho * s.units.weight}
	for i := range s.n {
		s.rowOfX(it.x.Row(i), i)
	}
	return it
}

// resume restricts an iterate to the vectors that are constant, over s, on each new node.
func (s *Solver) resume(it *Iterate, to []int32) {
	t, roots := s.tight, s.problem.Roots()
	s.rho = min(max(it.penalty/s.units.weight, leastPenalty), mostPenalty)
	perRho := 1 / (s.rho * s.units.weight)
	share := make([]float64, len(to))
	for i, p := range to {
		if p < 0 {
			continue
		}
		share[i] = it.roots[i] / roots[p]
		s.projector.Y[p] += it.Y[i] * perRho / s.units.roots[p]
	}
	restrict(t.x, it.x, to, share)
	restrict(s.h, it.B, to, share)
	for i := range s.n {
		h := s.h.Row(i)
		kernel.Scale(h, perRho, h)
		kernel.Axpy(h, -1, t.x.Row(i))
		h[i] -= s.units.shift / s.rho
	}
	for _, term := range s.terms {
		term.restore(&it.Multipliers, to)
	}
	s.terms.scale(perRho / (s.units.root * s.units.root))
	s.terms.sum(0)
	s.pass.run(func(s *Solver, i int, b *band) {
		s.completeM(i)
		s.rowOfX(t.x.Row(i), i)
	})
	s.lastMove = math.Sqrt(float64(s.problem.K())) / 100
}

func restrict(dst, src polytope.Triangle, to []int32, share []float64) {
	clear(dst)
	for i, p := range to {
		if p < 0 {
			continue
		}
		for j, v := range src.Row(i) {
			if q := to[j]; q == p && j != i {
				dst[polytope.Index(int(p), int(p))] += 2 * v * share[i] * share[j]
			} else if q >= 0 {
				dst[polytope.Index(int(p), int(q))] += v * share[i] * share[j]
			}
		}
	}
}

// contractCuts appends to dst what is left of the cuts once their nodes are renamed.
func contractCuts(dst, cuts []model.Cut, to []int32) []model.Cut {
	for _, c := range cuts {
		i, j, h := to[c.I], to[c.J], int32(-1)
		if c.H >= 0 {
			h = to[c.H]
		}
		// A node that is gone has P = 0 throughout, which leaves a pair cut.
		if j < 0 || h >= 0 && h < j {
			j, h = h, j
		}
		if i >= 0 && j >= 0 && i != j && i != h && j != h {
			dst = append(dst, model.Cut{I: i, J: j, H: h, Gamma: c.Gamma})
		}
	}
	return mergeRepeats(dst)
}
