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

// close bounds a ratio. With y for the rows' sums, Σ m[j]·P[i,j] ≤ 1, and any thin G, since 0 ⪯ X ⪯ I,
//
//	⟨C, P⟩ ≤ 2Σy + Σ G[i,p]²/m[i] + k·λmax(M^-½·(C − y·mᵀ − m·yᵀ − G·Gᵀ)·M^-½).
//
// That is the sum of the k top eigenvalues if G brings each of them down to the last.
func (c *contraction) close(ctx context.Context, m *model.Multipliers, w *weights) closure {
	masses := c.edges.Mass
	kernel.Axpy(w.Diagonal, 1, c.edges.Loop)
	g, level := c.leading(ctx)
	if ctx.Err() != nil {
		return closure{}
	}
	if c.assignAll {
		m.Y = pinning(w.RowSums(), masses, level)
	}
	m.LowRank.G, w.LowRank = g, append(w.LowRank, operator.Outer(-2, m.Y, masses), operator.Squares(g, c.n))
	closed := closure{masses: masses, trace: float64(c.k), level: level}
	for vector := range slices.Chunk(g, c.n) {
		squares := 0.0
		for i, x := range vector {
			squares += x * x / masses[i]
		}
		closed.constant += squares
	}
	// An error in C costs at most k times its norm, which the rows' sums bound.
	reach := 0.0
	closed.size = closed.constant
	for i, y := range m.Y {
		closed.constant, closed.size, reach = closed.constant+2*y, closed.size+2*math.Abs(y), max(reach, w.magnitudes[i]/masses[i])
	}
	closed.size += closed.trace * reach
	return closed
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
func (c *contraction) leading(ctx context.Context) (g []float64, level float64) {
	copy(c.rows, c.last)
	c.measureLengths()
	c.averagePatches()
	c.movePatches(0)
	c.sumRows()
	c.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		for i := lo; i < hi; i++ {
			c.multiplyRow(w, i, 0, 0, 0)
		}
	})
	if ctx.Err() != nil {
		return nil, 0
	}
	c.Work += rowWork(c.rank)*float64(len(c.pattern.cols)) + 2*c.shape.projectionWork(c.rank)
	values, coefficients := c.ritzPairs()
	if len(values) == 0 || ctx.Err() != nil {
		return g, 0
	}
	// The steps' eigenvalue of 1 is this much in the problem.
	unit, total := c.valueUnit*float64(c.n)/float64(c.k), graph.Sum(c.edges.Mass)
	last := min(max(len(values)-int(c.trace), 0), len(values)-1)
	// A vector with a smaller lead is not worth its room.
	for ; last+1 < len(values) && values[last+1]-values[last] < leastLead/c.trace; last++ {
	}
	count := len(values) - 1 - last
	g = make([]float64, count*c.n)
	c.pool.For(count, func(p, worker int) {
		w, at := &c.workers[worker], last+1+p
		clear(w.row)
		for j := range c.rank - c.first {
			w.row[c.first+j] = float32(coefficients.At(j, at))
		}
		w.weights = sized(w.weights, c.n)
		kernel.DotRows(w.weights, w.row, c.everyNode, c.rows)
		scale := math.Sqrt((values[at] - values[last]) * unit * float64(c.k) / total)
		for i, x := range w.weights {
			g[p*c.n+i] = scale * c.edges.Mass[i] * float64(x)
		}
	})
	return g, values[last] * unit
}

// ritzPairs returns the rising Ritz values in the span of V's free columns, given M⁻¹·C·V in next.
// Each has a column of coefficients, which makes a vector whose S is 1.
func (c *contraction) ritzPairs() (values []float64, coefficients *linalg.Dense) {
	// Shorter directions of V have not come to rest.
	const shortest = 0.02
	free := c.rank - c.first
	squares, axes, ok := c.decompose(c.gram(c.rows, c.rows).View(c.first, c.first, free, free))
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
	c.ws.Gemm(half, 1, c.gram(c.rows, c.next).View(c.first, c.first, free, free), linalg.NoTrans, basis, linalg.NoTrans, 0)
	c.ws.Gemm(small, 1, basis, linalg.Trans, half, linalg.NoTrans, 0)
	small.MirrorLower()
	values, rotation, ok := c.decompose(small)
	if !ok {
		return nil, nil
	}
	c.ws.Gemm(half, 1, basis, linalg.NoTrans, rotation, linalg.NoTrans, 0)
	return values, half
}
