package sdp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Solver runs the method one iteration at a time.
//
// The state is two triangles, M and H = A/ρ − M, and the multipliers y of M's
// projection. With T = ysᵀ + syᵀ, everything else follows entry by entry:
//
//	X = [M − T]₊    λ = ρy    Ξ = ρ[T − M]₊    B = A − Z = ρ(H + X)
//
// Keeping H, where A would do, means that a hugely negative weight only ever
// makes M hugely negative, and never has to cancel against its multiplier.
//
// Further constraints add their multipliers' term G to T. The triangle m then
// holds M − G, so that every pass that forms X stays as it is.
type Solver struct {
	n        int
	problem  *kkt.Problem
	settings Settings
	units    units

	m, h      polytope.Triangle
	rho       float64 // in working units
	projector *polytope.Projector
	previousY []float64 // the projector's multipliers before the last projection
	spectral  *spectral
	penalty   penaltyRule
	// Both are nil for the paper's relaxation.
	tight *tightening
	terms terms

	// work is scratch. Within an iteration its lower triangle holds first
	// X + B/ρ, then Y, then Y less the previous X.
	work    *linalg.Dense
	vectors [2][]float64  // scratch
	xi      *linalg.Dense // where Dual is writing
	ws      *linalg.Workspace
	pool    *parallel.Pool
	pass    pass

	progress Progress
	lastMove float64 // ‖Y − X‖, before the last projection of X
	bound    knownBound
	margins  ritzMargins
	retest   retest
	timings  Timings
	lastLap  time.Time
}

// NewSolver returns a solver for n nodes that works on ws. Call Reset next.
func NewSolver(n int, ws *linalg.Workspace) *Solver {
	s := &Solver{ws: ws, pool: (*blas.Engine)(ws).Pool()}
	s.allocate(max(n, 0))
	return s
}

func (s *Solver) allocate(n int) {
	vector := func() []float64 { return make([]float64, n) }
	s.n = n
	s.m, s.h = polytope.NewTriangle(n), polytope.NewTriangle(n)
	s.projector = polytope.NewProjector(n, s.pool)
	s.spectral = newSpectral(n, s.ws)
	s.work = s.spectral.matrix
	s.margins.good = s.margins.suffices
	s.units.roots, s.previousY = vector(), vector()
	s.vectors = [2][]float64{vector(), vector()}
	s.pass = newPass(s)
}

// Memory returns the most bytes that a [Solver] for n nodes holds.
func Memory(n, threads int) int64 {
	const vectors = 5 // the Solver's four, and the triangles' diagonals
	size := float64(max(n, 0))
	if size > 1e8 {
		return math.MaxInt64
	}
	own := int64(8 * size * (size + vectors))
	return own + passMemory(n) + polytope.Memory(n) + spectralMemory(n, threads)
}

// Step runs one iteration. If ctx ends first, the solver is still fit for any call.
func (s *Solver) Step(ctx context.Context) (Progress, error) {
	if s.problem == nil {
		return Progress{}, ErrNoProblem
	}
	if err := ctx.Err(); err != nil {
		return s.progress, err
	}
	s.lastLap, s.bound.valid = time.Now(), false
	s.adaptPenalty()
	s.pass.run((*Solver).formTarget)
	s.lap(&s.timings.Other)

	err := s.spectral.project(ctx, trackingShare*s.lastMove)
	if s.lap(&s.timings.Eigen); err != nil {
		return s.progress, err
	}
	moved := s.pass.run((*Solver).advance)
	s.lastMove = math.Sqrt(moved.step)
	s.lap(&s.timings.Other)

	err = s.projectM(ctx)
	if s.lap(&s.timings.Projection); err != nil {
		return s.progress, err
	}
	s.record(moved, s.pass.run((*Solver).measure))
	s.lap(&s.timings.Other)
	return s.progress, nil
}

