package sdpcluster

import (
	"context"
	"time"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// maxRefinements limits the refinements of one water-filling certificate.
	maxRefinements = 10
	// roundingStarts is how often k-means runs on one embedding.
	roundingStarts = 4
)

// A run is one problem on its way through the pipeline. Its values are in the
// units of g.
type run struct {
	*input
	plan     plan
	k        int
	g        *graph.Graph
	ws       *linalg.Workspace
	searcher *search.Searcher
	prover   *proof.Prover
	start    time.Time

	best  search.Clustering
	bound proof.Bound
	// unproved is set while no certificate has been tried on best.
	unproved bool
	// shallow leaves out the deep search.
	shallow    bool
	status     Status
	relaxation *Relaxation
}

func newRun(w linalg.Matrix, k int, opts Options) (*run, error) {
	start := time.Now()
	in, err := newInput(w, k, opts)
	if err != nil {
		return nil, err
	}
	return in.newRun(k, nil, start)
}

// newRun starts a run for k clusters. g is the source's graph, or nil to make it.
func (in *input) newRun(k int, g *graph.Graph, start time.Time) (*run, error) {
	opts := in.opts
	plan, err := newPlan(len(in.mass), in.src.Edges, k, opts)
	if err != nil {
		return nil, err
	}
	if g == nil {
		g = in.src.Graph()
	}
	ws := linalg.NewWorkspace(opts.Threads)
	pool := (*blas.Engine)(ws).Pool()
	settings := proof.Settings{
		K: k, AssignAll: opts.AssignAll, Seed: opts.Seed, Duals: opts.KeepDual,
		Tolerance: OptimalGap, BlockMemory: plan.blocks,
	}
	r := &run{
		input: in, plan: plan, k: k, g: g, ws: ws, start: start, unproved: true,
		searcher: search.New(g, k, opts.AssignAll, opts.Seed, pool), prover: proof.New(g, settings, pool, ws),
	}
	r.bound = r.prover.RowSums()
	return r, nil
}

// solve runs the pipeline, from the clustering in best if there is one.
func (r *run) solve(ctx context.Context) error {
	var err error
	r.guess(ctx)
	if r.opts.Method == ADMM {
		err = r.solveRelaxation(ctx)
	} else if err = r.searchAndProve(ctx); err == nil {
		err = r.closeGap(ctx)
	}
	if r.status = r.ending(ctx, r.status); ctx.Err() != nil {
		return nil
	}
	return err
}

// ending returns why work ends now, if not for the given reason.
func (r *run) ending(ctx context.Context, otherwise Status) Status {
	switch {
	case r.settled():
		return Proved
	case ctx.Err() == nil:
		return otherwise
	}
	return interruption(ctx)
}

// guess finds a first clustering, and settles a problem that has no other.
func (r *run) guess(ctx context.Context) {
	if r.best.Labels == nil {
		r.best = r.searcher.Guess(ctx)
	} else {
		r.offer(r.searcher.Adopt(ctx, r.best.Labels))
	}
	if r.onlyClustering() {
		r.tighten(r.prover.Only(ctx, r.best.Labels))
	}
}

// searchAndProve alternates ever dearer searches with the certificates.
func (r *run) searchAndProve(ctx context.Context) error {
	r.report(Proving)
	if !r.bound.Unique {
		r.tighten(r.prover.Blocks(ctx, r.best.Labels))
	}
	if r.plan.embed && !r.settled() && ctx.Err() == nil {
		r.report(Searching)
		if err := r.spectralStart(ctx); err != nil {
			return err
		}
	}
	r.prove(ctx)
	r.deepen(ctx)
	return nil
}

func (r *run) spectralStart(ctx context.Context) error {
	a, err := r.g.Rounded().Operator()
	if err != nil {
		return err
	}
	// k-means needs the leading subspace only roughly.
	pairs, err := eig.Largest(ctx, a, r.k, eig.IterativeSettings{Tol: 1e-2, MaxIter: 30, Seed: r.opts.Seed, Workspace: r.ws})
	if err != nil {
		return err
	}
	r.offer(r.searcher.Round(ctx, pairs.Vectors, roundingStarts))
	return nil
}

