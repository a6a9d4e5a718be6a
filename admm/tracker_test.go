package admm_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func when(condition bool, v float64) float64 {
	if condition {
		return v
	}
	return 0
}

// These graphs are large enough for the low-rank eigensolver, and have the repeated
// and hidden eigenvalues that could mislead it. The dense solver of package kkt
// judges every bound.
func TestTrackedSolvesGiveTrueBoundsAndConverge(t *testing.T) {
	const n = 192
	noise := testmat.Symmetric(1, n)
	blocks := func(i, j int) float64 { return when(i != j, when(i%3 == j%3, 1)+0.3*math.Abs(noise.At(i, j))) }
	graphs := map[string]func(i, j int) float64{
		"noisy blocks":     blocks,
		"huge weights":     func(i, j int) float64 { return 1e200 * blocks(i, j) },
		"heavy diagonal":   func(i, j int) float64 { return blocks(i, j) + when(i == j, 1e5) },
		"zero":             func(i, j int) float64 { return 0 },
		"one edge":         func(i, j int) float64 { return when(i == 100 && j == 7, 1) },
		"one clique":       func(i, j int) float64 { return when(i != j, 1) },
		"24 equal cliques": func(i, j int) float64 { return when(i != j && i%24 == j%24, 1) },
		"unequal cliques": func(i, j int) float64 {
			return when(i != j && int(math.Sqrt(float64(i))) == int(math.Sqrt(float64(j))), 1)
		},
		"star and a clique": func(i, j int) float64 { return when(i != j && (j == 0 && i < 180 || j >= 180), 1) },
	}
	for name, entry := range graphs {
		if testing.Short() && name != "noisy blocks" {
			continue
		}
		w := mapped(linalg.NewDense(n, n, nil), func(i, j int, _ float64) float64 { return entry(i, j) })
		for _, normalized := range []bool{false, true} {
			t.Run(fmt.Sprint(name, ",normalized=", normalized), func(t *testing.T) {
				p := newProblem(t, w, 3, normalized, false)
				checkEarlyBounds(t, p, admm.Settings{})
				if normalized || !testing.Short() {
					converge(t, p, admm.Settings{Tol: 1e-4, MaxIter: 300})
				}
			})
		}
	}
}

// A small penalty puts all of Y's trace on one eigenvector.
func TestBoundsHoldWhileYHasFewerThanKEigenvectors(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it takes a graph of 400 nodes")
	}
	p, _ := plantedProblem(t, 400, 9, 0.9)
	least := p.K()
	checkEarlyBounds(t, p, admm.Settings{Penalty: 1, Progress: func(at admm.Progress) { least = min(least, at.Rank) }})
	assert.Equal(t, 1, least)
}

func checkEarlyBounds(t *testing.T, p *kkt.Problem, settings admm.Settings) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	solver := admm.NewSolver(p.N(), 1)
	require.NoError(t, solver.Reset(p, settings))
	var dual kkt.Dual
	for range 6 {
		at, err := solver.Step(t.Context())
		require.NoError(t, err)
		coarse, err := solver.Bound(canceled)
		require.ErrorIs(t, err, context.Canceled)
		bound, err := solver.Bound(t.Context())
		require.NoError(t, err)
		solver.Dual(&dual)
		exact, err := p.Bound(t.Context(), dual, 1)
		require.NoError(t, err)
		require.GreaterOrEqual(t, min(bound, coarse), exact-1e-12*math.Abs(exact))
		assert.LessOrEqual(t, bound-exact, 0.1*math.Abs(exact-at.Value)+0.01*math.Abs(at.Value)+1e-12*math.Abs(exact))
	}
}
