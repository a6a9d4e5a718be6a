package solve

import (
	"context"
	"math"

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
	take(r *run, bound float64, m *model.Multipliers)
}

// lowRankRoot returns the multipliers at a tree's root, if the low-rank solver can go on from them.
func lowRankRoot(t *branchcut.Tree) *model.Multipliers {
	if t == nil || t.Multipliers == nil || t.Multipliers.LowRank == nil || t.Multipliers.LowRank.Argument != model.ByEigenvalue {
		return nil
	}
	return t.Multipliers
}

// boundPartsInLowRank bounds the large parts of a pair sum, and spends a share of the work on better clusters.
func (r *run) boundPartsInLowRank(ctx context.Context) error {
	var targets []*target
	for _, p := range r.openParts(ctx, r.line) {
		if p.groups <= r.plan.lowRank.smallNodes {
			continue
		}
		if t := p.newTarget(r.line); !r.isOutOfReach(t, r.line) {
			targets = append(targets, t)
		} else {
			r.status = NodeLimit
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	search := r.newDeepSearch()
	if r.descend(ctx, targets, search.keepUp) {
		search.finish(ctx)
	}
	return nil
}

// openParts returns those whose bounds are well above the labels' value, or none if ctx ends.
func (r *run) openParts(ctx context.Context, labels []int32) (open []*part) {
	r.divide()
	for _, p := range r.parts {
		if ctx.Err() != nil {
			return nil
		}
		if p.bound > r.partCutoff(p, p.within(labels), r.best.Value, 0) {
			open = append(open, p)
		}
	}
	return open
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

func (p *part) take(r *run, bound float64, m *model.Multipliers) {
	if bound >= p.bound {
		return
	}
	if !p.restsOnLowRank() {
		r.lowRanked = append(r.lowRanked, p)
	}
	p.tree = branchcut.Merge(p.tree, branchcut.Leaf(bound, m))
	p.lower(bound)
	r.tightenByParts(bounds.LowRank, r.partsBounds()[0])
}

// boundRatioInLowRank gives the whole of a ratio to one solver.
func (r *run) boundRatioInLowRank(ctx context.Context) error {
	r.prover.Release()
	r.line = r.best.Labels
	if t := r.newRatioTarget(); r.isOutOfReach(t, r.line) {
		r.status = NodeLimit
	} else {
		r.descend(ctx, []*target{t}, func(context.Context, float64) {})
	}
	return nil
}

// roundFactor starts the search from the relaxation's solution, if there is one.
func (r *run) roundFactor(ctx context.Context) error {
	if r.factor == nil {
		return nil
	}
	r.report(Searching)
	if r.offer(r.searcher.Round(ctx, r.factor[0].matrix(r.src.Masses()), roundingStarts)) {
		return r.deepen(ctx)
	}
	return nil
}

// whole holds the bound of a ratio.
type whole struct{ *run }

func (r *run) newRatioTarget() *target {
	g, every := r.src.Graph(), graph.Identity(r.src.Len())
	return &target{
		holder: whole{r}, nodes: every,
		Problem: lowrank.Problem{Edges: g, K: r.src.K, AssignAll: r.src.AssignAll, Sizes: r.src.SizeLimits(), Apart: r.src.Apart, Groups: every, Count: len(every)},
		shape:   lowrank.Shape{Nodes: len(every), Edges: len(g.Cols), K: r.src.K, Clusters: float64(r.src.K)},
	}
}

func (whole) labelsOf(labels []int32) []int32 { return labels }

func (w whole) within(labels []int32) search.Clustering { return w.valued(labels) }

func (w whole) held() (float64, *branchcut.Tree) { return w.bound.Value, w.tree }

func (whole) take(r *run, bound float64, m *model.Multipliers) {
	if bound < r.bound.Value {
		r.tree = branchcut.Merge(r.tree, branchcut.Leaf(bound, m))
		r.tighten(bounds.Bound{Kind: bounds.LowRank, Value: bound, Random: true})
	}
}

// stepAfresh gives t a solver that starts from the best clustering, and takes so many steps.
func (r *run) stepAfresh(ctx context.Context, t *target, size lowrank.Size, steps int) (err error) {
	if t.solver, err = lowrank.New(ctx, t.Problem, t.labelsOf(r.best.Labels), nil, size, r.set.Seed, r.pool); err == nil {
		t.solver.StepUpTo(ctx, steps)
	}
	return err
}

// boundByPrices takes a spectral bound from a short run with multipliers for the rows alone.
func (r *run) boundByPrices(ctx context.Context) error {
	r.report(Proving)
	t := r.newRatioTarget()
	size, fits := t.shape.Unpatched(r.plan.lowRank.memory)
	if !fits || r.isOutOfReach(t, r.best.Labels) {
		return nil
	}
	steps := int(min(max(r.plan.spectralWork*workPerProduct/t.shape.StepWork(size), leastPricingSteps), mostPricingSteps))
	if err := r.stepAfresh(ctx, t, size, steps); err != nil {
		return err
	}
	b := t.solver.Bound(ctx, sweepsAfter(steps), lowrank.Aim{Value: r.best.Value, Share: max(r.plan.spectralShare, eigenvalueShare), Enough: math.Inf(-1), Useless: r.bound.Value})
	if b.Value < r.bound.Value {
		priced := r.prover.Priced(b.Value, b.Multipliers)
		if priced.Random = b.Risk > 0; priced.Random {
			r.draws++
		}
		r.tighten(priced)
	}
	return nil
}

func (r *run) limitsBite(context.Context) bool { return r.prover.LimitsBite() }
