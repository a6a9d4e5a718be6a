// Package graph holds the adjacency form of a clustering problem, which the
// search and the certificates share whether the input was dense or sparse.
package graph

import (
	"math"
	"slices"
)

// Unassigned is the label of a node in no cluster.
const Unassigned = -1

// A Graph is a symmetric weight matrix with a positive mass on each node.
// Nobody changes its slices, so graphs may share them.
type Graph struct {
	Start   []int     // node i's edges are Start[i] to Start[i+1]
	Cols    []int32   // the other ends; never the node itself
	Weights []float64 // the weights of those edges
	Loop    []float64 // the diagonal
	Mass    []float64
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.Mass) }

// Elements measures a graph for the work on it. A node costs about as much as eight entries of the edges.
func Elements(nodes, entries int) float64 { return float64(entries) + 8*float64(nodes) }

// Masses returns each node's mass.
func (g *Graph) Masses() []float64 { return g.Mass }

// Graph returns g, which lists its weights already.
func (g *Graph) Graph() *Graph { return g }

// Row returns the neighbours of node i and the weights towards them.
func (g *Graph) Row(i int) (cols []int32, weights []float64) {
	lo, hi := g.Start[i], g.Start[i+1]
	return g.Cols[lo:hi], g.Weights[lo:hi]
}

// Link returns the weight from node i to the other nodes of cluster q.
func (g *Graph) Link(i int, labels []int32, q int32) float64 {
	sum := 0.0
	cols, weights := g.Row(i)
	for e, j := range cols {
		// Choosing between integers compiles without a branch.
		bits := math.Float64bits(weights[e])
		if labels[j] != q {
			bits = 0
		}
		sum += math.Float64frombits(bits)
	}
	return sum
}

// Totals sets inner to W(C, C) and volume to m(C) for each cluster.
func (g *Graph) Totals(labels []int32, inner, volume []float64) {
	clear(inner)
	clear(volume)
	for i, q := range labels {
		if q == Unassigned {
			continue
		}
		inner[q] += g.Loop[i] + g.Link(i, labels, q)
		volume[q] += g.Mass[i]
	}
}

// Magnitudes is Totals for the weights without their signs.
func (g *Graph) Magnitudes(labels []int32, inner, volume []float64) {
	clear(inner)
	clear(volume)
	for i, q := range labels {
		if q == Unassigned {
			continue
		}
		inner[q] += math.Abs(g.Loop[i])
		volume[q] += g.Mass[i]
		cols, weights := g.Row(i)
		for e, j := range cols {
			if labels[j] == q {
				inner[q] += math.Abs(weights[e])
			}
		}
	}
}

// Value returns the objective of a clustering into k non-empty clusters.
func (g *Graph) Value(labels []int32, k int) float64 {
	inner, volume := make([]float64, k), make([]float64, k)
	g.Totals(labels, inner, volume)
	value := 0.0
	for q := range inner {
		value += inner[q] / volume[q]
	}
	return value
}

// Sum returns the sum of xs.
func Sum(xs []float64) float64 {
	total := 0.0
	for _, x := range xs {
		total += x
	}
	return total
}

// Rounded returns g with its weights and masses cut to 30 bits. Inputs that
// differ only by a change of unit then become the very same graph, so that a
// search breaks their ties alike.
func (g *Graph) Rounded() *Graph {
	return &Graph{Start: g.Start, Cols: g.Cols, Weights: rounded(g.Weights), Loop: rounded(g.Loop), Mass: rounded(g.Mass)}
}

func rounded(xs []float64) []float64 {
	const dropped = 1<<22 - 1
	if !slices.ContainsFunc(xs, func(x float64) bool { return math.Float64bits(x)&dropped != 0 }) {
		return xs
	}
	out := make([]float64, len(xs))
	for i, x := range xs {
		out[i] = math.Float64frombits((math.Float64bits(x) + dropped/2) &^ dropped)
	}
	return out
}

// SameNumbers reports whether g and other, which have the same edges, have the
// same weights and masses.
func (g *Graph) SameNumbers(other *Graph) bool {
	same := func(a, b []float64) bool { return len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b) }
	return same(g.Weights, other.Weights) && same(g.Loop, other.Loop) && same(g.Mass, other.Mass)
}
