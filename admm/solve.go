package admm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Status says why a solve ended.
type Status int

// The ways in which a solve ends.
const (
	Converged      Status = iota // the iterate is accurate to Settings.Tol
	IterationLimit               // Settings.MaxIter iterations have run
	Canceled                     // the context ended
)

// String returns the status in lower-case words.
func (s Status) String() string {
	switch s {
	case Converged:
		return "converged"
	case IterationLimit:
		return "iteration limit"
	case Canceled:
		return "canceled"
	}
	return fmt.Sprintf("Status(%d)", int(s))
}

// Progress holds the figures that each iteration yields at little cost.
type Progress struct {
	// Iteration counts from 1.
	Iteration int
	// Value is Tr(AY). Y is not yet feasible, so it may exceed the optimum. The
	// part of a weight below −4·Scale() counts against X instead of Y, which
	// keeps a hugely negative one from magnifying the noise in Y.
	Value float64
	// Violation is Y's worst violation of Y ≥ 0 and of (Ys)[i]/s[i] ≤ 1, or = 1 if
	// every node must be assigned.
	Violation float64
	// Residual is ‖X − Y‖/‖X‖ in the Frobenius norm.
	Residual float64
	// Rank is the rank of Y.
	Rank int
	// Penalty is the ρ of this iteration, in the units of A.
	Penalty float64
}

// Timings split the time of a solve by phase. They never steer it.
type Timings struct {
	Eigen      time.Duration // projecting on {Y ⪰ 0, Tr Y = k}
	Projection time.Duration // projecting on {X ≥ 0, Xs ≤ s}
	Bound      time.Duration // computing bounds
	Other      time.Duration // setting up, and the updates between the projections
}

// A Solution is the last iterate of a solve.
type Solution struct {
	// X is nonnegative with Xs ≤ s, and Y is semidefinite with trace k. They are
	// equal in the limit. Y is zero if the solve was canceled at once.
	X, Y *linalg.Dense
	// Dual has the signs that Theorem 4 asks for, whatever the status.
	Dual kkt.Dual
	// Value is Tr(AY), as in [Progress].
	Value float64
	// Bound is a true upper bound on the optimum, whatever the status.
	Bound      float64
	Iterations int
	Status     Status
	Timings    Timings
}

// Solve solves the relaxation p. Reaching the iteration limit or being canceled is
// a status, not an error. It takes the memory that [Memory] gives, and three more
// n×n matrices for the solution.
func Solve(ctx context.Context, p *kkt.Problem, settings Settings) (*Solution, error) {
	if p == nil {
		return nil, sdp.ErrNoProblem
	}
	if err := settings.complete(p.N()); err != nil {
		return nil, err
	}
	s := NewSolver(p.N(), settings.Threads)
	if err := s.Reset(p, settings); err != nil {
		return nil, err
	}
	status, err := s.Run(ctx)
	if err != nil {
		return nil, err
	}
	bound, err := s.Bound(ctx)
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	solution := &Solution{
		X: s.X().Clone(), Y: linalg.NewDense(p.N(), p.N(), nil),
		Value: s.engine.Progress().Value, Bound: bound,
		Iterations: s.engine.Progress().Iteration, Status: status, Timings: s.Timings(),
	}
	s.engine.Workspace().Syrk(solution.Y, 1, s.Factor(), linalg.NoTrans, 0)
	solution.Y.MirrorLower()
	s.Dual(&solution.Dual)
	return solution, nil
}

// Run iterates until the solve converges, reaches Settings.MaxIter iterations in
// all, or is canceled. Cancellation is a status, not an error.
func (s *Solver) Run(ctx context.Context) (Status, error) {
	for {
		converged, err := s.Converged(ctx)
		switch {
		case err != nil:
		case converged:
			return Converged, nil
		case s.engine.Progress().Iteration >= s.maxIter:
			return IterationLimit, nil
		default:
			_, err = s.Step(ctx)
		}
		if err != nil {
			if errors.Is(err, ctx.Err()) {
				err = nil
			}
			return Canceled, err
		}
	}
}
