package solve

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/subsets"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// An incumbent is the best clustering and the best bound so far, in the problem's units.
type incumbent struct {
	src *problem.Source
	// goal is the gap at which to stop, or 0 to go on to a proof.
	goal float64
	best search.Clustering
	// clusters counts best's.
	clusters int
	// roundoff is the most by which rounding has raised best's value.
	roundoff float64
	bound    bounds.Bound
	// guide is the clustering that the low-rank solver goes by. In a pair sum it owes nothing to given labels.
	guide []int32
	// given holds the leaves from which resumed multipliers came. Saving those again rounds nothing.
	given map[*model.Multipliers]*verify.Leaf
	// tree proves the bound, unless that has a dual or no proof is kept.
	tree *branchcut.Tree
	// cover has the subsets of k-means, whose bounds add up to another.
	cover subsets.Cover
	// parts are those of a pair sum, once it is divided.
	parts []*part
	// lowRanked lists those that have had a low-rank bound.
	lowRanked []*part
	// valueStep is the least difference between two values, or 0.
	valueStep float64
	// noise is the most by which rounding alone moves a bound.
	noise float64
	// light is set if heavy clusters alone bring the whole within the tolerance.
	light *lightPart
	// coarsest returns a bound to fall back on.
	coarsest func() bounds.Bound
}

func newIncumbent(src *problem.Source, goal float64) incumbent {
	none := func() bounds.Bound { return bounds.Bound{Value: math.Inf(1)} }
	return incumbent{src: src, goal: goal, clusters: src.K, bound: none(), coarsest: none}
}

// brokenBounds counts the bounds that a known clustering has refuted.
var brokenBounds atomic.Int64

// BrokenBounds returns how many bounds this process has thrown away for lying
// below a known value. Each is a fault in the program, and tests require none.
func BrokenBounds() int64 { return brokenBounds.Load() }

// valued returns allowed labels with their value.
func (in *incumbent) valued(labels []int32) search.Clustering {
	return search.Clustering{Labels: labels, Value: in.src.Value(labels)}
}

// offer keeps c if it is the best so far, and reports whether it is.
func (in *incumbent) offer(c search.Clustering) bool {
	if c.Labels == nil {
		return false
	}
	if in.refutes(c, in.bound) {
		in.bound, in.tree, in.cover, in.parts, in.lowRanked = in.coarsest(), nil, nil, nil, nil
	}
	if in.bound.Unique || !in.beats(c, in.best) {
		return false
	}
	in.best, in.roundoff, in.clusters = c, in.roundoffOf(c), in.src.Clusters(c.Labels)
	return true
}

// beats looks at the clusters only where the totals tie.
func (in *incumbent) beats(c, other search.Clustering) bool {
	return c.Better(other) || !other.Better(c) && !slices.Equal(c.Labels, other.Labels) && in.src.Beats(c.Labels, other.Labels)
}

// tighten keeps b if it is the best bound so far.
func (in *incumbent) tighten(b bounds.Bound) {
	if b.Beats(in.bound) && !in.refutes(in.best, b) {
		in.bound = b
	}
}

// refutes reports whether c passes b by more than rounding, and counts that.
func (in *incumbent) refutes(c search.Clustering, b bounds.Bound) bool {
	if c.Labels == nil || c.Value <= b.Value || c.Value <= b.Value+in.src.Rounding(c.Labels)+in.src.Rounding(in.best.Labels) {
		return false
	}
	brokenBounds.Add(1)
	return true
}

// gap returns the relative gap between the best clustering and the bound.
func (in *incumbent) gap() float64 {
	return in.gapBetween(in.best.Value, in.bound.Value+in.roundoff, 1)
}

// optimal reports whether the best clustering is proved optimal.
func (in *incumbent) optimal() bool { return in.gap() <= OptimalGap }

// settled reports whether more work on the bound is of no use.
func (in *incumbent) settled() bool {
	return in.bound.Unique || in.optimal() || in.bound.Value <= in.cutoffAt(OptimalGap, in.best.Value, in.roundoff)
}

// done reports whether more work on the bound is of no use, or not asked for.
func (in *incumbent) done() bool {
	return in.settled() || in.bound.Value <= in.cutoffAt(in.goal, in.best.Value, in.roundoff)
}

// reachedGoal reports whether there is a goal, and no more work for it.
func (in *incumbent) reachedGoal() bool { return in.goal > 0 && in.done() }

// restsOnSubsets reports whether no tree has done better than the subsets of k-means.
func (in *incumbent) restsOnSubsets(context.Context) bool {
	return in.tree == nil || in.tree.Bound >= -in.cover.Least()/in.src.Unit
}

func (in *incumbent) lacksClustering(context.Context) bool { return in.best.Labels == nil }

func (in *incumbent) isOptimal(context.Context) bool { return in.optimal() }

// forgetUnusedLeaves lets go of the multipliers that better ones have replaced.
func (in *incumbent) forgetUnusedLeaves() {
	if len(in.given) == 0 {
		return
	}
	kept := map[*model.Multipliers]*verify.Leaf{}
	in.walkTrees(func(n *branchcut.Tree) {
		if leaf, ok := in.given[n.Multipliers]; ok {
			kept[n.Multipliers] = leaf
		}
	})
	in.given = kept
}

func (in *incumbent) walkTrees(visit func(*branchcut.Tree)) {
	in.tree.Walk(visit)
	for _, p := range in.parts {
		p.tree.Walk(visit)
	}
}
