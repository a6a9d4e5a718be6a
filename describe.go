package sdpcluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/weightless"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Description holds the usual measures of a clustering. One that would mean
// nothing is nil: those of a network for k-means, and modularity and conductance if a
// weight is negative or they would divide by 0. In those two a loop counts at
// both its ends, as in networkx and igraph.
type Description struct {
	// Modularity is Newman's, with each unassigned node as a cluster of its own. It is always at
	// resolution 1, and takes no account of directions or sides. Result.Value has the one that was maximised.
	Modularity *float64
	// Clusters is indexed by label.
	Clusters []ClusterDescription
	// Distances holds, for k-means, each point's distance to its cluster's mean.
	Distances []float64
	// Warnings name the options that were set, and do not apply to Describe.
	Warnings []Warning `json:",omitempty"`
}

// A ClusterDescription says how well one cluster stands apart, and who typifies it.
type ClusterDescription struct {
	// CutWeight is the sum of the weights from the cluster to all other nodes.
	CutWeight *float64
	// Conductance is CutWeight over the sum of the degrees inside the cluster or
	// outside it, whichever is less.
	Conductance *float64
	// Central holds up to three nodes, most central first: those with the most
	// weight to the rest of the cluster, or for k-means those nearest its mean.
	Central []int
}

// Describe measures a clustering, in about the time that it takes to read w. The
// labels must number the clusters from 0 without a gap, as a [Result]'s do; a
// negative one is unassigned. Of the options, Input applies, and for k-means Masses. The
// weights must suit the Objective.
func Describe(w linalg.Matrix, labels []int, opts Options) (*Description, error) {
	s, err := newSubject(w, labels, opts)
	if err != nil {
		return nil, err
	}
	d := &Description{Clusters: make([]ClusterDescription, s.k)}
	if opts.Input != Weights {
		d.Warnings = opts.warnOfAllBut("Describe", "Input", "Masses")
		var nearest [][]int
		nearest, d.Distances = measure.NearestToMeans(s.items, s.labels, s.k)
		for q, central := range nearest {
			d.Clusters[q].Central = central
		}
		return d, nil
	}
	cuts := measure.CutsOf(measure.RowsOf(w), s.labels, s.k)
	conductances := cuts.Conductances()
	for q, central := range cuts.Central(s.labels) {
		d.Clusters[q] = ClusterDescription{ifFinite(cuts.Cut[q]), ifFinite(conductances[q]), central}
	}
	d.Modularity, d.Warnings = ifFinite(cuts.Modularity()), opts.warnOfAllBut("Describe", "Objective")
	return d, nil
}

func ifFinite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// Margins tells which nodes are doubtful. For each it returns the runner-up, which
// is the best cluster other than its own, and the value lost by moving it there
// alone; for k-means, the rise in the sum of squares. The labels are as for
// [Describe]. Of the options, Input, Objective, Resolution, Arcs, Sides and Masses apply. The time grows
// as the nodes times the clusters.
//
// A node that is alone in its cluster, or has no other to go to, gets [Unassigned]
// and NaN. Under a pair sum one that is alone may move, the time is that of reading w, and
// the runner-up is Unassigned where a cluster of the node's own is best. Size limits and links are ignored, so that a negative margin marks a
// node that one of them holds back, or else a clustering that can be bettered.
func Margins(ctx context.Context, w linalg.Matrix, labels []int, opts Options) (runnersUp []int, margins []float64, err error) {
	s, err := newSubject(w, labels, opts)
	if err != nil {
		return nil, nil, err
	}
	var moves measure.Moves
	switch {
	case opts.Input != Weights:
		moves, err = measure.KMeansMoves(ctx, s.items, s.labels, s.k)
	case !opts.Objective.takes(optionK):
		rows := measure.RowsOf(w)
		null, total := opts.weighting(opts.resolution(), s.req.degrees).Null(rows, len(labels))
		moves, err = measure.PairMoves(ctx, rows, s.labels, s.k, null, total)
	default:
		moves, err = measure.GraphMoves(ctx, measure.RowsOf(w), s.mass, s.labels, s.k)
	}
	return moves.To, moves.Cost, err
}

// A subject is a clustering to be measured, checked against its input.
type subject struct {
	req    *request
	labels []int32
	k      int
	mass   []float64
	items  geometry.Items // for k-means alone
}

func newSubject(w linalg.Matrix, labels []int, opts Options) (*subject, error) {
	req, err := newRequest(w, opts.fixedK(1), nil, Options{Input: opts.Input, Objective: opts.Objective, Resolution: opts.Resolution, Arcs: opts.Arcs, Sides: opts.Sides, Masses: opts.Masses})
	if err != nil {
		return nil, err
	}
	s := &subject{req: req, mass: req.input.Mass}
	if s.items = req.input.Items(); req.weightless != nil {
		s.items = req.weightless.All
	}
	n, _ := w.Dims()
	return s, s.setLabels(labels, n, opts.Input)
}

func (s *subject) setLabels(labels []int, n int, input Input) error {
	if len(labels) != n {
		return fmt.Errorf("found %d labels, but the matrix has %d rows", len(labels), n)
	}
	s.labels = make([]int32, n)
	used := make([]bool, n+1)
	for i, label := range labels {
		if label < 0 && input != Weights {
			return fmt.Errorf("point %d is unassigned, which k-means does not allow", i)
		}
		label = min(max(label, Unassigned), n) // Any higher one leaves a gap too.
		if s.labels[i], s.k = int32(label), max(s.k, label+1); label >= 0 {
			used[label] = true
		}
	}
	switch gap := slices.Index(used[:s.k], false); {
	case s.k == 0:
		return errors.New("every node is unassigned, so there is no cluster to measure")
	case gap >= 0:
		return fmt.Errorf("no node has the label %d; number the clusters from 0 without a gap", gap)
	}
	return weightless.CheckCentres(s.labels, s.items.Masses, s.k)
}
