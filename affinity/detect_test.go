package affinity

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

func TestDistancesAndSimilaritiesAreToldApart(t *testing.T) {
	for _, shape := range [][2]int{{6, 2}, {12, 1}, {40, 3}, {150, 50}} {
		n, dims := shape[0], shape[1]
		noise := normalPoints(n, dims)
		d := distancesOf(fill(n, dims, func(i, j int) float64 { return noise.At(i, j) + float64(4*((i+j)%3)) }))
		top := geometry.Largest(d)
		for name, c := range map[string]struct {
			of   func(x float64) float64
			want bool
		}{
			"Euclidean":         {func(x float64) float64 { return x }, true},
			"tiny":              {func(x float64) float64 { return 1e-250 * x }, true},
			"squared":           {func(x float64) float64 { return x * x }, true},
			"rounded":           {func(x float64) float64 { return math.Round(100*x) / 100 }, true},
			"Gaussian":          {func(x float64) float64 { return math.Exp(-9 * x * x) }, false},
			"narrow similarity": {func(x float64) float64 { return 1 - x/3 }, false},
			"reciprocal":        {func(x float64) float64 { return 1 / (0.1 + x) }, false},
			"negated":           {func(x float64) float64 { return -x }, false},
			"plain graph":       {func(x float64) float64 { return math.Round(x) }, false},
		} {
			w := fill(n, n, func(i, j int) float64 {
				if i == j {
					return 0
				}
				return c.of(d.At(i, j) / top)
			})
			assert.Equal(t, c.want, LooksLikeDistances(w), "%s %v", name, shape)
		}
	}
}

func TestGraphsDoNotLookLikeDistances(t *testing.T) {
	for _, means := range [][2]float64{{0.9, 0.8}, {0.8, 0.3}, {0.5, 0.5}, {0.6, 0}} {
		m := planted.Model{Sizes: []int{30, 30, 30}, Within: means[0], Between: means[1], Weights: planted.Uniform}
		w, _, err := m.Dense(t.Context(), planted.Options{})
		require.NoError(t, err)
		assert.False(t, LooksLikeDistances(w), "%v", means)
	}
	for _, n := range []int{20, 2000} {
		w, err := FromPoints(t.Context(), normalPoints(n, 2), Options{})
		require.NoError(t, err)
		assert.False(t, LooksLikeDistances(w), "neighbours of %d points", n)
	}
	assert.False(t, LooksLikeDistances(linalg.NewDense(5, 5, nil)))
	assert.False(t, LooksLikeDistances(normalPoints(5, 4)))
}
