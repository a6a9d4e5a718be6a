package sdpcluster

import (
	"context"
	"math"
	"runtime"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/kkt"
)

const (
	// Auto takes a bound once in this many iterations.
	boundInterval = 5
	// Auto refines the certificate from an iterate at most this often.
	iterateRefinements = 2
	// Up to this many nodes iterations are cheap, so Auto is patient.
	patientNodes = 300
	// Up to this many nodes a bound is brief enough to finish after an interruption.
	briefBoundNodes = 1500
)

// An iteration is ADMM at work on a run.
type iteration struct {
	*run
	relaxed *kkt.Problem
	solver  *admm.Solver
	last    admm.Progress
	// residual is the larger of the last two: the solver's dips now and then.
	residual float64
	// spare is a dual that the run does not hold, to write the next one in.
	spare *kkt.Dual
}

func (r *run) newIteration(problem *kkt.Problem, tol float64) (*iteration, error) {
	it := &iteration{run: r, relaxed: problem, solver: admm.NewSolver(r.g.Len(), r.opts.Threads)}
	r.relaxation = &Relaxation{}
	return it, it.solver.Reset(problem, admm.Settings{Tol: tol, MaxIter: r.opts.MaxIter, Threads: r.opts.Threads})
}

func (it *iteration) step(ctx context.Context) error {
	last, err := it.solver.Step(ctx)
	if err != nil {
		return err
	}
	it.last, it.residual = last, max(last.Residual, it.last.Residual)
	it.relaxation.Iterations, it.relaxation.Value = last.Iteration, last.Value*it.unit
	it.report(Iterating)
	return nil
}

// takeBound offers the iterate's bound to the run, and returns it.
func (it *iteration) takeBound(ctx context.Context) (float64, error) {
	if it.g.Len() <= briefBoundNodes {
		ctx = context.WithoutCancel(ctx)
	}
	value, err := it.solver.Bound(ctx)
	if err != nil {
		return 0, err
	}
	b := proof.Bound{Kind: proof.Relaxation, Value: value}
	if it.opts.KeepDual && b.Beats(it.bound) {
		if b.Dual = it.spare; b.Dual == nil {
			b.Dual = &kkt.Dual{}
		}
		it.solver.Dual(b.Dual)
		it.spare = it.bound.Dual
	}
	it.tighten(b)
	return value, nil
}

// round offers the run a clustering from the iterate, and reports whether it is better.
func (it *iteration) round(ctx context.Context) bool {
	f := it.solver.Factor()
	n, rank := f.Dims()
	if rank == 0 {
		return false
	}
	// The columns rise in weight, and those past the last 2k hold mostly noise.
	keep := min(rank, 2*it.k)
	return it.offer(it.searcher.Round(ctx, f.View(0, rank-keep, n, keep), roundingStarts))
}

// solveRelaxation is the method ADMM: iterate to the tolerance, then round.
func (r *run) solveRelaxation(ctx context.Context) error {
	if err := r.converge(ctx); err != nil {
		return err
	}
	// The certificates' arrays are to replace the solver's, not add to them.
	if r.g.Len() > patientNodes {
		runtime.GC()
	}
	if r.prove(ctx); r.gap(r.best.Value, r.bound.Value, 1) > r.opts.Tol {
		r.deepen(ctx)
	}
	return nil
}

func (r *run) converge(ctx context.Context) error {
	problem, err := r.problem()
	if err != nil {
		return err
	}
	it, err := r.newIteration(problem, r.opts.Tol)
	if err != nil {
		return err
	}
	converged, firstBound := false, 32
	if r.g.Len() > briefBoundNodes {
		firstBound = 8
	}
	for count := 1; count <= r.opts.MaxIter && !converged && err == nil; count++ {
		if err = it.step(ctx); err == nil {
			converged, err = it.solver.Converged(ctx)
		}
		// Bounds along the way leave a good one if the run is interrupted.
		if err == nil && count >= firstBound && count&(count-1) == 0 {
			_, err = it.takeBound(ctx)
		}
	}
	switch {
	case converged:
		r.status = Converged
	case err == nil:
		r.status = IterationLimit
	case ctx.Err() == nil:
		return err
	default:
		r.status = interruption(ctx)
	}
	r.relaxation.Status = r.status
	if it.last.Iteration == 0 {
		return err
	}
	it.round(ctx)
	_, err = it.takeBound(ctx)
	return err
}

