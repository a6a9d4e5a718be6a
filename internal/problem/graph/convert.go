package graph

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/csr"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Negative weights are raised to the first multiple of the largest positive one, so
// that nothing overflows, and positive ones to the second, so that none vanishes.
// Raising a weight keeps every upper bound true.
const lowestWeight, leastPositive = -1e100, 1e-290

// A Source is a caller's matrix, less a multiple of diag(m), and masses, with
// the units that bring both near 1.
type Source struct {
	WeightUnit, MassUnit float64
	// HasPositive says that some weight is positive; WeightUnit is then the largest.
	HasPositive bool
	// Faintest is the least magnitude of a weight that is not zero.
	Faintest float64
	// HasLoop says that the diagonal is not all zero.
	HasLoop bool
	// Edges counts the off-diagonal elements that the graph will store.
	Edges int

	w       linalg.Matrix
	mass    []float64
	columns []int32 // 0 to n-1, the columns of any dense row
	loops   bool    // a diagonal element is stored
	lowest  float64
	shift   float64
}

// NewSource scans a square matrix of finite numbers, from which it takes shift·diag(m).
func NewSource(w linalg.Matrix, mass []float64, shift float64) *Source {
	src := &Source{w: w, mass: mass, shift: shift, MassUnit: slices.Max(mass)}
	_, dense := w.(*linalg.Dense)
	if dense {
		src.columns = make([]int32, len(mass))
		for j := range src.columns {
			src.columns[j] = int32(j)
		}
	}
	// Bits less one rank as magnitudes do, but for zero, which comes last.
	highest, lowest, faintest := 0.0, 0.0, uint64(math.MaxUint64)
	scan := func(weights []float64) {
		high, low, faint, edges := highest, lowest, faintest, 0
		for _, x := range weights {
			if x > high {
				high = x
			}
			if x < low {
				low = x
			}
			edges, faint = edges+isNonzero(x), min(faint, math.Float64bits(x)<<1-1)
		}
		highest, lowest, faintest, src.Edges = high, low, faint, src.Edges+edges
	}
	for i := range mass {
		cols, weights := src.Row(i)
		if at, found := slices.BinarySearch(cols, int32(i)); found {
			src.loops = true
			scan(weights[:at])
			weights = weights[at+1:]
		}
		scan(weights)
		if src.loops || shift != 0 {
			loop := src.loop(i)
			highest, lowest, src.HasLoop = max(highest, loop), min(lowest, loop), src.HasLoop || loop != 0
			faintest = min(faintest, math.Float64bits(loop)<<1-1)
		}
	}
	src.lowest, src.HasPositive, src.Faintest = lowest, highest > 0, math.Float64frombits((faintest+1)>>1)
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

// loop returns the shifted W_ii, rounded once.
func (src *Source) loop(i int) float64 {
	if src.shift == 0 {
		return src.w.At(i, i)
	}
	return math.FMA(-src.shift, src.mass[i], src.w.At(i, i))
}

// Row returns the stored part of row i of the caller's matrix.
func (src *Source) Row(i int) ([]int32, []float64) {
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
	if sparse, ok := src.w.(*linalg.Sparse); ok && !src.loops && src.shift == 0 && sparse.NonZeros() == src.Edges {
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
				if xs[e] = max(x/src.WeightUnit, lowestWeight); x > 0 && xs[e] < leastPositive {
					xs[e] = leastPositive
				}
			}
		}
	}
	return g
}

// Among returns the source of the count nodes that have new numbers, which must keep their order.
func (src *Source) Among(numbers []int32, count int) *Source {
	start, mass := make([]int, 1, count+1), make([]float64, 0, count)
	keptCols, kept := hugepage.Make[int32](src.Edges + count)[:0], hugepage.Make[float64](src.Edges + count)[:0]
	for i, number := range numbers {
		if number == Unassigned {
			continue
		}
		cols, weights := src.Row(i)
		for e, j := range cols {
			if weights[e] != 0 && numbers[j] != Unassigned {
				keptCols, kept = append(keptCols, numbers[j]), append(kept, weights[e])
			}
		}
		start, mass = append(start, len(kept)), append(mass, src.mass[i])
	}
	return NewSource((*linalg.Sparse)(csr.Unchecked(start, keptCols, kept)), mass, src.shift)
}

// IsSigned reports whether there are weights of both signs, which may cancel.
func (src *Source) IsSigned() bool { return src.HasPositive && src.lowest < 0 }

func (src *Source) inUnits() bool { return src.WeightUnit == 1 && src.lowest >= lowestWeight }

func (src *Source) copyEdges(g *Graph) {
	// Every element is written, and kept only if it is an edge: hence the spare slot.
	outCols, outWeights := hugepage.Make[int32](src.Edges+1), hugepage.Make[float64](src.Edges+1)
	g.Start = make([]int, g.Len()+1)
	used := 0
	for i := range g.Len() {
		cols, weights := src.Row(i)
		for e, j := range cols {
			if int(j) == i {
				continue
			}
			outCols[used], outWeights[used] = j, weights[e]
			used += isNonzero(weights[e])
		}
		g.Start[i+1], g.Loop[i] = used, src.loop(i)
	}
	g.Cols, g.Weights = outCols[:used], outWeights[:used]
}

// Densities returns W(C, C)/m(C) for each cluster.
func (src *Source) Densities(labels []int32, k int) []float64 {
	inner, volume := src.Totals(labels, k)
	for q := range inner {
		inner[q] /= volume[q]
	}
	return inner
}

// Cancellation is the ratio of its terms to itself past which a sum has lost too many digits.
const Cancellation = 1e3

// Totals returns W(C, C) and m(C) for each cluster from the caller's own
// numbers, so that none is rounded or underflows. Their sums must be finite.
func (src *Source) Totals(labels []int32, k int) (inner, volume []float64) {
	inner, size, volume := make([]float64, k), make([]float64, k), make([]float64, k)
	for i, q := range labels {
		if q == Unassigned {
			continue
		}
		sum, magnitude := 0.0, 0.0
		cols, weights := src.Row(i)
		for e, j := range cols {
			if labels[j] == q && (int(j) != i || src.shift == 0) {
				sum, magnitude = sum+weights[e], magnitude+math.Abs(weights[e])
			}
		}
		if src.shift != 0 {
			sum, magnitude = sum+src.loop(i), magnitude+math.Abs(src.loop(i))
		}
		inner[q], size[q], volume[q] = inner[q]+sum, size[q]+magnitude, volume[q]+src.mass[i]
	}
	var groups Groups
	for q := range inner {
		if size[q] > Cancellation*math.Abs(inner[q]) {
			if groups.Order == nil {
				groups = GroupBy(labels, k)
			}
			inner[q] = src.exactInner(labels, groups.Members(q))
		}
	}
	return inner, volume
}

func (src *Source) exactInner(labels, members []int32) float64 {
	var sum ExactSum
	for _, i := range members {
		sum.AddProduct(-src.shift, src.mass[i])
		cols, weights := src.Row(int(i))
		for e, j := range cols {
			if labels[j] == labels[i] {
				sum.Add(weights[e])
			}
		}
	}
	return Sum(sum)
}
