package problem

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Form is a kind of objective.
type Form int

// The forms. The last two are pair sums: they add up a weight over the ordered pairs
// of nodes that share a cluster, with every node assigned and any number of clusters.
const (
	// RatioSum is Σ W(C, C)/m(C), over K clusters.
	RatioSum Form = iota
	// Modularity has the weights (W − Resolution·ddᵀ/T)/T, for degrees d that add up to T.
	Modularity
	// Correlation has the weights W.
	Correlation
)

// An Objective says what a clustering is worth.
type Objective struct {
	Form Form
	// K is the number of clusters, none of them empty; or 0 for a pair sum.
	K int
	// AssignAll leaves no node out.
	AssignAll  bool
	Resolution float64
}

// Ratio returns the objective of k clusters.
func Ratio(k int, assignAll bool) Objective { return Objective{K: k, AssignAll: assignAll} }

// PairSum returns the objective of such a form.
func PairSum(form Form, resolution float64) Objective {
	return Objective{Form: form, AssignAll: true, Resolution: resolution}
}

// IsPairSum reports whether the form is one.
func (o Objective) IsPairSum() bool { return o.Form != RatioSum }

// Clusters returns how many the labels have, or must have. They count from 0 without a gap.
func (o Objective) Clusters(labels []int32) int {
	if o.IsPairSum() && len(labels) > 0 {
		return int(slices.Max(labels)) + 1
	}
	return o.K
}

// Trace returns that of the relaxation's X. For a pair sum, X[i,j] is √(m[i]·m[j]) within
// a cluster, for masses that add up to 1.
func (o Objective) Trace() int { return max(o.K, 1) }

// Worth returns, for a ratio, the value of a cluster with the given W(C, C) and m(C).
func (Objective) Worth(inner, mass float64) float64 { return inner / mass }

// Gain returns what a move adds to a cluster of the given worth and mass, if it
// adds so much to W(C, C) and to m(C). Both are negative for a node that leaves.
func (Objective) Gain(worth, mass, addedInner, addedMass float64) float64 {
	return (addedInner - addedMass*worth) / (mass + addedMass)
}

// Forces reports whether so many nodes have no clustering but that which puts each
// in a cluster of its own, if they have any.
func (o Objective) Forces(nodes int) bool { return nodes <= o.Trace() }

// Relax returns the semidefinite relaxation of the given weights and masses.
func (o Objective) Relax(w linalg.Matrix, mass []float64) (*kkt.Problem, error) {
	return kkt.NewProblem(w, o.Trace(), mass, o.AssignAll && !o.IsPairSum())
}
