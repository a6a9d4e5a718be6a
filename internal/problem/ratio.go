package problem

import (
	"cmp"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// RatioForm is Σ W(C, C)/m(C), over K clusters.
type RatioForm struct{}

// Ratio returns the objective of k clusters.
func Ratio(k int, assignAll bool) Objective {
	return Objective{Form: RatioForm{}, K: k, AssignAll: assignAll}
}

// FreeK is false.
func (RatioForm) FreeK() bool { return false }

// Worth returns the cluster's density.
func (RatioForm) Worth(inner, mass float64) float64 { return inner / mass }

// Gain returns what a move adds to a cluster of the given worth and mass, if it
// adds so much to W(C, C) and to m(C). Both are negative for a node that leaves.
func (RatioForm) Gain(worth, mass, addedInner, addedMass float64) float64 {
	return (addedInner - addedMass*worth) / (mass + addedMass)
}

// Constraints returns none beyond the paper's.
func (RatioForm) Constraints() model.Constraints { return model.Constraints{} }

func (RatioForm) pose(in *Input, rules Rules, threads int) *Source {
	if in.squares != nil {
		return in.poseSquares(rules, threads)
	}
	if shift := in.diagonalShift(rules); in.posed == nil || in.posed.shift != shift || in.posed.MaxSize != rules.MaxSize {
		net := in.weights
		if shift != 0 {
			if net = graph.NewSource(in.w, in.Mass, shift); !inRange(net) {
				net, shift = in.weights, 0
			}
		}
		in.posed = in.newSource(in.contract(net, shift, rules))
		in.posed.Rules, in.posed.whole, in.posed.net, in.posed.shift = rules, in.weights, net, shift
		if in.posed.small = in.small; in.own != nil {
			in.posed.constant = graph.Sum(in.weights.Densities(in.own, in.SmallCount))
		}
		if net.HasPositive {
			in.posed.Faintest = min(net.Faintest, cmp.Or(in.weights.Faintest, net.Faintest)) / net.MassUnit / in.posed.Unit
		}
	}
	src := *in.posed
	src.Rules, src.constant = rules, src.constant+float64(rules.K)*src.shift
	return &src
}

func (RatioForm) beats(p Problem, a, b []int32) bool {
	return beatsWhereDifferent(a, b, p.Densities(a), p.Densities(b))
}

func (RatioForm) describe(src *Source, d *Description, _, _ float64) {
	k := len(d.Sizes)
	switch {
	case src.squares != nil:
		d.Densities, d.netDensities = src.squares.densities(d.Labels, k)
	case src.net == src.whole:
		d.Densities = src.whole.Densities(d.Labels, k)
		d.netDensities = slices.Clone(d.Densities)
	default:
		d.Densities, d.netDensities = src.whole.Densities(d.Labels, k), src.net.Densities(d.Labels, k)
	}
	for i, c := range src.own {
		if c != graph.Unassigned {
			d.netDensities[d.Labels[i]] = 0 // It is part of the constant.
		}
	}
	d.Value, d.Net = graph.Sum(d.Densities), graph.Sum(d.netDensities)
}
