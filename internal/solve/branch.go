package solve

import (
	"cmp"
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/exact"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

var statusOfEnding = [...]Status{
	exact.Closed: Proved, exact.Stalled: Stalled, exact.OutOfWork: WorkLimit,
	exact.OutOfIter: IterationLimit, exact.OutOfMemory: MemoryLimit, exact.Interrupted: Canceled,
	exact.ShareClosed: ShardDone,
}

// exactSettings returns those of branch and cut, for the iterations that are left.
func (r *run) exactSettings() exact.Settings {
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

func (r *run) branchBy(ctx context.Context, set exact.Settings) error {
	kind := proof.BranchAndCut
	if r.set.MaxIter > 0 && set.MaxIter <= 0 {
		r.status = IterationLimit
		return nil
	}
	if set.Steps == exact.Uncut {
		kind = proof.Relaxation
	}
	before := *cmp.Or(r.relaxation, &Relaxation{})
	take := func(o exact.Outcome) {
		r.offer(o.Best)
		r.tree = cmp.Or(o.Tree, r.tree)
		r.tighten(proof.Bound{Kind: kind, Value: o.Bound})
		r.observe(o, before, 0)
	}
	set.Progress = func(o exact.Outcome) {
		take(o)
		r.report(Branching)
	}
	if r.prover != nil {
		r.prover.Release()
	}
	outcome, err := exact.Solve(ctx, r.src.Problem, r.best, r.tree, set)
	if err != nil {
		return err
	}
	take(outcome)
	r.status, r.work = statusOfEnding[outcome.Ending], r.work+outcome.Work
	if r.relaxation != nil {
		r.relaxation.Status = r.ending(ctx, r.status)
	}
	return nil
}

// observe counts an outcome's branches and iterations, on top of those before it.
// The problem's value is that of the outcome plus others.
func (r *run) observe(o exact.Outcome, before Relaxation, others float64) {
	if r.open = o.Open; o.Iterations > 0 {
		r.relaxation = &Relaxation{Value: r.src.Whole((o.Value + others) * r.src.Unit), Iterations: before.Iterations + o.Iterations, Branches: o.Branches}
	}
}

// findByBranching looks for any allowed clustering where the search has found none.
func (r *run) findByBranching(ctx context.Context) ([]int32, error) {
	set := r.exactSettings()
	set.KeepProof, set.Cutoff = false, func(search.Clustering) float64 { return math.Inf(1) }
	switch outcome, err := exact.Solve(ctx, r.src.Problem, r.best, nil, set); {
	case err != nil || outcome.Best.Labels != nil:
		return outcome.Best.Labels, err
	case outcome.Ending == exact.Closed:
		return nil, &problem.Infeasible{Reason: "every branch of an exact search breaks a link or a size limit"}
	}
	return nil, problem.ErrNotFound
}