// deepen searches harder, and tries to prove what that finds.
func (r *run) deepen(ctx context.Context) {
	if r.shallow || r.settled() {
		return
	}
	r.report(Searching)
	for leader := range r.searcher.Deepen(ctx) {
		r.offer(leader)
		if r.prove(ctx); r.settled() {
			return
		}
		r.report(Searching)
	}
}

// prove tries each certificate on a new best clustering, cheapest first.
func (r *run) prove(ctx context.Context) {
	if !r.unproved || r.bound.Unique || ctx.Err() != nil {
		return
	}
	r.unproved = false
	r.report(Proving)
	labels, large := r.best.Labels, r.g.Len() > AutoADMMNodes || !r.plan.factor
	if large {
		if r.tighten(r.prover.Blocks(ctx, labels)); !r.bound.Unique && !r.plan.factor {
			r.tighten(r.prover.Lanczos(ctx, labels, r.best.Value))
		}
	}
	if r.plan.factor && !r.bound.Unique {
		r.tighten(r.prover.Dense(ctx, labels, r.refinements(maxRefinements)))
	}
}

// refinements returns the wanted number, if there is room to decompose.
func (r *run) refinements(wanted int) int {
	if r.plan.decompose {
		return wanted
	}
	return 0
}

// closeGap lowers the bound where no certificate held.
func (r *run) closeGap(ctx context.Context) error {
	r.status = r.plan.skipped
	if r.settled() || ctx.Err() != nil {
		return nil
	}
	r.report(Proving)
	if !r.plan.decompose {
		r.boundWithoutSquares(ctx)
		return nil
	}
	problem, err := r.problem()
	if err != nil {
		return err
	}
	if r.tighten(r.prover.SpectralDense(ctx, problem)); r.plan.iterate && !r.settled() {
		return r.iterateToVerdict(ctx, problem)
	}
	return nil
}

// boundWithoutSquares takes the best bound that needs no n×n array.
func (r *run) boundWithoutSquares(ctx context.Context) {
	if r.plan.embed {
		r.tighten(r.prover.SpectralRitz(ctx, r.k, r.bound.Value))
	}
	r.tighten(r.prover.ClusterBasis(ctx, r.best.Labels, r.bound.Value))
	r.tighten(r.prover.Lanczos(ctx, r.best.Labels, r.bound.Value))
	r.tighten(r.prover.SpectralRitz(ctx, 0, r.bound.Value))
}

// problem returns the relaxation, in the units of g.
func (r *run) problem() (*kkt.Problem, error) {
	w, err := r.g.Matrix()
	if err != nil {
		return nil, err
	}
	return kkt.NewProblem(w, r.k, r.g.Mass, r.opts.AssignAll)
}

// offer keeps c if it is the best so far, and reports whether it is.
func (r *run) offer(c search.Clustering) bool {
	if r.bound.Unique || !c.Better(r.best) {
		return false
	}
	r.best, r.unproved = c, true
	return true
}

// tighten keeps b if it is the best bound so far.
func (r *run) tighten(b proof.Bound) {
	if b.Beats(r.bound) {
		r.bound = b
	}
}

// settled reports whether the best clustering is proved optimal.
func (r *run) settled() bool { return r.gap(r.best.Value, r.bound.Value, 1) <= OptimalGap }

func (r *run) report(phase Phase) {
	if r.opts.Progress == nil {
		return
	}
	p := Progress{
		Phase: phase, K: r.k, Value: r.best.Value * r.unit, Bound: r.bound.Value * r.unit,
		Gap: r.gap(r.best.Value, r.bound.Value, 1), Elapsed: time.Since(r.start),
	}
	if r.relaxation != nil {
		p.Iteration = r.relaxation.Iterations
	}
	r.opts.Progress(p)
}
