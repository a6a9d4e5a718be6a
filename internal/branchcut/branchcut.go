// Package branchcut finds the best clustering by branch and cut, on a linear (LP) or a
// semidefinite (SDP) relaxation with the star inequalities of package stars. It branches on pairs
// of nodes, as SOS-SDP does for k-means (Piccialli, Sudoso and Wiegele, INFORMS Journal on
// Computing, 2022).
//
// The open branches with the highest bounds each get a worker. The workers advance side by side, a
// round at a time, so that the result does not depend on the threads. A round has up to three
// phases:
//
//  1. Bound: take some steps on the branch's relaxation, add violated cuts, and compute a bound.
//     The branch is closed once that falls to the cutoff, which is about the best value known.
//  2. Round: now and then, turn the fractional solution into a clustering, and polish it.
//  3. Branch: if the bound has stalled, split on whether two nodes share a cluster, or on whether
//     one is assigned.
//
// LP steps are cheap, so a branch starts with those, and turns to SDP steps if they are slow to
// close its gap. In this package a gap is absolute: the bound less the cutoff.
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
	// PolishWork is added to the work for each call of Polish. It matters where the problem's Joins
	// leave the relaxation far fewer nodes than Polish reads.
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
	Either Steps = iota // LP steps, and SDP steps where those are slow
	SDP                 // ADMM on the semidefinite relaxation
	LP                  // proximal steps on the linear relaxation
	Uncut               // SDP steps, but no cuts or splits: the search ends when its one branch stalls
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
	ts := newTreeSearch(p, best, from, set)
	for {
		ts.takeShare()
		ts.assignWorkers(ctx)
		if ending, ended := ts.ending(ctx); ended {
			outcome := ts.outcome()
			outcome.Ending = ending
			return outcome, nil
		}
		if err := ts.runRound(ctx); err != nil {
			return Outcome{}, err
		}
		if set.Progress != nil {
			set.Progress(ts.outcome())
		}
	}
}
