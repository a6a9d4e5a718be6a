package problem

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	epsilon = 0x1p-52
	// A difference below this share of the densities behind it is rounding, or a tie.
	tieShare = 4e-12
)

// Beats reports whether clustering a is better than b by more than rounding.
func (p Problem) Beats(a, b []int32) bool { return p.beats(p, a, b) }

// Beats reports whether d is better than other by more than rounding.
func (d Description) Beats(other Description) bool {
	if d.netDensities == nil {
		return d.Net > other.Net+2*other.rounding
	}
	return beatsWhereDifferent(d.Labels, other.Labels, d.netDensities, other.netDensities)
}

// beatsWhereDifferent compares two clusterings by the clusters in which they differ, so that a
// heavy one that both have hides nothing.
func beatsWhereDifferent(a, b []int32, ofA, ofB []float64) bool {
	gained, _ := sumUnshared(a, b, ofA)
	lost, size := sumUnshared(b, a, ofB)
	return gained-lost > tieShare*size
}

// sumUnshared adds up the densities of a's clusters that b lacks, and their magnitudes.
func sumUnshared(a, b []int32, densities []float64) (sum, size float64) {
	inA, inB := graph.GroupBy(a, len(densities)), graph.GroupBy(b, len(densities))
	for q, density := range densities {
		members := inA.Members(q)
		twin := b[members[0]]
		shared := twin != graph.Unassigned && len(inB.Members(int(twin))) == len(members)
		for at := 1; shared && at < len(members); at++ {
			shared = b[members[at]] == twin
		}
		if !shared {
			sum, size = sum+density, size+math.Abs(density)
		}
	}
	return sum, size
}

// Rounding returns the most by which two ways to compute a clustering's value can differ.
func (p Problem) Rounding(labels []int32) float64 {
	// The last term covers underflow.
	return 4*float64(p.Len()+16)*epsilon*graph.Sum(p.worths(p.Magnitudes, labels)) + 1e-250
}
