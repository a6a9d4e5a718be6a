package lowrank

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A fantope, the set 0 ⪯ X ⪯ I with Tr X = k, is the domain of a ratio. The paper's X is
// (k/n)·M^½·V·Vᵀ·M^½, for the masses M whose mean is 1. So the small matrix S = (k/n)·Vᵀ·M·V must
// have the trace k and no eigenvalue over 1. If every node is assigned, the roots of the masses
// are an eigenvector of X for 1. V's first column is then constant, and the others are at right
// angles to it.
type fantope struct {
	*Solver
	ws *linalg.Workspace
	// loops has W's diagonal, in the steps' units.
	loops []float32
	// first is V's first free column, and trace the sum that the free ones have in S.
	first int
	trace float64
}

func newFantope(s *Solver) *fantope {
	f := &fantope{Solver: s, ws: linalg.NewWorkspace(1), loops: make([]float32, s.n), trace: float64(s.k)}
	if s.hasFixedColumn() {
		f.first, f.trace = 1, f.trace-1
	}
	for i, loop := range s.edges.Loop {
		f.loops[i] = s.single(loop)
	}
	return f
}

// enter gives a cluster's rows the length that they have in its own X.
func (f *fantope) enter(ctx context.Context) {
	for i, q := range f.cluster {
		kernel.Blend(f.rowOf(f.next, i), f.row(int32(i)), min(1/sqrt(float32(f.k)*f.clusterShare[q]), 1e3), 0)
	}
	f.project(ctx, f.trace, func(i int32, v []float32) { copy(f.row(i), v) })
}

// sweep multiplies by the shifted C, as the power method does, and projects. While the multipliers
// are held it keeps more directions, so that the eigenvectors just past the last come to rest too.
func (f *fantope) sweep(ctx context.Context, momentum, noise, stiffness float32) (movement float64) {
	sums, salt, shift := make([][2]float64, f.spans()), f.rng.Uint32(), f.damping*powerShift
	f.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		var value float32
		for i := lo; i < hi; i++ {
			value += f.multiplyRow(w, i, noise*sqrt(f.lengths[i]), salt, shift)
		}
		sums[lo/spanNodes][0] = float64(value)
	})
	trace := f.trace
	if stiffness == 0 {
		trace = max(trace, min(trace+settlingSpare, 0.75*float64(min(f.rank, f.n-1))))
	}
	f.project(ctx, trace, func(i int32, v []float32) {
		move := dot(v, v) + f.lengths[i] - 2*dot(v, f.row(i))
		kernel.Advance(f.rowOf(f.next, int(i)), f.rowOf(f.last, int(i)), v, v, 1, 0, momentum)
		sums[i/spanNodes][1] += float64(f.mass[i] * move)
	})
	return f.finishSweep(sums)
}

// multiplyRow sets row i of next to that of (M⁻¹·C + shift)·V, and returns its term in ⟨C, V·Vᵀ⟩.
func (f *fantope) multiplyRow(w *scratch, i int32, noise float32, salt uint32, shift float32) float32 {
	along, _ := f.gradient(w, i, noise, salt)
	diagonal := f.loops[i] + f.pattern.diagonal[i]
	kernel.Blend(w.row, f.row(i), diagonal/f.mass[i]+shift, 1/f.mass[i])
	copy(f.rowOf(f.next, int(i)), w.row)
	return along + diagonal*f.lengths[i]
}

// project finds the V with the given trace that is nearest in direction to next, and hands over its rows.
// That scales next's singular values alike, and cuts them off at the top.
func (f *fantope) project(ctx context.Context, trace float64, take func(i int32, v []float32)) {
	if ctx.Err() != nil {
		return
	}
	for i := 0; f.first > 0 && i < f.n; i++ {
		f.next[i*f.rank] = 1
	}
	transform := f.transform(f.gram(f.next, f.next), trace)
	f.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		w.band = sized(w.band, kernel.BandRows*f.rank)
		// A last band that is short reads on into the noise.
		for first := lo; first < hi; first += kernel.BandRows {
			kernel.Band(w.band, f.next[int(first)*f.rank:], transform, f.rank, f.rank, f.rank)
			for i := first; i < min(hi, first+kernel.BandRows); i++ {
				take(i, f.rowOf(w.band, int(i-first)))
			}
		}
	})
	f.Work += f.shape.projectionWork(f.rank)
}

// gram returns (k/n)·xᵀ·M·y, which must be symmetric.
func (f *fantope) gram(x, y []float32) *linalg.Dense {
	const mostTasks = 16
	r, tasks := f.rank, min(mostTasks, f.spans())
	partial := make([][]float64, tasks)
	f.pool.For(tasks, func(task, worker int) {
		w, sum := &f.workers[worker], make([]float64, r*r)
		w.weights, w.band = sized(w.weights, r*gramRows), sized(w.band, kernel.BandRows*r)
		for lo, end := task*f.n/tasks, (task+1)*f.n/tasks; lo < end; lo += gramRows {
			depth := min(gramRows, end-lo)
			for at := range depth {
				mass := f.mass[lo+at]
				for j, entry := range f.rowOf(x, lo+at) {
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
		kernel.Axpy(total, float64(f.k)/float64(f.n), sum)
	}
	gram := linalg.NewDense(r, r, total)
	gram.MirrorLower()
	return gram
}

// gramRows is the number that a Gram matrix takes at a time. It is odd, so that their transpose spreads over the cache.
const gramRows = 199

// transform returns the matrix that project multiplies by, given the Gram matrix, whose first row has the means.
func (f *fantope) transform(gram *linalg.Dense, trace float64) []float32 {
	r, free := f.rank, f.rank-f.first
	transform, centred := make([]float32, r*r), gram.View(f.first, f.first, free, free)
	means := slices.Clone(gram.Row(0)[f.first:])
	for a := 0; f.first > 0 && a < free; a++ {
		kernel.Axpy(centred.Row(a), -means[a]/gram.At(0, 0), means)
	}
	values, vectors, ok := f.decompose(centred)
	if !ok {
		return transform
	}
	scaled, square := vectors.Clone(), linalg.NewDense(free, free, nil)
	for at, factor := range shrinkage(values, trace) {
		for a := range free {
			scaled.Row(a)[at] *= factor
		}
	}
	f.ws.Gemm(square, 1, scaled, linalg.NoTrans, vectors, linalg.Trans, 0)
	for a := range free {
		for b, x := range square.Row(a) {
			transform[(f.first+a)*r+f.first+b] = float32(x)
		}
		if f.first > 0 {
			transform[0], transform[1+a] = 1/sqrt(float32(f.k)), float32(-kernel.Dot(square.Row(a), means)/gram.At(0, 0))
		}
	}
	return transform
}

// decompose returns the rising eigenvalues of a small matrix, with their vectors in columns. It fails on NaN.
func (f *fantope) decompose(m *linalg.Dense) (values []float64, vectors *linalg.Dense, ok bool) {
	order, _ := m.Dims()
	solver := eig.NewSolver(order, f.ws)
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
