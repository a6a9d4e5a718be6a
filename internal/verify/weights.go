package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// weights is a problem's W, finite and symmetric, with its masses.
type weights struct {
	rows
	mass []float64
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
	_, cols := m.Dims()
	r := rows{m, make([]int32, cols)}
	for j := range r.every {
		r.every[j] = int32(j)
	}
	return r
}

// row returns the stored entries of row i, by rising column.
func (r rows) row(i int) (cols []int32, values []float64) {
	if sparse, ok := r.matrix.(*linalg.Sparse); ok {
		return sparse.Row(i)
	}
	return r.every, r.matrix.(*linalg.Dense).Row(i)
}

func (p *Proof) newWeights(ctx context.Context) (*weights, error) {
	w := &weights{rows: rowsOf(p.Data), mass: p.Masses, steps: 1}
	for i := range p.Masses {
		cols, values := w.row(i)
		for at, x := range values {
			j := int(cols[at])
			if !finite(x) || p.Objective != Points && x != p.Data.At(j, i) {
				return nil, fmt.Errorf("the matrix is not finite, or not symmetric, at (%d, %d)", i, j)
			}
			w.positive = w.positive || x > 0 && j != i
		}
	}
	if p.Objective.IsKMeans() {
		return p.halfSquares(ctx)
	}
	for i := range p.Masses {
		w.positive = w.positive || w.loop(i, p.Shift) > 0
	}
	return w, nil
}

// halfSquares returns the weights −d²/2. One is 0 only if d is.
func (p *Problem) halfSquares(ctx context.Context) (*weights, error) {
	data := p.Data.(*linalg.Dense)
	n, dims := data.Dims()
	w := linalg.NewDense(n, n, nil)
	for i := 0; i < n && ctx.Err() == nil; i++ {
		for j := range i {
			var square float64
			var differ bool
			if p.Objective == Distances {
				d := data.At(i, j)
				square, differ, dims = d*d, d != 0, 1
			} else {
				other := data.Row(j)
				for at, x := range data.Row(i) {
					square += (x - other[at]) * (x - other[at])
				}
				differ = !slices.Equal(data.Row(i), other)
			}
			if !finite(square) {
				return nil, errRange
			}
			if differ {
				w.Set(i, j, -max(square/2, math.SmallestNonzeroFloat64))
			}
		}
	}
	w.MirrorLower()
	return &weights{rows: rowsOf(w), mass: p.Masses, steps: dims + 3}, ctx.Err()
}

// loop returns W_ii − shift·m_i, rounded once.
func (w *weights) loop(i int, shift float64) float64 {
	return math.FMA(-shift, w.mass[i], w.matrix.At(i, i))
}

// addRow adds each entry of row i of W − shift·diag(m) to the sum for its column's part.
func (w *weights) addRow(sums []sum, i int, shift float64, parts []int32) {
	cols, values := w.row(i)
	for at, j := range cols {
		if q := parts[j]; below(q, len(sums)) && values[at] != 0 && int(j) != i {
			sums[q].add(values[at])
		}
	}
	if loop := w.loop(i, shift); loop != 0 {
		sums[parts[i]].add(loop)
	}
}

// value returns Σ W(C, C)/m(C) under a shift, and the most by which it errs.
func (w *weights) value(labels []int32, k int, shift float64) (value, slack float64) {
	inner, row, mass := make([]sum, k), make([]sum, k), make([]float64, k)
	for i, q := range labels {
		if q != None {
			row[q] = sum{}
			w.addRow(row, i, shift, labels)
			inner[q].join(row[q])
			mass[q] += w.mass[i]
		}
	}
	var total sum
	for q := range inner {
		total.join(inner[q].over(mass[q]))
	}
	return total.value, float64(2*len(labels)+w.steps+8) * epsilon * total.size
}
