package solve

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Recluster is Cluster with a search that starts from the given labels of the caller's nodes, and
// from no others. They are below the number of nodes, may leave nodes out, and may break any rule.
func Recluster(ctx context.Context, in *problem.Input, rules problem.Rules, labels []int32, set Settings) (*Answer, error) {
	start := slices.Clone(in.Lift(labels))
	graph.Renumber(start, len(labels))
	return clusterFrom(withDeadline(ctx, set.Deadline), in, rules, nil, set, func(r *run, s problem.Shape) (plan, error) {
		if s.FreeK() {
			p := newPairPlanner(r, s)
			return p.withoutSearch(func(ctx context.Context) error { return p.search.adoptPairs(ctx, start) })
		}
		p := newRatioPlanner(r, s, set.Method, inFull)
		p.admmNodes = 0 // ADMM is a search too.
		listed := when(r.lacksClustering, adopt(p.brancher, start, p.search.guess))
		return p.plan(p.only(adopt(p.brancher, start, p.centres.searchCentres), listed), p.closeGap)
	})
}

// adoptPairs puts each node that the labels lack in a cluster of its own, and lets the moves place it.
func (s *pairSearch) adoptPairs(ctx context.Context, labels []int32) error {
	next := slices.Max(labels) + 1
	for i, q := range labels {
		if q == graph.Unassigned {
			labels[i], next = next, next+1
		}
	}
	if s.src.Allows(labels) == nil {
		s.offer(s.valued(labels))
	}
	net := networkOf(s.src.Problem)
	if moved := withinLimits(ctx, s.src.Problem, net, net.Polish(ctx, labels, rand.New(rand.NewPCG(s.set.Seed, 0x1217)))); moved != nil {
		s.offer(s.valued(moved))
	}
	if s.guide = s.best.Labels; s.guide == nil {
		return s.searchPairs(ctx)
	}
	s.report(Proving)
	return nil
}

// adopt returns the stage that completes and repairs the labels of a ratio. Where that
// fails, or there is no choice, it falls back on the given search.
func adopt(b *brancher, labels []int32, search stage) stage {
	return func(ctx context.Context) error {
		r := b.run
		if r.src.HasOneClustering() {
			return search(ctx)
		}
		start := r.src.KeepLargest(labels, r.src.K)
		if r.src.Allows(start) == nil {
			r.offer(r.valued(slices.Clone(start)))
		}
		if r.offer(b.polish(ctx, r.src, start)); r.best.Labels != nil {
			return nil
		}
		placed, err := r.src.Place(r.src.KeepLargest(labels, r.src.K), placementSteps)
		if err != nil {
			return search(ctx)
		}
		r.offer(r.valued(slices.Clone(placed)))
		r.offer(b.polish(ctx, r.src, placed))
		return nil
	}
}
