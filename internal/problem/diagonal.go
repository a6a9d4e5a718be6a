package problem

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Loops this many times a node's edges leave the edges little say in a gap.
const dominantLoops = 1e3

// diagonalShift returns the c for which c·diag(m) is best taken off the weights.
// That lowers every value by kc, a constant that would only shrink the gap.
func (in *Input) diagonalShift(rules Rules) float64 {
	if in.loops == nil {
		return 0
	}
	least, kth, most := in.loops[0], in.loops[len(in.loops)-rules.K], in.loops[len(in.loops)-1]
	shift := max(least, min(most, 0))
	// The best clusters keep to the nodes with heavy loops, if there are enough and none is barred.
	_, largest := rules.Sizes()
	barred := in.joined != nil || slices.ContainsFunc(in.groups.Count, func(count int32) bool { return int(count) > largest })
	if math.Abs(kth) > dominantLoops*in.edgeRowNorm && !barred {
		shift = kth
	}
	// Near the ends of float64's range, the subtraction would lose digits or overflow.
	if size := math.Abs(shift); size*min(slices.Min(in.Mass), 1) < 1e-250 || size*max(slices.Max(in.Mass), 1) > 1e290 {
		return 0
	}
	return shift
}

// loopRatios returns each W_ii/m_i, ascending, and the largest Σ_j≠i |W_ij|/m_i.
// The ratios are nil if all are zero.
func loopRatios(weights *graph.Source, mass []float64) (ratios []float64, edgeRowNorm float64) {
	if !weights.HasLoop {
		return nil, 0
	}
	ratios = make([]float64, len(mass))
	for i, m := range mass {
		cols, row := weights.Row(i)
		sum := 0.0
		for e, j := range cols {
			if int(j) == i {
				ratios[i] = row[e] / m
			} else {
				sum += math.Abs(row[e])
			}
		}
		edgeRowNorm = max(edgeRowNorm, sum/m)
	}
	slices.Sort(ratios)
	return ratios, edgeRowNorm
}
