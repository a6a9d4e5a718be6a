package verify_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func trials(n uint64) uint64 {
	if testing.Short() {
		return n / 20
	}
	return n
}

func check(t *testing.T, p *verify.Proof) (verify.Result, error) {
	return verify.Check(t.Context(), p, prooftest.Budget)
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// triangles returns an unsealed proof for two triangles of the given weight, joined by a weak edge.
func triangles(weight, loop float64) *verify.Proof {
	w := linalg.NewDense(6, 6, nil)
	for i := range 6 {
		for j := i / 3 * 3; j < i; j++ {
			w.Set(i, j, weight)
		}
		w.Set(i, i, loop)
	}
	w.Set(3, 2, weight/8)
	w.MirrorLower()
	return &verify.Proof{Problem: verify.Problem{Objective: verify.Density, Data: w, Masses: ones(6), K: 2}, Labels: []int32{0, 0, 0, 1, 1, 1}}
}

func grower(depth int) prooftest.Grower {
	return prooftest.Grower{Rng: rand.New(rand.NewPCG(1, 2)), Depth: depth, Iterations: 2000}
}

func TestSealedProofsHoldAndAreTrue(t *testing.T) {
	var optimal uint64
	for seed := range trials(600) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p := prooftest.Weigh(rng, prooftest.Random(t, rng, 1+rng.IntN(7)))
		prooftest.Grower{Rng: rng, Depth: rng.IntN(4), Iterations: 150, Noise: []float64{0, 0.01, 1}[seed%3]}.Varied().Grow(t, p)
		res, err := check(t, p)
		require.NoError(t, err, seed)
		best := prooftest.Best(&p.Problem, 0).Best
		require.InDelta(t, best, res.Value, 1e-12, seed)
		require.GreaterOrEqual(t, res.Bound, best-1e-14, seed)
		if p.Optimal {
			optimal++
			require.InDelta(t, best, res.Bound, 1e-5, seed)
		}
		p.Bound, p.Optimal = best-float64(p.K)*p.Shift-1e-9, false
		_, err = check(t, p)
		require.ErrorContains(t, err, "above the claimed", seed)
	}
	assert.Greater(t, optimal, trials(600)/5)
}

func TestRefusals(t *testing.T) {
	leaf := func(p *verify.Proof) *verify.Leaf { return p.Tree[0].Leaf }
	for fault, alter := range map[string]func(p *verify.Proof){
		"leaves a gap":             func(p *verify.Proof) { p.Bound += 1e-6 },
		"leaves a gap of 0.25":     func(p *verify.Proof) { p.Labels[0] = verify.None },
		"above the claimed":        func(p *verify.Proof) { p.Bound = 4 - 1e-12 },
		"claimed bound is NaN":     func(p *verify.Proof) { p.Bound = math.NaN() },
		"k is 7":                   func(p *verify.Proof) { p.K = 7 },
		"cluster 2 has size 0":     func(p *verify.Proof) { p.K = 3 },
		"from 4 to 6 nodes":        func(p *verify.Proof) { p.MinSize = 4 },
		"from 1 to 2 nodes":        func(p *verify.Proof) { p.MaxSize = 2 },
		"size limit is negative":   func(p *verify.Proof) { p.MaxSize = -1 },
		"node 1 has the label -1":  func(p *verify.Proof) { p.AssignAll, p.Labels[1] = true, verify.None },
		"node 1 has the label 2":   func(p *verify.Proof) { p.Labels[1] = 2 },
		"linked together":          func(p *verify.Proof) { p.Together = [][2]int32{{0, 5}} },
		"linked apart":             func(p *verify.Proof) { p.Apart = [][2]int32{{0, 1}} },
		"a link joins 0 and 6":     func(p *verify.Proof) { p.Apart = [][2]int32{{0, 6}} },
		"5 labels":                 func(p *verify.Proof) { p.Labels = p.Labels[1:] },
		"objective density gives":  func(p *verify.Proof) { p.Masses[2] = 1 + 0x1p-52 },
		"objective normalized":     func(p *verify.Proof) { p.Objective = verify.Normalized },
		"is unknown":               func(p *verify.Proof) { p.Objective = "conductance" },
		"mass of node 0 is 0":      func(p *verify.Proof) { p.Objective, p.Masses[0] = verify.OwnMasses, 0 },
		"k-means needs":            func(p *verify.Proof) { p.Objective = verify.Distances },
		"shift is +Inf":            func(p *verify.Proof) { p.Shift = math.Inf(1) },
		"not symmetric, at (0, 1)": func(p *verify.Proof) { p.Data.(*linalg.Dense).Set(0, 1, 2) },
		"lacks a branch":           func(p *verify.Proof) { p.Tree = append([]verify.Branch{{Split: true, I: 0, J: 1}}, p.Tree...) },
		"goes on after":            func(p *verify.Proof) { p.Tree = append(p.Tree, p.Tree...) },
		"splits on (0, 6)":         func(p *verify.Proof) { p.Tree = []verify.Branch{{Split: true, I: 0, J: 6}, p.Tree[0], p.Tree[0]} },
		"do not fit its 6 groups":  func(p *verify.Proof) { leaf(p).R = leaf(p).R[1:] },
		"may stay unassigned":      func(p *verify.Proof) { leaf(p).Y[0] = -1e-300 },
		"negative multiplier":      func(p *verify.Proof) { leaf(p).High = []float64{0, 0, -1, 0, 0, 0} },
		"has the multiplier -1":    func(p *verify.Proof) { leaf(p).Cuts = []verify.Cut{verify.Star(-1, 0, 1, 2)} },
		"not on different groups":  func(p *verify.Proof) { leaf(p).Cuts = []verify.Cut{verify.Star(0, 0, 1, 6)} },
		"cut 0 is not on":          func(p *verify.Proof) { leaf(p).Cuts = []verify.Cut{verify.Star(0, 0, 1, 2, 3, 1)} },
		"cut 1 is not on":          func(p *verify.Proof) { leaf(p).Cuts = []verify.Cut{verify.Star(0, 0, 1), verify.Star(0, 0, 1, 2, 0)} },
		"0 is not on different":    func(p *verify.Proof) { leaf(p).Cuts = []verify.Cut{verify.Star(0, 0, 1, verify.None, 2)} },
		"groups from 0 to 5":       func(p *verify.Proof) { leaf(p).Cuts = []verify.Cut{verify.Star(0, 0)} },
		"R but is no SDP leaf":     func(p *verify.Proof) { leaf(p).Kind = verify.LP },
		"is one and has tau":       func(p *verify.Proof) { leaf(p).Tau = 1 },
		"or its multipliers":       func(p *verify.Proof) { p.Tree[0].Leaf = nil },
		"does not bound every":     func(p *verify.Proof) { p.Tree = nil },
		"only k-means on points":   func(p *verify.Proof) { p.Subsets = []verify.Subset{{}} },
		"not finite":               func(p *verify.Proof) { leaf(p).R[1] = math.Inf(-1) },
	} {
		p := triangles(1, 0)
		grower(0).Grow(t, p)
		_, err := check(t, p)
		require.NoError(t, err)
		require.True(t, p.Optimal)
		alter(p)
		_, err = check(t, p)
		assert.ErrorContains(t, err, fault)
	}
}

