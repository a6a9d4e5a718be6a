package blas

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

const maxSymvChunks = 16

// symvChunks returns the number of bands of rows for a triangle of order n.
// Every band costs a vector of partial sums that crosses between cores, so they
// are few.
func symvChunks(n int) int {
	switch {
	case n < 256:
		return 1
	case n < 1200:
		return 2
	case n < 2400:
		return 4
	case n < 4800:
		return 8
	}
	return maxSymvChunks
}

// A Symv is the product (A − Σ (vwᵀ + wvᵀ))·X, in one pass over the lower
// triangle of the symmetric A.
type Symv struct {
	A Matrix
	X []float64
	// Pairs holds each v and then its w, as rows. It may have none.
	Pairs Matrix
	// Weights is scratch, with a value for each row of Pairs.
	Weights []float64
	// Upward reverses the pass. A caller that alternates starts each pass on the
	// rows that the last one left in the cache.
	Upward bool
}

func (e *Engine) reserveSymv(n int) {
	if size := symvChunks(n) * RoundUp(n, cacheLine); len(e.symv.sums) < size {
		e.symv.sums = make([]float64, size)
	}
}

// Symv returns the product in a buffer that the next call overwrites.
func (e *Engine) Symv(s Symv) []float64 {
	n, t := len(s.X), &e.symv
	t.Symv, t.chunks, t.stride = s, symvChunks(n), RoundUp(n, cacheLine)
	e.reserveSymv(n)
	t.cut()
	e.pool.Do(t.chunks, t)
	y := t.sums[:n]
	for chunk := 1; chunk < t.chunks; chunk++ {
		kernel.Axpy(y, 1, t.sumsOf(chunk))
	}
	t.Symv = Symv{}
	return y
}

// A symvTask counts its chunks from the bottom of the triangle. The first, which
// usually falls to the caller, also takes the pairs that the caller has just
// written.
type symvTask struct {
	Symv
	chunks, stride int
	ends           [maxSymvChunks + 1]int // chunk c has rows ends[c+1] to ends[c]-1
	sums           []float64
}

func (t *symvTask) cut() {
	n := len(t.X)
	twiceWork := float64(n) * float64(n+2*t.Pairs.Rows)
	t.ends[0], t.ends[t.chunks] = n, 0
	for c := 1; c < t.chunks; c++ {
		end := int(math.Sqrt(twiceWork * float64(t.chunks-c) / float64(t.chunks)))
		t.ends[c] = min(end, n) &^ (kernel.SymvBlock - 1)
	}
}

func (t *symvTask) sumsOf(chunk int) []float64 { return t.sums[chunk*t.stride:][:t.ends[chunk]] }

func (t *symvTask) Run(chunk, _ int) {
	if half := t.chunks / 2; t.Upward && half > 1 {
		chunk ^= half - 1 // each half of the threads meets its chunks in reverse
	}
	y := t.sumsOf(chunk)
	clear(y)
	if chunk == 0 && t.Pairs.Rows > 0 {
		t.subtractPairs(y)
	}
	from, to := t.ends[chunk+1], t.ends[chunk]
	if !t.Upward {
		kernel.Symv(y, t.A.Data, t.A.Stride, t.X, from, to)
		return
	}
	for to > from {
		top := (to - 1) &^ (kernel.SymvBlock - 1)
		kernel.Symv(y, t.A.Data, t.A.Stride, t.X, top, to)
		to = top
	}
}

func (t *symvTask) subtractPairs(y []float64) {
	w := t.Weights[:t.Pairs.Rows]
	kernel.Dots(w, t.Pairs.Data, t.Pairs.Stride, t.X)
	for i := 0; i < len(w); i += 2 {
		w[i], w[i+1] = -w[i+1], -w[i]
	}
	kernel.Combine(y, w, t.Pairs.Data, t.Pairs.Stride)
}
