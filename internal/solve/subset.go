package solve

import (
	"context"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
	"github.com/sdpcluster/sdpcluster/internal/subsets"
)

// A subsetEffort says how far to take the bounds of some subsets.
type subsetEffort struct {
	// tolerance is the gap to leave below a subset's own best clustering.
	tolerance float64
	// workPerRow limits the work, if it is less than a subset's size calls for.
	workPerRow float64
}

// solveSubsets bounds them side by side, and returns the work done. One that is not reached keeps the bound 0.
func (r *run) solveSubsets(ctx context.Context, cover []*subsets.Subset, labels []int32, effort subsetEffort) float64 {
	works, before, solved := make([]float64, len(cover)), r.solved, atomic.Int64{}
	set := Settings{Gap: effort.tolerance, MaxIter: r.set.MaxIter, Threads: max(r.set.Threads/max(len(cover), 1), 1)}
	r.pool.For(len(cover), func(at, worker int) {
		n := len(cover[at].Rows)
		if sub := r.solveSubset(ctx, cover[at], labels, min(subsetSteps*branchcut.ConeWork(n, 0), effort.workPerRow*float64(n)), set); sub != nil {
			works[at] = sub.work + setupWorkPerRow*float64(n)
		}
		// Worker 0 is the caller's own goroutine.
		if count := solved.Add(1); worker == 0 {
			r.solved = before + int(count)
			r.report(Covering)
		}
	})
	r.solved = before + len(cover)
	return graph.Sum(works)
}

// solveSubset bounds s by a run of its own, from the given clustering of all the
// points, and returns that run. With nil the bound stays 0, which is true.
func (r *run) solveSubset(ctx context.Context, s *subsets.Subset, labels []int32, work float64, set Settings) *run {
	if ctx.Err() != nil || len(s.Rows) <= r.src.K {
		return nil
	}
	in, err := problem.FromItems(s.Items(r.src.Items()))
	if err != nil {
		return nil
	}
	rules := problem.Rules{Objective: problem.Ratio(r.src.K, true)}
	start := centroid.Complete(ctx, in.Items(), rules, graph.Lower(labels, s.Rows))
	if start == nil {
		return nil
	}
	sub := newRun(in.Pose(rules, 1), start, &plan{polish: (*run).polishCentres, branching: branchcut.Settings{
		Memory: int64(r.plan.subsetMemory / 2), Threads: set.Threads, KeepProof: r.set.Claim != nil, Work: work,
	}}, set)
	if sub.follow(ctx, []stage{(*run).boundByZero, try((*run).branch)}) == nil {
		s.Least, s.Tree = sub.src.LeastSquares(sub.bound.Value*sub.src.Unit), sub.branches(sub.provingTree(), sub.src.FirstMembers())
	}
	return sub
}
