package bounds

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// limit gives the instance random counts, and limits that labels just meet. It
// first redraws the labels, so that the limits rule out the planted clusters.
func (in *instance) limit(rng *rand.Rand, labels []int32) {
	assigned := len(labels)
	if !in.assignAll && rng.IntN(2) == 0 {
		assigned = in.k + rng.IntN(len(labels)-in.k)/2
	}
	for at, i := range rng.Perm(len(labels)) {
		if labels[i] = int32(at % in.k); at >= assigned {
			labels[i] = graph.Unassigned
		}
	}
	sizes, spread := make([]int, in.k), 1+2*rng.IntN(2)
	for _, q := range labels {
		count := 1 + rng.IntN(spread)
		if in.count = append(in.count, int32(count)); q != graph.Unassigned {
			sizes[q] += count
		}
	}
	kind := rng.IntN(3)
	if kind != 0 {
		in.minSize = slices.Min(sizes)
	}
	if kind != 1 || in.minSize == 1 {
		in.maxSize = slices.Max(sizes)
	}
}

// optimum tries every clustering that meets the limits, and returns the best.
func (in instance) optimum() (best []int32) {
	p, labels, top := in.prover().given, make([]int32, len(in.mass)), math.Inf(-1)
	var visit func(i int, used int32)
	visit = func(i int, used int32) {
		if i == len(labels) {
			if p.Allows(labels) == nil && p.Value(labels) > top {
				best, top = slices.Clone(labels), p.Value(labels)
			}
			return
		}
		for q := int32(graph.Unassigned); q <= used && int(q) < in.k; q++ {
			if labels[i] = q; q != graph.Unassigned || !in.assignAll {
				visit(i+1, max(used, q+1))
			}
		}
	}
	visit(0, 0)
	return best
}

// dualValue returns what b's multipliers prove, by the definitions in docs/proofs.md
// and a full decomposition.
func (in instance) dualValue(t *testing.T, b Bound) float64 {
	n, limits, total := len(in.mass), b.Limits, 0.0
	if limits == nil {
		limits = &Limits{}
	}
	m := in.w.Clone()
	subtract := func(i, j int, x float64) {
		m.Row(i)[j] -= x / 2
		m.Row(j)[i] -= x / 2
	}
	for i, mass := range in.mass {
		y := b.Dual.Lambda[i] * math.Sqrt(mass)
		require.True(t, y >= 0 || in.assignAll)
		total += 2 * y
		for j, other := range in.mass {
			subtract(i, j, 2*y*other)
		}
	}
	addRows := func(multipliers []float64, sign float64, limit int) {
		for i, x := range multipliers {
			require.GreaterOrEqual(t, x, 0.0)
			subtract(i, i, -sign*x*float64(limit))
			for j, count := range in.count {
				subtract(i, j, sign*x*float64(count))
			}
		}
	}
	addRows(limits.Low, -1, max(in.minSize, 1))
	addRows(limits.High, 1, in.maxSize)
	for _, pair := range limits.Cuts {
		require.Positive(t, pair.Gamma)
		subtract(int(pair.Hub), int(pair.Tips[0]), pair.Gamma)
		subtract(int(pair.Hub), int(pair.Hub), -pair.Gamma)
	}
	for i := range n {
		for j := range n {
			m.Row(i)[j] /= math.Sqrt(in.mass[i] * in.mass[j])
			if limits.Diagonal != nil && i != j {
				m.Set(i, j, max(m.At(i, j), 0))
			}
		}
	}
	m.MirrorLower()
	values, err := eig.NewSolver(n, linalg.NewWorkspace(1)).Values(t.Context(), m)
	require.NoError(t, err)
	return total + graph.Sum(values[n-in.k:])
}

// limitedBounds returns each bound under limits, with its multipliers.
func (in instance) limitedBounds(t *testing.T, labels []int32, target Target) map[string]Bound {
	prover := func() *Prover {
		p := in.prover()
		p.Duals = true
		return p
	}
	ctx, plain := t.Context(), prover()
	return map[string]Bound{
		"capped": prover().CappedSums(),
		"plain":  plain.SpectralRitz(ctx, plain.Leading(ctx, labels, target), target),
	}
}

