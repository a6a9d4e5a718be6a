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

// A brancher has the stages of branch and cut.
type brancher struct {
	*run
	settings branchcut.Settings
	polish   polisher
}

// A polisher makes an allowed clustering of any labels, or none. It shares no state.
type polisher func(ctx context.Context, src *problem.Source, labels []int32) search.Clustering

// newBrancher returns one that may hold so many bytes, and has no budget.
func newBrancher(r *run, memory int64, polish polisher) *brancher {
	return &brancher{r, branchcut.Settings{Memory: memory, Threads: r.set.Threads, KeepProof: r.set.Claim != nil, Shard: r.set.Shard}, polish}
}

// settingsNow returns those of branch and cut, for the iterations that are left.
func (b *brancher) settingsNow() branchcut.Settings {
	set := b.settings
	set.Polish = func(ctx context.Context, labels []int32) search.Clustering { return b.polish(ctx, b.src, labels) }
	if set.Cutoff, set.MaxIter = b.cutoff, b.set.MaxIter; set.MaxIter > 0 && b.relaxation != nil {
		set.MaxIter -= b.relaxation.Iterations
	}
	return set
}

func (b *brancher) branch(ctx context.Context) error { return b.branchBy(ctx, b.settingsNow()) }

// branchWithin returns the stage that runs it for so much work, whatever its own budget.
func (b *brancher) branchWithin(work float64) stage {
	return func(ctx context.Context) error {
		set := b.settingsNow()
		set.Work = work
		return b.branchBy(ctx, set)
	}
}

func (b *brancher) branchBy(ctx context.Context, set branchcut.Settings) error {
	kind := bounds.BranchAndCut
	if b.set.MaxIter > 0 && set.MaxIter <= 0 {
		b.status = IterationLimit
		return nil
	}
	if set.Steps == branchcut.Uncut {
		kind = bounds.Relaxation
	}
	status, err := b.explore(ctx, b.src.Problem, b.best, b.tree, set, func(o branchcut.Outcome) (value float64) {
		b.offer(o.Best)
		b.tree = cmp.Or(o.Tree, b.tree)
		b.forgetUnusedLeaves()
		b.tighten(bounds.Bound{Kind: kind, Value: o.Bound})
		return o.Value
	})
	if err == nil {
		b.endIterating(ctx, status)
	}
	return err
}

// explore runs branch and cut on the problem or a part of it, and counts the work. Each
// outcome on the way goes to take, which returns the relaxation's value for the whole.
func (b *brancher) explore(ctx context.Context, p problem.Problem, best search.Clustering, tree *branchcut.Tree, set branchcut.Settings, take func(branchcut.Outcome) float64) (Status, error) {
	before := cmp.Or(b.relaxation, &Relaxation{}).Iterations
	observe := func(o branchcut.Outcome) {
		value := take(o)
		if b.open = o.Open; o.Iterations > 0 {
			b.relaxation = &Relaxation{Value: b.src.Whole(value * b.src.Unit), Iterations: before + o.Iterations, Branches: o.Branches}
		}
	}
	set.Progress = func(o branchcut.Outcome) {
		observe(o)
		b.report(Branching)
	}
	outcome, err := branchcut.Solve(ctx, p, best, tree, set)
	if err != nil {
		return b.status, err
	}
	observe(outcome)
	b.work += outcome.Work
	return statusOfEnding[outcome.Ending], nil
}

// findByBranching looks for any allowed clustering where the search has found none.
func (b *brancher) findByBranching(ctx context.Context) ([]int32, error) {
	set := b.settingsNow()
	set.KeepProof, set.Cutoff = false, func(search.Clustering) float64 { return math.Inf(1) }
	switch outcome, err := branchcut.Solve(ctx, b.src.Problem, b.best, nil, set); {
	case err != nil || outcome.Best.Labels != nil:
		return outcome.Best.Labels, err
	case outcome.Ending == branchcut.Closed:
		return nil, &problem.Infeasible{Reason: "every branch of an exact search breaks a link or a size limit"}
	}
	return nil, problem.ErrNotFound
}
