package problem

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// nullError is the most by which the null model's term for two nodes errs, as a share of it.
const nullError = 32 * epsilon

// Pairs are the weights of a pair sum, W less the null model, between different nodes.
// The diagonal adds the same to every clustering, so it is left out.
type Pairs struct {
	// Edges has no loops, and its masses d are the null model's Mean.
	Edges *graph.Graph
	Null  graph.NullModel
	// Every value is a whole multiple of ObjectiveStep, unless that is 0.
	ObjectiveStep float64
	// scale only scales the relaxation. A [Part] has its own.
	scale []float64
	// leastJoin is the least gain of a join that a proof's checker, which has the caller's units, can
	// tell from underflow.
	leastJoin float64
}

// Masses returns the relaxation's scale.
func (p *Pairs) Masses() []float64 { return p.scale }

// Graph returns the edges.
func (p *Pairs) Graph() *graph.Graph { return p.Edges }

// Totals sets inner to each cluster's sum, and volume to its d(C).
func (p *Pairs) Totals(labels []int32, inner, volume []float64) {
	p.Edges.Totals(labels, inner, volume)
	p.addNull(labels, inner, -p.Null.Factor)
}

// Magnitudes is Totals for the terms without their signs.
func (p *Pairs) Magnitudes(labels []int32, inner, volume []float64) {
	p.Edges.Magnitudes(labels, inner, volume)
	p.addNull(labels, inner, p.Null.Factor)
}

// addNull adds factor·out[i]·in[j] for each ordered pair in a cluster. Taking the
// diagonal off out(C)·in(C) would lose the light nodes beside a heavy one.
func (p *Pairs) addNull(labels []int32, sums []float64, factor float64) {
	clusters := make([]struct{ out, in, products float64 }, len(sums))
	for i, q := range labels {
		c, out, in := &clusters[q], p.Null.Out[i], p.Null.In[i]
		c.products += out*c.in + in*c.out
		c.out, c.in = c.out+out, c.in+in
	}
	for q, c := range clusters {
		sums[q] += factor * c.products
	}
}

// Extremes returns minus the magnitudes of all the terms. A least size can force any of them on a clustering.
func (p *Pairs) Extremes() (lowest float64, positive bool) {
	var all, volume [1]float64
	p.Magnitudes(make([]int32, p.Edges.Len()), all[:], volume[:])
	return -all[0], p.EdgeBound() > 0
}

// raised returns at least the weight of two nodes that have the given edge.
func (p *Pairs) raised(i, j int32, edge float64) float64 {
	return edge - p.Null.Factor*(1-nullError)*p.Null.Pair(int(i), int(j))
}

// EdgeBound returns the sum of the positive weights, which no clustering passes.
func (p *Pairs) EdgeBound() (bound float64) {
	n := int32(p.Edges.Len())
	for i := range n {
		sum := 0.0
		cols, weights := p.Edges.Row(int(i))
		for e, j := range cols {
			sum += max(p.raised(i, j, weights[e]), 0)
		}
		bound += sum
	}
	return p.OnGrid(bound * (1 + float64(n+4)*epsilon))
}

// OnGrid lowers a bound to the highest value at or below it that the objective step allows.
func (p *Pairs) OnGrid(bound float64) float64 {
	if p.ObjectiveStep == 0 {
		return bound
	}
	up := 1 + math.Copysign(16*epsilon, bound)
	return min(bound, math.Floor(bound/p.ObjectiveStep*up)*p.ObjectiveStep*up)
}

// Between returns the weights between count groups. A group's own is that of its members' pairs.
func (p *Pairs) Between(groups []int32, count int) graph.Rows {
	r := &pairRows{edges: p.Edges.Between(groups, count), null: p.Null.Contract(groups, count), own: make([]float64, count)}
	r.null.Factor *= 1 - nullError - 2*float64(len(groups))*epsilon
	p.addNull(groups, r.own, r.null.Factor)
	return r
}

type pairRows struct {
	edges graph.Rows
	null  graph.NullModel
	own   []float64
}

func (r *pairRows) Row(dst []float64, a, from int) {
	r.edges.Row(dst, a, from)
	for t := range dst {
		if from+t == a {
			dst[t] -= r.own[a]
		} else {
			dst[t] -= r.null.Factor * r.null.Pair(a, from+t)
		}
	}
}

// Pairs returns the weights of a pair sum, or nil for a ratio.
func (p Problem) Pairs() *Pairs {
	pairs, _ := p.Weights.(*Pairs)
	return pairs
}

// Repelling returns the graph with an edge of weight −Inf for each apart link.
func (p Problem) Repelling() *graph.Graph {
	g, cannotLink := p.Graph(), p.CannotLink()
	if cannotLink == nil {
		return g
	}
	repelling := &graph.Graph{Start: make([]int, 1, g.Len()+1), Loop: g.Loop, Mass: g.Mass}
	for i, own := range cannotLink {
		cols, weights := g.Row(i)
		repelling.Cols = append(append(repelling.Cols, cols...), own...)
		repelling.Weights = append(append(repelling.Weights, weights...), slices.Repeat([]float64{math.Inf(-1)}, len(own))...)
		repelling.Start = append(repelling.Start, len(repelling.Cols))
	}
	return repelling
}
