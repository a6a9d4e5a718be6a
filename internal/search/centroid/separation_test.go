package centroid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// slack writes out the dual's S = τI + λsᵀ + sλᵀ − A − Ξ from the formulas for Ξ, for the Gram
// matrix A. It requires Ξ ≥ 0, and that S is 0 on the clusters' own vectors.
func slack(t *testing.T, items geometry.Items, labels []int32, s *Separation, tau float64) *linalg.Dense {
	n, k := len(labels), len(s.masses)
	var centres [][]float64
	for _, mean := range items.Means(labels, k) {
		centres = append(centres, mean.Round(make([]float64, items.Columns())))
	}
	lambda := func(i int) float64 {
		c := centres[labels[i]]
		return kernel.Dot(items.Points.Row(i), c) - kernel.Dot(c, c)/2 - tau/2/s.masses[labels[i]]
	}
	m := linalg.NewDense(n, n, nil)
	for i, q := range labels {
		along := make([]float64, k)
		for j, p := range labels {
			x, y, xi := items.Points.Row(i), items.Points.Row(j), 0.0
			level, apart := tau*(1/s.masses[q]+1/s.masses[p]), squared(centres[q], centres[p])
			u, v := squared(x, centres[p])-squared(x, centres[q]), squared(y, centres[q])-squared(y, centres[p])
			if p != q && s.coupling(int(min(p, q)), int(max(p, q)), tau) > 0 {
				xi = (u - level) * (v - level) / 2 / (apart - level)
			} else if p != q {
				xi = (u+v-apart-level)/2 - kernel.Dot(x, y) + kernel.Dot(x, centres[p]) + kernel.Dot(y, centres[q]) - kernel.Dot(centres[q], centres[p])
			}
			if xi < 0 {
				require.Fail(t, "Ξ is negative")
			}
			if m.Set(i, j, math.Sqrt(items.Mass(i)*items.Mass(j))*(lambda(i)+lambda(j)-kernel.Dot(x, y)-xi)); i == j {
				m.Row(i)[i] += tau
			}
			along[p] += m.At(i, j) * math.Sqrt(items.Mass(j))
		}
		require.Less(t, math.Sqrt(kernel.Dot(along, along)), 1e-8*(1+tau))
	}
	return m
}

func TestASeparationsDualIsFeasible(t *testing.T) {
	trials, proved, tightest := 400, 0, 0.0
	if testing.Short() {
		trials = 40
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 1))
		k, dims := 2+rng.IntN(3), 1+rng.IntN(3)
		n, centres := k+rng.IntN(14), randomPoints(k, dims, rng.NormFloat64)
		items, labels := geometry.Items{Points: randomPoints(n, dims, rng.NormFloat64), Masses: make([]float64, n)}, make([]int32, n)
		for i, scale := 0, 2+10*rng.Float64(); i < n; i++ {
			labels[i], items.Masses[i] = int32(i%k), math.Exp(rng.NormFloat64())
			kernel.Axpy(items.Points.Row(i), scale, centres.Row(i%k))
		}
		s := Separate(t.Context(), items, labels, k, parallel.NewPool(1+int(seed%2)))
		if s == nil {
			continue
		}
		tops, groups := make([]float64, k), graph.GroupBy(labels, k)
		for q := range tops {
			scatter, err := ScatterOf(t.Context(), items.Part(groups.Members(q)), 1)
			require.NoError(t, err)
			tops[q], _ = scatter.Top()
		}
		feasible := false
		for tau := 0.1; tau < 1e4; tau *= 1.5 {
			ceiling := s.ceiling(tops, tau)
			if math.IsInf(ceiling, 1) {
				break
			}
			values, _, err := eig.QR(slack(t, items, labels, s, tau))
			require.NoError(t, err)
			require.GreaterOrEqual(t, values[0], min(tau-ceiling, 0)-1e-9*(1+tau), "seed %d", seed)
			if feasible = feasible || ceiling < tau; values[0] < -1e-6 {
				tightest = max(tightest, (tau-values[0])/ceiling)
			}
		}
		if s.Proof(tops) > 0 {
			require.True(t, s.Admits(tops))
			proved++
		} else {
			require.False(t, feasible, "seed %d has a τ that proves it", seed)
		}
	}
	assert.Greater(t, proved, trials/5)
	assert.InDelta(t, 1, tightest, 1e-6, "the ceiling is sometimes reached, so no lower one would pass")
}

// Two pairs are best parted as they stand only while the sides of the rectangle differ.
func TestSeparationProvesNoTieAndNoLoser(t *testing.T) {
	for _, origin := range []float64{0, 1e9} {
		for width, want := range map[float64]bool{0.9: false, 1: false, 1.0001: false, 3: true} {
			items := geometry.Items{Points: linalg.NewDense(4, 2, []float64{origin, 0, origin, 1, origin + width, 0, origin + width, 1})}
			s := Separate(t.Context(), items, []int32{0, 0, 1, 1}, 2, parallel.NewPool(1))
			assert.Equal(t, want, s != nil && s.Proof(s.Squares) > 0, width)
		}
	}
}

// Each pair has a scatter of 2, and its inner point a regret of (d − 1)² − 1 at the other mean.
func TestSeparationTurnsAtTheTheoremsDistance(t *testing.T) {
	for d, want := range map[float64]bool{2.72: false, 2.74: true} {
		points := linalg.NewDense(4, 1, []float64{-1, 1, d - 1, d + 1})
		assert.Equal(t, want, Separate(t.Context(), geometry.Items{Points: points}, []int32{0, 0, 1, 1}, 2, parallel.NewPool(1)) != nil, d)
	}
}