// alpha returns the relaxation of this iteration. Where X is pinned and Y is free,
// the error is multiplied by 1 − α each time, so an occasional step with α = 1 stops
// an oscillation that over-relaxation would otherwise sustain.
func (s *Solver) alpha() float64 {
	const period = 5
	if next := s.progress.Iteration + 1; (next == 1 || next%period == 0) && !s.settings.Plain {
		return min(s.settings.Relaxation, 1)
	}
	return s.settings.Relaxation
}

// Each projection is accurate to a share of the last move. Smaller errors would not
// speed the method up.
const (
	trackingShare   = 0.1  // for Y
	projectionShare = 0.03 // for X
)

// relativeMove returns the size of the last move, relative to Y. It varies less from
// one iteration to the next than Progress.Residual does.
func (s *Solver) relativeMove() float64 { return s.lastMove / math.Sqrt(s.spectral.squares) }

// projectM finds the multipliers that define the new X.
func (s *Solver) projectM(ctx context.Context) error {
	const (
		maxIter  = 200
		loosest  = 1e-2
		tightest = 1e-14
	)
	tol := s.settings.Tol / 10
	if !s.settings.Plain {
		tol = min(projectionShare*s.relativeMove(), loosest)
	}
	if s.tight != nil {
		return s.projectTightly(ctx, max(tol, tightest))
	}
	copy(s.previousY, s.projector.Y)
	if _, err := s.projector.Project(ctx, s.m, max(tol, tightest), maxIter); err != nil {
		return fmt.Errorf("admm: iteration %d: %w", s.progress.Iteration+1, err)
	}
	return ctx.Err()
}

// record takes in the figures of a finished iteration.
func (s *Solver) record(moved, measured sums) {
	s.progress = Progress{
		Iteration: s.progress.Iteration + 1,
		Value:     s.units.value(s.rho*moved.value, s.problem.K()),
		Violation: max(moved.negativity, s.rowViolation()),
		// Before X has any mass, Y stands in for it.
		Residual: math.Sqrt(measured.apart / cmp.Or(measured.size, s.spectral.squares)),
		Rank:     s.spectral.rank(),
		Penalty:  s.rho * s.units.weight,
	}
	// An objective near zero must not pin ρ down.
	objective := max(math.Abs(s.rho*moved.value), 1)
	if t := s.tight; t != nil {
		t.moveCount++
		t.moveSquares.Step += measured.step
		t.moveSquares.Pull += measured.pull
	}
	s.penalty.observe(math.Sqrt(measured.pull), math.Sqrt(measured.step), s.progress.Violation*objective)
}

// rowViolation returns Y's worst violation of the constraints on Ys.
func (s *Solver) rowViolation() float64 {
	factor, roots := s.Factor(), s.units.roots
	coordinates := s.vectors[0][:s.spectral.rank()]
	clear(coordinates)
	for i, si := range roots {
		kernel.Axpy(coordinates, si, factor.Row(i))
	}
	worst := 0.0
	for i, si := range roots {
		excess := kernel.Dot(factor.Row(i), coordinates)/si - 1
		if s.problem.AssignAll() {
			excess = math.Abs(excess)
		}
		worst = max(worst, excess)
	}
	return worst
}

// lap charges the time since the last lap to a phase.
func (s *Solver) lap(phase *time.Duration) {
	now := time.Now()
	*phase += now.Sub(s.lastLap)
	s.lastLap = now
}

// X returns the current X, in scratch space.
func (s *Solver) X() *linalg.Dense {
	if s.problem != nil {
		s.pass.run((*Solver).formX)
		s.work.MirrorLower()
	}
	return s.work
}

// Factor returns the F for which Y = F·Fᵀ, with its longest columns last.
func (s *Solver) Factor() *linalg.Dense { return &s.spectral.factor }

// Progress returns the figures of the last iteration.
func (s *Solver) Progress() Progress { return s.progress }

// Workspace returns the workspace that the solver runs on.
func (s *Solver) Workspace() *linalg.Workspace { return s.ws }

// Timings returns the time spent since the last Reset.
func (s *Solver) Timings() Timings { return s.timings }
