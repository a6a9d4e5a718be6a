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
func (b *subsetBounder) solveSubsets(ctx context.Context, cover []*subsets.Subset, labels []int32, effort subsetEffort) float64 {
	works, before, solved := make([]float64, len(cover)), b.solved, atomic.Int64{}
	set := Settings{Gap: effort.tolerance, MaxIter: b.set.MaxIter, Threads: max(b.set.Threads/max(len(cover), 1), 1)}
	b.pool.For(len(cover), func(at, worker int) {
		n := len(cover[at].Rows)
		if sub := b.solveSubset(ctx, cover[at], labels, min(subsetSteps*branchcut.SDPWork(n, 0), effort.workPerRow*float64(n)), set); sub != nil {
			works[at] = sub.work + setupWorkPerRow*float64(n)
		}
		// Worker 0 is the caller's own goroutine.
		if count := solved.Add(1); worker == 0 {
			b.solved = before + int(count)
			b.report(Covering)
		}
	})
	b.solved = before + len(cover)
	return graph.Sum(works)
}

// solveSubset bounds s by a run of its own, from the given clustering of all the
// points, and returns that run. With nil the bound stays 0, which is true.
func (b *subsetBounder) solveSubset(ctx context.Context, s *subsets.Subset, labels []int32, work float64, set Settings) *run {
	if ctx.Err() != nil || len(s.Rows) <= b.src.K {
		return nil
	}
	in, err := problem.FromItems(s.Items(b.src.Items()))
	if err != nil {
		return nil
	}
	rules := problem.Rules{Objective: problem.Ratio(b.src.K, true)}
	start := centroid.Complete(ctx, in.Items(), rules, graph.Lower(labels, s.Rows))
	if start == nil {
		return nil
	}
	sub := newRun(set)
	sub.begin(in.Pose(rules, 1), start)
	branching := newBrancher(sub, int64(b.memory/2), polishCentres)
	branching.settings.KeepProof = b.set.Claim != nil
	if follow(ctx, (&centreSearch{sub}).boundByZero, sub.try(branching.branchWithin(work))) == nil {
		rec := newRecorder(sub)
		s.Least, s.Tree = sub.src.LeastSquares(sub.bound.Value*sub.src.Unit), rec.branches(rec.provingTree(), sub.src.FirstMembers())
	}
	return sub
}