func TestBoundsUnderLimitsCoverExhaustiveSearch(t *testing.T) {
	rng, felt := rand.New(rand.NewPCG(3, 3)), map[string]int{}
	for trial := range trials(160) {
		in, labels := randomInstance(rng, 4+trial%4)
		in.limit(rng, labels)
		best, free := in.value(in.optimum()), in
		free.minSize, free.maxSize = 0, 0
		unlimited, _ := free.value(free.optimum()).Float64()
		for name, b := range in.limitedBounds(t, labels, anyBound) {
			if assertAtLeast(t, b.Value, best, name); b.Value < unlimited {
				felt[name]++
			}
		}
	}
	// Only a bound that uses the limits can lie below the optimum without them.
	assert.GreaterOrEqual(t, felt["capped"], trials(160)/20)
}

// With little work the Ritz pairs are poor, and with much the bound is nearly exact.
func TestBoundsUnderLimitsCoverTheFullDecomposition(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range trials(60) {
		in, labels := randomInstance(rng, 16+trial)
		in.limit(rng, labels)
		value, _ := in.value(labels).Float64()
		target := Target{Value: value, Goal: math.Inf(1), Work: float64(trial%2) * 1e7, Share: 0.01}
		for name, b := range in.limitedBounds(t, labels, target) {
			if math.IsInf(b.Value, 1) {
				require.True(t, in.k == 1 && in.assignAll, "%s, trial %d", name, trial)
				continue
			}
			proved := in.dualValue(t, b)
			assert.GreaterOrEqual(t, b.Value, proved, "%s, trial %d", name, trial)
			assert.GreaterOrEqual(t, b.Value, value, "%s, trial %d", name, trial)
			assert.Equal(t, name == "plain", b.Random)
		}
	}
}

// Each triangle is an eigenvector of the top value, and far below the least size.
func TestALeastSizeDiscountsSmallComponents(t *testing.T) {
	const triangles, path = 10, 60
	n := 3*triangles + path
	for _, assignAll := range []bool{false, true} {
		in, labels := blankInstance(n, 2), make([]int32, n)
		in.minSize, in.assignAll = n/2, assignAll
		for i := range n {
			if labels[i] = int32(2 * i / n); i < 3*triangles {
				in.join(i, i/3*3+(i+1)%3, 5)
			} else if i > 3*triangles {
				in.join(i, i-1, 1)
			}
		}
		// These clusters hold every edge but one, so no others are much better.
		best, _ := in.value(labels).Float64()
		require.InDelta(t, 20, in.topSum(t), 1e-9)
		capped := in.prover().CappedSums().Value
		assert.GreaterOrEqual(t, capped, best)
		assert.Less(t, capped, 1.1*best)
	}
}

func TestALargestSizeLeavesANodeItsHeaviestEdges(t *testing.T) {
	in := blankInstance(6, 1)
	for leaf := 1; leaf < 6; leaf++ {
		in.join(0, leaf, float64(leaf))
	}
	in.maxSize = 3
	assert.InDelta(t, 5+4, in.prover().CappedSums().Value, 1e-9)
	in.minSize = 3
	assert.InDelta(t, (9+5+4)/3.0, in.prover().CappedSums().Value, 1e-9)
}

func TestOnlyEigenvectorsOfLargeEnoughSetsAreWorthRounding(t *testing.T) {
	const size, k = 10, 3
	in, labels := blankInstance(size*k, k), make([]int32, size*k)
	for i := range labels {
		labels[i] = int32(i % k)
		for j := i / size * size; j < i; j++ {
			in.join(i, j, 1)
		}
	}
	for _, in.assignAll = range []bool{false, true} {
		in.minSize = size
		leading := in.prover().Leading(t.Context(), labels, anyBound)
		assert.InDelta(t, k*(size-1), leading.Estimate(), 1e-3)
		embedding := leading.Embedding()
		require.NotNil(t, embedding)
		// The rows' products are the cliques' own X, though the labels cut across them.
		for i := range labels {
			assert.InDelta(t, max(1-float64(i/size), 0)/size, kernel.Dot(embedding.Row(0), embedding.Row(i)), 1e-2)
		}
		in.minSize = 12 * size
		assert.Nil(t, in.prover().Leading(t.Context(), labels, anyBound).Embedding())
	}
}
