package solve

import (
	"context"
	"errors"
	"math"
	"time"
	"weak"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A run is one problem on its way through a plan.
type run struct {
	incumbent
	set  Settings
	plan *plan
	ws   *linalg.Workspace
	pool *parallel.Pool

	// What the stages leave for the answer.
	status        Status
	relaxation    *Relaxation
	open          int     // branches
	solved, dealt int     // subsets
	work          float64 // in branch and cut, as package branchcut counts it
	risk          float64 // that a random bound is wrong
	draws         int     // of random starts, for low-rank bounds
	dealtParts    int     // among the shards
	proof         *verify.Proof
	proofErr      error   // why there is none, though one was asked for
	factor        []block // of the last relaxation solved, for the problem's nodes

	// What they leave for each other. listWeights makes the first two.
	searcher *search.Searcher
	prover   *bounds.Prover
	spectrum *bounds.Spectrum
	// whole is the best clustering as it was after the search for connected ones.
	whole search.Clustering
	// line is the clustering that the low-rank solver goes by. In a pair sum it owes nothing to given labels.
	line []int32
	// lastGrade is that of the last subsets that were solved.
	lastGrade grade
	// unproved is set while no certificate has been tried on best.
	unproved bool
	// refuted is set if the last n×n certificate found that none can exist.
	refuted bool
	// given holds the leaves from which resumed multipliers came. Saving those again rounds nothing.
	given map[*model.Multipliers]*verify.Leaf
	// sealed holds the checker's bounds for the multipliers of the last proof made, which it does not keep alive.
	sealed   map[weak.Pointer[model.Multipliers]]float64
	nextSave time.Time
}

// newRun returns one that starts from the given labels, if they are not nil.
func newRun(src *problem.Source, start []int32, plan *plan, set Settings) *run {
	ws := linalg.NewWorkspace(set.Threads)
	r := &run{incumbent: newIncumbent(src), set: set, plan: plan, ws: ws, pool: (*blas.Engine)(ws).Pool(), status: plan.skipped}
	r.putOffSave(0)
	if r.goal = set.Gap; start != nil {
		r.offer(r.valued(start))
	}
	return r
}

// A stage is one step of the pipeline.
type stage func(*run, context.Context) error

// follow runs the stages in turn. That ctx has ended is no error, unless it kept a proof from being read.
func (r *run) follow(ctx context.Context, stages []stage) error {
	for _, stage := range stages {
		err := stage(r, ctx)
		interrupted := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
		if err != nil && (!interrupted || errors.As(err, new(*ResumeError))) {
			return err
		}
	}
	return nil
}

func skip(*run, context.Context) error { return nil }

// when returns a stage that runs the given ones if the condition holds at its start.
func when(holds func(*run, context.Context) bool, stages ...stage) stage {
	return func(r *run, ctx context.Context) error {
		if !holds(r, ctx) {
			return nil
		}
		return r.follow(ctx, stages)
	}
}

func (r *run) hasTime(ctx context.Context) bool { return ctx.Err() == nil }

func (r *run) hasWork(ctx context.Context) bool { return r.hasTime(ctx) && !r.done() }

func (r *run) isOptimal(context.Context) bool { return r.optimal() }

// conclude settles why work ended, and drops what only the work needed.
func (r *run) conclude(ctx context.Context) error {
	// A quotient, unlike a product, prints as a round number.
	r.status, r.risk = r.ending(ctx, r.status), float64(r.draws)/(1/operator.Risk)
	if r.prover != nil && r.prover.Risk() > 0 {
		// The prover's risks are so far above the others that one more digit covers those.
		r.risk = math.Ceil(r.prover.Risk()*1e14+r.risk*1e14-1e-6) / 1e14
	}
	r.searcher, r.prover, r.spectrum = nil, nil, nil
	return nil
}

// ending returns why work ends now, if not for the given reason.
func (r *run) ending(ctx context.Context, otherwise Status) Status {
	switch {
	case r.settled():
		return Proved
	case r.done():
		return GapReached
	case ctx.Err() == nil:
		return otherwise
	}
	return interruption(ctx)
}

// offer keeps c if it is the best so far, and reports whether it is.
func (r *run) offer(c search.Clustering) bool {
	better := r.accept(c)
	r.unproved = r.unproved || better
	return better
}

func (r *run) report(phase Phase) {
	if r.saveIfDue(); r.set.Progress == nil {
		return
	}
	p := Progress{
		Phase: phase, K: r.clusters + r.src.SmallCount, Value: r.src.Whole(r.best.Value * r.src.Unit), Bound: r.src.WholeBound(r.bound.Value * r.src.Unit),
		Gap: r.gap(), Open: r.open, Solved: r.solved, Subsets: r.dealt,
	}
	if r.relaxation != nil {
		p.Iteration = r.relaxation.Iterations
	}
	r.set.Progress(p)
}
