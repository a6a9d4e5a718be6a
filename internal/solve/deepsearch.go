package solve

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search/leiden"
)

// A deepSearch improves the clusters of a pair sum, a round at a time, beside the work on its bound.
type deepSearch struct {
	*pairSearch
	net leiden.Network
	rng *rand.Rand
	// Work is counted as package lowrank counts its own.
	roundWork, budget float64
	rounds, idle      int
}

// A deepRound returns labels that are no worse than the given ones.
type deepRound func(leiden.Network, context.Context, []int32, *rand.Rand, *parallel.Pool) []int32

// newDeepSearch takes the budget of the bound, or 0 if that has none.
func (s *pairSearch) newDeepSearch(boundWork float64) *deepSearch {
	net := networkOf(s.src.Problem)
	roundWork := deepRoundWork * graph.Elements(net.Len(), len(net.Cols))
	return &deepSearch{
		pairSearch: s, net: net, rng: rand.New(rand.NewPCG(s.set.Seed, 0xdee9)),
		roundWork: roundWork, budget: cmp.Or(searchShare*boundWork, mostDeepRounds*roundWork),
	}
}

// keepUp searches until it has had its share beside the given work on the bound.
func (s *deepSearch) keepUp(ctx context.Context, work float64) {
	s.upTo(ctx, min(searchShare*work, s.budget))
}

// finish spends what is left of the search's own budget.
func (s *deepSearch) finish(ctx context.Context) {
	s.upTo(ctx, min(s.budget, max(deepRounds*s.roundWork, leastSearchWork)))
}

func (s *deepSearch) upTo(ctx context.Context, work float64) {
	for float64(s.rounds+1)*s.roundWork <= work && s.idle < idleDeepRounds && s.deepen != nil && s.hasWork(ctx) {
		s.report(Searching)
		next := withinLimits(ctx, s.src.Problem, s.net, s.deepen(s.net, ctx, s.guide, s.rng, s.pool))
		if s.rounds, s.idle = s.rounds+1, s.idle+1; next != nil && s.src.Beats(next, s.guide) {
			s.guide, s.idle = next, 0
			s.offer(s.valued(next))
		}
		s.collect(ctx)
	}
}
