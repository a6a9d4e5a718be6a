package fuzz

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A problem is the arguments of one call of Cluster.
type problem struct {
	w      *linalg.Dense
	k      int
	opts   sdpcluster.Options
	sparse bool
}

func (p problem) n() int {
	n, _ := p.w.Dims()
	return n
}

func (p problem) String() string {
	data, _ := p.w.Raw()
	return fmt.Sprintf("n = %d, k = %d, sparse = %t, options %+v, weights %v", p.n(), p.k, p.sparse, p.opts, data[:min(len(data), 100)])
}

// symmetric returns the matrix whose lower triangle entry gives.
func symmetric(n int, entry func(i, j int) float64) *linalg.Dense {
	w := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i + 1 {
			w.Set(i, j, entry(i, j))
		}
	}
	w.MirrorLower()
	return w
}

// graph draws weights that are denser within k hidden blocks than between them.
func (s *source) graph(n, k int, weight func() float64) *linalg.Dense {
	within, between, loops := choose(s, 8, 8, 7, 4), choose(s, 0, 1, 1, 2, 4, 8), choose(s, 0, 0, 0, 2, 8)
	faint, diagonal := choose(s, 1, 1, 0.25, 1e-3, -1), choose(s, 1, 1, 1e3, -1e3, 1e9, -1e9)
	blocks := k + s.below(2)
	return symmetric(n, func(i, j int) float64 {
		chance, factor := between, faint
		switch {
		case i == j:
			chance, factor = loops, diagonal
		case i%blocks == j%blocks && i%blocks < k:
			chance, factor = within, 1
		}
		if s.below(8) >= chance {
			return 0
		}
		return max(-1e305, min(factor*weight(), 1e305))
	})
}

// problem draws a graph of the given weights, and any mode and route.
func (s *source) problem(n, k int, weight func() float64) problem {
	p := problem{k: k, sparse: s.oneIn(2), opts: sdpcluster.Options{
		AssignAll: s.oneIn(2), Method: choose(s, sdpcluster.Auto, sdpcluster.Quick, sdpcluster.ADMM),
		MaxIter: choose(s, 1, 7, 60), Seed: uint64(s.below(256)), Threads: 1,
	}}
	mode, stingy := s.below(4), s.oneIn(3)
	p.w = s.graph(n, k, weight)
	data, _ := p.w.Raw()
	switch {
	case mode == 0:
		p.opts.Masses = s.masses(n)
	case mode == 1 && slices.Min(data) >= 0:
		p.opts.Objective = sdpcluster.Normalized
	}
	if stingy && p.opts.Method != sdpcluster.ADMM {
		p.limitMemory(math.Pow(s.fraction(), 4))
	} else {
		p.opts.KeepDual = s.oneIn(3)
	}
	return p
}

func (s *source) masses(n int) []float64 {
	decades, factor := choose(s, 0, 0, 0.3, 2, 8, 24), choose(s, 1, 1, 1, s.spread(30), s.spread(250))
	masses := make([]float64, n)
	for i := range masses {
		masses[i] = factor * float64(s.between(1, 3)) * s.spread(decades)
	}
	return masses
}

// limitMemory allows the least that the problem needs, and the given share of what
// its optional steps would add. That sends even a tiny graph down the routes for
// large ones.
func (p *problem) limitMemory(share float64) {
	most, _ := sdpcluster.Memory(p.n(), p.n()*p.n(), p.k, p.opts)
	p.opts.MaxMemory = 1
	_, err := sdpcluster.Memory(p.n(), p.n()*p.n(), p.k, p.opts)
	least := err.(*sdpcluster.MemoryError).Need
	p.opts.MaxMemory = least + int64(share*float64(most-least))
}

func (s *source) tinyProblem(weight func() float64) problem {
	n := s.between(1, 8)
	return s.problem(n, s.between(1, choose(s, n, min(n, 3))), weight)
}

