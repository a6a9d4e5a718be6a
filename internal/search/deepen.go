package search

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
)

// Nudge returns the better of two short walks from the leader, and changes
// nothing. Among many clear clusters a guess often joins two and splits a third,
// which this mends at a fraction of a generation's cost.
func (s *Searcher) Nudge(ctx context.Context) Clustering {
	if len(s.elite) == 0 {
		return Clustering{}
	}
	var found [2]Clustering
	work := min(nudgePasses*s.goal.elements(), maxNudgeWork)
	s.pool.For(len(found), func(index, _ int) {
		found[index] = attempt{s.goal, rand.New(rand.NewPCG(0x9d6e, uint64(index))), work}.walk(ctx, s.elite[0])
	})
	if found[1].Better(found[0]) {
		found[0] = found[1]
	}
	return s.exactly(ctx, found[0], false)
}

// Deepen runs a population search, which draws new starts, recombines the best
// clusterings and walks from them. It yields the last leader, if that is new.
// It also yields each one that has survived a generation, so that the caller can
// stop at one that it can prove.
func (s *Searcher) Deepen(ctx context.Context) iter.Seq[Clustering] {
	e, size := s.effort, s.goal.elements()
	generations := int(min(max(searchElements/size, minGenerations), maxGenerations))
	fullWork := min(max(e.walkPasses*size, minWalkWork), maxWalkWork)
	return func(yield func(Clustering) bool) {
		if len(s.elite) == 0 {
			return
		}
		unseen, agreed := false, 0
		for generation, idle := 0, 0; generation < generations && idle < e.patience+(generation-idle)/2 && agreed < e.quorum && ctx.Err() == nil; generation++ {
			// Short walks come first: they are enough where the clusters are clear.
			before := s.elite[0]
			matches := s.breed(ctx, fullWork>>max(min(2, generations-1)-generation, 0))
			leader := s.elite[0]
			if idle++; leader.breach < before.breach || leader.Value-before.Value > minGain*math.Abs(before.Value) {
				idle = 0
			}
			if leader.Better(before) {
				unseen, agreed = true, matches
				continue
			}
			if agreed += matches; unseen {
				if unseen = false; !s.show(ctx, yield) {
					return
				}
			}
		}
		if unseen {
			s.show(ctx, yield)
		}
	}
}

func (s *Searcher) show(ctx context.Context, yield func(Clustering) bool) bool {
	c := s.best(ctx)
	return c.Labels == nil || yield(c)
}

// breed runs one generation, and returns how many of its starts from nothing
// found the leader by themselves.
func (s *Searcher) breed(ctx context.Context, walkWork int64) (matches int) {
	// The attempts do not depend on each other. Their number is fixed so that the result does not depend on the threads.
	kinds, parents := []offspring{attempt.crossFresh, attempt.crossElite, attempt.crossRegrouped, attempt.walkFresh}, slices.Clone(s.elite)
	if s.goal.repulsive {
		kinds = []offspring{attempt.startAfresh, attempt.walkLeader, attempt.walkElite, attempt.startAfresh}
	}
	fresh := make([]Clustering, len(kinds))
	s.explore(len(kinds), func(index int, rng *rand.Rand) (child Clustering) {
		if ctx.Err() == nil {
			fresh[index], child = kinds[index](attempt{s.goal, rng, walkWork}, ctx, parents)
		}
		return child
	})
	for _, c := range fresh {
		if c.Labels != nil && !s.elite[0].Better(c) {
			matches++
		}
	}
	return matches
}

// An offspring is a kind of attempt. If it starts from nothing, fresh is what it
// found before it met the elite.
type offspring func(a attempt, ctx context.Context, elite []Clustering) (fresh, child Clustering)

func (a attempt) pick(elite []Clustering) Clustering { return elite[a.rng.IntN(len(elite))] }

func (a attempt) startAfresh(ctx context.Context, _ []Clustering) (fresh, child Clustering) {
	fresh = a.multilevel(ctx, math.Pow(2, 2-5*a.rng.Float64()))
	return fresh, fresh
}

func (a attempt) crossFresh(ctx context.Context, elite []Clustering) (fresh, child Clustering) {
	if fresh, child = a.startAfresh(ctx, nil); fresh.Better(elite[0]) || elite[0].Better(fresh) {
		child = a.cross(ctx, fresh, a.pick(elite))
	}
	return fresh, child
}

func (a attempt) walkFresh(ctx context.Context, elite []Clustering) (fresh, child Clustering) {
	if fresh, _ = a.startAfresh(ctx, nil); elite[0].Better(fresh) {
		fresh = a.walk(ctx, fresh)
	}
	return fresh, fresh
}

func (a attempt) crossElite(ctx context.Context, elite []Clustering) (fresh, child Clustering) {
	return fresh, a.cross(ctx, elite[0], a.pick(elite))
}

func (a attempt) crossRegrouped(ctx context.Context, elite []Clustering) (fresh, child Clustering) {
	other := a.pick(elite)
	return fresh, a.cross(ctx, a.recombine(ctx, other, other, true), elite[0])
}

func (a attempt) walkLeader(ctx context.Context, elite []Clustering) (fresh, child Clustering) {
	return fresh, a.walk(ctx, elite[0])
}

func (a attempt) walkElite(ctx context.Context, elite []Clustering) (fresh, child Clustering) {
	return fresh, a.walk(ctx, a.pick(elite))
}
