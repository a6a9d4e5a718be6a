package search

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// The ballast is this share of the mass of a cluster of the least size. On
	// labelled networks, 0.03 to 0.12 match the classes about equally well, and
	// more gives up more value.
	ballastShare = 0.03
	// The climb on the true value has at most this many rounds.
	unloadRounds = 4
)

// NewBrisk is New for finding a network's communities. Its deep search costs
// about seven multilevel passes on a large graph.
//
// Under a least size, the very best clusterings are often crumbs that hang on by
// an edge, padded to that size with whatever is cheapest. So it searches with a
// ballast in each cluster's mass, which favours clusters that are large of
// themselves, and then climbs from there on the true value.
func NewBrisk(p problem.Problem, seed uint64, pool *parallel.Pool) *Searcher {
	s := New(p, seed, pool)
	s.effort = brisk
	if g := s.goal.Graph; p.MinSize > 1 && slices.Min(g.Loop) >= 0 && (len(g.Weights) == 0 || slices.Min(g.Weights) >= 0) {
		nodes := 0
		for i := range p.Len() {
			nodes += p.CountOf(i)
		}
		s.goal.ballast = ballastShare * graph.Sum(g.Mass) * float64(p.MinSize) / float64(nodes)
	}
	return s
}

// unload improves the leader on the true value, by moving pieces and nodes but
// starting no cluster anew.
func (s *Searcher) unload(ctx context.Context, rounds int) {
	plain := &Searcher{goal: s.goal, rng: s.rng, pool: s.pool}
	plain.goal.ballast = 0
	plain.admit(newState(plain.goal, plain.goal.K, s.elite[0].Labels).outcome())
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		leader := plain.elite[0]
		plain.explore(2, func(_ int, rng *rand.Rand) Clustering {
			return attempt{goal: plain.goal, rng: rng}.cross(ctx, leader, leader)
		})
	}
	s.shown = shown{s.elite[0].Labels, s.exactly(ctx, plain.elite[0], s.goal.Graph.SameNumbers(s.exact.Graph))}
}
