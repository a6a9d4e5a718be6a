package solve

import (
	"cmp"
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A ratioSearch has the stages that find the clusters of a ratio from its listed weights.
type ratioSearch struct {
	*run
	certifier *certifier
	spectral  *spectralBounder
	brancher  *brancher
	searcher  *search.Searcher
	// connected is the best clustering as it was after the search for connected ones.
	connected search.Clustering
}

// listWeights readies the stages that read every weight.
func (s *ratioSearch) listWeights(ctx context.Context) error {
	s.searcher = search.New(s.src.Problem, s.set.Seed, s.pool)
	return s.certifier.start(ctx)
}

// finish drops what only the work needed.
func (s *ratioSearch) finish(context.Context) error {
	s.searcher, s.spectral.spectrum = nil, nil
	s.certifier.finish()
	return nil
}

// guess finds a first clustering, and settles a problem that has no other.
func (s *ratioSearch) guess(ctx context.Context) error {
	start := s.best.Labels
	if start != nil {
		s.offer(s.searcher.Adopt(ctx, start))
	}
	if start == nil || s.connected.Labels != nil && hasTime(ctx) {
		s.offer(s.searcher.Guess(ctx))
	}
	if s.best.Labels == nil {
		placed, err := s.src.Place(nil, placementSteps)
		if errors.Is(err, problem.ErrNotFound) && s.set.Method == Exact && s.brancher.settings.Memory > 0 {
			placed, err = s.brancher.findByBranching(ctx)
		}
		if err != nil {
			return err
		}
		s.offer(s.searcher.Adopt(ctx, placed))
	}
	if s.src.Start != nil {
		s.offer(s.searcher.Adopt(ctx, s.src.Start))
	}
	if s.src.HasOneClustering() {
		s.tighten(s.certifier.prover.Only(ctx, s.best.Labels))
	}
	return nil
}

// roundPoints starts the search from k-means on the points themselves.
func (s *ratioSearch) roundPoints(ctx context.Context) error {
	s.report(Searching)
	s.offer(s.searcher.Round(ctx, s.src.Points(), pointStarts))
	return nil
}

// roundEigenvectors starts it from k-means on the leading eigenvectors, which it needs only roughly.
func (s *ratioSearch) roundEigenvectors(ctx context.Context) error {
	s.report(Searching)
	a, err := s.src.Graph().Rounded().Operator()
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	pairs, err := eig.Largest(ctx, a, s.src.K, eig.IterativeSettings{Tol: 1e-2, MaxIter: 30, Seed: s.set.Seed, Workspace: s.ws})
	if err == nil {
		s.offer(s.searcher.Round(ctx, pairs.Vectors, roundingStarts))
	}
	return err
}

// roundWideEigenvectors passes over those that lie on groups below the least size,
// as a real network's often do.
func (s *ratioSearch) roundWideEigenvectors(ctx context.Context) error {
	s.report(Searching)
	spectrum := s.spectral.leading(ctx)
	if s.spectral.spectrum = spectrum; spectrum == nil {
		return s.roundEigenvectors(ctx)
	}
	if embedding := spectrum.Embedding(); embedding != nil {
		s.offer(s.searcher.Round(ctx, embedding, roundingStarts))
	}
	return nil
}

// perturb mends a guess that is nearly right, which spares the deep search.
func (s *ratioSearch) perturb(ctx context.Context) error {
	s.offer(s.searcher.Perturb(ctx))
	return s.certifier.prove(ctx)
}

// deepen searches harder, and tries to prove what that finds.
func (s *ratioSearch) deepen(ctx context.Context) error {
	if s.done() {
		return nil
	}
	s.report(Searching)
	for leader := range s.searcher.Deepen(ctx) {
		s.offer(leader)
		if err := s.certifier.prove(ctx); err != nil || s.done() {
			return err
		}
		s.report(Searching)
	}
	return nil
}

// roundFactor starts the search from the relaxation's solution, if there is one.
func (s *ratioSearch) roundFactor(ctx context.Context) error {
	if s.factor == nil {
		return nil
	}
	s.report(Searching)
	if s.offer(s.searcher.Round(ctx, s.factor[0].matrix(s.src.Masses()), roundingStarts)) {
		return s.deepen(ctx)
	}
	return nil
}

func polishWeights(ctx context.Context, src *problem.Source, labels []int32) search.Clustering {
	return search.Polish(ctx, src.Problem, labels)
}
