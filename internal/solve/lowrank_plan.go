package solve

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
)

// A lowRankBudget limits the low-rank solver. Work is counted as package lowrank counts it, and 0 is no limit.
type lowRankBudget struct {
	// Parts of up to smallNodes are left to branch and cut.
	smallNodes, steps int
	work, memory      float64
}

// newLowRankBudget takes the bytes that are left. Auto sets aside only what its steps can fill.
func newLowRankBudget(s problem.Shape, set Settings, memory float64) lowRankBudget {
	if set.GoesOn() {
		return lowRankBudget{smallNodes: smallPartNodes, steps: math.MaxInt32, memory: memory}
	}
	shape := likelyShape(s)
	return lowRankBudget{smallNodes: smallPartNodes, steps: autoSteps, work: min(leastNetworkWork+workPerElement*graph.Elements(s.Nodes, s.Edges), mostNetworkWork), memory: min(memory, 2*shape.Memory(shape.Wanted(autoSteps)))}
}

// likelyShape guesses what the clusters will be, as a plan comes before them.
func likelyShape(s problem.Shape) lowrank.Shape {
	return lowrank.Shape{Nodes: s.Nodes, Edges: s.Edges, K: s.K, Clusters: math.Sqrt(float64(s.Nodes))}
}

// fits reports whether there is room for a solver of the whole problem, however small.
func (b lowRankBudget) fits(s problem.Shape) bool {
	_, patched := likelyShape(s).Largest(leastSteps, b.memory)
	_, unpatched := likelyShape(s).Unpatched(b.memory)
	return patched || unpatched
}

// chooseTargets keeps those that are worth a solver, and shares out the memory. If there are none, it says why.
func (d *descent) chooseTargets() (_ Status, worthwhile bool) {
	// A proof holds the multipliers in the caller's units, which must leave them room.
	if !(d.src.Unit > 1e-200 && d.src.Unit < 1e200) {
		return Stalled, false
	}
	if len(d.targets) == 0 || !d.takeShare() {
		return d.status, false
	}
	budget, memory := d.budget, 0.0
	if budget.work > 0 && leastSteps*stepWork(d.targets) > budget.work {
		return NodeLimit, false
	}
	for _, t := range d.targets {
		memory += t.shape.Memory(t.shape.Wanted(leastSteps))
	}
	d.targets = slices.DeleteFunc(d.targets, func(t *target) bool {
		var fits bool
		t.limits, fits = t.shape.Largest(budget.steps, budget.memory*t.shape.Memory(t.shape.Wanted(leastSteps))/memory)
		return !fits
	})
	return MemoryLimit, len(d.targets) > 0
}

// stepWork returns that of one early step on each target.
func stepWork(targets []*target) (work float64) {
	for _, t := range targets {
		work += t.shape.StepWork(t.shape.Wanted(leastSteps))
	}
	return work
}

// isOutOfReach reports whether the bound is already as tight as Auto's steps would get. They
// leave a gap on a large target, and so do rows that are too short to be at right angles. Along a chain
// the rows come to rest too slowly.
func (l *lowRanker) isOutOfReach(t *target, labels []int32) bool {
	if l.set.GoesOn() {
		return false
	}
	bound, _ := t.held()
	own := t.within(labels)
	rank, gap := float64(t.shape.Wanted(autoSteps).Rank), relativeGap(own.Value, bound)
	coarse := t.K == 0 || l.bound.Kind == bounds.RowSums
	return coarse && t.Count > unsettledNodes && gap < unsettledGap || t.shape.Clusters > rank && gap < crowdedGap/rank ||
		t.K == 0 && gap < chainGap && areChains(t.Edges, own.Labels)
}

// areChains reports whether most nodes are in clusters that are long and thin.
func areChains(g *graph.Graph, labels []int32) bool {
	k, chained := int(slices.Max(labels))+1, 0
	sizes := clusterSizes(labels, k)
	for q, length := range g.Diameters(labels, k) {
		if length > chainLength && sizes[q] < chainWidth*length {
			chained += sizes[q]
		}
	}
	return chained > len(labels)/2
}

// takeShare leaves a shard its own targets, and reports whether it has any. Where branch and cut
// fits, that has the branches to share out, and all shards must start it from the same bounds.
func (d *descent) takeShare() bool {
	shard := d.set.Shard
	if shard.Count < 2 {
		return true
	}
	if !math.IsInf(d.workBeforeBranching(), 1) {
		return false
	}
	var own []*target
	for at, t := range slices.Backward(d.targets) {
		if (len(d.targets)-1-at)%shard.Count == shard.Index {
			own = append(own, t)
		}
	}
	d.sharedParts, d.targets, d.status = len(d.targets), own, ShardDone
	return len(own) > 0
}

// workBeforeBranching returns the work of some tens of steps with n×n arrays, or +Inf if those do not fit.
func (d *descent) workBeforeBranching() (work float64) {
	for _, t := range d.targets {
		if branchcut.Memory(t.shape.Nodes, d.set.MaxIter) > float64(d.branchingMemory) {
			return math.Inf(1)
		}
		work += denseWorkPerCube * math.Pow(float64(t.shape.Nodes), 3)
	}
	return work
}
