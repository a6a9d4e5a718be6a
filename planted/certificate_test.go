package planted

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func randomModel(rng *rand.Rand) Model {
	m := Model{Unassigned: rng.IntN(2) * rng.IntN(5), Weights: Distribution(rng.IntN(2))}
	for range 1 + rng.IntN(3) {
		m.Sizes = append(m.Sizes, 10+rng.IntN(10))
	}
	within, between := 0.7+0.3*rng.Float64(), 0.2*rng.Float64()
	m.Within, m.Between = within, between
	if homogeneous := m; rng.IntN(2) == 0 {
		m.Means = func(q, s int) float64 { return homogeneous.mean(q, s) * (1 - 0.03*float64(q+s)) }
	}
	return m
}

// Wherever Theorem 5's hypotheses hold, its dual must pass Theorem 4's
// independent check, and the relaxation's solution must be the planted one.
func TestTheorem5(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	trials := 200
	if testing.Short() {
		trials = 24
	}
	var proved, withUnassigned int
	for seed := range uint64(trials) {
		m := randomModel(rng)
		w, labels := draw(t, m, Options{Seed: seed, Shuffle: true})
		c, err := m.Certificate(t.Context(), w, labels, CertificateOptions{})
		require.NoError(t, err)
		p, err := kkt.NewProblem(w, len(m.Sizes), nil, false)
		require.NoError(t, err)
		report, err := p.Check(t.Context(), ClusterMatrix(labels), c.Dual)
		require.NoError(t, err)
		assert.Less(t, max(report.LambdaComplementarity, report.XiComplementarity, report.SlackComplementarity), 1e-12,
			"seed %d: (8) to (10) hold by construction", seed)
		assert.GreaterOrEqual(t, leastSlack(t, w, c.Dual), min(0, c.Dual.Tau-c.NoiseNorm)-1e-11, "seed %d: S̃ must bound S", seed)
		if !c.Optimal() {
			continue
		}
		proved++
		withUnassigned += min(m.Unassigned, 1)
		assert.True(t, report.Holds(1e-11), "seed %d: %+v", seed, report)
		if assert.True(t, c.Unique()) && seed%4 == 0 {
			solution, err := admm.Solve(t.Context(), p, admm.Settings{Threads: 1})
			require.NoError(t, err)
			assert.True(t, Recovered(solution.X, labels), "seed %d", seed)
		}
	}
	assert.Greater(t, withUnassigned, trials/20)
	assert.Greater(t, proved, trials/5)
	assert.Less(t, proved, trials*9/10)
}

// leastSlack returns the smallest eigenvalue of S in (7).
func leastSlack(t *testing.T, w *linalg.Dense, d kkt.Dual) float64 {
	s := w.Clone()
	for i := range d.Lambda {
		for j := range d.Lambda {
			s.Set(i, j, d.Lambda[i]+d.Lambda[j]-w.At(i, j)-d.Xi.At(i, j))
		}
	}
	values, err := eig.Values(s)
	require.NoError(t, err)
	return values[0] + d.Tau
}

func TestCertificateOfTwoCliques(t *testing.T) {
	m := Model{Sizes: []int{4, 4}, Within: 1}
	w, labels := draw(t, m, Options{})
	certify := func(epsilon float64) *Certificate {
		c, err := m.Certificate(t.Context(), w, labels, CertificateOptions{Epsilon: epsilon})
		require.NoError(t, err)
		return c
	}
	// S̃ = I, τ = 4ε, λ = (3 − τ)/8, and Ξ = 2λ between the cliques.
	c := certify(0.5)
	assert.InDeltaSlice(t, []float64{1, 2, 0.125, 0.25, 0}, []float64{c.NoiseNorm, c.Dual.Tau, c.Dual.Lambda[5], c.Dual.Xi.At(0, 7), c.Dual.Xi.At(0, 1)}, 1e-12)
	assert.True(t, c.Unique())
	assert.InDelta(t, 0.75, certify(0).Epsilon, 1e-8)
	assert.False(t, certify(0.24).Optimal(), "(18) fails")
	assert.False(t, certify(0.76).Optimal(), "λ is negative")

	c, err := m.Certificate(t.Context(), w, []int{0, 1, 0, 1, 0, 1, 0, 1}, CertificateOptions{})
	require.NoError(t, err)
	assert.False(t, c.Assortative || c.Optimal() || c.Unique(), "the wrong clusters")
}

func TestCertificateRefusesBadInput(t *testing.T) {
	m := Model{Sizes: []int{2, 2}, Within: 1}
	w, labels := draw(t, m, Options{})
	refusal := func(m Model, w linalg.Matrix, labels []int, opts CertificateOptions) error {
		_, err := m.Certificate(t.Context(), w, labels, opts)
		return err
	}
	assert.ErrorContains(t, refusal(Model{Sizes: m.Sizes}, w, labels, CertificateOptions{}), "gap γ is 0")
	assert.ErrorContains(t, refusal(m, w, labels, CertificateOptions{Epsilon: math.NaN()}), "ε is NaN")
	assert.ErrorContains(t, refusal(m, w, labels, CertificateOptions{MaxMemory: 9}), "memory limit")
	assert.ErrorContains(t, refusal(m, w, []int{0, 0, 2, 2}, CertificateOptions{}), "model's sizes")
	assert.ErrorContains(t, refusal(m, linalg.NewDense(5, 5, nil), labels, CertificateOptions{}), "model's sizes")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := m.Certificate(ctx, w, labels, CertificateOptions{})
	assert.ErrorIs(t, err, context.Canceled)
}
