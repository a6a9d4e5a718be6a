package subsets

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// drawStratifier returns one for points with ties, heavy tails and uneven weights.
func drawStratifier(t *testing.T, rng *rand.Rand) Stratifier {
	n := 20 + rng.IntN(200)
	points, labels := linalg.NewDense(n, 2, nil), make([]int32, n)
	for i := range n {
		copy(points.Row(i), []float64{math.Round(rng.NormFloat64() / rng.Float64()), float64(i % 4)})
		labels[i] = int32(i % 4 / 2)
	}
	items, err := geometry.FromPoints(points)
	require.NoError(t, err)
	for range n {
		items.Masses = append(items.Masses, math.Exp(2*rng.NormFloat64()))
	}
	return NewStratifier(items, labels, 2)
}

func requireSameWeights(t *testing.T, want Subset, c Cover) {
	got := c.Pooled()
	require.Equal(t, want.Rows, got.Rows)
	require.InEpsilonSlice(t, want.Weights, got.Weights, 1e-14)
}

func TestDealingAndMergingUseEachWeightOnce(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		d := drawStratifier(t, rng)
		whole := Whole(d.items)[0]
		quarters := d.Stratify(t.Context(), whole, 4)
		requireSameWeights(t, whole, quarters)

		// Two workers split the same quarters in their own ways.
		var a, b Cover
		best := 0.0
		for _, quarter := range quarters {
			x, y := d.Stratify(t.Context(), quarter, 1+rng.IntN(5)), d.Stratify(t.Context(), quarter, 1+rng.IntN(5))
			x[0].Least, y[len(y)-1].Least = rng.Float64(), rng.Float64()
			a, b, best = append(a, x...), append(b, y...), best+max(x.Least(), y.Least())
		}
		merged := Merge(a, b)
		requireSameWeights(t, whole, merged)
		assert.GreaterOrEqual(t, merged.Least(), best*(1-1e-9))
		requireSameWeights(t, whole, Merge(a, d.Stratify(t.Context(), whole, 7)))
		assert.Equal(t, a, Merge(nil, a))
	}
}

func TestAFittedCoverHasAllTheWeightAndNoMore(t *testing.T) {
	d := drawStratifier(t, rand.New(rand.NewPCG(0, 2)))
	whole := Whole(d.items)[0]
	c := d.Stratify(t.Context(), whole, 3)
	c[1].Least = 6
	requireSameWeights(t, whole, Fitted(c[1:], d.items))
	assert.InEpsilon(t, 6, Fitted(c, d.items).Least(), 1e-9)
	assert.InEpsilon(t, 6, Fitted(slices.Concat(c, c), d.items).Least(), 1e-9)
}
