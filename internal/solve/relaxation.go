package solve

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/relax/tailoff"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// admm has the stages that solve the paper's relaxation. They round its iterates, and fit certificates to its duals.
type admm struct {
	*run
	certifier *certifier
	search    *ratioSearch
}

// An iteration is ADMM at work on a run.
type iteration struct {
	*admm
	solver  *sdp.Solver
	maxIter int
	last    sdp.Progress
	// residual is the larger of the last two: the solver's dips now and then.
	residual float64
	history  tailoff.History
	// spare is a dual that the run does not hold, to write the next one in.
	spare *kkt.Dual
}

func (a *admm) newIteration(tol float64) (*iteration, error) {
	relaxed, err := a.src.Relaxation()
	if err != nil {
		return nil, err
	}
	it := &iteration{admm: a, solver: sdp.NewSolver(a.src.Len(), a.ws), maxIter: cmp.Or(a.set.MaxIter, DefaultMaxIter(a.src.Len()))}
	a.relaxation = &Relaxation{}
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
	return it.offer(it.search.searcher.Round(ctx, f.View(0, rank-keep, n, keep), roundingStarts))
}

// solveRelaxation is the method ADMM: iterate to the tolerance, then round.
func (a *admm) solveRelaxation(ctx context.Context) error {
	searched := a.best
	a.makeRoom()
	if err := a.converge(ctx); err != nil {
		return err
	}
	a.makeRoom()
	if err := a.certifier.prove(ctx); err != nil || !a.best.Better(searched) || a.gap() <= a.set.Tol {
		return err
	}
	return a.search.deepen(ctx)
}

// makeRoom lets the solver's arrays and the certificates' replace each other.
func (a *admm) makeRoom() {
	if a.certifier.prover.Release(); a.src.Len() > collectNodes {
		runtime.GC()
	}
}

func (a *admm) converge(ctx context.Context) error {
	it, err := a.newIteration(a.set.Tol)
	if err != nil {
		return err
	}
	converged, first := false, firstBound
	if a.src.Len() > briefBoundNodes {
		first = firstSlowBound
	}
	for count := 1; count <= it.maxIter && !converged && !a.reachedGoal() && err == nil; count++ {
		if err = it.step(ctx); err == nil {
			converged, err = it.solver.Converged(ctx)
		}
		// Bounds along the way leave a good one if the run is interrupted.
		if err == nil && (count >= first && count&(count-1) == 0 || a.goal > 0 && count%boundInterval == 0) {
			_, err = it.takeBound(ctx)
		}
	}
	switch {
	case converged:
		a.status = Converged
	case a.reachedGoal():
		a.status = a.ending(ctx, GapReached)
	case err == nil:
		a.status = IterationLimit
	case ctx.Err() == nil:
		return err
	default:
		a.status = interruption(ctx)
	}
	a.relaxation.Status = a.status
	if it.last.Iteration == 0 {
		return err
	}
	it.round(ctx)
	a.keepFactor(it.solver.Factor())
	_, err = it.takeBound(ctx)
	return err
}

// iterateToVerdict iterates until the best clustering is proved optimal, or plainly cannot be.
func (a *admm) iterateToVerdict(ctx context.Context) error {
	it, err := a.newIteration(min(a.set.Tol, OptimalGap/10))
	if err != nil {
		return err
	}
	searched := a.best
	a.status, err = it.pursue(ctx)
	if a.relaxation.Status = a.ending(ctx, a.status); err == nil && !a.optimal() {
		a.keepFactor(it.solver.Factor())
	}
	if err != nil || !a.best.Better(searched) {
		return err
	}
	return a.search.deepen(ctx)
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
		it.history.Observe(bound, it.last.Value, it.best.Value)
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

// fitCertificate tries the certificates, and then one fitted to the iterate's dual.
func (it *iteration) fitCertificate(ctx context.Context) error {
	err := it.certifier.prove(ctx)
	if !it.bound.Unique {
		it.certifier.certify(it.certifier.prover.FromDual(ctx, it.best.Labels, it.solver.Dual, iterateRefinements))
	}
	return err
}

// keepFactor takes a copy of the F for which X = F·Fᵀ.
func (a *admm) keepFactor(f *linalg.Dense) {
	f, masses := f.Clone(), a.src.Masses()
	_, rank := f.Dims()
	a.factor = []block{{graph.Identity(len(masses)), rank, func(dst []float64, i int) { kernel.Scale(dst, 1/math.Sqrt(masses[i]), f.Row(i)) }}}
}
