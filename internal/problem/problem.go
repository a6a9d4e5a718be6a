// Package problem says which clusterings are allowed and what each is worth. The search, the
// certificates and the solvers all take a [Problem], which is made in three phases:
//
//  1. An [Input] holds the caller's checked weights or points, and must-link (together) and
//     cannot-link (apart) pairs.
//  2. [Input.Check] looks for a quick reason that the [Rules] allow no clustering.
//  3. [Input.Pose] contracts the must-link pairs and scales the weights to about 1. The [Source]
//     that it returns has the Problem, and the way back to the caller's numbers.
//
// An objective is a ratio, Σ W(C, C)/m(C) over k clusters, as in ratio association, normalized cut
// and k-means; or a pair sum over any number of clusters, as in modularity, the constant Potts
// model and correlation clustering.
package problem

import (
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// Rules are an objective, and limits on the clusters' sizes.
type Rules struct {
	Objective
	// MinSize and MaxSize limit the caller's nodes in each cluster; 0 is no limit.
	MinSize, MaxSize int
	// Balanced says that the caller did not give MinSize: it follows from k, to rule out tiny
	// clusters.
	Balanced bool
}

// Weights are those between a problem's nodes, with their masses. A
// [*graph.Graph] stores them, k-means takes them from coordinates, and a pair sum has [Pairs].
type Weights interface {
	Masses() []float64
	// Totals sets inner to W(C, C) and volume to m(C) for each cluster.
	Totals(labels []int32, inner, volume []float64)
	// Magnitudes sets inner to |W|(C, C), to which the rounding in Totals is proportional.
	Magnitudes(labels []int32, inner, volume []float64)
	// Extremes returns a number that no density is below, and reports whether any weight is positive.
	Extremes() (lowest float64, positive bool)
	// Between returns the weights between count groups. A node may be in none.
	Between(groups []int32, count int) graph.Rows
	// Graph lists every weight, which for coordinates takes n² memory.
	Graph() *graph.Graph
}

// A Problem is to find the allowed clustering of highest value.
type Problem struct {
	Weights
	Rules
	// Count holds the number of the caller's nodes in each node; nil means one each.
	Count []int32
	// Apart lists the pairs that no cluster may hold. A node paired with itself
	// can only stay out.
	Apart [][2]int32
	// Joins, for a part of a pair sum, has for each node one whose cluster it shares in
	// some best clustering, or none. They bind the bounds, and not the search.
	Joins []int32
}

// Len returns the number of nodes.
func (p Problem) Len() int { return len(p.Masses()) }

// Value returns that of labels that leave no cluster empty.
func (p Problem) Value(labels []int32) float64 { return graph.Sum(p.Densities(labels)) }

// Densities returns each cluster's term in Value.
func (p Problem) Densities(labels []int32) []float64 { return p.worths(p.Totals, labels) }

func (p Problem) worths(total func(labels []int32, inner, volume []float64), labels []int32) []float64 {
	k := p.Clusters(labels)
	inner, volume := make([]float64, k), make([]float64, k)
	total(labels, inner, volume)
	for q := range inner {
		inner[q] = p.Worth(inner[q], volume[q])
	}
	return inner
}

// HasOneClustering reports whether the rules plainly leave no choice.
func (p Problem) HasOneClustering() bool { return p.Forces(p.Len()) || p.K == 1 && p.AssignAll }

// Contract returns the problem whose nodes are the count groups of p's nodes,
// less those in no group. A clustering has the same value in both.
func (p Problem) Contract(groups []int32, count int) Problem {
	return p.Over(p.Graph().Contract(groups, count), groups)
}

// Over is Contract, given the contraction of p's graph.
func (p Problem) Over(coarse *graph.Graph, groups []int32) Problem {
	p.Count, p.Apart = p.contractCount(groups, coarse.Len()), contractPairs(p.Apart, groups)
	p.Weights = coarse
	return p
}

// Relaxation returns the semidefinite relaxation. The graph's rows must be sorted.
func (p Problem) Relaxation() (*kkt.Problem, error) {
	w, err := p.Graph().Matrix()
	if err != nil {
		return nil, err
	}
	return p.Relax(w, p.Masses())
}
