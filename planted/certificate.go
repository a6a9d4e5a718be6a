package planted

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Certificate is the dual solution that the paper's Section 3 builds from the
// model's means, with the hypotheses of Theorem 5. It is for studying that
// proof: the root package's certificates need no model, and prove more graphs.
type Certificate struct {
	// Dual holds τ of (16), λ of (11) and Ξ of (12). Where Optimal is true, it
	// meets Theorem 4 together with the planted [ClusterMatrix].
	Dual kkt.Dual
	// Epsilon is ε in τ = εγr̂.
	Epsilon float64
	// Nonnegative says that λ and Ξ have no negative entry.
	Nonnegative bool
	// NoiseNorm is ‖S̃‖₂ for the matrix (17), rounded up. Condition (18) is that
	// it stays within τ.
	NoiseNorm float64
	// Assortative is condition (19): each cluster's mean weight exceeds its mean
	// weight towards any other.
	Assortative bool
}

// Optimal reports whether Theorem 5 makes the planted clusters optimal.
func (c *Certificate) Optimal() bool { return c.Nonnegative && c.NoiseNorm <= c.Dual.Tau }

// Unique reports whether Theorem 5 makes them the relaxation's only optimum.
// It asks (18) to hold strictly.
func (c *Certificate) Unique() bool { return c.Optimal() && c.NoiseNorm < c.Dual.Tau && c.Assortative }

// CertificateOptions tune [Model.Certificate]. The zero value is ready to use.
type CertificateOptions struct {
	// Epsilon is ε of (16). Zero picks the best: S̃ does not depend on ε, so that
	// is just below the largest for which λ and Ξ stay nonnegative.
	Epsilon float64
	// Threads is the most goroutines at work; 0 means GOMAXPROCS.
	Threads int
	// MaxMemory is the most bytes to use beside the input; 0 means 8 GiB.
	MaxMemory int64
}

// Certificate builds the paper's dual solution, (11) to (19), for a graph and
// labels drawn from m, whose gap γ must be positive. It takes O(n³) time.
//
// Two details differ from the printed text, which Theorem 5 needs. The block of
// (17) between unassigned nodes, left out there, is −W. And between a cluster
// and the unassigned nodes, (12) has no term y: XS = 0 does not call for one,
// and only without it is (17) the part of S that is left to bound.
func (m Model) Certificate(ctx context.Context, w linalg.Matrix, labels []int, opts CertificateOptions) (*Certificate, error) {
	condition, err := m.Condition()
	switch {
	case err != nil:
		return nil, err
	case condition.Gap <= 0:
		return nil, fmt.Errorf("planted: the model's gap γ is %v; the certificate needs it positive", condition.Gap)
	case !(opts.Epsilon >= 0) || math.IsInf(opts.Epsilon, 0) || opts.Threads < 0:
		return nil, fmt.Errorf("planted: ε is %v and the thread count %d; both must be finite and not negative", opts.Epsilon, opts.Threads)
	}
	n := m.Nodes()
	need := 8*float64(n)*float64(n+2*len(m.Sizes)+8) + float64(eig.Memory(n, opts.Threads))
	if err := checkMemory(fmt.Sprintf("a certificate for %d nodes", n), need, opts.MaxMemory); err != nil {
		return nil, err
	}
	b, err := newDualBuilder(m, w, labels)
	if err != nil {
		return nil, err
	}

	c := &Certificate{Epsilon: opts.Epsilon, Assortative: b.assortative(), Dual: kkt.Dual{Lambda: b.lambda, Xi: b.xi()}}
	if c.NoiseNorm, err = b.noiseNorm(ctx, opts.Threads); err != nil {
		return nil, err
	}
	limit := b.largestTau(c.Dual)
	if c.Epsilon == 0 {
		c.Epsilon = max(limit*(1-1e-9), 0) / condition.Signal
	}
	c.Nonnegative = b.raiseTau(&c.Dual, c.Epsilon*condition.Signal)
	return c, nil
}

// A dualBuilder works at τ = 0. Both λ and Ξ fall linearly from there.
type dualBuilder struct {
	model     Model
	problem   *kkt.Problem
	block     []int         // of each node
	size      []float64     // of each block
	toBlock   *linalg.Dense // each node's weight towards each block
	between   *linalg.Dense // the weight between two blocks
	lambda    []float64
	surplus   []float64 // λ − E[λ], at any τ
	surplusOf []float64 // its sum over each block
}

