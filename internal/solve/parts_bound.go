package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A partBounder has the stages that bound the parts of a pair sum.
type partBounder struct {
	*run
	brancher *brancher
	lowRank  *lowRanker
	search   *pairSearch
}

// branchInParts runs branch and cut on one part after another, within one budget.
func (b *partBounder) branchInParts(ctx context.Context) error {
	for {
		before := b.best.Value
		err := b.branchUpTo(ctx, math.MaxInt, b.goal, b.brancher.settings)
		// A negative value that rises leaves less room, so the parts that were closed before it did may be open again.
		if err != nil || b.status != Proved || b.best.Value == before || !b.hasWork(ctx) {
			return err
		}
	}
}

// boundSmallParts brings the small parts of a large network so near a proof that they hardly count.
func (b *partBounder) boundSmallParts(ctx context.Context) error {
	set := b.brancher.settings
	set.Work, set.Shard = autoWork/3, branchcut.Shard{}
	b.divide()
	for _, p := range b.parts {
		if p.groups <= b.lowRank.budget.smallNodes {
			set.Work = min(set.Work+workPerSmallGroup*float64(p.groups)*b.set.budgetShare(), mostNetworkWork)
		}
	}
	defer func() { b.work = 0 }()
	return b.branchUpTo(ctx, b.lowRank.budget.smallNodes, smallPartGap, set)
}

// branchUpTo takes the parts of at most so many groups to the given gap.
func (b *partBounder) branchUpTo(ctx context.Context, groups int, gap float64, set branchcut.Settings) error {
	b.divide()
	status, before, after, kind := Proved, 0.0, b.partsBounds(), bounds.BranchAndCut
	passesOver := func(p *part) bool { return p.groups > groups }
	if slices.ContainsFunc(b.parts, passesOver) {
		kind = b.bound.Kind // The larger parts decide how tight the sum is.
	}
	for at, p := range b.parts {
		if !b.hasWork(ctx) || status == WorkLimit || status == IterationLimit {
			break
		} else if passesOver(p) {
			before += p.bound
			continue
		}
		ofPart, err := b.branchInPart(ctx, p, bounds.Bound{Kind: kind, Value: before + after[at+1]}, gap, set)
		if err != nil {
			return err
		} else if ofPart != Proved {
			status = ofPart
		}
		before, set.Memory = before+p.bound, set.Memory-branchcut.ProofCopies*p.tree.Bytes()
	}
	b.offerParts()
	b.endIterating(ctx, status)
	return nil
}

// branchInPart takes the sum of the others' bounds, with the kind that the whole's will have.
func (b *partBounder) branchInPart(ctx context.Context, p *part, others bounds.Bound, gap float64, set branchcut.Settings) (Status, error) {
	best := p.within(b.best.Labels)
	set.MaxIter = b.brancher.settingsNow().MaxIter
	rest := b.best.Value - best.Value
	set.Cutoff = func(c search.Clustering) float64 { return b.partCutoff(p, c, rest+c.Value, gap) }
	switch budget := set.Work; {
	case p.bound <= set.Cutoff(best):
		return Proved, nil
	case branchcut.Memory(p.groups, set.MaxIter) > float64(set.Memory):
		return MemoryLimit, nil
	case b.set.MaxIter > 0 && set.MaxIter <= 0:
		return IterationLimit, nil
	case budget > 0:
		set.Work = max(budget-b.work, math.SmallestNonzeroFloat64)
	}
	set.Polish, set.PolishWork = pairPolisher(p.Problem), polishWorkPerJoin*float64(p.Len()-p.groups)
	return b.brancher.explore(ctx, p.Problem, best, p.tree, set, func(o branchcut.Outcome) (value float64) {
		if !slices.Equal(o.Best.Labels, best.Labels) {
			// An offer reads the whole network, so many small parts share one.
			if best, p.better = o.Best, o.Best.Labels; p.Len() >= b.src.Len()/partsPerOffer {
				b.offerParts()
			}
		}
		p.tree = cmp.Or(o.Tree, p.tree)
		p.lower(o.Bound)
		b.tightenByParts(others.Kind, others.Value+p.bound)
		return o.Value + others.Value
	})
}

// offerParts gives the best clustering the parts' better clusters.
func (b *partBounder) offerParts() {
	if !slices.ContainsFunc(b.parts, func(p *part) bool { return p.better != nil }) {
		return
	}
	labels, unused := slices.Clone(b.best.Labels), int32(b.src.Len())
	for _, p := range b.parts {
		for at, q := range p.better {
			labels[p.Nodes[at]] = unused + q
		}
		p.better, unused = nil, unused+int32(p.Len())
	}
	graph.Renumber(labels, int(unused))
	b.offer(b.valued(labels))
}

// hasSmallParts reports whether Auto's budget may buy a proof.
func (b *partBounder) hasSmallParts(context.Context) bool {
	b.divide()
	return !slices.ContainsFunc(b.parts, func(p *part) bool { return p.Len() > cuttingPairNodes && p.groups > smallPartNodes })
}

// boundPartsInLowRank bounds the large parts of a pair sum, and spends a share of the work on better clusters.
func (b *partBounder) boundPartsInLowRank(ctx context.Context) error {
	var targets []*target
	for _, p := range b.openParts(ctx, b.guide) {
		if p.groups <= b.lowRank.budget.smallNodes {
			continue
		}
		if t := p.newTarget(b.guide); !b.lowRank.isOutOfReach(t, b.guide) {
			targets = append(targets, t)
		} else {
			b.status = NodeLimit
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	search := b.search.newDeepSearch(b.lowRank.budget.work)
	if b.lowRank.descend(ctx, targets, search.keepUp) {
		search.finish(ctx)
	}
	return nil
}

// openParts returns those whose bounds are well above the labels' value, or none if ctx ends.
func (b *partBounder) openParts(ctx context.Context, labels []int32) (open []*part) {
	b.divide()
	for _, p := range b.parts {
		if ctx.Err() != nil {
			return nil
		}
		if p.bound > b.partCutoff(p, p.within(labels), b.best.Value, 0) {
			open = append(open, p)
		}
	}
	return open
}

// fitParts leaves alone a network that got no steps for its bound: those for membership would cost many times its search.
func (b *partBounder) fitParts(ctx context.Context) error {
	if b.status == NodeLimit && !b.set.KeepFactor {
		return nil
	}
	var targets []*target
	for _, p := range b.openParts(ctx, b.best.Labels) {
		targets = append(targets, p.newTarget(b.best.Labels))
	}
	b.lowRank.fit(ctx, targets)
	return nil
}
