package solve

import (
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A run is one problem on its way through the pipeline.
type run struct {
	*findings
	set      Settings
	plan     plan
	ws       *linalg.Workspace
	searcher *search.Searcher
	prover   *proof.Prover

	// spectrum is the leading subspace, once the search or a bound has needed it.
	spectrum *proof.Spectrum

	// unproved is set while no certificate has been tried on best.
	unproved bool
	// refuted is set if the last n×n certificate found that none can exist.
	refuted bool
	// open counts the open branches.
	open int
}

func newRun(src *problem.Source, plan plan, set Settings) *run {
	ws := linalg.NewWorkspace(set.Threads)
	pool := (*blas.Engine)(ws).Pool()
	prover := proof.New(src.Problem, proof.Settings{
		Seed: set.Seed, Duals: set.keepsDuals(), Margins: set.survey, Tolerance: OptimalGap,
		BlockMemory: plan.blocks, Thorough: src.Len() <= everyCertificateNodes,
	}, pool, ws)
	return &run{
		findings: &findings{src: src, bound: prover.RowSums(), noise: prover.Noise(), duals: set.keepsDuals()},
		set:      set, plan: plan, ws: ws, searcher: search.New(src.Problem, set.Seed, pool), prover: prover, unproved: true,
	}
}

// solve runs the pipeline, from the given labels if they are not nil.
func (r *run) solve(ctx context.Context, start []int32) error {
	err := r.guess(ctx, start)
	if err != nil {
		return err
	}
	if err = r.searchAndProve(ctx); err == nil {
		err = r.closeGap(ctx)
	}
	r.status, r.risk = r.ending(ctx, r.status), r.prover.Risk()
	if ctx.Err() != nil {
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
func (r *run) guess(ctx context.Context, start []int32) error {
	if start == nil {
		r.best = r.searcher.Guess(ctx)
	} else {
		r.best = search.Clustering{Labels: start, Value: r.src.Value(start)}
		r.offer(r.searcher.Adopt(ctx, start))
	}
	if r.best.Labels == nil {
		placed, err := r.src.Place(nil, placementSteps)
		if errors.Is(err, problem.ErrNotFound) && r.set.Method == Exact && r.plan.branching > 0 {
			placed, err = r.findByBranching(ctx)
		}
		if err != nil {
			return err
		}
		r.best = r.searcher.Adopt(ctx, placed)
	}
	if r.src.Start != nil {
		r.offer(r.searcher.Adopt(ctx, r.src.Start))
	}
	if r.src.HasOneClustering() {
		r.tighten(r.prover.Only(ctx, r.best.Labels))
	}
	return nil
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
	if r.plan.factor && r.src.Len() > cuttingNodes && !r.src.IsLimited() && !r.settled() && r.offer(r.searcher.Nudge(ctx)) {
		r.prove(ctx)
	}
	r.deepen(ctx)
	return nil
}

func (r *run) spectralStart(ctx context.Context) error {
	if points := r.src.Points(); points != nil {
		r.offer(r.searcher.Round(ctx, points, pointStarts))
		return nil
	}
	if r.src.MinSize > 1 && !r.boundsDensely() {
		// A real network's leading eigenvectors often lie on groups below the least size.
		if r.spectrum = r.prover.Leading(ctx, r.best.Labels, r.target()); r.spectrum != nil {
			if embedding := r.spectrum.Embedding(); embedding != nil {
				r.offer(r.searcher.Round(ctx, embedding, roundingStarts))
			}
			return nil
		}
	}
	a, err := r.src.Graph.Rounded().Operator()
	if err != nil {
		return err
	}
	// k-means needs the leading subspace only roughly.
	pairs, err := eig.Largest(ctx, a, r.src.K, eig.IterativeSettings{Tol: 1e-2, MaxIter: 30, Seed: r.set.Seed, Workspace: r.ws})
	if err != nil {
		return err
	}
	r.offer(r.searcher.Round(ctx, pairs.Vectors, roundingStarts))
	return nil
}

// deepen searches harder, and tries to prove what that finds.
func (r *run) deepen(ctx context.Context) {
	if r.set.survey || r.settled() {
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
	labels, large := r.best.Labels, r.src.Len() > blocksFirstNodes || !r.plan.factor
	if large {
		if r.tighten(r.prover.Blocks(ctx, labels)); !r.bound.Unique && !r.plan.factor {
			r.tighten(r.prover.Lanczos(ctx, labels, r.best.Value))
		}
	}
	if r.plan.factor && !r.bound.Unique {
		r.certify(r.prover.Dense(ctx, labels, r.refinements(maxRefinements)))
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
	if err := r.boundBySpectrum(ctx); err != nil || ctx.Err() != nil {
		return err
	}
	if r.set.Method == ADMM {
		return r.solveRelaxation(ctx)
	}
	// The paper's relaxation is worth solving if a certificate may come of it, which
	// can also prove uniqueness, or if nothing better can be had.
	canBranch := r.plan.branching > 0 && (r.set.Method == Exact || r.src.Len() <= cuttingNodes || r.src.IsLimited())
	var last *engine.Iterate
	if r.plan.iterate && !r.settled() && !(canBranch && (r.refuted || r.src.IsLimited())) {
		it, err := r.iterateToVerdict(ctx)
		if err != nil {
			return err
		}
		if canBranch && !r.settled() {
			last = it.solver.Save()
		}
	}
	if !canBranch || r.settled() || ctx.Err() != nil {
		return nil
	}
	return r.branch(ctx, last)
}

// offer keeps c if it is the best so far, and reports whether it is.
func (r *run) offer(c search.Clustering) bool {
	better := r.accept(c)
	r.unproved = r.unproved || better
	return better
}

// certify takes the outcome of an n×n certificate.
func (r *run) certify(b proof.Bound) {
	r.refuted = b.Refuted
	r.tighten(b)
}

func (r *run) report(phase Phase) {
	if r.set.Progress == nil {
		return
	}
	p := Progress{
		Phase: phase, K: r.src.K, Value: r.src.Whole(r.best.Value * r.src.Unit), Bound: r.src.WholeBound(r.bound.Value * r.src.Unit),
		Gap: r.gap(), Open: r.open,
	}
	if r.relaxation != nil {
		p.Iteration = r.relaxation.Iterations
	}
	r.set.Progress(p)
}
