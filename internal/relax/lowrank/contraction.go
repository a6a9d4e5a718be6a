package lowrank

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A contraction is the domain of a ratio. The paper's X is (k/n)·M^½·V·Vᵀ·M^½, for the masses M
// whose mean is 1. It has the trace k and no eigenvalue over 1, so the small matrix
// S = (k/n)·Vᵀ·M·V must have those too. If every node is assigned, the roots of the masses are an
// eigenvector of X for 1. V's first column is then constant, and the others are at right angles to it.
type contraction struct {
	*Solver
	ws *linalg.Workspace
	// loops has W's diagonal, in the steps' units.
	loops []float32
	// first is V's first free column, and trace the sum that the free ones have in S.
	first int
	trace float64
}

func newContraction(s *Solver) *contraction {
	c := &contraction{Solver: s, ws: linalg.NewWorkspace(1), loops: make([]float32, s.n), trace: float64(s.k)}
	if s.hasFixedColumn() {
		c.first, c.trace = 1, c.trace-1
	}
	for i, loop := range s.edges.Loop {
		c.loops[i] = s.single(loop)
	}
	return c
}

// enter gives a cluster's rows the length that they have in its own X.
func (c *contraction) enter(ctx context.Context) {
	for i, q := range c.cluster {
		kernel.Blend(c.rowOf(c.next, i), c.row(int32(i)), min(1/sqrt(float32(c.k)*c.clusterShare[q]), 1e3), 0)
	}
	c.project(ctx, c.trace, func(i int32, v []float32) { copy(c.row(i), v) })
}

// sweep multiplies by the shifted C, as the power method does, and projects. While the multipliers
// are held it keeps more directions, so that the eigenvectors just past the last come to rest too.
func (c *contraction) sweep(ctx context.Context, momentum, noise, stiffness float32) (swing float64) {
	sums, salt, shift := make([][2]float64, c.spans()), c.rng.Uint32(), c.caution*powerShift
	c.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		var value float32
		for i := lo; i < hi; i++ {
			value += c.multiplyRow(w, i, noise*sqrt(c.lengths[i]), salt, shift)
		}
		sums[lo/spanNodes][0] = float64(value)
	})
	trace := c.trace
	if stiffness == 0 {
		trace = max(trace, min(trace+settlingSpare, 0.75*float64(min(c.rank, c.n-1))))
	}
	c.project(ctx, trace, func(i int32, v []float32) {
		move := dot(v, v) + c.lengths[i] - 2*dot(v, c.row(i))
		kernel.Advance(c.rowOf(c.next, int(i)), c.rowOf(c.last, int(i)), v, v, 1, 0, momentum)
		sums[i/spanNodes][1] += float64(c.mass[i] * move)
	})
	return c.finishSweep(sums)
}

// multiplyRow sets row i of next to that of (M⁻¹·C + shift)·V, and returns its term in ⟨C, V·Vᵀ⟩.
func (c *contraction) multiplyRow(w *scratch, i int32, noise float32, salt uint32, shift float32) float32 {
	along, _ := c.gradient(w, i, noise, salt)
	diagonal := c.loops[i] + c.pattern.diagonal[i]
	kernel.Blend(w.row, c.row(i), diagonal/c.mass[i]+shift, 1/c.mass[i])
	copy(c.rowOf(c.next, int(i)), w.row)
	return along + diagonal*c.lengths[i]
}

// project finds the V with the given trace that is nearest in direction to next, and hands over its rows.
// That scales next's singular values alike, and cuts them off at the top.
func (c *contraction) project(ctx context.Context, trace float64, take func(i int32, v []float32)) {
	if ctx.Err() != nil {
		return
	}
	for i := 0; c.first > 0 && i < c.n; i++ {
		c.next[i*c.rank] = 1
	}
	transform := c.transform(c.gram(c.next, c.next), trace)
	c.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		w.band = sized(w.band, kernel.BandRows*c.rank)
		// A last band that is short reads on into the noise.
		for first := lo; first < hi; first += kernel.BandRows {
			kernel.Band(w.band, c.next[int(first)*c.rank:], transform, c.rank, c.rank, c.rank)
			for i := first; i < min(hi, first+kernel.BandRows); i++ {
				take(i, c.rowOf(w.band, int(i-first)))
			}
		}
	})
	c.Work += c.shape.projectionWork(c.rank)
}