func newDualBuilder(m Model, w linalg.Matrix, labels []int) (*dualBuilder, error) {
	k, n := len(m.Sizes), m.Nodes()
	problem, err := kkt.NewProblem(w, k, nil, false)
	if err != nil {
		return nil, err
	}
	if problem.N() != n || len(labels) != n || !m.hasSizesOf(labels) {
		return nil, errors.New("planted: the graph or the labels do not have the model's sizes")
	}
	b := &dualBuilder{
		model: m, problem: problem, block: make([]int, n), size: make([]float64, k+1),
		toBlock: linalg.NewDense(n, k+1, nil), between: linalg.NewDense(k+1, k+1, nil),
		lambda: make([]float64, n), surplus: make([]float64, n), surplusOf: make([]float64, k+1),
	}
	for i, label := range labels {
		b.block[i] = m.block(label)
		b.size[b.block[i]]++
	}
	row := make([]float64, n)
	for i, q := range b.block {
		problem.Row(row, i)
		for j, s := range b.block {
			b.toBlock.Row(i)[s] += row[j]
			b.between.Row(q)[s] += row[j]
		}
	}
	for i, q := range b.block {
		if q < k {
			b.lambda[i] = (b.toBlock.At(i, q) - b.between.At(q, q)/(2*b.size[q])) / b.size[q] // (11)
			b.surplus[i] = b.lambda[i] - b.expectedLambda(q)
			b.surplusOf[q] += b.surplus[i]
		}
	}
	return b, nil
}

func (m Model) hasSizesOf(labels []int) bool {
	sizes := clusterSizes(labels)
	for q, size := range m.Sizes {
		if sizes[q] != size {
			return false
		}
	}
	return len(sizes) == len(m.Sizes)
}

func (b *dualBuilder) isCluster(q int) bool { return q < len(b.model.Sizes) }

func (b *dualBuilder) expectedLambda(q int) float64 {
	if !b.isCluster(q) {
		return 0
	}
	return b.model.mean(q, q) / 2
}

// xi returns (12).
func (b *dualBuilder) xi() *linalg.Dense {
	xi := linalg.NewDense(len(b.block), len(b.block), nil)
	for i, q := range b.block {
		for j, s := range b.block[:i] {
			if q != s {
				expected := b.expectedLambda(q) + b.expectedLambda(s) - b.model.mean(q, s)
				xi.Set(i, j, expected+b.correction(i, s)+b.correction(j, q))
			}
		}
	}
	xi.MirrorLower()
	return xi
}

// correction returns node i's entry of y in (13), for the block towards s.
func (b *dualBuilder) correction(i, s int) float64 {
	if !b.isCluster(s) {
		return 0
	}
	q := b.block[i]
	rq, rs, mean := b.size[q], b.size[s], b.model.mean(q, s)
	own := rs*b.surplus[i] + b.surplusOf[s] - (b.toBlock.At(i, s) - mean*rs) // (14)
	if !b.isCluster(q) {
		return own / rs
	}
	total := rs*b.surplusOf[q] + rq*b.surplusOf[s] - (b.between.At(q, s) - mean*rq*rs)
	return (own - total/(rq+rs)) / rs
}

// slope returns how fast λ_i falls with τ. An entry of Ξ falls by its two nodes' slopes.
func (b *dualBuilder) slope(i int) float64 {
	if q := b.block[i]; b.isCluster(q) {
		return 1 / (2 * b.size[q])
	}
	return 0
}

// eachMultiplier calls f on every entry of λ and Ξ that depends on τ.
func (b *dualBuilder) eachMultiplier(d kkt.Dual, f func(entry *float64, slope float64)) {
	for i, q := range b.block {
		if b.isCluster(q) {
			f(&d.Lambda[i], b.slope(i))
		}
		for j, s := range b.block {
			if q != s {
				f(&d.Xi.Row(i)[j], b.slope(i)+b.slope(j))
			}
		}
	}
}

func (b *dualBuilder) largestTau(d kkt.Dual) float64 {
	limit := math.Inf(1)
	b.eachMultiplier(d, func(entry *float64, slope float64) { limit = min(limit, *entry/slope) })
	return limit
}

// raiseTau moves the dual from τ = 0 to tau, and reports whether it stays nonnegative.
func (b *dualBuilder) raiseTau(d *kkt.Dual, tau float64) (nonnegative bool) {
	d.Tau, nonnegative = tau, true
	b.eachMultiplier(*d, func(entry *float64, slope float64) {
		*entry -= tau * slope
		nonnegative = nonnegative && *entry >= 0
	})
	return nonnegative
}

// noiseNorm returns the spectral norm of (17), plus the eigensolver's error.
func (b *dualBuilder) noiseNorm(ctx context.Context, threads int) (float64, error) {
	n := len(b.block)
	solver := eig.NewSolver(n, linalg.NewWorkspace(threads))
	noise := solver.Input()
	for i, q := range b.block {
		row := noise.Row(i)[:i+1]
		b.problem.Row(row, i)
		for j, s := range b.block[:i+1] {
			row[j] = -row[j]
			if b.isCluster(q) || b.isCluster(s) {
				row[j] += b.model.mean(q, s)
			}
			if b.isCluster(q) != b.isCluster(s) {
				row[j] += b.surplus[i] + b.surplus[j] // one of them is zero
			}
		}
	}
	values, err := solver.Values(ctx, noise)
	if err != nil {
		return 0, err
	}
	return max(-values[0], values[n-1]) * (1 + 64*float64(n)*0x1p-52), nil
}

// assortative is (19).
func (b *dualBuilder) assortative() bool {
	for q := range b.model.Sizes {
		for s := range b.model.Sizes {
			if q != s && b.size[s]*b.between.At(q, q) <= b.size[q]*b.between.At(q, s) {
				return false
			}
		}
	}
	return true
}
