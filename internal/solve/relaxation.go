package solve

import (
	"cmp"
	"context"
	"runtime"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/relax/trail"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// An iteration is ADMM at work on a run.
type iteration struct {
	*run
	solver  *sdp.Solver
	maxIter int
	last    sdp.Progress
	// residual is the larger of the last two: the solver's dips now and then.
	residual float64
	trail    trail.Trail
	// spare is a dual that the run does not hold, to write the next one in.
	spare *kkt.Dual
}

func (r *run) newIteration(tol float64) (*iteration, error) {
	relaxed, err := r.src.Relaxation()
	if err != nil {
		return nil, err
	}
	it := &iteration{run: r, solver: sdp.NewSolver(r.src.Len(), r.ws), maxIter: cmp.Or(r.set.MaxIter, DefaultMaxIter(r.src.Len()))}
	r.relaxation = &Relaxation{}
	return it, it.solver.Reset(relaxed, sdp.Settings{Tol: tol, Relaxation: sdp.DefaultRelaxation})
}

func (it *iteration) step(ctx context.Context) error {
	last, err := it.solver.Step(ctx)
	if err != nil {
		return err
	}
	it.last, it.residual = last, max(last.Residual, it.last.Residual)
	it.relaxation.Iterations, it.relaxation.Value = last.Iteration, it.src.Whole(last.Value*it.src.Unit)
	it.report(Iterating)
	return nil
}

// takeBound offers the iterate's bound to the run, and returns it.
func (it *iteration) takeBound(ctx context.Context) (float64, error) {
	if it.src.Len() <= briefBoundNodes {
		ctx = context.WithoutCancel(ctx)
	}
	value, err := it.solver.Bound(ctx)
	if err != nil {
		return 0, err
	}
	b := bounds.Bound{Kind: bounds.Relaxation, Value: value}
	if it.set.keepsDuals() && b.Beats(it.bound) {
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
	keep := min(rank, 2*it.src.K)
	return it.offer(it.searcher.Round(ctx, f.View(0, rank-keep, n, keep), roundingStarts))
}

// solveRelaxation is the method ADMM: iterate to the tolerance, then round.
func (r *run) solveRelaxation(ctx context.Context) error {
	searched := r.best
	r.makeRoom()
	if err := r.converge(ctx); err != nil {
		return err
	}
	r.makeRoom()
	if err := r.prove(ctx); err != nil || !r.best.Better(searched) || r.gap() <= r.set.Tol {
		return err
	}
	return r.deepen(ctx)
}

// makeRoom lets the solver's arrays and the certificates' replace each other.
func (r *run) makeRoom() {
	if r.prover.Release(); r.src.Len() > collectNodes {
		runtime.GC()
	}
}

func (r *run) converge(ctx context.Context) error {
	it, err := r.newIteration(r.set.Tol)
	if err != nil {
		return err
	}
	converged, first := false, firstBound
	if r.src.Len() > briefBoundNodes {
		first = firstSlowBound
	}
	for count := 1; count <= it.maxIter && !converged && !r.reachedGoal() && err == nil; count++ {
		if err = it.step(ctx); err == nil {
			converged, err = it.solver.Converged(ctx)
		}
		// Bounds along the way leave a good one if the run is interrupted.
		if err == nil && (count >= first && count&(count-1) == 0 || r.goal > 0 && count%boundInterval == 0) {
			_, err = it.takeBound(ctx)
		}
	}
	switch {
	case converged:
		r.status = Converged
	case r.reachedGoal():
		r.status = r.ending(ctx, GapReached)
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
	r.keepFactor(it.solver.Factor())
	_, err = it.takeBound(ctx)
	return err
}

// iterateToVerdict iterates until the best clustering is proved optimal, or plainly cannot be.
func (r *run) iterateToVerdict(ctx context.Context) error {
	it, err := r.newIteration(min(r.set.Tol, OptimalGap/10))
	if err != nil {
		return err
	}
	searched := r.best
	r.status, err = it.pursue(ctx)
	if r.relaxation.Status = r.ending(ctx, r.status); err == nil && !r.optimal() {
		r.keepFactor(it.solver.Factor())
	}
	if err != nil || !r.best.Better(searched) {
		return err
	}
	return r.deepen(ctx)
}

func (it *iteration) pursue(ctx context.Context) (Status, error) {
	nextAttempt := 2 * boundInterval
	for count := 1; ; count++ {
		if err := it.step(ctx); err != nil {
			return Canceled, err
		}
		spent := count == it.maxIter
		if count%boundInterval != 0 && !spent {
			continue
		}
		bound, err := it.takeBound(ctx)
		if err != nil {
			return Canceled, err
		}
		it.trail.Observe(bound, it.last.Value, it.best.Value)
		hopeless := it.hopeless(bound)
		if count >= nextAttempt || hopeless || spent || it.done() {
			nextAttempt = count + max(2*boundInterval, count/2)
			changed := it.round(ctx)
			if err := it.fitCertificate(ctx); err != nil {
				return Canceled, err
			}
			hopeless = hopeless && !changed
		}
		switch {
		case it.done():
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

// fitCertificate tries the plan's certificates, and then one fitted to the iterate's dual.
func (it *iteration) fitCertificate(ctx context.Context) error {
	err := it.prove(ctx)
	if !it.bound.Unique {
		it.certify(it.prover.FromDual(ctx, it.best.Labels, it.solver.Dual, iterateRefinements))
	}
	return err
}
