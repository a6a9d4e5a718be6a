package solve

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A target is what one low-rank solver bounds: a part of a pair sum, or the whole of a ratio.
type target struct {
	holder
	lowrank.Problem
	// nodes lists the run's that it has, and the solver's problem numbers them by their places.
	nodes []int32
	// constant is at least the value of the pairs within its groups.
	constant float64
	shape    lowrank.Shape
	limits   lowrank.Size
	solver   *lowrank.Solver
}

// A holder keeps a target's bound.
type holder interface {
	// labelsOf returns a clustering of the whole as one of the target, and within adds its value.
	labelsOf(labels []int32) []int32
	within(labels []int32) search.Clustering
	// held returns the bound, and the tree that proves it or a higher one, which may be nil.
	held() (float64, *branchcut.Tree)
	take(in *incumbent, bound float64, m *model.Multipliers)
}

// lowRankRoot returns the multipliers at a tree's root, if the low-rank solver can go on from them.
func lowRankRoot(t *branchcut.Tree) *model.Multipliers {
	if t == nil || t.Multipliers == nil || t.Multipliers.LowRank == nil || t.Multipliers.LowRank.Argument != model.ByEigenvalue {
		return nil
	}
	return t.Multipliers
}

// newTarget takes the labels of the whole, and returns one that has no solver or limits yet.
func (p *part) newTarget(labels []int32) *target {
	pairs, labels := p.Pairs(), p.labelsOf(labels)
	groups, count := p.Shrunk()
	sizes := graph.SumBy(pairs.Edges.Mass, labels, p.Len())
	if pairs.Null.Factor == 0 {
		sizes = graph.SumBy(p.Masses(), labels, p.Len())
	}
	return &target{
		holder: p, nodes: p.Nodes, constant: p.Value(groups) + p.Rounding(groups),
		Problem: lowrank.Problem{Edges: pairs.Edges, Null: pairs.Null, Sizes: p.SizeLimits(), Apart: p.Part.Apart, Groups: groups, Count: count},
		shape:   lowrank.Shape{Nodes: count, Edges: len(pairs.Edges.Cols), Clusters: lowrank.EvenClusters(sizes)},
	}
}

func (p *part) held() (float64, *branchcut.Tree) { return p.bound, p.tree }

func (p *part) take(in *incumbent, bound float64, m *model.Multipliers) {
	if bound >= p.bound {
		return
	}
	if !p.restsOnLowRank() {
		in.lowRanked = append(in.lowRanked, p)
	}
	p.tree = branchcut.Merge(p.tree, branchcut.Leaf(bound, m))
	p.lower(bound)
	in.tightenByParts(bounds.LowRank, in.partsBounds()[0])
}

// boundRatioInLowRank gives the whole of a ratio to one solver.
func (l *lowRanker) boundRatioInLowRank(ctx context.Context) error {
	l.guide = l.best.Labels
	if t := l.newRatioTarget(); l.isOutOfReach(t, l.guide) {
		l.status = NodeLimit
	} else {
		l.descend(ctx, []*target{t}, func(context.Context, float64) {})
	}
	return nil
}

// whole holds the bound of a ratio.
type whole struct{ *incumbent }

func (in *incumbent) newRatioTarget() *target {
	g, every := in.src.Graph(), graph.Identity(in.src.Len())
	return &target{
		holder: whole{in}, nodes: every,
		Problem: lowrank.Problem{Edges: g, K: in.src.K, AssignAll: in.src.AssignAll, Sizes: in.src.SizeLimits(), Apart: in.src.Apart, Groups: every, Count: len(every)},
		shape:   lowrank.Shape{Nodes: len(every), Edges: len(g.Cols), K: in.src.K, Clusters: float64(in.src.K)},
	}
}

func (whole) labelsOf(labels []int32) []int32 { return labels }

func (w whole) within(labels []int32) search.Clustering { return w.valued(labels) }

func (w whole) held() (float64, *branchcut.Tree) { return w.bound.Value, w.tree }

func (whole) take(in *incumbent, bound float64, m *model.Multipliers) {
	if bound < in.bound.Value {
		in.tree = branchcut.Merge(in.tree, branchcut.Leaf(bound, m))
		in.tighten(bounds.Bound{Kind: bounds.LowRank, Value: bound, Random: true})
	}
}

// stepAfresh gives t a solver that starts from the best clustering, and takes so many steps.
func (l *lowRanker) stepAfresh(ctx context.Context, t *target, size lowrank.Size, steps int) (err error) {
	if t.solver, err = lowrank.New(ctx, t.Problem, t.labelsOf(l.best.Labels), nil, size, l.set.Seed, l.pool); err == nil {
		t.solver.StepUpTo(ctx, steps)
	}
	return err
}
