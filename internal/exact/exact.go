// Package exact finds the best clustering by branch and cut.
//
// Each branch solves the relaxation, tightened by cuts, until its bound falls to
// the best clustering known or stalls. It then splits on a pair of nodes or on one
// node. The open branches with the highest bounds advance side by side, a round
// at a time, so that the result does not depend on the threads.
package exact

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// Settings control a search.
type Settings struct {
	// Cutoff returns the highest bound that proves a clustering of the given value.
	Cutoff func(value float64) float64
	// Work limits the search, in about nanoseconds of one core; 0 means no limit.
	Work float64
	// MaxIter limits the iterations of all branches together; 0 means no limit.
	MaxIter int
	// Memory is the most bytes to hold, at least those of [Memory].
	Memory  int64
	Threads int
	// KeepProof keeps the multipliers of every leaf.
	KeepProof bool
	// NoCuts leaves out cuts and splits, and ends the search when its one branch stalls.
	NoCuts bool
	// Start, if not nil, is an iterate of the problem's relaxation.
	Start *engine.Iterate
	// Progress, if not nil, sees the outcome so far after each round.
	Progress func(Outcome)

	// For tests: Unpolished turns the local search off, and Rounds, if positive,
	// splits every branch after that many.
	Unpolished bool
	Rounds     int
}

// An Ending says why a search ended.
type Ending int

// The endings.
const (
	Closed      Ending = iota // no branch is open
	Stalled                   // see Settings.NoCuts
	OutOfWork                 // Settings.Work
	OutOfIter                 // Settings.MaxIter
	OutOfMemory               // Settings.Memory
	Interrupted               // the context
)

// An Outcome is what a search has found.
type Outcome struct {
	// Best has no labels if no clustering is known. If the search closed, there is then none.
	Best  search.Clustering
	Bound float64
	// Value is that of the last iterate before any split.
	Value                      float64
	Iterations, Branches, Open int
	Ending                     Ending
	// Tree proves the bound, if Settings.KeepProof is set and the bound is finite.
	Tree *Node
}

// A Node is a set of clusterings. It splits on nodes I and J into those that have
// them together and those that have them apart or, if J is −1, into those that
// have I in a cluster and those that leave it out.
type Node struct {
	I, J int32
	// Children are both nil in a leaf.
	Children [2]*Node
	// Multipliers bound a leaf that has more than k groups of nodes.
	Multipliers *engine.Multipliers

	parent *Node
	// own is the lowest bound found here, and bound the lesser of that and the children's.
	own, bound float64
}

// Solve searches from the given clustering, whose labels may be nil.
func Solve(ctx context.Context, p problem.Problem, best search.Clustering, set Settings) (Outcome, error) {
	t := newTree(p, best, set)
	for {
		t.fillSeats(ctx)
		if ending, ended := t.ending(ctx); ended {
			outcome := t.outcome()
			if outcome.Ending = ending; set.KeepProof && !math.IsInf(outcome.Bound, 1) {
				outcome.Tree = t.root.trimmed()
			}
			return outcome, nil
		}
		if err := t.playRound(ctx); err != nil {
			return Outcome{}, err
		}
		if set.Progress != nil {
			set.Progress(t.outcome())
		}
	}
}

// lower records a bound for n, and passes it up the tree.
func (n *Node) lower(bound float64, m *engine.Multipliers) {
	if bound >= n.own {
		return
	}
	n.own, n.Multipliers = bound, m
	for ; n != nil; n = n.parent {
		n.bound = n.own
		if n.Children[0] == nil {
			continue
		}
		if below := max(n.Children[0].bound, n.Children[1].bound); below < n.own {
			n.bound, n.Multipliers = below, nil
		}
	}
}

// trimmed drops the children of each node that they do not improve on.
func (n *Node) trimmed() *Node {
	if n.bound == n.own {
		n.Children = [2]*Node{}
		return n
	}
	n.Children[0].trimmed()
	n.Children[1].trimmed()
	return n
}
