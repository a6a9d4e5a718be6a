package verify

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// weights is a problem's W, finite and symmetric, with its masses. That of k-means
// comes from the data a row at a time.
type weights struct {
	rows
	objective Objective
	mass      []float64
	// axes holds the points of k-means, one coordinate after another, if they are dense and a tree needs them.
	axes []float64
	// steps is the most roundings behind one weight.
	steps int
	// positive says that W − c·diag(m) has a positive entry.
	positive bool
}

// rows reads dense and sparse matrices alike.
type rows struct {
	matrix linalg.Matrix
	every  []int32
}

func rowsOf(m linalg.Matrix) rows {
	n, cols := m.Dims()
	if _, dense := m.(*linalg.Dense); dense {
		n = max(n, cols)
	}
	r := rows{m, make([]int32, n)}
	for j := range r.every {
		r.every[j] = int32(j)
	}
	return r
}

// row returns the stored entries of row i, by rising column.
func (r rows) row(i int) (cols []int32, values []float64) {
	switch sparse := r.matrix.(type) {
	case *linalg.Sparse:
		return sparse.Row(i)
	case *linalg.SparseRows:
		return sparse.Row(i)
	}
	values = r.matrix.(*linalg.Dense).Row(i)
	return r.every[:len(values)], values
}

func (p *Proof) newWeights() *weights {
	w := &weights{rows: rowsOf(p.Data), objective: p.Objective, mass: p.Masses, steps: 1}
	switch n, dims := p.Data.Dims(); p.Objective {
	case Distances:
		w.steps = 4
	case Points:
		_, dense := p.Data.(*linalg.Dense)
		if w.steps = dims + 3; dense && slices.ContainsFunc(p.Tree, Branch.readsPairs) {
			w.axes = make([]float64, n*dims)
			for at := range w.axes {
				w.axes[at] = p.Data.At(at%n, at/n)
			}
		}
	default:
		for i := range n {
			cols, values := w.row(i)
			for at, x := range values {
				w.positive = w.positive || x > 0 && int(cols[at]) != i
			}
			w.positive = w.positive || w.loop(i, p.Shift) > 0
		}
	}
	return w
}

// readsPairs reports whether checking the branch of a k-means proof may take the weights of pairs of points.
func (b Branch) readsPairs() bool { return !b.Leaf.IsEmpty() && b.Leaf.Kind != Additive }

// weightsOf returns row i of W from a given column on, and perhaps before it too.
// Its diagonal entry is not to be used: see loop. The scratch has one for each node.
//
// In the order of these products, underflow costs no more than in one operation.
func (w *weights) weightsOf(i, from int, scratch []float64) (cols []int32, values []float64) {
	mass, half := w.mass[from:], -w.mass[i]/2
	values = scratch[:len(mass)]
	switch w.objective {
	case Points:
		clear(values)
		for at := 0; w.axes == nil && at < len(values); at++ {
			values[at] = w.sparseWeight(i, from+at)
		}
		for axis := range slices.Chunk(w.axes, len(w.mass)) {
			subtractSquares(values, axis[from:], mass, axis[i], half)
		}
	case Distances:
		_, distances := w.row(i)
		for at, d := range distances[from:] {
			if values[at] = (half * d) * (mass[at] * d); values[at] == 0 && d != 0 {
				values[at] = -math.SmallestNonzeroFloat64
			}
		}
	default:
		return w.row(i)
	}
	return w.every[from:len(w.mass)], values
}

func subtractSquares(values, axis, mass []float64, x, half float64) {
	axis, mass = axis[:len(values)], mass[:len(values)]
	for j := range values {
		d := axis[j] - x
		values[j] += (half * d) * (mass[j] * d)
	}
}

// loop returns W_ii − shift·m_i, rounded once.
func (w *weights) loop(i int, shift float64) float64 {
	if w.objective.IsKMeans() {
		return 0
	}
	return math.FMA(-shift, w.mass[i], w.matrix.At(i, i))
}

// addRow adds each entry of row i of W − shift·diag(m) to the sum for its column's
// part. It may leave out the columns before from.
func (w *weights) addRow(sums []sum, i, from int, shift float64, parts []int32, scratch []float64) {
	cols, values := w.weightsOf(i, from, scratch)
	for at, j := range cols[:len(values)] {
		if q := uint(parts[j]); q < uint(len(sums)) && values[at] != 0 && int(j) != i {
			sums[q].add(values[at])
		}
	}
	if loop := w.loop(i, shift); loop != 0 {
		sums[parts[i]].add(loop)
	}
}

// value returns Σ W(C, C)/m(C) under a shift, and the most by which it errs.
func (w *weights) value(labels []int32, k int, shift float64) (value, slack float64) {
	var total sum
	if w.objective == Points {
		total = w.pointsValue(labels, k)
	} else {
		total = w.pairsValue(labels, k, shift)
	}
	return total.value, float64(2*len(labels)+w.steps+8) * epsilon * total.size
}

func (w *weights) pairsValue(labels []int32, k int, shift float64) (total sum) {
	inner, row, mass, scratch := make([]sum, k), make([]sum, k), make([]float64, k), make([]float64, len(labels))
	for i, q := range labels {
		if q != None {
			row[q] = sum{}
			w.addRow(row, i, 0, shift, labels, scratch)
			inner[q].join(row[q])
			mass[q] += w.mass[i]
		}
	}
	for q := range inner {
		total.join(inner[q].over(mass[q]))
	}
	return total
}
