package problem

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// A Source is a problem with the way back to the caller's numbers. There a
// clustering's value is a constant plus its net value, and the problem holds
// only the latter, so that the constant shrinks no gap.
type Source struct {
	Problem
	// Unit turns a value of the problem into a net value.
	Unit float64
	// Signed says that there are weights of both signs, so that a value may cancel.
	Signed bool
	// Faintest is the least weight that is not zero, over the largest mass; or 0
	// if no weight is positive.
	Faintest float64
	// Start is a clustering worth trying, which may break any rule; or nil.
	Start []int32
	// NodeOf maps the caller's nodes to the problem's, which are the groups that
	// together links form, in order of their least members. A node that can only
	// stay unassigned has none, nor has one of a small component. Nil is the identity.
	NodeOf []int32
	// CallersMass has those of the caller's nodes.
	CallersMass []float64
	small

	massUnit float64
	// The constant is off by at most constantError, beside its last rounding.
	constant, constantError float64

	// For a graph: its weights, before and after shift·diag(m) is taken off.
	whole, net *graph.Source
	shift      float64
	// For k-means: the items, and the floor to which low weights, of the scaled masses, were raised.
	squares *squares
	floor   float64
}

func (src *Source) callersNodes() int { return max(src.Len(), len(src.NodeOf)) }

// Shift returns the c for which the net values are those of W − c·diag(m).
func (src *Source) Shift() float64 { return src.shift }

// MassUnit returns the caller's mass for a mass of 1 in the problem.
func (src *Source) MassUnit() float64 { return src.massUnit }

// RowUnit turns a row of a factor of the problem's P into one of the caller's.
func (src *Source) RowUnit() float64 { return math.Sqrt(src.Worth(1, src.massUnit)) }

// Influence returns how much each of the caller's nodes counts in a mean over its cluster. In a
// pair sum that follows the weights on it, but is never 0, and linked nodes share theirs evenly.
func (src *Source) Influence() []float64 {
	if !src.FreeK() {
		return src.CallersMass
	}
	influence, masses := make([]float64, len(src.CallersMass)), src.Masses()
	for i, node := range src.Lower(graph.Identity(src.Len())) {
		if influence[i] = 1; node != graph.Unassigned {
			influence[i] = (masses[node] + 1e-100) / float64(src.CountOf(int(node)))
		}
	}
	return influence
}

// Yardstick returns the value to which a gap is relative, in numbers in which the
// problem's 1 is worth unit. It is the net value or the caller's, whichever is
// nearer 0: the difference is a constant, which must shrink no gap.
func (src *Source) Yardstick(value, unit float64) float64 {
	whole := value + src.constant/(src.Unit/unit)
	whole = math.Copysign(max(math.Abs(whole)-src.constantError/(src.Unit/unit), 0), whole)
	if src.squares == nil && math.Abs(whole) < math.Abs(value) {
		return whole
	}
	return value
}

// Whole returns the caller's value for a net value.
func (src *Source) Whole(net float64) float64 { return net + src.constant }

// WholeBound is Whole, rounded up.
func (src *Source) WholeBound(net float64) float64 {
	if src.constant == 0 {
		return net + src.constantError
	}
	return src.Whole(net) + src.constantError + float64(src.callersNodes()+8)*epsilon*(math.Abs(src.constant)+math.Abs(net))
}

// A Description is a clustering valued on the caller's own numbers. Its
// clusters count from 0, largest first, and among equals by their earliest node.
type Description struct {
	Labels     []int32
	Sizes      []int
	Densities  []float64
	Value, Net float64

	// A ratio has the first. A pair sum has the second, by which Net was lowered.
	netDensities []float64
	rounding     float64
}

// Describe returns the description, in the caller's nodes, of the problem's labels.
// It takes their Value and Rounding, each of which would cost a pass over the weights.
func (src *Source) Describe(labels []int32, value, rounding float64) Description {
	var d Description
	d.Labels, d.Sizes = src.CallersLabels(labels)
	src.Form.describe(src, &d, value, rounding)
	return d
}

// CallersLabels returns the labels and the sizes of that description, without reading the weights.
func (src *Source) CallersLabels(labels []int32) (_ []int32, sizes []int) {
	return bySize(src.withSmall(src.Lower(labels), src.Clusters(labels)))
}

func bySize(labels []int32, k int) (sorted []int32, sizes []int) {
	sorted, sizes = graph.Lower(measure.NumbersBySize(labels, k), labels), make([]int, k)
	for _, q := range sorted {
		if q != graph.Unassigned {
			sizes[q]++
		}
	}
	return sorted, sizes
}

// ConvertDual turns a dual of the problem, in place, into one of the caller's.
func (src *Source) ConvertDual(d *kkt.Dual) {
	d.Tau = d.Tau*src.Unit + src.shift
	kernel.Scale(d.Lambda, src.Unit/math.Sqrt(src.massUnit), d.Lambda)
	for i := range d.Lambda {
		kernel.Scale(d.Xi.Row(i), src.Unit, d.Xi.Row(i))
	}
	if src.squares != nil {
		src.squares.toGram(d, src.floor)
	}
}
