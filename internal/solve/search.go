package solve

import (
	"cmp"
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// listWeights readies the stages that read every weight.
func (r *run) listWeights(context.Context) error {
	newProver := func() *bounds.Prover { return bounds.New(r.src.Problem, r.plan.proving, r.pool, r.ws) }
	r.searcher, r.prover = search.New(r.src.Problem, r.set.Seed, r.pool), newProver()
	r.noise, r.coarsest = r.prover.Noise(), func() bounds.Bound { return newProver().RowSums() }
	r.tighten(r.prover.RowSums())
	return nil
}

// guess finds a first clustering, and settles a problem that has no other.
func (r *run) guess(ctx context.Context) error {
	start := r.best.Labels
	if start != nil {
		r.offer(r.searcher.Adopt(ctx, start))
	}
	if start == nil || r.whole.Labels != nil && r.hasTime(ctx) {
		r.offer(r.searcher.Guess(ctx))
	}
	if r.best.Labels == nil {
		placed, err := r.src.Place(nil, placementSteps)
		if errors.Is(err, problem.ErrNotFound) && r.set.Method == Exact && r.plan.branching.Memory > 0 {
			placed, err = r.findByBranching(ctx)
		}
		if err != nil {
			return err
		}
		r.offer(r.searcher.Adopt(ctx, placed))
	}
	if r.src.Start != nil {
		r.offer(r.searcher.Adopt(ctx, r.src.Start))
	}
	if r.src.HasOneClustering() {
		r.tighten(r.prover.Only(ctx, r.best.Labels))
	}
	return nil
}

// roundPoints starts the search from k-means on the points themselves.
func (r *run) roundPoints(ctx context.Context) error {
	r.report(Searching)
	r.offer(r.searcher.Round(ctx, r.src.Points(), pointStarts))
	return nil
}

// roundEigenvectors starts it from k-means on the leading eigenvectors, which it needs only roughly.
func (r *run) roundEigenvectors(ctx context.Context) error {
	r.report(Searching)
	a, err := r.src.Graph().Rounded().Operator()
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	pairs, err := eig.Largest(ctx, a, r.src.K, eig.IterativeSettings{Tol: 1e-2, MaxIter: 30, Seed: r.set.Seed, Workspace: r.ws})
	if err == nil {
		r.offer(r.searcher.Round(ctx, pairs.Vectors, roundingStarts))
	}
	return err
}

// roundWideEigenvectors passes over those that lie on groups below the least size,
// as a real network's often do.
func (r *run) roundWideEigenvectors(ctx context.Context) error {
	r.report(Searching)
	if r.spectrum = r.prover.Leading(ctx, r.best.Labels, r.target()); r.spectrum == nil {
		return r.roundEigenvectors(ctx)
	}
	if embedding := r.spectrum.Embedding(); embedding != nil {
		r.offer(r.searcher.Round(ctx, embedding, roundingStarts))
	}
	return nil
}

// nudge mends a guess that is nearly right, which spares the deep search.
func (r *run) nudge(ctx context.Context) error {
	r.offer(r.searcher.Nudge(ctx))
	return r.prove(ctx)
}

// deepen searches harder, and tries to prove what that finds.
func (r *run) deepen(ctx context.Context) error {
	if r.done() {
		return nil
	}
	r.report(Searching)
	for leader := range r.searcher.Deepen(ctx) {
		r.offer(leader)
		if err := r.prove(ctx); err != nil || r.done() {
			return err
		}
		r.report(Searching)
	}
	return nil
}

// polishWeights makes an allowed clustering of any labels, or none. It shares no state.
func (r *run) polishWeights(ctx context.Context, labels []int32) search.Clustering {
	return search.Polish(ctx, r.src.Problem, labels)
}
