package eig

import (
	"cmp"
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// QR is like [Sym], but diagonalises the tridiagonal matrix by implicitly
// shifted QR steps. It needs memory for about four n×n matrices.
func QR(a *linalg.Dense) (values []float64, vectors *linalg.Dense, err error) {
	n, err := squareOrder(a)
	if err != nil {
		return nil, nil, err
	}
	if n <= smallOrder {
		return smallSym(a, n)
	}
	ctx, engine := context.Background(), blas.NewEngine(usefulThreads(n))
	r := reduction{engine: engine, work: newWork(n)}
	back := backTransform{q: &r.reflectors, scratch: make([]scratch, engine.Pool().Threads())}
	allocate(func(a *arena) {
		r.layout(a, n)
		back.layout(a, n)
	})
	scale, err := r.run(ctx, rawMatrix(a), true)
	if err != nil {
		return nil, nil, err
	}
	sweeps, err := recordSweeps(r.diagonal, r.off)
	if err != nil {
		return nil, nil, err
	}
	out := blas.Packed(r.work.Data, n, n)
	if err := back.run(ctx, engine, sweeps, out); err != nil {
		return nil, nil, err
	}
	return finish(r.diagonal, out, scale)
}

// finish unscales the values, and sorts them along with the columns of vectors,
// which has no gaps between its rows.
func finish(values []float64, vectors blas.Matrix, scale float64) ([]float64, *linalg.Dense, error) {
	if err := unscale(values, scale); err != nil {
		return nil, nil, err
	}
	order, old := make([]int, len(values)), make([]float64, len(values))
	sortIndices(order, values)
	permute(values, order, old)
	for i := range vectors.Rows {
		permute(vectors.Row(i), order, old)
	}
	return values, linalg.NewDense(vectors.Rows, vectors.Cols, vectors.Data), nil
}

// sortIndices fills order with the indices of keys, smallest key first.
func sortIndices(order []int, keys []float64) {
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
}

// permute moves x[order[i]] to x[i], leaving the old x in old.
func permute(x []float64, order []int, old []float64) {
	copy(old, x)
	for i, from := range order {
		x[i] = old[from]
	}
}

// Applying each sweep to the whole matrix as it is made would stream that matrix
// through memory once a sweep. So all the sweeps are recorded first, and each
// panel of vectors then goes through them in the cache. A panel starts as unit
// vectors and takes the sweeps from the last to the first. That spares a third
// of the work, as sweeps made after a value converged do not touch its vector.

// A sweep is a run of rotations, the first of which acts on rows first and
// first+1.
type sweep struct {
	first     int
	rotations []kernel.Rotation
}

// A sweepLog lists sweeps in the order in which a panel takes them.
type sweepLog []sweep

// recordSweeps turns the diagonal into the eigenvalues, in no order.
func recordSweeps(diagonal, off []float64) (sweepLog, error) {
	n := len(diagonal)
	log := make(sweepLog, 0, 3*n)
	var free []kernel.Rotation
	for qr := (implicitQR{diagonal: diagonal, off: off}); ; {
		if len(free) < n {
			free = hugepage.Make[kernel.Rotation](n * max(n/3, 4))
		}
		first, rotations, err := qr.next(free)
		if len(rotations) == 0 {
			slices.Reverse(log)
			return log, err
		}
		log, free = append(log, sweep{first, rotations}), free[len(rotations):]
	}
}

// A wave of waveSweeps sweeps goes down a panel waveRows rotations at a time,
// each sweep a row behind the one before. The rows under it fit the first-level
// cache.
const (
	waveSweeps = 32
	waveRows   = 64
)

func (log sweepLog) fill(z blas.Matrix, first int, _ *scratch) {
	clear(z.Data)
	for j := range z.Cols {
		z.Row(first + j)[j] = 1
	}
	top, bottom := first, first+z.Cols-1 // the other rows are still zero
	var buffer [waveSweeps]sweep
	wave := buffer[:0]
	for _, s := range log {
		last := s.first + len(s.rotations)
		if s.first > bottom || last < top {
			continue
		}
		top, bottom = min(top, s.first), max(bottom, last)
		if wave = append(wave, s); len(wave) == waveSweeps {
			applyWave(z.Data, wave, top, bottom)
			wave = wave[:0]
		}
	}
	applyWave(z.Data, wave, top, bottom)
}

// applyWave applies sweeps that lie within rows top to bottom.
func applyWave(z []float64, wave []sweep, top, bottom int) {
	for front := top; front < bottom+len(wave); front += waveRows {
		for lag, s := range wave {
			from := max(front-lag, s.first)
			to := min(front-lag+waveRows, s.first+len(s.rotations))
			if from < to {
				kernel.Sweep(z[from*panelWidth:], s.rotations[from-s.first:to-s.first])
			}
		}
	}
}
