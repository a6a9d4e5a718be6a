package solve

import (
	"cmp"
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

var statusOfEnding = [...]Status{
	branchcut.Closed: Proved, branchcut.Stalled: Stalled, branchcut.OutOfWork: WorkLimit,
	branchcut.OutOfIter: IterationLimit, branchcut.OutOfMemory: MemoryLimit, branchcut.Interrupted: Canceled,
	branchcut.ShareClosed: ShardDone,
}

// exactSettings returns those of branch and cut, for the iterations that are left.
func (r *run) exactSettings() branchcut.Settings {
	set := r.plan.branching
	set.Polish = func(ctx context.Context, labels []int32) search.Clustering { return r.plan.polish(r, ctx, labels) }
	if set.Cutoff, set.MaxIter = r.cutoff, r.set.MaxIter; set.MaxIter > 0 && r.relaxation != nil {
		set.MaxIter -= r.relaxation.Iterations
	}
	return set
}

// branch runs branch and cut, as the plan has it.
func (r *run) branch(ctx context.Context) error { return branchWithin(r.plan.branching.Work)(r, ctx) }

// branchWithin returns the stage that runs it for so much work, or without limit if that is 0.
func branchWithin(work float64) stage {
	return func(r *run, ctx context.Context) error {
		set := r.exactSettings()
		set.Work = work
		return r.branchBy(ctx, set)
	}
}

func (r *run) branchBy(ctx context.Context, set branchcut.Settings) error {
	kind := bounds.BranchAndCut
	if r.set.MaxIter > 0 && set.MaxIter <= 0 {
		r.status = IterationLimit
		return nil
	}
	if set.Steps == branchcut.Uncut {
		kind = bounds.Relaxation
	}
	if r.prover != nil {
		r.prover.Release()
	}
	status, err := r.explore(ctx, r.src.Problem, r.best, r.tree, set, func(o branchcut.Outcome) (value float64) {
		r.offer(o.Best)
		r.tree = cmp.Or(o.Tree, r.tree)
		r.forgetUnusedLeaves()
		r.tighten(bounds.Bound{Kind: kind, Value: o.Bound})
		return o.Value
	})
	if err == nil {
		r.endIterating(ctx, status)
	}
	return err
}

// explore runs branch and cut on the problem or a part of it, and counts the work. Each
// outcome on the way goes to take, which returns the relaxation's value for the whole.
func (r *run) explore(ctx context.Context, p problem.Problem, best search.Clustering, tree *branchcut.Tree, set branchcut.Settings, take func(branchcut.Outcome) float64) (Status, error) {
	before := cmp.Or(r.relaxation, &Relaxation{}).Iterations
	observe := func(o branchcut.Outcome) {
		value := take(o)
		if r.open = o.Open; o.Iterations > 0 {
			r.relaxation = &Relaxation{Value: r.src.Whole(value * r.src.Unit), Iterations: before + o.Iterations, Branches: o.Branches}
		}
	}
	set.Progress = func(o branchcut.Outcome) {
		observe(o)
		r.report(Branching)
	}
	outcome, err := branchcut.Solve(ctx, p, best, tree, set)
	if err != nil {
		return r.status, err
	}
	observe(outcome)
	r.work += outcome.Work
	return statusOfEnding[outcome.Ending], nil
}

func (r *run) endIterating(ctx context.Context, status Status) {
	if r.status = status; r.relaxation != nil {
		r.relaxation.Status = r.ending(ctx, status)
	}
}

// findByBranching looks for any allowed clustering where the search has found none.
func (r *run) findByBranching(ctx context.Context) ([]int32, error) {
	set := r.exactSettings()
	set.KeepProof, set.Cutoff = false, func(search.Clustering) float64 { return math.Inf(1) }
	switch outcome, err := branchcut.Solve(ctx, r.src.Problem, r.best, nil, set); {
	case err != nil || outcome.Best.Labels != nil:
		return outcome.Best.Labels, err
	case outcome.Ending == branchcut.Closed:
		return nil, &problem.Infeasible{Reason: "every branch of an exact search breaks a link or a size limit"}
	}
	return nil, problem.ErrNotFound
}
