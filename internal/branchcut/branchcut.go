// Package branchcut finds the best clustering by branch and cut.
//
// Each branch solves a relaxation with star cuts, until its bound falls to the best
// clustering known or stalls. Its steps have no cone at first, and take it on if they
// crawl. A stalled branch splits on a pair of nodes or on one node.
// The open branches with the highest bounds advance side by side, a round
// at a time, so that the result does not depend on the threads.
package branchcut

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// Settings control a search.
type Settings struct {
	// Cutoff returns the highest bound that needs no more work beside the given clustering.
	Cutoff func(search.Clustering) float64
	// Work limits the search, in about nanoseconds of one core; 0 means no limit.
	Work float64
	// MaxIter limits the iterations of all branches together; 0 means no limit.
	MaxIter int
	// Memory is the most bytes to hold, at least those of [Memory].
	Memory  int64
	Threads int
	// KeepProof keeps the multipliers of every leaf.
	KeepProof bool
	Steps     Steps
	// Polish makes an allowed clustering of any labels, or none. Goroutines call it at once.
	Polish func(ctx context.Context, labels []int32) search.Clustering
	// PolishWork is what a call of it adds to the work, where joins leave far fewer groups than nodes.
	PolishWork float64
	Shard      Shard
	// Progress, if not nil, sees the outcome so far after each round.
	Progress func(Outcome)

	// Rounds, if positive, splits every branch after that many. A Shard overrides it.
	Rounds int
	// Tips, if positive, is the size of the largest stars to begin with.
	Tips int
}

// Steps says which kinds of step to take.
type Steps int

// The kinds.
const (
	Either      Steps = iota // by counted progress
	WithCone                 // as in the paper's method
	WithoutCone              // on the linear constraints alone
	Uncut                    // with the cone, but no cuts or splits: the search ends when its one branch stalls
)

// An Ending says why a search ended.
type Ending int

// The endings.
const (
	Closed      Ending = iota // no branch is open
	Stalled                   // see Uncut
	OutOfWork                 // Settings.Work
	OutOfIter                 // Settings.MaxIter
	OutOfMemory               // Settings.Memory
	Interrupted               // the context
	ShareClosed               // only the branches of other shards are open
)

// An Outcome is what a search has found.
type Outcome struct {
	// Best has no labels if no clustering is known. If the search closed, there is then none.
	Best  search.Clustering
	Bound float64
	// Value is that of the last iterate before any split, or the bound of a given tree that has one.
	Value float64
	// Work is as in Settings.
	Work                       float64
	Iterations, Branches, Open int
	Ending                     Ending
	// Tree proves the bound, if Settings.KeepProof is set and the bound is finite.
	Tree *Tree
}

// Solve goes on from the given clustering, whose labels may be nil, and from the
// given tree, which may be nil too.
func Solve(ctx context.Context, p problem.Problem, best search.Clustering, from *Tree, set Settings) (Outcome, error) {
	e := newExplorer(p, best, from, set)
	for {
		e.takeShare()
		e.fillSeats(ctx)
		if ending, ended := e.ending(ctx); ended {
			outcome := e.outcome()
			outcome.Ending = ending
			return outcome, nil
		}
		if err := e.playRound(ctx); err != nil {
			return Outcome{}, err
		}
		if set.Progress != nil {
			set.Progress(e.outcome())
		}
	}
}
