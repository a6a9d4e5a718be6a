package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A part of a pair sum has a bound of its own. The whole's is their sum.
type part struct {
	problem.Part
	// groups counts its nodes once the joins are made.
	groups int
	bound  float64
	// share is its share of the gap that the whole may leave.
	share float64
	// tree proves the bound, unless the edges do, or branch and cut does and keeps no proof.
	tree *branchcut.Tree
	// better has labels of the part that the best clustering has yet to take in, or is nil.
	better []int32
}

func (p *part) takeJoins(joins []int32) {
	p.Joins = joins
	_, p.groups = p.Shrunk()
}

// divide makes the parts, unless there are some.
func (r *run) divide() {
	if r.parts != nil {
		return
	}
	for _, p := range r.src.Parts() {
		own := &part{Part: p, bound: p.Pairs().EdgeBound()}
		own.takeJoins(p.Joins)
		r.parts = append(r.parts, own)
	}
	total := r.partsBounds()[0]
	for _, p := range r.parts {
		if p.share = 1 / float64(len(r.parts)); total > 0 {
			p.share = p.bound / total
		}
	}
}

// partsBounds returns the sums of the parts' bounds from each on, and then 0.
func (r *run) partsBounds() []float64 {
	sums := make([]float64, len(r.parts)+1)
	for at, p := range slices.Backward(r.parts) {
		sums[at] = sums[at+1] + p.bound
	}
	return sums
}

// tightenByParts takes a sum of all their bounds. It is of the given kind, unless a low-rank bound is among them.
func (r *run) tightenByParts(kind bounds.Kind, sum float64) {
	b := bounds.Bound{Kind: kind, Value: sum * (1 + math.Copysign(float64(len(r.parts))*eigbound.Epsilon, sum))}
	if b.Random = slices.ContainsFunc(r.lowRanked, (*part).restsOnLowRank); b.Random && kind != bounds.Resumed {
		b.Kind = bounds.LowRank
	}
	r.tighten(b)
}

// restsOnLowRank reports whether the part's bound is that of a low-rank leaf.
func (p *part) restsOnLowRank() bool {
	return lowRankRoot(p.tree) != nil && p.Pairs().OnGrid(p.tree.Own) <= p.bound
}

// lower gives the part a bound, if that is better than its own.
func (p *part) lower(bound float64) { p.bound = min(p.bound, p.Pairs().OnGrid(bound)) }

func (p *part) within(labels []int32) search.Clustering {
	own := p.labelsOf(labels)
	return search.Clustering{Labels: own, Value: p.Value(own)}
}

func (p *part) labelsOf(labels []int32) []int32 {
	own, numbers := make([]int32, p.Len()), map[int32]int32{}
	for at, i := range p.Nodes {
		number, met := numbers[labels[i]]
		if !met {
			number = int32(len(numbers))
			numbers[labels[i]] = number
		}
		own[at] = number
	}
	return own
}

// offerParts gives the best clustering the parts' better clusters.
func (r *run) offerParts() {
	if !slices.ContainsFunc(r.parts, func(p *part) bool { return p.better != nil }) {
		return
	}
	labels, unused := slices.Clone(r.best.Labels), int32(r.src.Len())
	for _, p := range r.parts {
		for at, q := range p.better {
			labels[p.Nodes[at]] = unused + q
		}
		p.better, unused = nil, unused+int32(p.Len())
	}
	graph.Renumber(labels, int(unused))
	r.offer(r.valued(labels))
}

// partCutoff returns a bound on the part that needs no more work beside its clustering c, with which the whole has the given value.
func (r *run) partCutoff(p *part, c search.Clustering, whole, gap float64) float64 {
	const nearly = 0.999
	room, blur := r.cutoffAt(gap, whole, r.blur)-whole, p.Rounding(c.Labels)
	return c.Value + max(nearly*p.share*room, nearly*r.grain-2*blur, 2*blur)
}

