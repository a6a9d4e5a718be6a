package planted

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func draw(t *testing.T, m Model, opts Options) (*linalg.Dense, []int) {
	t.Helper()
	w, labels, err := m.Dense(t.Context(), opts)
	require.NoError(t, err)
	return w, labels
}

func entries(w *linalg.Dense) []float64 {
	data, _ := w.Raw()
	return data
}

// Each case states its block means separately from the model.
var modelCases = []struct {
	name  string
	model Model
	means [][]float64
}{
	{"dense", Model{Sizes: []int{40, 30, 20}, Unassigned: 25, Within: 0.8, Between: 0.3},
		[][]float64{{0.8, 0.3, 0.3, 0.15}, {0.3, 0.8, 0.3, 0.15}, {0.3, 0.3, 0.8, 0.15}, {0.15, 0.15, 0.15, 0.3}}},
	{"sparse", Model{Sizes: []int{60, 50}, Unassigned: 40, Within: 0.15, Between: 0.04},
		[][]float64{{0.15, 0.04, 0.02}, {0.04, 0.15, 0.02}, {0.02, 0.02, 0.04}}},
	{"extreme", Model{Sizes: []int{5, 4}, Within: 1}, [][]float64{{1, 0}, {0, 1}}},
	{"heterogeneous", Model{Sizes: []int{30, 40}, Unassigned: 20, Means: func(q, s int) float64 { return 0.1*float64(q) + 0.15*float64(s) + 0.02 }},
		[][]float64{{0.02, 0.17, 0.32}, {0.17, 0.27, 0.42}, {0.32, 0.42, 0.52}}},
}

func forEachModel(t *testing.T, test func(t *testing.T, m Model, means [][]float64, shuffle bool)) {
	for _, c := range modelCases {
		for _, weights := range []Distribution{Bernoulli, Uniform} {
			for _, shuffle := range []bool{false, true} {
				c.model.Weights = weights
				t.Run(fmt.Sprint(c.name, weights, shuffle), func(t *testing.T) { test(t, c.model, c.means, shuffle) })
			}
		}
	}
}

func TestBlocksHaveTheirMeanAndVariance(t *testing.T) {
	forEachModel(t, func(t *testing.T, m Model, means [][]float64, shuffle bool) {
		var count, sum, squares [4][4]float64
		for seed := range uint64(4) {
			w, labels := draw(t, m, Options{Seed: seed, Shuffle: shuffle})
			require.GreaterOrEqual(t, slices.Min(entries(w)), 0.0)
			require.LessOrEqual(t, slices.Max(entries(w)), 1.0)
			for i := range labels {
				require.Zero(t, w.At(i, i))
				for j := range i {
					q, s := m.block(labels[i]), m.block(labels[j])
					q, s = min(q, s), max(q, s)
					deviation := w.At(i, j) - means[q][s]
					count[q][s]++
					sum[q][s] += deviation
					squares[q][s] += deviation * deviation
				}
			}
		}
		for q := range means {
			for s := q; s < len(means); s++ {
				variance := m.Weights.variance(means[q][s])
				fiveSigma := 5 * math.Sqrt(variance/count[q][s])
				assert.InDelta(t, 0, sum[q][s]/count[q][s], fiveSigma, "mean of block %d, %d", q, s)
				reach := 1.0
				if m.Weights == Uniform {
					reach = halfWidth(means[q][s])
				}
				assert.InDelta(t, variance, squares[q][s]/count[q][s], reach*fiveSigma, "variance of block %d, %d", q, s)
			}
		}
	})
}

// Leaping over pairs could favour or miss the first or last cell of a region.
func TestEveryPairIsEquallyLikely(t *testing.T) {
	const draws = 3000
	m := Model{Sizes: []int{3, 1, 2}, Unassigned: 2, Within: 0.18, Between: 0.1}
	total := make([]float64, 64)
	var labels []int
	for seed := range uint64(draws) {
		var w *linalg.Dense
		w, labels = draw(t, m, Options{Seed: seed})
		for at, weight := range entries(w) {
			total[at] += weight / draws
		}
	}
	require.Equal(t, []int{0, 0, 0, 1, 2, 2, -1, -1}, labels)
	for i := range labels {
		for j := range i {
			mean := m.mean(m.block(labels[i]), m.block(labels[j]))
			assert.InDelta(t, mean, total[8*i+j], 4*math.Sqrt(mean*(1-mean)/draws), "pair %d, %d", i, j)
		}
	}
}