// iterateToVerdict is the last step of Auto: iterate until the best clustering
// is proved optimal, or plainly cannot be.
func (r *run) iterateToVerdict(ctx context.Context, problem *kkt.Problem) error {
	it, err := r.newIteration(problem, min(r.opts.Tol, OptimalGap/10))
	if err != nil {
		return err
	}
	searched := r.best
	r.status, err = it.pursue(ctx)
	r.relaxation.Status = r.ending(ctx, r.status)
	if err == nil && r.best.Better(searched) {
		r.deepen(ctx)
	}
	return err
}

func (it *iteration) pursue(ctx context.Context) (Status, error) {
	var lows []float64
	nextAttempt, lowest := 2*boundInterval, math.Inf(1)
	for count := 1; ; count++ {
		if err := it.step(ctx); err != nil {
			return Canceled, err
		}
		spent := count == it.opts.MaxIter
		if count%boundInterval != 0 && !spent {
			continue
		}
		bound, err := it.takeBound(ctx)
		if err != nil {
			return Canceled, err
		}
		lowest = min(lowest, bound)
		lows = append(lows, lowest)
		hopeless := it.hopeless(lows, bound)
		if count >= nextAttempt || hopeless || spent || it.settled() {
			nextAttempt = count + max(2*boundInterval, count/2)
			hopeless = !it.attempt(ctx) && hopeless
		}
		switch {
		case it.settled():
			return Proved, nil
		case hopeless && it.accurate(bound):
			return Converged, nil
		case hopeless:
			return Stalled, nil
		case spent:
			return IterationLimit, nil
		}
	}
}

// attempt rounds the iterate and fits a certificate to its dual. It reports
// whether the best clustering changed.
func (it *iteration) attempt(ctx context.Context) bool {
	changed := it.round(ctx)
	if it.prove(ctx); !it.bound.Unique {
		it.tighten(it.prover.FromDual(ctx, it.best.Labels, it.solver.Dual, iterateRefinements))
	}
	return changed
}

// accurate reports whether the iterate solves the relaxation to the tolerance.
func (it *iteration) accurate(bound float64) bool {
	size := max(math.Abs(bound), math.Abs(it.last.Value))
	return math.Abs(bound-it.last.Value) <= it.opts.Tol*size && it.last.Violation <= it.opts.Tol
}

// hopeless reports whether the relaxation's optimum is plainly above the best
// clustering: the bound has stalled, and a nearly feasible iterate stands near
// it. Either sign alone also shows while an exact relaxation converges. lows
// holds the lowest bound from the iterates so far, at each checkpoint.
func (it *iteration) hopeless(lows []float64, bound float64) bool {
	now := len(lows) - 1
	kept := func(window int, share float64) bool {
		return now >= window && lows[now]-it.best.Value >= share*(lows[now-window]-it.best.Value)
	}
	// An infeasible iterate can overshoot by about its residual, so a narrow gap
	// needs a small one.
	relative := it.gap(it.best.Value, it.bound.Value, 1)
	near := func(closeness, residual float64) bool {
		return math.Abs(it.bound.Value-it.last.Value) < closeness*(it.bound.Value-it.best.Value) && it.residual < residual
	}
	solved := it.accurate(bound) && relative > 100*it.opts.Tol
	switch {
	case it.g.Len() <= patientNodes:
		return kept(max(4, now/4), 0.9) && (solved || near(0.02, min(0.01, relative)/10))
	case it.prover.Refuted():
		// No certificate can come, and only the width of the gap is at stake.
		return kept(2, 0.9) && (solved || near(0.1, 0.01) || kept(4, 0.95))
	}
	return kept(2, 0.9) && (solved || near(0.1, min(0.01, relative)))
}
