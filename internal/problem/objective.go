package problem

import (
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An Objective says what a clustering is worth: the ratio Σ W(C, C)/m(C), over
// K clusters.
type Objective struct {
	// K is the number of clusters, none of them empty.
	K int
	// AssignAll leaves no node out.
	AssignAll bool
}

// Ratio returns the objective of k clusters.
func Ratio(k int, assignAll bool) Objective { return Objective{K: k, AssignAll: assignAll} }

// Worth returns the value of a cluster with the given W(C, C) and m(C).
func (Objective) Worth(inner, mass float64) float64 { return inner / mass }

// Gain returns what a move adds to a cluster of the given worth and mass, if it
// adds so much to W(C, C) and to m(C). Both are negative for a node that leaves.
func (Objective) Gain(worth, mass, addedInner, addedMass float64) float64 {
	return (addedInner - addedMass*worth) / (mass + addedMass)
}

// Forces reports whether so many nodes have no clustering but that which puts each
// in a cluster of its own, if they have any.
func (o Objective) Forces(nodes int) bool { return nodes <= o.K }

// Relax returns the semidefinite relaxation of the given weights and masses.
func (o Objective) Relax(w linalg.Matrix, mass []float64) (*kkt.Problem, error) {
	return kkt.NewProblem(w, o.K, mass, o.AssignAll)
}
