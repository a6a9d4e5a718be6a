package sdp

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/simplex"
)

// spectral projects symmetric matrices on {Y ⪰ 0, Tr Y = k}: it keeps their
// eigenvectors, and projects their eigenvalues on a simplex. Only the pairs that
// keep a positive weight matter. While those are few, a tracker finds them from
// the last ones in O(n²) time; otherwise the dense solver does.
type spectral struct {
	n, k    int
	ws      *linalg.Workspace
	dense   *eig.Solver
	tracker *tracker
	// matrix is the dense solver's own, and all the n×n scratch that there is.
	matrix *linalg.Dense

	// The last projection is Y = factor·factorᵀ.
	factor    linalg.Dense
	squares   float64 // ‖Y‖²
	threshold float64 // the amount taken off each eigenvalue

	storage []float64 // behind factor
	weights []float64

	tolerance float64                                // of the projection under way
	accurate  func(values, residuals []float64) bool // isAccurate, bound once to spare an allocation
}

func newSpectral(n int, ws *linalg.Workspace) *spectral {
	p := &spectral{
		n: n, ws: ws, dense: eig.NewSolver(n, ws), tracker: newTracker(n, closeTracking(), ws),
		storage: hugepage.Make[float64](n * n), weights: make([]float64, n),
	}
	p.matrix, p.accurate = p.dense.Input(), p.isAccurate
	return p
}

func spectralMemory(n, threads int) int64 {
	return 8*int64(n)*int64(n+1) + eig.Memory(n, threads) + trackerMemory(n, threads)
}

// reset prepares for a new problem. With exact, the tracker stays off.
func (p *spectral) reset(k int, how tracking, exact bool) {
	if how != p.tracker.tracking {
		p.tracker = newTracker(p.n, how, p.ws)
	}
	p.k, p.squares, p.threshold = k, 0, 0
	p.setRank(0)
	p.tracker.reset(k, exact)
}

func (p *spectral) rank() int {
	_, rank := p.factor.Dims()
	return rank
}

func (p *spectral) setRank(rank int) { p.factor = *linalg.NewDense(p.n, rank, p.storage[:p.n*rank]) }

// project replaces the lower triangle of p.matrix with that of its projection, which
// may be off by about tolerance in the Frobenius norm. The result is exactly
// semidefinite with trace k in any case.
func (p *spectral) project(ctx context.Context, tolerance float64) error {
	p.tolerance = tolerance
	solve := p.solveDensely
	if p.tracker.on() {
		solve = p.solveByTracking
	}
	weights, vectors, err := solve(ctx)
	if err != nil {
		return err
	}
	rank := len(weights)
	p.tracker.remember(vectors, rank)
	p.setRank(rank)
	p.squares = kernel.Dot(weights, weights)
	scaleColumns(&p.factor, vectors, weights)
	p.ws.Syrk(p.matrix, 1, &p.factor, linalg.NoTrans, 0)
	return nil
}

// scaleColumns sets dst to the last columns of vectors, each times the square root
// of its weight. It overwrites weights.
func scaleColumns(dst, vectors *linalg.Dense, weights []float64) {
	for j, w := range weights {
		weights[j] = math.Sqrt(w)
	}
	rows, cols := vectors.Dims()
	for i := range rows {
		out, in := dst.Row(i), vectors.Row(i)[cols-len(weights):]
		for j, w := range weights {
			out[j] = w * in[j]
		}
	}
}

// solveDensely returns the positive weights, and vectors that end with theirs.
func (p *spectral) solveDensely(ctx context.Context) (weights []float64, vectors *linalg.Dense, err error) {
	values, err := p.dense.Values(ctx, p.matrix)
	if err != nil {
		return nil, nil, err
	}
	if weights, err = p.weigh(values); err != nil {
		return nil, nil, err
	}
	vectors, err = p.dense.Vectors(ctx, max(len(weights), p.tracker.blockFor(len(weights))))
	return weights, vectors, err
}

// solveByTracking is solveDensely within the subspace that the tracker finds.
func (p *spectral) solveByTracking(ctx context.Context) (weights []float64, vectors *linalg.Dense, err error) {
	pairs, err := p.tracker.find(ctx, p.matrix, p.tracker.tracking.steps, p.accurate)
	if err != nil {
		return nil, nil, err
	}
	weights, err = p.weigh(pairs.Values)
	return weights, pairs.Vectors, err
}

// weigh projects ascending values on the simplex, and returns the positive results.
func (p *spectral) weigh(values []float64) (weights []float64, err error) {
	weights = p.weights[:len(values)]
	if p.threshold, err = simplex.Project(weights, values, float64(p.k)); err != nil {
		return nil, err
	}
	for weights[0] == 0 {
		weights = weights[1:]
	}
	return weights, nil
}

// isAccurate reports whether Ritz pairs give the projection to the tolerance. They
// are exact for a matrix that differs by their residuals, and a projection does not
// magnify a difference. A pair below the threshold counts by how far above it its
// eigenvalue might be.
func (p *spectral) isAccurate(values, residuals []float64) bool {
	if _, err := p.weigh(values); err != nil {
		return true // solveByTracking meets the same error
	}
	squares := 0.0
	for j, r := range residuals {
		miss := min(r, max(values[j]+r-p.threshold, 0))
		squares += miss * miss
	}
	return squares <= p.tolerance*p.tolerance
}
