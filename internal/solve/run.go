package solve

import (
	"context"
	"math"
	"runtime"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A run is what all the stages of a plan share: the incumbent, the threads, and what they
// leave for the answer. Each group of stages is a type that holds the rest for itself.
type run struct {
	incumbent
	set  Settings
	ws   *linalg.Workspace
	pool *parallel.Pool
	// checkpoint, if not nil, is called with each report of progress.
	checkpoint func()

	status              Status
	relaxation          *Relaxation
	open                int     // branches
	solved, subsetCount int     // subsets
	work                float64 // in branch and cut, as package branchcut counts it
	risk                float64 // that a random bound is wrong
	draws               int     // of random starts, for low-rank bounds
	sharedParts         int     // among the shards
	proof               *verify.Proof
	proofErr            error   // why there is none, though one was asked for
	factor              []block // of the last relaxation solved, for the problem's nodes
}

// newRun returns one that has no problem yet. The plan comes first, as there may be no room to pose it.
func newRun(set Settings) *run {
	ws := linalg.NewWorkspace(set.Threads)
	return &run{set: set, ws: ws, pool: (*blas.Engine)(ws).Pool()}
}

// begin gives the run its problem, and labels to start from unless they are nil.
func (r *run) begin(src *problem.Source, start []int32) {
	if r.incumbent = newIncumbent(src, r.set.Gap); start != nil {
		r.offer(r.valued(start))
	}
}

func (r *run) hasWork(ctx context.Context) bool { return hasTime(ctx) && !r.done() }

// try returns a stage that is left out if the run is done or out of time.
func (r *run) try(stages ...stage) stage { return when(r.hasWork, stages...) }

// mayGoOn leaves a solver's reason for ending, if that holds for the whole run.
func (r *run) mayGoOn(context.Context) bool {
	return r.sharedParts == 0 && r.status != TimeLimit && r.status != IterationLimit
}

// conclude settles why work ended, and adds the low-rank bounds' risk to that of the certificates.
func (r *run) conclude(ctx context.Context) error {
	// A quotient, unlike a product, prints as a round number.
	lowRankRisk := float64(r.draws) / (1 / operator.Risk)
	if r.status = r.ending(ctx, r.status); r.risk == 0 {
		r.risk = lowRankRisk
	} else { // Those risks are so far above the others that one more digit covers all.
		r.risk = math.Ceil(r.risk*1e14+lowRankRisk*1e14-1e-6) / 1e14
	}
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

// endIterating takes a solver's reason for ending.
func (r *run) endIterating(ctx context.Context, status Status) {
	if r.status = status; r.relaxation != nil {
		r.relaxation.Status = r.ending(ctx, status)
	}
}

// collect keeps the heap near what a large solver holds. Go would let it grow to twice that.
func (r *run) collect(ctx context.Context) {
	if r.src.Len() > eagerCollectNodes && ctx.Err() == nil {
		runtime.GC()
	}
}

func (r *run) report(phase Phase) {
	if r.checkpoint != nil {
		r.checkpoint()
	}
	if r.set.Progress == nil {
		return
	}
	p := Progress{
		Phase: phase, K: r.clusters + r.src.SmallCount, Value: r.src.Whole(r.best.Value * r.src.Unit), Bound: r.src.WholeBound(r.bound.Value * r.src.Unit),
		Gap: r.gap(), Open: r.open, Solved: r.solved, Subsets: r.subsetCount,
	}
	if r.relaxation != nil {
		p.Iteration = r.relaxation.Iterations
	}
	r.set.Progress(p)
}