// branchInParts runs branch and cut on one part after another, within one budget.
func (r *run) branchInParts(ctx context.Context) error {
	for {
		before := r.best.Value
		err := r.branchUpTo(ctx, math.MaxInt, r.goal, r.plan.branching)
		// A negative value that rises leaves less room, so the parts that were closed before it did may be open again.
		if err != nil || r.status != Proved || r.best.Value == before || !r.hasWork(ctx) {
			return err
		}
	}
}

// boundSmallParts brings the small parts of a large network so near a proof that they hardly count.
func (r *run) boundSmallParts(ctx context.Context) error {
	set := r.plan.branching
	set.Work, set.Shard = autoWork/3, branchcut.Shard{}
	r.divide()
	for _, p := range r.parts {
		if p.groups <= r.plan.lowRank.smallNodes {
			set.Work = min(set.Work+workPerSmallGroup*float64(p.groups)*r.set.budgetShare(), mostNetworkWork)
		}
	}
	defer func() { r.work = 0 }()
	return r.branchUpTo(ctx, r.plan.lowRank.smallNodes, smallPartGap, set)
}

// branchUpTo takes the parts of at most so many groups to the given gap.
func (r *run) branchUpTo(ctx context.Context, groups int, gap float64, set branchcut.Settings) error {
	r.divide()
	status, before, after, kind := Proved, 0.0, r.partsBounds(), bounds.BranchAndCut
	passesOver := func(p *part) bool { return p.groups > groups }
	if slices.ContainsFunc(r.parts, passesOver) {
		kind = r.bound.Kind // The larger parts decide how tight the sum is.
	}
	for at, p := range r.parts {
		if !r.hasWork(ctx) || status == WorkLimit || status == IterationLimit {
			break
		} else if passesOver(p) {
			before += p.bound
			continue
		}
		ofPart, err := r.branchInPart(ctx, p, bounds.Bound{Kind: kind, Value: before + after[at+1]}, gap, set)
		if err != nil {
			return err
		} else if ofPart != Proved {
			status = ofPart
		}
		before, set.Memory = before+p.bound, set.Memory-branchcut.ProofCopies*p.tree.Bytes()
	}
	r.offerParts()
	r.endIterating(ctx, status)
	return nil
}

// branchInPart takes the sum of the others' bounds, with the kind that the whole's will have.
func (r *run) branchInPart(ctx context.Context, p *part, others bounds.Bound, gap float64, set branchcut.Settings) (Status, error) {
	best := p.within(r.best.Labels)
	set.MaxIter = r.exactSettings().MaxIter
	rest := r.best.Value - best.Value
	set.Cutoff = func(c search.Clustering) float64 { return r.partCutoff(p, c, rest+c.Value, gap) }
	switch budget := set.Work; {
	case p.bound <= set.Cutoff(best):
		return Proved, nil
	case branchcut.Memory(p.groups, set.MaxIter) > float64(set.Memory):
		return MemoryLimit, nil
	case r.set.MaxIter > 0 && set.MaxIter <= 0:
		return IterationLimit, nil
	case budget > 0:
		set.Work = max(budget-r.work, math.SmallestNonzeroFloat64)
	}
	set.Polish, set.PolishWork = polisher(p.Problem), polishWorkPerJoin*float64(p.Len()-p.groups)
	return r.explore(ctx, p.Problem, best, p.tree, set, func(o branchcut.Outcome) (value float64) {
		if !slices.Equal(o.Best.Labels, best.Labels) {
			// An offer reads the whole network, so many small parts share one.
			if best, p.better = o.Best, o.Best.Labels; p.Len() >= r.src.Len()/partsPerOffer {
				r.offerParts()
			}
		}
		p.tree = cmp.Or(o.Tree, p.tree)
		p.lower(o.Bound)
		r.tightenByParts(others.Kind, others.Value+p.bound)
		return o.Value + others.Value
	})
}
