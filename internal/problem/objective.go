package problem

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Form is a kind of objective: a [RatioForm] or a [PairForm].
type Form interface {
	// FreeK reports whether a clustering may have any number of clusters.
	FreeK() bool
	// Worth returns the value of a cluster with the given W(C, C) and m(C).
	Worth(inner, mass float64) float64
	// Constraints returns those that the form puts on every relaxation.
	Constraints() model.Constraints

	pose(in *Input, rules Rules, threads int) *Source
	// beats reports whether clustering a is better than b by more than rounding.
	beats(p Problem, a, b []int32) bool
	// describe fills in the values of d, whose clustering has the given value and rounding in the problem.
	describe(src *Source, d *Description, value, rounding float64)
}

// An Objective says what a clustering is worth.
type Objective struct {
	Form
	// K is the number of clusters, none of them empty; or 0 if that is free.
	K int
	// AssignAll leaves no node out.
	AssignAll bool
}

// Clusters returns how many the labels have, or must have. They count from 0 without a gap.
func (o Objective) Clusters(labels []int32) int {
	if o.FreeK() && len(labels) > 0 {
		return int(slices.Max(labels)) + 1
	}
	return o.K
}

// Trace returns that of the relaxation's X. For a pair sum, X[i,j] is √(m[i]·m[j]) within
// a cluster, for masses that add up to 1.
func (o Objective) Trace() int { return max(o.K, 1) }

// Forces reports whether so many nodes have no clustering but that which puts each
// in a cluster of its own, if they have any.
func (o Objective) Forces(nodes int) bool { return nodes <= o.Trace() }

// Relax returns the semidefinite relaxation of the given weights and masses.
func (o Objective) Relax(w linalg.Matrix, mass []float64) (*kkt.Problem, error) {
	return kkt.NewProblem(w, o.Trace(), mass, o.AssignAll && !o.Constraints().UnitDiagonal)
}
