package kkt_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// triangleDual proves two unit triangles optimal, with every multiplier in play.
func triangleDual() kkt.Dual {
	d := kkt.Dual{Tau: 0.5, Lambda: slices.Repeat([]float64{0.25}, 6), Xi: linalg.NewDense(6, 6, nil)}
	for i := range 3 {
		for j := 3; j < 6; j++ {
			setPair(d.Xi, i, j, 0.5)
		}
	}
	return d
}

func setPair(m *linalg.Dense, i, j int, v float64) {
	m.Set(i, j, v)
	m.Set(j, i, v)
}

// Equal cliques make the spectral bound exact, so any rounding that the allowance
// missed would show as a bound below the optimum.
func TestBoundIsTrueAndTightWhereItIsExact(t *testing.T) {
	for _, scale := range []float64{0x1p-1070, 1e-200, 1, 1e200} {
		for _, size := range []int{2, 3, 7, 20} {
			for k := 1; k <= 4; k++ {
				n := size * k
				w := linalg.NewDense(n, n, nil)
				for i := range n {
					for j := i % k; j < i; j += k {
						setPair(w, i, j, scale)
					}
				}
				bound, err := newProblem(t, w, k, nil, false).Bound(t.Context(), kkt.Dual{}, 1)
				require.NoError(t, err)
				optimum := float64(k*(size-1)) * scale
				assert.Greater(t, bound, optimum)
				assert.LessOrEqual(t, bound-optimum, 5*float64(n+2)*(0x1p-52*optimum+float64(k)*5e-324))
			}
		}
	}
}

func TestBoundOfZeroWeightsIsZero(t *testing.T) {
	bound, err := newProblem(t, triangles(t, 0), 2, nil, false).Bound(t.Context(), kkt.Dual{}, 1)
	require.NoError(t, err)
	assert.Zero(t, bound)
}

func TestBoundStaysTightWhenXiCancelsAHugeWeight(t *testing.T) {
	d := kkt.Dual{Xi: linalg.NewDense(6, 6, nil)}
	setPair(d.Xi, 0, 5, 1e250)
	p := newProblem(t, triangles(t, 1, linalg.Entry{Row: 0, Col: 5, Value: -1e250}), 2, nil, false)
	bound, err := p.Bound(t.Context(), d, 1)
	require.NoError(t, err)
	assert.InDelta(t, 4, bound, 1e-13)
}

func TestAnyDualBoundsTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range oracle.Cases(t) {
		var mass []float64
		if c.Normalized {
			mass, _ = kkt.NormalizedMasses(c.W)
		}
		p := newProblem(t, c.W, c.K, mass, c.AssignAll)
		size := 0.1 * random.Float64() * p.Scale()
		d := kkt.Dual{Lambda: make([]float64, p.N()), Xi: linalg.NewDense(p.N(), p.N(), nil)}
		for i, si := range p.Roots() {
			if d.Lambda[i] = size * random.NormFloat64() / si; !c.AssignAll {
				d.Lambda[i] = math.Abs(d.Lambda[i])
			}
			setPair(d.Xi, i, random.IntN(p.N()), size)
		}
		bound, err := p.Bound(t.Context(), d, 0)
		require.NoError(t, err)
		assert.Greater(t, bound, c.Optimum*(1-oracle.Precision), c.Name)
	}
}

func TestBoundRefusesWhatProvesNothing(t *testing.T) {
	p := newProblem(t, triangles(t, 1), 2, nil, false)
	for want, spoil := range map[string]func(*kkt.Dual){
		"tau is NaN":           func(d *kkt.Dual) { d.Tau = math.NaN() },
		"lambda has 2 entries": func(d *kkt.Dual) { d.Lambda = d.Lambda[:2] },
		"lambda[1] is +Inf":    func(d *kkt.Dual) { d.Lambda[1] = math.Inf(1) },
		"lambda[2] is -1e-300": func(d *kkt.Dual) { d.Lambda[2] = -1e-300 },
		"xi is 6×5":            func(d *kkt.Dual) { d.Xi = d.Xi.View(0, 0, 6, 5) },
		"xi(1, 2) is NaN":      func(d *kkt.Dual) { d.Xi.Set(1, 2, math.NaN()) },
		"xi(1, 2) is -1":       func(d *kkt.Dual) { setPair(d.Xi, 1, 2, -1) },
		"xi is not symmetric":  func(d *kkt.Dual) { d.Xi.Set(1, 2, 1) },
		"overflows":            func(d *kkt.Dual) { d.Lambda[0] = math.MaxFloat64 },
	} {
		d := triangleDual()
		spoil(&d)
		_, err := p.Bound(t.Context(), d, 1)
		assert.ErrorContains(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := p.Bound(ctx, triangleDual(), 1)
	assert.ErrorIs(t, err, context.Canceled)
}
