package solve

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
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
func (in *incumbent) divide() {
	if in.parts != nil {
		return
	}
	for _, p := range in.src.Parts() {
		own := &part{Part: p, bound: p.Pairs().EdgeBound()}
		own.takeJoins(p.Joins)
		in.parts = append(in.parts, own)
	}
	total := in.partsBounds()[0]
	for _, p := range in.parts {
		if p.share = 1 / float64(len(in.parts)); total > 0 {
			p.share = p.bound / total
		}
	}
}

// partsBounds returns the sums of the parts' bounds from each on, and then 0.
func (in *incumbent) partsBounds() []float64 {
	sums := make([]float64, len(in.parts)+1)
	for at, p := range slices.Backward(in.parts) {
		sums[at] = sums[at+1] + p.bound
	}
	return sums
}

// tightenByParts takes a sum of all their bounds. It is of the given kind, unless a low-rank bound is among them.
func (in *incumbent) tightenByParts(kind bounds.Kind, sum float64) {
	b := bounds.Bound{Kind: kind, Value: sum * (1 + math.Copysign(float64(len(in.parts))*eigbound.Epsilon, sum))}
	if b.Random = slices.ContainsFunc(in.lowRanked, (*part).restsOnLowRank); b.Random && kind != bounds.Resumed {
		b.Kind = bounds.LowRank
	}
	in.tighten(b)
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

// partCutoff returns a bound on the part that needs no more work beside its clustering c, with which the whole has the given value.
func (in *incumbent) partCutoff(p *part, c search.Clustering, whole, gap float64) float64 {
	const nearly = 0.999
	room, roundoff := in.cutoffAt(gap, whole, in.roundoff)-whole, p.Rounding(c.Labels)
	return c.Value + max(nearly*p.share*room, nearly*in.valueStep-2*roundoff, 2*roundoff)
}
