package search

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// The attempts of one generation do not depend on each other. Their number
	// is fixed so that the result does not depend on the threads.
	generationSize = 4
	// The search ends after this many generations without a better leader.
	patience = 8
	// A generation costs a multiple of the graph's size, so large graphs get
	// fewer: about this many elements in all.
	deepenElements = 8e6
	maxGenerations = 100
	// A walk's work, as a multiple of the graph's size, and its least amount.
	walkPasses  = 60
	minWalkWork = 400_000
)

// Deepen runs a population search, which draws new starts, recombines the best
// clusterings and walks from them. It yields each new leader that has survived
// a generation, so that the caller can stop at one that it can prove, and the
// last leader in any case.
func (s *Searcher) Deepen(ctx context.Context) iter.Seq[Clustering] {
	size := float64(len(s.p.Graph.Cols) + 8*s.p.Graph.Len())
	generations := int(min(max(deepenElements/size, 2), maxGenerations))
	fullWork := int64(min(max(walkPasses*size, minWalkWork), 10*deepenElements))
	return func(yield func(Clustering) bool) {
		if len(s.elite) == 0 {
			return
		}
		unseen := false
		for generation, idle := 0, 0; generation < generations && idle < patience && ctx.Err() == nil; generation++ {
			// Short walks come first: they are enough where the clusters are clear.
			parents, work := slices.Clone(s.elite), fullWork>>max(3-generation, 0)
			s.explore(generationSize, func(index int, rng *rand.Rand) Clustering {
				return s.offspring(ctx, parents, index, work, rng)
			})
			if s.elite[0].Better(parents[0]) {
				idle, unseen = 0, true
				continue
			}
			if idle++; unseen && !yield(s.best(ctx)) {
				return
			}
			unseen = false
		}
		if unseen {
			yield(s.best(ctx))
		}
	}
}

// offspring makes one attempt of a generation; index chooses its kind.
func (s *Searcher) offspring(ctx context.Context, elite []Clustering, index int, work int64, rng *rand.Rand) Clustering {
	leader, other := elite[0], elite[rng.IntN(len(elite))]
	switch index {
	case 0:
		fresh := s.multilevel(ctx, math.Pow(2, 2-5*rng.Float64()), work/2, rng)
		return s.cross(ctx, fresh, other, work/2, rng)
	case 1:
		return s.cross(ctx, leader, other, work, rng)
	case 2:
		fresh := s.recombine(ctx, other, other, true, work/2, rng)
		return s.cross(ctx, fresh, leader, work/2, rng)
	default:
		return uncoarsen(ctx, nil, s.p, other.Labels, work, rng)
	}
}

// cross recombines two clusterings, starting from the better.
func (s *Searcher) cross(ctx context.Context, a, b Clustering, work int64, rng *rand.Rand) Clustering {
	if b.Better(a) {
		a, b = b, a
	}
	return s.recombine(ctx, a, b, false, work, rng)
}