func TestSealNeverClaimsOptimalityUnasked(t *testing.T) {
	p := triangles(1, 0)
	grower(0).Grow(t, p)
	p.Optimal = false
	require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
	assert.False(t, p.Optimal)
}

func TestConstantDiagonalShrinksNoGap(t *testing.T) {
	p := triangles(1, 1e8)
	p.Shift = 1e8
	grower(2).Grow(t, p)
	res, err := check(t, p)
	require.NoError(t, err)
	assert.True(t, p.Optimal)
	assert.Equal(t, 2e8+4, res.Value)

	// Against the whole value, or under a huge shift, these labels miss by under 1e-7.
	for _, shift := range []float64{0, 1e8, -1e9} {
		p := triangles(1, 1e8)
		p.Shift, p.Labels, p.Tree = shift, []int32{0, 1, 0, 1, 0, 1}, []verify.Branch{{Leaf: &verify.Leaf{Y: make([]float64, 6)}}}
		require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
		p.Optimal = true
		_, err := check(t, p)
		assert.ErrorContains(t, err, "leaves a gap of 0.6", shift)
	}
}

func TestExtremeScales(t *testing.T) {
	for _, scale := range []struct{ weight, mass, last float64 }{{1e-300, 1, 1}, {1e300, 1, 1}, {1e300, 1e300, 1}, {1e-300, 1e-300, 1}, {1, 1e-25, 1e50}} {
		p := triangles(scale.weight, 0)
		p.Objective, p.Masses = verify.OwnMasses, slices.Repeat([]float64{scale.mass}, 6)
		p.Masses[5] *= scale.last
		best := exhaustive.SolveExactly(p.Data, p.Masses, p.K, false)
		for i, q := range best.Best {
			p.Labels[i] = int32(q)
		}
		grower(0).Grow(t, p)
		if scale.last > 1 {
			// The grower's R is what is left when Ξ and L cancel, which in this row is noise.
			clear(p.Tree[0].Leaf.R[15:20])
			p.Optimal = true
			require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
		}
		res, err := check(t, p)
		require.NoError(t, err, scale)
		assert.True(t, p.Optimal, scale)
		assert.GreaterOrEqual(t, p.Bound, best.Value(best.Best), scale)
		assert.InEpsilon(t, best.Value(best.Best), res.Value, 1e-14, scale)
	}
}

