// Package problem says which clusterings are allowed and what each is worth.
// The search, the certificates and the solver all take a [Problem], and a
// [Source] ties one to the caller's own numbers.
package problem

import (
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// Rules say which clusterings are allowed.
type Rules struct {
	// K is the number of clusters, none of them empty.
	K int
	// AssignAll leaves no node out.
	AssignAll bool
	// MinSize and MaxSize limit the caller's nodes in each cluster; 0 is no limit.
	MinSize, MaxSize int
}

// A Problem is to find the allowed clustering of highest value.
type Problem struct {
	Graph *graph.Graph
	Rules
	// Count holds the number of the caller's nodes in each node; nil means one each.
	Count []int32
	// Apart lists the pairs that no cluster may hold. A node paired with itself
	// can only stay out.
	Apart [][2]int32
}

// Len returns the number of nodes.
func (p Problem) Len() int { return p.Graph.Len() }

// Value returns Σ W(C, C)/m(C) for labels that leave no cluster empty.
func (p Problem) Value(labels []int32) float64 { return graph.Sum(p.Densities(labels)) }

// Densities returns the terms of Value.
func (p Problem) Densities(labels []int32) []float64 {
	inner, volume := make([]float64, p.K), make([]float64, p.K)
	p.Graph.Totals(labels, inner, volume)
	for q := range inner {
		inner[q] /= volume[q]
	}
	return inner
}

// HasOneClustering reports whether the rules plainly leave no choice.
func (p Problem) HasOneClustering() bool { return p.K == p.Len() || p.K == 1 && p.AssignAll }

// Contract returns the problem whose nodes are the count groups of p's nodes,
// less those in no group. A clustering has the same value in both.
func (p Problem) Contract(groups []int32, count int) Problem {
	p.Count, p.Apart = p.contractCount(groups, count), contractPairs(p.Apart, groups)
	p.Graph = p.Graph.Contract(groups, count)
	return p
}

// Relaxation returns the semidefinite relaxation. The graph's rows must be sorted.
func (p Problem) Relaxation() (*kkt.Problem, error) {
	w, err := p.Graph.Matrix()
	if err != nil {
		return nil, err
	}
	return kkt.NewProblem(w, p.K, p.Graph.Mass, p.AssignAll)
}
