package sdp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/kkt"
)

const (
	// With more, the inexact projection can keep the iterate from settling.
	tightRelaxation = 1.6
	// A projection sweeps this often, with this many steps on the rows' multipliers
	// each time. More save hardly any iterations, and one sweep can diverge.
	tightSweeps, rowSteps = 2, 2
)

// A tightening is what a solver with further terms holds beyond the paper's.
type tightening struct {
	apart [][]int32 // for each row, the earlier nodes that it is apart from
	cuts  *cutTerm
	x     polytope.Triangle // the last X

	moveSquares Moves
	moveCount   int
}

// Tighten prepares to solve p under the given constraints, with the cuts that
// Separate finds. It starts from an iterate of the same or a finer problem, whose
// node i is node to[i] of p, or is gone if that is negative; or from zero if start is nil.
func (s *Solver) Tighten(p *kkt.Problem, c model.Constraints, start *model.Iterate, to []int32) error {
	s.prepare(p, Settings{Relaxation: tightRelaxation}, roughTracking())
	var first term = rows{s.projector, s.units.roots}
	var pinned []float64
	if c.UnitDiagonal {
		first, pinned = unitDiagonal{p.Masses(), make([]float64, s.n)}, p.Masses()
	}
	t := &tightening{apart: make([][]int32, s.n), cuts: newCutTerm(s.units.roots, pinned, s.pool), x: polytope.NewTriangle(s.n)}
	for _, pair := range c.Apart {
		i, j := max(pair[0], pair[1]), min(pair[0], pair[1])
		t.apart[i] = append(t.apart[i], j)
	}
	for i, required := range c.Required {
		if required {
			s.projector.Require(i)
		}
	}
	s.tight, s.terms = t, terms{first, t.cuts}
	if c.Least > 0 || c.Most > 0 {
		s.terms = slices.Insert(s.terms, 0, term(newSizeLimits(c.Sizes, s.units.roots, pinned)))
	}
	if start == nil {
		s.pass.run((*Solver).formFlooredA)
		return s.start()
	}
	if !s.resume(start, to) {
		return s.Tighten(p, c, nil, nil)
	}
	return nil
}

// projectTightly improves the multipliers of M's projection, a term at a time.
// They start from the last iteration's, so a few sweeps keep up with M.
func (s *Solver) projectTightly(ctx context.Context, tol float64) error {
	for range tightSweeps {
		for _, t := range s.terms {
			if err := t.sweep(ctx, s.m, s.projector.Y, tol); err != nil {
				return fmt.Errorf("admm: iteration %d: %w", s.progress.Iteration+1, err)
			}
		}
	}
	return ctx.Err()
}

// Value returns Tr(AX). X meets the linear constraints, but is not quite semidefinite.
func (s *Solver) Value() float64 {
	return s.units.value(s.pass.run((*Solver).addValue).value, s.problem.K())
}

func (s *Solver) addValue(i int, b *band) {
	a, x := s.workingRow(b.first, i), s.tight.x.Row(i)
	b.value += 2*kernel.Dot(a, x) - a[i]*x[i]
}

// Moves are the root mean squares of the two ways in which an iterate moves.
type Moves struct {
	Step float64 // ‖ΔX‖
	Pull float64 // ‖ΔZ/ρ‖
}

// TakeMoves returns the moves of the iterations since its last call.
func (s *Solver) TakeMoves() Moves {
	t := s.tight
	count := float64(max(t.moveCount, 1))
	moves := Moves{math.Sqrt(t.moveSquares.Step / count), math.Sqrt(t.moveSquares.Pull / count)}
	t.moveSquares, t.moveCount = Moves{}, 0
	return moves
}

// ScalePenalty multiplies ρ, which a tightened solver leaves to its caller.
func (s *Solver) ScalePenalty(factor float64) {
	s.setPenalty(min(max(s.rho*factor, leastPenalty), mostPenalty))
}