// The weights within the group {0, 1, 2} add up to 2, and to 0 in floating point.
func TestCancellingWeightsAreAllowedFor(t *testing.T) {
	for _, n := range []int{3, 4} {
		w := linalg.NewDense(4, 4, []float64{0, 1e20, 1, 0, 1e20, 0, -1e20, 0, 1, -1e20, 0, 0, 0, 0, 0, 0}).View(0, 0, n, n)
		p := &verify.Proof{
			Problem: verify.Problem{Objective: verify.Density, Data: w, Masses: ones(n), K: 1, Together: [][2]int32{{0, 1}, {1, 2}}},
			Labels:  make([]int32, n), Bound: 0.6, Tree: []verify.Branch{{Leaf: &verify.Leaf{Y: make([]float64, 2)}}},
		}
		for _, p.Tree[0].Leaf.Kind = range []verify.Kind{verify.SDP, verify.LP} {
			_, err := check(t, p)
			assert.ErrorContains(t, err, "above the claimed", n)
		}
	}
}

func TestSumOfSquaresOfZero(t *testing.T) {
	for _, second := range []float64{0, 1e-200} {
		p := &verify.Proof{
			Problem: verify.Problem{Objective: verify.Points, Data: linalg.NewDense(4, 1, []float64{0, second, 5, 5}), Masses: ones(4), K: 2, AssignAll: true},
			Labels:  []int32{0, 0, 1, 1},
		}
		prooftest.Grower{}.Grow(t, p)
		assert.Zero(t, p.Bound)
		assert.Equal(t, second == 0, p.Optimal, "a square that underflows is not 0")
	}
}

// farClusters returns a proof for items √2 apart within a cluster, and 1e10 between.
// With y = −1/2 and R = 0, B is the identity, and the bound k − n is the value.
func farClusters(sizes []int) *verify.Proof {
	p := &verify.Proof{Problem: verify.Problem{Objective: verify.Distances, K: len(sizes), AssignAll: true}, Optimal: true}
	leaf := &verify.Leaf{}
	for q, size := range sizes {
		p.Labels = append(p.Labels, slices.Repeat([]int32{int32(q)}, size)...)
		leaf.Y = append(leaf.Y, slices.Repeat([]float64{-0.5}, size)...)
	}
	n := len(p.Labels)
	d := linalg.NewDense(n, n, nil)
	leaf.R = make([]float64, n*(n+1)/2)
	for i, q := range p.Labels {
		for j := range i {
			if d.Set(i, j, 1e10); q == p.Labels[j] {
				d.Set(i, j, math.Sqrt2)
			}
		}
	}
	d.MirrorLower()
	p.Data, p.Masses, p.Tree = d, ones(n), []verify.Branch{{Leaf: leaf}}
	return p
}

func TestAllowanceIsTightWithFarOutliers(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: a matrix of order 1,000")
	}
	p := farClusters([]int{400, 300, 200, 50, 30, 10, 7, 1, 1, 1})
	require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
	assert.True(t, p.Optimal)
	assert.InEpsilon(t, -990, p.Bound, 1e-10)
	assert.Greater(t, p.Bound, -990.0)

	leaf := p.Tree[0].Leaf
	leaf.Kind, leaf.Tau, leaf.R = verify.LP, 1, nil
	require.NoError(t, verify.Seal(t.Context(), p, verify.Budget{MaxMemory: 1 << 20, Threads: 2}), "a matrix would take 8 MB")
	assert.True(t, p.Optimal)
	assert.InEpsilon(t, -990, p.Bound, 1e-10)
	assert.Greater(t, p.Bound, -990.0)
}

func TestBudgets(t *testing.T) {
	const n = 5000
	empty, err := linalg.NewSparse(n, nil)
	require.NoError(t, err)
	p := &verify.Proof{Problem: verify.Problem{Objective: verify.Density, Data: empty, Masses: ones(n), K: 1}, Labels: make([]int32, n)}
	leaf := verify.Branch{Leaf: &verify.Leaf{Y: make([]float64, n)}}
	p.Tree = append(slices.Repeat([]verify.Branch{{Split: true, I: 0, J: 1}, leaf}, 20), leaf)
	_, err = check(t, p)
	assert.ErrorContains(t, err, "out of all proportion")
	_, err = verify.Check(t.Context(), p, verify.Budget{MaxMemory: 1 << 20})
	assert.ErrorAs(t, err, new(*verify.MemoryError))

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p = triangles(1, 0)
	grower(1).Grow(t, p)
	_, err = verify.Check(ctx, p, prooftest.Budget)
	assert.Equal(t, context.Canceled, err)
}
