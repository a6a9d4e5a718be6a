package graph

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Negative weights are raised to this multiple of the largest positive one, so
// that nothing overflows. Raising a weight keeps every upper bound true.
const lowestWeight = -1e100

// A Source is a caller's matrix and masses, with the units that bring both
// near 1.
type Source struct {
	WeightUnit, MassUnit float64
	// HasPositive says that some weight is positive; WeightUnit is then the largest.
	HasPositive bool
	// Edges counts the off-diagonal elements that the graph will store.
	Edges int

	w       linalg.Matrix
	mass    []float64
	columns []int32 // 0 to n-1, the columns of any dense row
	loops   bool    // a diagonal element is stored
	lowest  float64
}

// NewSource scans a square matrix of finite numbers.
func NewSource(w linalg.Matrix, mass []float64) *Source {
	src := &Source{w: w, mass: mass, MassUnit: slices.Max(mass)}
	_, dense := w.(*linalg.Dense)
	if dense {
		src.columns = make([]int32, len(mass))
		for j := range src.columns {
			src.columns[j] = int32(j)
		}
	}
	highest, lowest := 0.0, 0.0
	for i := range mass {
		cols, weights := src.row(i)
		for _, x := range weights {
			if x > highest {
				highest = x
			}
			if x < lowest {
				lowest = x
			}
			src.Edges += isNonzero(x)
		}
		if at, found := slices.BinarySearch(cols, int32(i)); found {
			src.loops = true
			src.Edges -= isNonzero(weights[at])
		}
	}
	src.lowest, src.HasPositive = lowest, highest > 0
	switch {
	case highest > 0:
		src.WeightUnit = highest
	case lowest < 0:
		src.WeightUnit = -lowest
	default:
		src.WeightUnit = 1
	}
	return src
}

// isNonzero is 1 or 0, without the branch that random sparsity would defeat.
func isNonzero(x float64) int {
	bits := math.Float64bits(x) << 1
	return int((bits | -bits) >> 63)
}

func (src *Source) row(i int) ([]int32, []float64) {
	if sparse, ok := src.w.(*linalg.Sparse); ok {
		return sparse.Row(i)
	}
	return src.columns, src.w.(*linalg.Dense).Row(i)
}

// Graph returns the source in its units. A sparse matrix that is already in
// that form is shared, not copied.
func (src *Source) Graph() *Graph {
	n := len(src.mass)
	g := &Graph{Loop: make([]float64, n), Mass: make([]float64, n)}
	for i, m := range src.mass {
		g.Mass[i] = m / src.MassUnit
	}
	if sparse, ok := src.w.(*linalg.Sparse); ok && !src.loops && sparse.NonZeros() == src.Edges {
		g.Start, g.Cols, g.Weights = sparse.Raw()
		if src.inUnits() {
			return g
		}
		g.Weights = slices.Clone(g.Weights)
	} else {
		src.copyEdges(g)
	}
	if !src.inUnits() {
		for _, xs := range [][]float64{g.Weights, g.Loop} {
			for e, x := range xs {
				xs[e] = max(x/src.WeightUnit, lowestWeight)
			}
		}
	}
	return g
}

func (src *Source) inUnits() bool { return src.WeightUnit == 1 && src.lowest >= lowestWeight }

func (src *Source) copyEdges(g *Graph) {
	// Every element is written, and kept only if it is an edge: hence the spare slot.
	outCols, outWeights := hugepage.Make[int32](src.Edges+1), hugepage.Make[float64](src.Edges+1)
	g.Start = make([]int, g.Len()+1)
	used := 0
	for i := range g.Len() {
		cols, weights := src.row(i)
		for e, j := range cols {
			if int(j) == i {
				g.Loop[i] = weights[e]
				continue
			}
			outCols[used], outWeights[used] = j, weights[e]
			used += isNonzero(weights[e])
		}
		g.Start[i+1] = used
	}
	g.Cols, g.Weights = outCols[:used], outWeights[:used]
}

// Densities returns W(C, C)/m(C) for each cluster from the caller's own
// numbers, so that none is rounded or underflows. Their sums must be finite.
func (src *Source) Densities(labels []int32, k int) []float64 {
	inner, volume := make([]float64, k), make([]float64, k)
	for i, q := range labels {
		if q == Unassigned {
			continue
		}
		sum := 0.0
		cols, weights := src.row(i)
		for e, j := range cols {
			if labels[j] == q {
				sum += weights[e]
			}
		}
		inner[q] += sum
		volume[q] += src.mass[i]
	}
	for q := range inner {
		inner[q] /= volume[q]
	}
	return inner
}
