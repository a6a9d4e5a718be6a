// Package model states the constraints that tighten a relaxation, and their multipliers. It is
// what the LP, the SDP and the low-rank solver have in common.
//
// The variable is P, the normalized partition matrix: P[i,j] = 1/m(C) if nodes i and j share the
// cluster C, and 0 otherwise. Each constraint is a family of linear inequalities that every
// clustering obeys. docs/proofs.md lists them, and package verify has a copy of its own, so that
// it trusts nothing here.
package model

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// Constraints narrow a relaxation down to the clusterings of one branch.
type Constraints struct {
	// Apart lists pairs of nodes that share no cluster.
	Apart [][2]int32
	// Required marks the nodes that must be in a cluster. It may be nil.
	Required []bool
	Sizes
	// UnitDiagonal is for a pair sum, where P[i,j] is 1 within a cluster. It puts P[i,i] = 1
	// in the place of the rows' constraints. The masses add up to 1, and so does the trace.
	UnitDiagonal bool
}

// Multipliers give a bound. They are in the units of the problem's W and m.
type Multipliers struct {
	// Y belongs to Σ m[j]·P[i,j] ≤ 1: it is λ[i]·s[i]. With a unit
	// diagonal it belongs to P[i,i] = 1, and the cuts have 1 in the place of P[i,i].
	Y []float64
	// Low and High belong to the size limits. Either may be nil.
	Low, High []float64
	Cuts      []Cut
	// B is A + Ξ less the terms of all the above. It is nil for an LP bound, which has Tau, the
	// multiplier of Σ m[i]·P[i,i] = k, instead.
	B   polytope.Triangle
	Tau float64
	// LowRank, if not nil, stands in the place of B. Tau is then above the top eigenvalue.
	LowRank *LowRank
}

// Bytes returns the memory that m holds.
func (m *Multipliers) Bytes() int64 {
	return 8*int64(len(m.Y)+len(m.Low)+len(m.High)+len(m.B)) + BytesPerCut*int64(len(m.Cuts)) + m.LowRank.bytes()
}

// MostTips returns the size of the largest star.
func (m *Multipliers) MostTips() (most int) {
	for at := range m.Cuts {
		most = max(most, len(m.Cuts[at].Ends()))
	}
	return most
}

// Scaled returns the multipliers for masses that are so many times m's, and values that are too.
func (m *Multipliers) Scaled(mass, value float64) *Multipliers {
	weight := mass * value
	scaled := &Multipliers{Y: times(value, m.Y), B: times(value, m.B), Low: times(weight, m.Low), High: times(weight, m.High), Cuts: slices.Clone(m.Cuts), Tau: value * m.Tau}
	for at := range scaled.Cuts {
		scaled.Cuts[at].Gamma *= weight
	}
	scaled.LowRank = m.LowRank.scaled(weight)
	return scaled
}

func times(c float64, x []float64) []float64 {
	x = slices.Clone(x)
	kernel.Scale(x, c, x)
	return x
}

// Merge adds each node's multiplier to that of the node which it becomes, if any.
func Merge(dst, multipliers []float64, to []int32) {
	for i, x := range multipliers {
		if to[i] >= 0 {
			dst[to[i]] += x
		}
	}
}
