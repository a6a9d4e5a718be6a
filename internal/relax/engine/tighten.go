package engine

import (
	"context"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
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

// Constraints narrow a relaxation down to the clusterings of one branch.
type Constraints struct {
	// Apart lists pairs of nodes that share no cluster.
	Apart [][2]int32
	// Required marks the nodes that must be in a cluster. It may be nil.
	Required []bool
	// Each cluster's Count adds up to between MinSize and MaxSize, where those are not 0.
	Count            []float64
	MinSize, MaxSize int
}

// A tightening is what a solver with cuts holds beyond the paper's.
//
// With P[i,j] = X[i,j]/(s[i]·s[j]), cuts and size limits are linear in P and have
// no constant term. G is the sum of their functionals times their multipliers.
// Whatever those are, if not negative, Tr(GX) ≤ 0 for every clustering, so the
// bound holds with A − ρG in the place of A.
type tightening struct {
	apart [][]int32 // for each row, the earlier nodes that it is apart from
	cuts  cutPool
	sizes sizeLimits
	x     polytope.Triangle // the last X

	moveSquares Moves
	moveCount   int
}

// Tighten prepares to solve p under the given constraints, with the cuts that
// Separate finds. It starts from an iterate of the same or a finer problem, whose
// node i is node to[i] of p, or is gone if that is negative; or from zero if start is nil.
func (s *Solver) Tighten(p *kkt.Problem, c Constraints, start *Iterate, to []int32) error {
	previous := s.tight
	s.prepare(p, Settings{Relaxation: tightRelaxation}, roughTracking())
	t := &tightening{apart: make([][]int32, s.n)}
	if previous != nil && len(previous.apart) == s.n {
		t.x, t.cuts = previous.x, previous.cuts
	} else {
		t.x = polytope.NewTriangle(s.n)
	}
	for _, pair := range c.Apart {
		i, j := max(pair[0], pair[1]), min(pair[0], pair[1])
		t.apart[i] = append(t.apart[i], j)
	}
	for i, required := range c.Required {
		if required {
			s.projector.Require(i)
		}
	}
	t.cuts.reset(s.units.roots)
	t.sizes = newSizeLimits(c, s.units.roots)
	s.tight = t
	if start != nil {
		s.resume(start, to)
		return nil
	}
	clear(t.x)
	s.pass.run((*Solver).formFlooredA)
	return s.start()
}

// projectTightly improves the multipliers of M's projection, a kind at a time.
// They start from the last iteration's, so a few sweeps keep up with M.
func (s *Solver) projectTightly(ctx context.Context, tol float64) error {
	t := s.tight
	for range tightSweeps {
		t.sizes.sweep(s.m, s.projector.Y)
		if _, err := s.projector.Project(ctx, s.m, tol, rowSteps); err != nil {
			return fmt.Errorf("admm: iteration %d: %w", s.progress.Iteration+1, err)
		}
		t.cuts.sweep(s.m, s.projector.Y)
	}
	return ctx.Err()
}

// sumTerm readies G for subtractTerm. It returns how far rounding in G can move
// the sum of k eigenvalues. A nil tightening has no G.
func (t *tightening) sumTerm(k int) float64 {
	if t == nil {
		return 0
	}
	// Tr(EX) ≤ ‖E‖·‖X‖, and ‖X‖² ≤ k.
	return math.Sqrt(float64(k)) * (t.cuts.sumTerm() + t.sizes.sumTerm())
}

// subtractTerm subtracts c·G from one row of a lower triangle.
func (t *tightening) subtractTerm(row []float64, c float64) {
	t.cuts.subtractTerm(row, c)
	t.sizes.subtractTerm(row, c)
}

func (t *tightening) scaleMultipliers(c float64) {
	t.cuts.scale(c)
	kernel.Scale(t.sizes.low, c, t.sizes.low)
	kernel.Scale(t.sizes.high, c, t.sizes.high)
}

// Value returns Tr(AX). X meets the linear constraints, but is not quite semidefinite.
func (s *Solver) Value() float64 {
	return s.units.value(s.pass.run((*Solver).addValue).value, s.problem.K())
}

func (s *Solver) addValue(i int, b *band) {
	a, x := s.workingRow(b.first, i), s.tight.x.Row(i)
	b.value += 2*kernel.Dot(a, x) - a[i]*x[i]
}

// Cuts returns the number of cuts held.
func (s *Solver) Cuts() int { return len(s.tight.cuts.held) }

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