func TestSparseAndDenseDrawTheSameGraph(t *testing.T) {
	forEachModel(t, func(t *testing.T, m Model, _ [][]float64, shuffle bool) {
		opts := Options{Seed: 7, Shuffle: shuffle}
		dense, labels := draw(t, m, opts)
		sparse, sparseLabels, err := m.Sparse(t.Context(), opts)
		require.NoError(t, err)
		assert.Equal(t, labels, sparseLabels)
		assert.True(t, slices.Equal(entries(dense), entries(sparse.Dense())))
		rowStart, cols, values := sparse.Raw()
		_, err = linalg.NewSparseCSR(len(labels), rowStart, cols, values)
		assert.NoError(t, err, "the rows must be sorted and symmetric")
	})
}

func TestShufflingOnlyRenumbers(t *testing.T) {
	m := Model{Sizes: []int{9, 7, 5}, Unassigned: 4, Within: 0.7, Between: 0.1, Weights: Uniform}
	plain, _ := draw(t, m, Options{Seed: 3})
	shuffled, labels := draw(t, m, Options{Seed: 3, Shuffle: true})
	var order []int
	for _, want := range []int{0, 1, 2, -1} {
		for i, label := range labels {
			if label == want {
				order = append(order, i)
			}
		}
	}
	require.False(t, slices.IsSorted(order))
	for u, i := range order {
		for v, j := range order {
			require.Equal(t, plain.At(u, v), shuffled.At(i, j))
		}
	}
}

func TestSeedPicksTheGraph(t *testing.T) {
	m := modelCases[0].model
	first, _ := draw(t, m, Options{Seed: 1})
	again, _ := draw(t, m, Options{Seed: 1})
	other, _ := draw(t, m, Options{Seed: 2})
	assert.True(t, slices.Equal(entries(first), entries(again)))
	assert.False(t, slices.Equal(entries(first), entries(other)))
}

// A quadratic sampler would need 10¹⁰ steps here, and the pairs overflow 32 bits.
func TestHugeGraphWithFewEdges(t *testing.T) {
	const n = 150_000
	m := Model{Sizes: slices.Repeat([]int{2}, n/4), Unassigned: n / 2, Within: 1e-300, Between: 1e-6}
	w, _, err := m.Sparse(t.Context(), Options{Shuffle: true})
	require.NoError(t, err)
	want := 1e-6 * n / 2 * n * 3 / 4
	assert.InDelta(t, want, w.NonZeros()/2, 5*math.Sqrt(want))
}

func TestBadModelsAreRefused(t *testing.T) {
	for want, m := range map[string]Model{
		"no clusters":                   {},
		"cluster 1 has size 0":          {Sizes: []int{2, 0}},
		"unassigned nodes is -1":        {Sizes: []int{2}, Unassigned: -1},
		"more than 2147483646 nodes":    {Sizes: []int{math.MaxInt, math.MaxInt}},
		"within a cluster is NaN":       {Sizes: []int{2}, Within: math.NaN()},
		"between clusters is -0.1":      {Sizes: []int{2}, Between: -0.1},
		"between blocks 0 and 1 is 2":   {Sizes: []int{2, 2}, Means: func(q, s int) float64 { return float64(2 * (s - q)) }},
		"unknown weight distribution 9": {Sizes: []int{2}, Weights: 9},
		"over the memory limit":         {Sizes: []int{1 << 30}, Within: 0.5},
	} {
		_, _, err := m.Dense(t.Context(), Options{})
		assert.ErrorContains(t, err, want)
		_, _, err = m.Sparse(t.Context(), Options{})
		assert.ErrorContains(t, err, want)
	}
	_, _, err := modelCases[0].model.Dense(t.Context(), Options{MaxMemory: 1000})
	assert.ErrorContains(t, err, "limit of 1000 bytes")
	_, _, err = modelCases[0].model.Sparse(t.Context(), Options{MaxMemory: -1})
	assert.ErrorContains(t, err, "cannot be negative")
}

func TestDrawingStopsWhenCanceled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range modelCases {
		_, _, err := c.model.Dense(ctx, Options{})
		assert.ErrorIs(t, err, context.Canceled)
		_, _, err = c.model.Sparse(ctx, Options{})
		assert.ErrorIs(t, err, context.Canceled)
	}
}

func BenchmarkSparse(b *testing.B) {
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			m := Model{Sizes: slices.Repeat([]int{100}, n/100), Within: 0.85, Between: 10 / float64(n-100)}
			b.ReportAllocs()
			edges := 0
			for b.Loop() {
				w, _, err := m.Sparse(b.Context(), Options{Shuffle: true})
				require.NoError(b, err)
				edges += w.NonZeros() / 2
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(edges), "ns/edge")
		})
	}
}
