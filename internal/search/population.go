package search

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
)

// Perturb returns the better of two short iterated local searches from the best clustering, and
// leaves the population as it is. Among many clear clusters a guess often joins two and splits a
// third, which this mends at a fraction of a generation's cost.
func (s *Searcher) Perturb(ctx context.Context) Clustering {
	if len(s.population) == 0 {
		return Clustering{}
	}
	var found [2]Clustering
	work := min(perturbPasses*s.instance.elements(), maxPerturbWork)
	s.pool.For(len(found), func(index, _ int) {
		found[index] = attempt{s.instance, rand.New(rand.NewPCG(0x9d6e, uint64(index))), work}.iterate(ctx, s.population[0])
	})
	if found[1].Better(found[0]) {
		found[0] = found[1]
	}
	return s.exactly(ctx, found[0], false)
}

// Deepen evolves the population: it draws new starts, recombines members, and runs iterated local
// searches from them. It yields the final best clustering, if that is new. It also yields each
// best one that has survived a generation, so that the caller can stop at one that it can prove.
func (s *Searcher) Deepen(ctx context.Context) iter.Seq[Clustering] {
	e, size := s.effort, s.instance.elements()
	generations := int(min(max(searchElements/size, minGenerations), maxGenerations))
	fullWork := min(max(e.localPasses*size, minLocalWork), maxLocalWork)
	return func(yield func(Clustering) bool) {
		if len(s.population) == 0 {
			return
		}
		unseen, agreed := false, 0
		for generation, idle := 0, 0; generation < generations && idle < e.patience+(generation-idle)/2 && agreed < e.quorum && ctx.Err() == nil; generation++ {
			// Short local searches come first: they are enough where the clusters are clear.
			before := s.population[0]
			matches := s.breed(ctx, fullWork>>max(min(2, generations-1)-generation, 0))
			best := s.population[0]
			if idle++; best.violation < before.violation || best.Value-before.Value > minGain*math.Abs(before.Value) {
				idle = 0
			}
			if best.Better(before) {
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
// found the best clustering by themselves.
func (s *Searcher) breed(ctx context.Context, localWork int64) (matches int) {
	// The attempts do not depend on each other. Their number is fixed so that the result does not depend on the threads.
	kinds, parents := []offspring{attempt.crossFresh, attempt.crossMembers, attempt.crossRegrouped, attempt.iterateFresh}, slices.Clone(s.population)
	if s.instance.repulsive {
		kinds = []offspring{attempt.startAfresh, attempt.iterateBest, attempt.iterateMember, attempt.startAfresh}
	}
	fresh := make([]Clustering, len(kinds))
	s.explore(len(kinds), func(index int, rng *rand.Rand) (child Clustering) {
		if ctx.Err() == nil {
			fresh[index], child = kinds[index](attempt{s.instance, rng, localWork}, ctx, parents)
		}
		return child
	})
	for _, c := range fresh {
		if c.Labels != nil && !s.population[0].Better(c) {
			matches++
		}
	}
	return matches
}

// An offspring is a kind of attempt. If it starts from nothing, fresh is what it
// found before it met the population.
type offspring func(a attempt, ctx context.Context, population []Clustering) (fresh, child Clustering)

func (a attempt) pick(population []Clustering) Clustering {
	return population[a.rng.IntN(len(population))]
}

func (a attempt) startAfresh(ctx context.Context, _ []Clustering) (fresh, child Clustering) {
	fresh = a.multilevel(ctx, math.Pow(2, 2-5*a.rng.Float64()))
	return fresh, fresh
}

func (a attempt) crossFresh(ctx context.Context, population []Clustering) (fresh, child Clustering) {
	if fresh, child = a.startAfresh(ctx, nil); fresh.Better(population[0]) || population[0].Better(fresh) {
		child = a.cross(ctx, fresh, a.pick(population))
	}
	return fresh, child
}

func (a attempt) iterateFresh(ctx context.Context, population []Clustering) (fresh, child Clustering) {
	if fresh, _ = a.startAfresh(ctx, nil); population[0].Better(fresh) {
		fresh = a.iterate(ctx, fresh)
	}
	return fresh, fresh
}

func (a attempt) crossMembers(ctx context.Context, population []Clustering) (fresh, child Clustering) {
	return fresh, a.cross(ctx, population[0], a.pick(population))
}

func (a attempt) crossRegrouped(ctx context.Context, population []Clustering) (fresh, child Clustering) {
	other := a.pick(population)
	return fresh, a.cross(ctx, a.recombine(ctx, other, other, true), population[0])
}

func (a attempt) iterateBest(ctx context.Context, population []Clustering) (fresh, child Clustering) {
	return fresh, a.iterate(ctx, population[0])
}

func (a attempt) iterateMember(ctx context.Context, population []Clustering) (fresh, child Clustering) {
	return fresh, a.iterate(ctx, a.pick(population))
}
