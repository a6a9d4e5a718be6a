package problem

import (
	"cmp"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// A Source is a problem with the way back to the caller's numbers.
type Source struct {
	Problem
	// Unit turns a value of the problem into the caller's.
	Unit float64
	// HasPositive says that some weight is positive; the largest is then 1.
	HasPositive bool

	weights *graph.Source
}

func newSource(p Problem, weights *graph.Source) *Source {
	return &Source{Problem: p, Unit: weights.WeightUnit / weights.MassUnit, HasPositive: weights.HasPositive, weights: weights}
}

// A Description is a clustering valued on the caller's own numbers. Its
// clusters count from 0, largest first, and among equals by their earliest node.
type Description struct {
	Labels    []int32
	Sizes     []int
	Densities []float64
	Value     float64
}

// Describe returns the description of labels.
func (src *Source) Describe(labels []int32) Description {
	var d Description
	d.Labels, d.Sizes = bySize(labels, src.K)
	d.Densities = src.weights.Densities(d.Labels, src.K)
	d.Value = graph.Sum(d.Densities)
	return d
}

func bySize(labels []int32, k int) (sorted []int32, sizes []int) {
	groups, order := graph.GroupBy(labels, k), make([]int, k)
	for q := range order {
		order[q] = q
	}
	slices.SortFunc(order, func(p, q int) int {
		a, b := groups.Members(p), groups.Members(q)
		return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a[0], b[0]))
	})
	sorted, sizes = slices.Repeat([]int32{graph.Unassigned}, len(labels)), make([]int, k)
	for label, q := range order {
		for _, i := range groups.Members(q) {
			sorted[i] = int32(label)
		}
		sizes[label] = len(groups.Members(q))
	}
	return sorted, sizes
}

// ConvertDual turns a dual of the problem, in place, into one of the caller's.
func (src *Source) ConvertDual(d *kkt.Dual) {
	d.Tau *= src.Unit
	kernel.Scale(d.Lambda, src.Unit/math.Sqrt(src.weights.MassUnit), d.Lambda)
	for i := range d.Lambda {
		kernel.Scale(d.Xi.Row(i), src.Unit, d.Xi.Row(i))
	}
}
