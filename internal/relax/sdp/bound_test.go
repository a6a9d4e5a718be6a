package sdp

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// noisyCliques returns a solver for k equal cliques with loops, whose weights and
// masses are disturbed by the given amount.
func noisyCliques(t *testing.T, n, k int, noise float64) *Solver {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	w, mass := linalg.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		mass[i] = 1 + noise*rng.Float64()
		for j := range i + 1 {
			if w.Set(i, j, noise*rng.NormFloat64()); i%k == j%k {
				w.Row(i)[j]++
			}
		}
	}
	w.MirrorLower()
	p, err := kkt.NewProblem(w, k, mass, false)
	require.NoError(t, err)
	s := NewSolver(n, linalg.NewWorkspace(1))
	require.NoError(t, s.Reset(p, Settings{Tol: 1e-4, Relaxation: DefaultRelaxation}))
	return s
}

// assertBoundCoversItsDual forms B from the solver's dual by the definition, and
// judges the bound and τ by all of its eigenvalues. It returns the bound's excess
// over the formula, as a share of ‖B‖₂.
func assertBoundCoversItsDual(t *testing.T, s *Solver) float64 {
	t.Helper()
	bound, err := s.Bound(t.Context())
	require.NoError(t, err)
	var d kkt.Dual
	s.Dual(&d)
	n, k, roots := s.n, s.problem.K(), s.problem.Roots()
	b, formula := linalg.NewDense(n, n, nil), 0.0
	for i, si := range roots {
		formula += 2 * d.Lambda[i] * si
		for j, sj := range roots {
			b.Set(i, j, s.problem.Weights().At(i, j)/(si*sj)+d.Xi.At(i, j)-d.Lambda[i]*sj-si*d.Lambda[j])
		}
	}
	values, err := eig.NewSolver(n, linalg.NewWorkspace(1)).Values(t.Context(), b)
	require.NoError(t, err)
	for _, v := range values[n-k:] {
		formula += v
	}
	norm := max(-values[0], values[n-1])
	// A stable solver's error on each eigenvalue must be allowed for.
	rounding := float64(n) * eigbound.Epsilon * norm
	assert.GreaterOrEqual(t, bound, formula+float64(k)*rounding)
	assert.GreaterOrEqual(t, s.bound.Allowance, float64(k)*rounding)
	assert.GreaterOrEqual(t, d.Tau, values[n-1]-4*rounding)
	return (bound - formula) / norm
}

func TestEveryDenseBoundIsThatOfItsDual(t *testing.T) {
	for _, noise := range []float64{0, 0.3, 3} {
		s := noisyCliques(t, 12, 3, noise)
		for range 12 {
			assert.Less(t, assertBoundCoversItsDual(t, s), 1e-11)
			_, err := s.Step(t.Context())
			require.NoError(t, err)
		}
	}
}

func TestEveryQuickBoundCoversThatOfItsDual(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: only large problems get a quick bound")
	}
	s, quick := noisyCliques(t, 240, 2, 1), 0
	for range 12 {
		_, err := s.Step(t.Context())
		require.NoError(t, err)
		if assertBoundCoversItsDual(t, s) > 1e-9 {
			quick++
		}
	}
	assert.Positive(t, quick, "no bound had the quick way's margin")
}

// Equal cliques have k equal eigenvalues and no others, which makes the coarse
// bound exact.
func TestTheBoundOfAnEndedContextIsTrueWhereItIsTight(t *testing.T) {
	const n, k = 16, 4
	s := noisyCliques(t, n, k, 0)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for range 5 {
		bound, err := s.Bound(ended)
		require.ErrorIs(t, err, context.Canceled)
		assert.GreaterOrEqual(t, bound, float64(n))
		assert.Less(t, bound, math.Inf(1))
		_, err = s.Step(t.Context())
		require.NoError(t, err)
	}
}
