package lowrank

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// dualize bounds a ratio. With y for the rows' sums, Σ m[j]·P[i,j] ≤ 1, and any thin G, since 0 ⪯ X ⪯ I,
//
//	⟨C, P⟩ ≤ 2Σy + Σ G[i,p]²/m[i] + k·λmax(M^-½·(C − y·mᵀ − m·yᵀ − G·Gᵀ)·M^-½).
//
// That is the sum of the k top eigenvalues if G brings each of them down to the last.
func (f *fantope) dualize(ctx context.Context, m *model.Multipliers, w *weights) dualTerms {
	masses := f.edges.Mass
	kernel.Axpy(w.Diagonal, 1, f.edges.Loop)
	g, level := f.leading(ctx)
	if ctx.Err() != nil {
		return dualTerms{}
	}
	if f.assignAll {
		m.Y = pinning(w.RowSums(), masses, level)
	}
	m.LowRank.G, w.LowRank = g, append(w.LowRank, operator.Outer(-2, m.Y, masses), operator.Squares(g, f.n))
	dual := dualTerms{masses: masses, trace: float64(f.k), level: level}
	for vector := range slices.Chunk(g, f.n) {
		squares := 0.0
		for i, x := range vector {
			squares += x * x / masses[i]
		}
		dual.constant += squares
	}
	// An error in C costs at most k times its norm, which the rows' sums bound.
	reach := 0.0
	dual.size = dual.constant
	for i, y := range m.Y {
		dual.constant, dual.size, reach = dual.constant+2*y, dual.size+2*math.Abs(y), max(reach, w.magnitudes[i]/masses[i])
	}
	dual.size += dual.trace * reach
	return dual
}

// pinning returns the y that makes the roots of the masses an eigenvector with the given value.
// Where every node is assigned, y may have any sign.
func pinning(rowSums, masses []float64, value float64) []float64 {
	total := graph.Sum(masses)
	kernel.Axpy(rowSums, -(graph.Sum(rowSums)/total+value)/2, masses)
	kernel.Divide(rowSums, total)
	return rowSums
}

// leading returns G from the Ritz pairs in the span of V, and the last value that counts.
func (f *fantope) leading(ctx context.Context) (g []float64, level float64) {
	copy(f.rows, f.last)
	f.measureLengths()
	f.averagePatches()
	f.movePatches(0)
	f.sumRows()
	f.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		for i := lo; i < hi; i++ {
			f.multiplyRow(w, i, 0, 0, 0)
		}
	})
	if ctx.Err() != nil {
		return nil, 0
	}
	f.Work += rowWork(f.rank)*float64(len(f.pattern.cols)) + 2*f.shape.projectionWork(f.rank)
	values, coefficients := f.ritzPairs()
	if len(values) == 0 || ctx.Err() != nil {
		return g, 0
	}
	// The steps' eigenvalue of 1 is this much in the problem.
	unit, total := f.valueUnit*float64(f.n)/float64(f.k), graph.Sum(f.edges.Mass)
	last := min(max(len(values)-int(f.trace), 0), len(values)-1)
	// A vector whose eigenvalue is so near the last is not worth its memory.
	for ; last+1 < len(values) && values[last+1]-values[last] < leastEigengap/f.trace; last++ {
	}
	count := len(values) - 1 - last
	g = make([]float64, count*f.n)
	f.pool.For(count, func(p, worker int) {
		w, at := &f.workers[worker], last+1+p
		clear(w.row)
		for j := range f.rank - f.first {
			w.row[f.first+j] = float32(coefficients.At(j, at))
		}
		w.weights = sized(w.weights, f.n)
		kernel.DotRows(w.weights, w.row, f.everyNode, f.rows)
		scale := math.Sqrt((values[at] - values[last]) * unit * float64(f.k) / total)
		for i, x := range w.weights {
			g[p*f.n+i] = scale * f.edges.Mass[i] * float64(x)
		}
	})
	return g, values[last] * unit
}

// ritzPairs returns the rising Ritz values in the span of V's free columns, given M⁻¹·C·V in next.
// Each has a column of coefficients, which makes a vector whose S is 1.
func (f *fantope) ritzPairs() (values []float64, coefficients *linalg.Dense) {
	// Shorter directions of V have not come to rest.
	const shortest = 0.02
	free := f.rank - f.first
	squares, axes, ok := f.decompose(f.gram(f.rows, f.rows).View(f.first, f.first, free, free))
	from := slices.IndexFunc(squares, func(square float64) bool { return square > shortest })
	if !ok || from < 0 {
		return nil, nil
	}
	width := free - from
	basis := axes.View(0, from, free, width)
	for j := range free {
		for at, square := range squares[from:] {
			basis.Row(j)[at] /= math.Sqrt(square)
		}
	}
	half, small := linalg.NewDense(free, width, nil), linalg.NewDense(width, width, nil)
	f.ws.Gemm(half, 1, f.gram(f.rows, f.next).View(f.first, f.first, free, free), linalg.NoTrans, basis, linalg.NoTrans, 0)
	f.ws.Gemm(small, 1, basis, linalg.Trans, half, linalg.NoTrans, 0)
	small.MirrorLower()
	values, rotation, ok := f.decompose(small)
	if !ok {
		return nil, nil
	}
	f.ws.Gemm(half, 1, basis, linalg.NoTrans, rotation, linalg.NoTrans, 0)
	return values, half
}
