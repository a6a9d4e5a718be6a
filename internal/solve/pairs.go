package solve

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/search/leiden"
)

// forPairSum plans to search as Leiden does, and then to bound each part: in low rank if the
// network is large, and by branch and cut.
func forPairSum(s problem.Shape, set Settings) (*plan, error) {
	need, limit := searchMemory(s), set.limit()
	if need > limit {
		return nil, &MemoryError{Work: fmt.Sprintf(searchWork, s.Nodes), Need: int64(need), Limit: int64(limit)}
	}
	p := &plan{stages: []stage{(*run).boundByEdges, (*run).searchPairs}, merge: (*run).mergeParts, memory: int64(need), skipped: NoIterations}
	p.deepen = leiden.Network.Deepen
	if set.Resume != nil {
		p.stages[1] = (*run).resume
	}
	p.branching = branchcut.Settings{
		Memory: int64(limit - need), Threads: set.Threads, KeepProof: set.Claim != nil, Shard: set.Shard, Steps: branchcut.WithCone, Tips: pairTips,
	}
	branching := try((*run).branchInParts)
	if set.method() == Auto {
		p.branching.Work, p.branching.Memory = autoWork*set.budgetShare(), min(p.branching.Memory, int64(autoPairMemory(s, set)))
		branching = try(when((*run).hasSmallParts, (*run).branchInParts))
	}
	if set.method() != Quick {
		p.lowRank = newLowRankBudget(s, set, limit-need)
		if p.lowRank.work *= set.budgetShare(); s.Nodes > cuttingPairNodes {
			p.stages = append(p.stages, try((*run).searchAfresh), try((*run).boundSmallParts), try((*run).boundPartsInLowRank))
		}
		p.stages, p.memory = append(p.stages, when((*run).mayGoOn, branching), when((*run).wantsFactor, (*run).fitParts)), p.memory+max(p.branching.Memory, int64(p.lowRank.memory))
	}
	if p.stages = append(p.stages, (*run).conclude); set.Claim != nil {
		p.stages = append(p.stages, (*run).keepProof)
	}
	return p, nil
}

// autoPairMemory is what Auto's budget can fill with branches.
func autoPairMemory(s problem.Shape, set Settings) float64 {
	return autoBranchingShares * branchcut.Memory(min(s.Nodes, cuttingNodes), set.MaxIter)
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
func (r *run) searchFrom(ctx context.Context, start []int32) []int32 {
	net := networkOf(r.src.Problem)
	return withinLimits(ctx, r.src.Problem, net, net.Search(ctx, start, r.set.Seed, r.pool))
}

// boundByEdges takes the sum of the positive weights, which costs one pass over them.
func (r *run) boundByEdges(context.Context) error {
	pairs := r.src.Pairs()
	edges := bounds.Bound{Kind: bounds.Edges, Value: pairs.EdgeBound()}
	r.grain, r.noise, r.coarsest = pairs.Grain, math.Inf(1), func() bounds.Bound { return edges }
	r.tighten(edges)
	return nil
}

// searchPairs goes on from the given labels, if there are any.
func (r *run) searchPairs(ctx context.Context) error {
	given := r.best.Labels
	if given != nil {
		r.report(Searching)
	}
	if found := r.searchFrom(ctx, given); found != nil {
		r.offer(r.valued(found))
	} else if given == nil {
		placed, err := r.src.PlaceAnyK(nil, placementSteps)
		if err != nil {
			return err
		}
		r.offer(r.valued(placed))
	}
	if given == nil {
		r.line = r.best.Labels
	}
	r.report(Proving)
	return nil
}

// searchAfresh finds clusters that owe nothing to given labels, so that anyone's get the same bound.
func (r *run) searchAfresh(ctx context.Context) error {
	if r.line == nil {
		if r.line = r.searchFrom(ctx, nil); r.line == nil {
			r.line = r.best.Labels
		}
		r.offer(r.valued(r.line))
	}
	return nil
}

// mayGoOn leaves a solver's reason for ending, if that holds for the whole run.
func (r *run) mayGoOn(context.Context) bool {
	return r.dealtParts == 0 && r.status != TimeLimit && r.status != IterationLimit
}

// hasSmallParts reports whether Auto's budget may buy a proof.
func (r *run) hasSmallParts(context.Context) bool {
	r.divide()
	return !slices.ContainsFunc(r.parts, func(p *part) bool { return p.Len() > cuttingPairNodes && p.groups > smallPartNodes })
}

// polisher returns branch and cut's way to make a clustering of any labels of a pair sum.
func polisher(p problem.Problem) func(context.Context, []int32) search.Clustering {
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
