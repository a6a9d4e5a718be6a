package admm

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Solver runs the method one iteration at a time. Once it has solved one
// problem, it solves others of the same order without allocating. One goroutine
// uses it at a time; separate solvers share nothing.
type Solver struct {
	engine   *sdp.Solver
	maxIter  int
	progress func(Progress)
}

// NewSolver returns a solver for problems of n nodes that uses the given number of
// threads (0 means GOMAXPROCS). Call [Solver.Reset] next.
func NewSolver(n, threads int) *Solver {
	return &Solver{engine: sdp.NewSolver(n, linalg.NewWorkspace(threads))}
}

// Memory returns the most bytes that a [Solver] for n nodes holds.
func Memory(n, threads int) int64 { return sdp.Memory(n, threads) }

// Reset prepares to solve p, from the warm start in settings or else from zero. If
// p has another order than the last problem, the solver allocates afresh.
func (s *Solver) Reset(p *kkt.Problem, settings Settings) error {
	s.engine.Forget()
	if p == nil {
		return sdp.ErrNoProblem
	}
	if err := settings.complete(p.N()); err != nil {
		return err
	}
	s.maxIter, s.progress = settings.MaxIter, settings.Progress
	return s.engine.Reset(p, sdp.Settings{
		Tol: settings.Tol, Penalty: settings.Penalty, Relaxation: settings.Relaxation, Plain: settings.Plain,
		StartX: settings.StartX, StartDual: settings.StartDual,
	})
}

// Step runs one iteration, and calls Settings.Progress. If ctx ends first it
// returns ctx.Err() promptly; the solver is then still fit for any call.
func (s *Solver) Step(ctx context.Context) (Progress, error) {
	at, err := s.engine.Step(ctx)
	if err == nil && s.progress != nil {
		s.progress(Progress(at))
	}
	return Progress(at), err
}

// Bound returns an upper bound on the optimum from the current dual. It allows for
// rounding, and holds however far the solve has come. It does not fall at every
// iteration, so keep the lowest.
//
// It is what [kkt.Problem.Bound] gives for that dual, except that on a large problem
// of low rank it may be higher by a few percent of the iterate's own inaccuracy, in
// return for taking a fraction of the time.
//
// Even with an error the result is a true bound: if ctx ends, Bound returns a
// coarse one together with ctx.Err().
func (s *Solver) Bound(ctx context.Context) (float64, error) { return s.engine.Bound(ctx) }

// Converged reports whether the current iterate is accurate to Settings.Tol. It
// calls [Solver.Bound] only if the cheap half of the test passes. Convergence says
// that the relaxation is solved, not that any clustering is optimal.
func (s *Solver) Converged(ctx context.Context) (bool, error) { return s.engine.Converged(ctx) }

// Dual writes the current multipliers to dst, reusing its Lambda and Xi if they
// have the right shapes. If [Solver.Bound] has been called since the last Step, Tau
// is the least that makes S semidefinite; otherwise it is an estimate.
func (s *Solver) Dual(dst *kkt.Dual) { s.engine.Dual(dst) }

// X returns the current X. It lives in the solver's scratch space: the next call
// of Reset, Step, Run, Bound or Converged may overwrite it, and so may the caller.
func (s *Solver) X() *linalg.Dense { return s.engine.X() }

// Factor returns the n×rank matrix F for which Y = F·Fᵀ. Its columns are
// orthogonal, the longest last. It is valid until the next Reset, Step or Run, and
// must not be changed. It has no columns before the first Step.
func (s *Solver) Factor() *linalg.Dense { return s.engine.Factor() }

// Timings returns the time spent since the last Reset.
func (s *Solver) Timings() Timings { return Timings(s.engine.Timings()) }
