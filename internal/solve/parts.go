package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/exact"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A part of a pair sum has a bound of its own. The whole's is their sum.
type part struct {
	problem.Part
	bound float64
	// share is its share of the gap that the whole may leave.
	share float64
	// tree proves the bound, unless the edges do or no proof is kept.
	tree *exact.Tree
}

// divide makes the parts, unless there are some.
func (r *run) divide() {
	if r.parts != nil {
		return
	}
	for _, p := range r.src.Parts() {
		r.parts = append(r.parts, &part{Part: p, bound: p.Pairs().EdgeBound()})
	}
	total := r.partsBounds()[0]
	for _, p := range r.parts {
		p.share = p.bound / cmp.Or(total, 1)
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

// tightenByParts takes a sum of all their bounds.
func (r *run) tightenByParts(kind proof.Kind, sum float64) {
	r.tighten(proof.Bound{Kind: kind, Value: sum * (1 + float64(len(r.parts))*eigbound.Epsilon)})
}

// lower gives the part a bound, if that is better than its own.
func (p *part) lower(bound float64) { p.bound = min(p.bound, p.Pairs().OnGrid(bound)) }

// within returns a clustering of the whole as one of the part.
func (p *part) within(labels []int32) search.Clustering {
	own, numbers := make([]int32, p.Len()), map[int32]int32{}
	for at, i := range p.Nodes {
		if _, met := numbers[labels[i]]; !met {
			numbers[labels[i]] = int32(len(numbers))
		}
		own[at] = numbers[labels[i]]
	}
	return search.Clustering{Labels: own, Value: p.Value(own)}
}

// into returns labels of the whole with the part's clusters replaced.
func (p *part) into(labels, own []int32) []int32 {
	labels = slices.Clone(labels)
	for at, i := range p.Nodes {
		labels[i] = int32(len(labels)) + own[at]
	}
	graph.Renumber(labels, 2*len(labels))
	return labels
}

// partCutoff returns a bound on the part that needs no more work beside its clustering c.
func (r *run) partCutoff(p *part, c search.Clustering, gap float64) float64 {
	const nearly = 0.999
	room, blur := r.cutoffAt(gap, r.best.Value, r.blur)-r.best.Value, p.Rounding(c.Labels)
	return c.Value + max(nearly*p.share*room, nearly*r.grain-2*blur, 2*blur)
}

// branchInParts runs branch and cut on one part after another, within one budget.
func (r *run) branchInParts(ctx context.Context) error {
	r.divide()
	status, before, after, memory := Proved, 0.0, r.partsBounds(), r.plan.branching.Memory
	for at, p := range r.parts {
		if !r.hasWork(ctx) || status == WorkLimit || status == IterationLimit {
			break
		}
		ofPart, err := r.branchInPart(ctx, p, before+after[at+1], memory)
		if err != nil {
			return err
		} else if ofPart != Proved {
			status = ofPart
		}
		before, memory = before+p.bound, memory-p.tree.Bytes()
	}
	r.endBranching(ctx, status)
	return nil
}

// branchInPart takes the sum of the others' bounds, and the bytes that are left.
func (r *run) branchInPart(ctx context.Context, p *part, others float64, memory int64) (Status, error) {
	set, best := r.exactSettings(), p.within(r.best.Labels)
	set.Cutoff = func(c search.Clustering) float64 { return r.partCutoff(p, c, r.goal) }
	_, groups := p.Shrunk()
	switch budget := set.Work; {
	case p.bound <= set.Cutoff(best):
		return Proved, nil
	case exact.Memory(groups, set.MaxIter) > float64(memory):
		return MemoryLimit, nil
	case r.set.MaxIter > 0 && set.MaxIter <= 0:
		return IterationLimit, nil
	case budget > 0:
		set.Work = max(budget-r.work, math.SmallestNonzeroFloat64)
	}
	set.Memory, set.Polish = memory, polisher(p.Problem)
	return r.explore(ctx, p.Problem, best, p.tree, set, func(o exact.Outcome) (value float64) {
		if !slices.Equal(o.Best.Labels, best.Labels) {
			best = o.Best
			r.offer(r.valued(p.into(r.best.Labels, best.Labels)))
		}
		p.tree = cmp.Or(o.Tree, p.tree)
		p.lower(o.Bound)
		r.tightenByParts(proof.BranchAndCut, others+p.bound)
		return o.Value + others
	})
}
