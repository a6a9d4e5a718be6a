package sdp

import (
	"context"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A tracker follows the top eigenvectors of a matrix that changes a little from one
// iteration to the next. It carries a block of them: those that Y uses, and some
// guards below, through which new ones enter.
type tracker struct {
	n, k     int
	tracking tracking
	solver   *eig.IterativeSolver
	// block is the number of vectors to find next, and zero while the tracker is off.
	block   int
	widest  int          // the largest block allowed for this problem
	vectors linalg.Dense // the last ones found
	storage []float64
	seed    uint64
}

// leastGuards is the fewest vectors carried beyond the rank of Y.
const leastGuards = 4

// A tracking says how hard a tracker works.
type tracking struct {
	// steps limits the iterations in one projection. What is left undone carries
	// over to the next.
	steps int
	// nodesPerVector sets the widest block. Beyond it the dense solver is quicker.
	nodesPerVector int
}

// closeTracking is for the paper's relaxation. With cuts the other projection is
// rough and the dense solver steps in after each bound, so fewer steps will do.
func closeTracking() tracking { return tracking{steps: 10, nodesPerVector: 12} }
func roughTracking() tracking { return tracking{steps: 2, nodesPerVector: 6} }

func (t tracking) widestBlock(n int) int { return (n / t.nodesPerVector) &^ 7 }

func newTracker(n int, how tracking, ws *linalg.Workspace) *tracker {
	widest := how.widestBlock(n)
	return &tracker{n: n, tracking: how, solver: eig.NewIterativeSolver(n, widest, ws), storage: make([]float64, n*widest)}
}

func trackerMemory(n, threads int) int64 {
	widest := closeTracking().widestBlock(n)
	return 8*int64(n)*int64(widest) + eig.IterativeMemory(n, widest, threads)
}

// reset starts from random vectors, or with never, turns the tracker off for good.
func (t *tracker) reset(k int, never bool) {
	t.k, t.widest, t.seed = k, t.tracking.widestBlock(t.n), 0
	if never {
		t.widest = 0
	}
	t.block = t.blockFor(k)
	t.vectors = *linalg.NewDense(t.n, 0, t.storage[:0])
}

func (t *tracker) on() bool { return t.block > 0 }

// blockFor returns the block that suits a rank, or zero if none does. It is a
// multiple of 8, which fills the kernels' vector registers.
func (t *tracker) blockFor(rank int) int {
	rank = max(rank, t.k) // a bound needs k pairs, even while Y has fewer
	if block := (rank + leastGuards + rank/8 + 7) &^ 7; block <= t.widest {
		return block
	}
	return 0
}

// find returns a block of Ritz pairs of the matrix whose lower triangle is in m, and
// fills in m's upper triangle. It iterates until they are good or steps run out.
func (t *tracker) find(ctx context.Context, m *linalg.Dense, steps int, good func(values, residuals []float64) bool) (eig.Pairs, error) {
	const roundingLevel = 1e-13
	m.MirrorLower()
	return t.solver.Largest(ctx, m, t.block, eig.IterativeSettings{
		Tol: roundingLevel, MaxIter: steps, Block: t.block, Start: &t.vectors, Seed: t.seed, Stop: good,
	})
}

// remember keeps the top vectors for the next search, given that Y uses rank of them.
func (t *tracker) remember(vectors *linalg.Dense, rank int) {
	_, found := vectors.Dims()
	if t.on() && rank == found {
		// The block cut the rank short, by an amount unknown.
		rank += rank / 4
	}
	t.block = t.blockFor(rank)
	t.seed++
	kept := min(found, t.block)
	t.vectors = *linalg.NewDense(t.n, kept, t.storage[:t.n*kept])
	t.vectors.CopyFrom(vectors.View(0, found-kept, t.n, kept))
}

// distrust hands the next projection to the dense solver, which misses nothing.
func (t *tracker) distrust() { t.block = 0 }