// matrix returns the weights in the problem's storage.
func (p problem) matrix(t *testing.T) linalg.Matrix {
	if !p.sparse {
		return p.w
	}
	var entries []linalg.Entry
	for i := range p.n() {
		for j, x := range p.w.Row(i)[:i+1] {
			if x != 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: j, Value: x})
			}
		}
	}
	w, err := linalg.NewSparse(p.n(), entries)
	require.NoError(t, err)
	return w
}

func (p problem) cluster(t *testing.T) *sdpcluster.Result {
	res, err := sdpcluster.Cluster(t.Context(), p.matrix(t), p.k, p.opts)
	return p.accept(t, res, err)
}

func (p problem) certify(t *testing.T, labels []int) *sdpcluster.Result {
	res, err := sdpcluster.Certify(t.Context(), p.matrix(t), labels, p.opts)
	return p.accept(t, res, err)
}

// accept checks what holds of every result. It ends the test at an error, which
// only numbers of extreme size excuse.
func (p problem) accept(t *testing.T, res *sdpcluster.Result, err error) *sdpcluster.Result {
	if err != nil {
		require.True(t, p.isExtreme(), "%v: %v", err, p)
		t.Skip(err)
	}
	for q := range p.k {
		require.Contains(t, res.Labels, q, p)
	}
	require.Less(t, slices.Max(res.Labels), p.k, p)
	require.False(t, p.opts.AssignAll && slices.Contains(res.Labels, sdpcluster.Unassigned), p)
	require.Zero(t, solve.BrokenBounds(), "a bound was below a known value: %v", p)
	require.True(t, res.Value <= res.Bound && res.Gap >= 0, "value %g, bound %g, gap %g: %v", res.Value, res.Bound, res.Gap, p)
	require.False(t, res.Unique && res.Verdict != sdpcluster.Optimal, p)
	require.LessOrEqual(t, res.FailureProbability, 1e-12, p)
	if p.opts.KeepDual && !p.isExtreme() {
		p.checkDual(t, res)
	}
	return res
}

func (p problem) isExtreme() bool {
	data, _ := p.w.Raw()
	return slices.ContainsFunc(slices.Concat(data, p.opts.Masses), func(x float64) bool {
		return x != 0 && (math.Abs(x) < 1e-75 || math.Abs(x) > 1e75)
	})
}

// checkDual checks that the dual handed out gives the bound, up to the rounding
// of its own entries.
func (p problem) checkDual(t *testing.T, res *sdpcluster.Result) {
	relaxed, err := kkt.NewProblem(p.w, p.k, res.Masses, p.opts.AssignAll)
	require.NoError(t, err, p)
	bound, err := relaxed.Bound(t.Context(), *res.Dual, 1)
	require.NoError(t, err, p)
	size, s := math.Abs(res.Dual.Tau), relaxed.Roots()
	for i := range s {
		for j := range s {
			size = max(size, math.Abs(p.w.At(i, j))/(s[i]*s[j]), res.Dual.Xi.At(i, j), math.Abs(res.Dual.Lambda[i])*s[j])
		}
	}
	require.LessOrEqual(t, bound, res.Bound+64*float64(p.n()*p.n()*p.k)*epsilon*size, "the dual of %v: %v", res.Proof, p)
}

// rounding bounds the error of adding up a clustering's value in float64.
func (p problem) rounding(masses []float64, labels []int) float64 {
	n := float64(p.n())
	sizes := symmetric(p.n(), func(i, j int) float64 { return math.Abs(p.w.At(i, j)) })
	return 4*n*epsilon*exhaustive.Value(sizes, masses, labels) + n*n*math.SmallestNonzeroFloat64
}

// shortfall returns how far below the optimum a verdict of optimal lets res be:
// docs/method.md gives both terms.
func (p problem) shortfall(res *sdpcluster.Result) float64 {
	data, _ := p.w.Raw()
	faintest := math.MaxFloat64
	for _, x := range data {
		if x != 0 {
			faintest = min(faintest, math.Abs(x))
		}
	}
	return max(sdpcluster.OptimalGap*max(math.Abs(res.Value), math.Abs(res.Bound)), 1e-9*(faintest/slices.Max(res.Masses)))
}