// gram returns (k/n)·xᵀ·M·y, which must be symmetric.
func (c *contraction) gram(x, y []float32) *linalg.Dense {
	const mostTasks = 16
	r, tasks := c.rank, min(mostTasks, c.spans())
	partial := make([][]float64, tasks)
	c.pool.For(tasks, func(task, worker int) {
		w, sum := &c.workers[worker], make([]float64, r*r)
		w.weights, w.band = sized(w.weights, r*gramRows), sized(w.band, kernel.BandRows*r)
		for lo, end := task*c.n/tasks, (task+1)*c.n/tasks; lo < end; lo += gramRows {
			depth := min(gramRows, end-lo)
			for at := range depth {
				mass := c.mass[lo+at]
				for j, entry := range c.rowOf(x, lo+at) {
					w.weights[j*depth+at] = mass * entry
				}
			}
			for first := 0; first < r; first += kernel.BandRows {
				cols := padded(first + kernel.BandRows)
				kernel.Band(w.band, w.weights[first*depth:], y[lo*r:], depth, cols, r)
				for row := range kernel.BandRows {
					for j, entry := range w.band[row*r:][:first+row+1] {
						sum[(first+row)*r+j] += float64(entry)
					}
				}
			}
		}
		partial[task] = sum
	})
	total := make([]float64, r*r)
	for _, sum := range partial {
		kernel.Axpy(total, float64(c.k)/float64(c.n), sum)
	}
	gram := linalg.NewDense(r, r, total)
	gram.MirrorLower()
	return gram
}

// gramRows is the number that a Gram matrix takes at a time. It is odd, so that their transpose spreads over the cache.
const gramRows = 199

// transform returns the matrix that project multiplies by, given the Gram matrix, whose first row has the means.
func (c *contraction) transform(gram *linalg.Dense, trace float64) []float32 {
	r, free := c.rank, c.rank-c.first
	transform, centred := make([]float32, r*r), gram.View(c.first, c.first, free, free)
	means := slices.Clone(gram.Row(0)[c.first:])
	for a := 0; c.first > 0 && a < free; a++ {
		kernel.Axpy(centred.Row(a), -means[a]/gram.At(0, 0), means)
	}
	values, vectors, ok := c.decompose(centred)
	if !ok {
		return transform
	}
	scaled, square := vectors.Clone(), linalg.NewDense(free, free, nil)
	for at, factor := range shrinkage(values, trace) {
		for a := range free {
			scaled.Row(a)[at] *= factor
		}
	}
	c.ws.Gemm(square, 1, scaled, linalg.NoTrans, vectors, linalg.Trans, 0)
	for a := range free {
		for b, x := range square.Row(a) {
			transform[(c.first+a)*r+c.first+b] = float32(x)
		}
		if c.first > 0 {
			transform[0], transform[1+a] = 1/sqrt(float32(c.k)), float32(-kernel.Dot(square.Row(a), means)/gram.At(0, 0))
		}
	}
	return transform
}

// decompose returns the rising eigenvalues of a small matrix, with their vectors in columns. It fails on NaN.
func (c *contraction) decompose(m *linalg.Dense) (values []float64, vectors *linalg.Dense, ok bool) {
	order, _ := m.Dims()
	solver := eig.NewSolver(order, c.ws)
	values, err := solver.Values(context.Background(), m)
	if err == nil {
		vectors, err = solver.Vectors(context.Background(), order)
	}
	return values, vectors, err == nil
}

// shrinkage returns what to multiply each direction by, given their rising squared lengths, so that
// those add up to the trace and none is over 1. Where they are too few for that, X ⪯ I is given up.
func shrinkage(squares []float64, trace float64) []float64 {
	// Fainter directions are rounding, and must not be blown up.
	faintest := 1e-6*squares[len(squares)-1] + 1e-30
	rest, ceiling := 0.0, math.Inf(1)
	for _, square := range squares {
		rest += max(square, faintest)
	}
	if trace < float64(len(squares)) {
		ceiling = 1
	}
	factors := make([]float64, len(squares))
	for at, square := range slices.Backward(squares) {
		square = max(square, faintest)
		kept := min(ceiling, square*trace/max(rest, square))
		factors[at], trace, rest = math.Sqrt(kept/square), max(trace-kept, 0), rest-square
	}
	return factors
}
