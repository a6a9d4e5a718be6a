package solve

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/search/leiden"
)

// A pairSearch has the stages that find the clusters of a pair sum.
type pairSearch struct {
	*run
	// deepen is nil if there is to be no deep search.
	deepen deepRound
}

// networkOf returns a pair sum as the search takes it.
func networkOf(p problem.Problem) leiden.Network {
	null := p.Pairs().Null
	net := leiden.Network{Graph: p.Repelling(), Null: null.Factor, Skew: null.Skew()}
	if _, most := p.Sizes(); p.HasSizeLimits() {
		net.Sizes = &leiden.Sizes{Count: p.SizeLimits().Count, Most: float64(most)}
	}
	return net
}

// withinLimits makes a search's labels meet the least size too, and then improves them under
// both limits. It returns nil if it finds no way.
func withinLimits(ctx context.Context, p problem.Problem, net leiden.Network, labels []int32) []int32 {
	if !p.HasSizeLimits() {
		return labels
	}
	least, rng := float64(p.MinSize), rand.New(rand.NewPCG(0, 0x512e))
	if labels = net.Grow(labels, least); p.Allows(labels) != nil {
		if labels, _ = p.PlaceAnyK(labels, pairPlacementSteps); labels == nil {
			return nil
		}
	}
	if labels = net.Settle(ctx, labels, least, rng); p.MinSize <= 1 {
		return net.Connected(labels)
	}
	return labels
}

// pairPlacementSteps is the backtracking that mending one clustering may take.
const pairPlacementSteps = 1 << 20

// searchFrom returns the search's best allowed clustering, or nil. The start may be nil.
func (s *pairSearch) searchFrom(ctx context.Context, start []int32) []int32 {
	net := networkOf(s.src.Problem)
	return withinLimits(ctx, s.src.Problem, net, net.Search(ctx, start, s.set.Seed, s.pool))
}

// boundByEdges takes the sum of the positive weights, which costs one pass over them.
func (s *pairSearch) boundByEdges(context.Context) error {
	pairs := s.src.Pairs()
	edges := bounds.Bound{Kind: bounds.Edges, Value: pairs.EdgeBound()}
	s.valueStep, s.noise, s.coarsest = pairs.ObjectiveStep, math.Inf(1), func() bounds.Bound { return edges }
	s.tighten(edges)
	return nil
}

// searchPairs goes on from the given labels, if there are any.
func (s *pairSearch) searchPairs(ctx context.Context) error {
	given := s.best.Labels
	if given != nil {
		s.report(Searching)
	}
	if found := s.searchFrom(ctx, given); found != nil {
		s.offer(s.valued(found))
	} else if given == nil {
		placed, err := s.src.PlaceAnyK(nil, placementSteps)
		if err != nil {
			return err
		}
		s.offer(s.valued(placed))
	}
	if given == nil {
		s.guide = s.best.Labels
	}
	s.report(Proving)
	return nil
}

// searchAfresh finds clusters that owe nothing to given labels, so that anyone's get the same bound.
func (s *pairSearch) searchAfresh(ctx context.Context) error {
	if s.guide == nil {
		if s.guide = s.searchFrom(ctx, nil); s.guide == nil {
			s.guide = s.best.Labels
		}
		s.offer(s.valued(s.guide))
	}
	return nil
}

// pairPolisher returns branch and cut's way to make a clustering of any labels of a pair sum.
func pairPolisher(p problem.Problem) func(context.Context, []int32) search.Clustering {
	net := networkOf(p)
	return func(ctx context.Context, labels []int32) search.Clustering {
		for i, q := range labels {
			if q == graph.Unassigned {
				labels[i] = int32(len(labels) - 1)
			}
		}
		if labels = withinLimits(ctx, p, net, net.Polish(ctx, labels, rand.New(rand.NewPCG(0, 0)))); labels == nil {
			return search.Clustering{}
		}
		return search.Clustering{Labels: labels, Value: p.Value(labels)}
	}
}
