package fuzz

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/admm"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	solveTol = 1e-7
	// The stopping rule measures Y entry by entry; the conditions sum over X.
	holdsTol = 1e-4
	// damage is how far a broken pair is from a condition, in the report's units.
	damage = 0.01
)

// FuzzTheorem4 checks that a converged solve meets each condition of Theorem 4,
// and that the checker sees each one broken.
func FuzzTheorem4(f *testing.F) {
	fuzzChoices(f, 40, func(t *testing.T, s *source) {
		n, weight, unit := s.between(2, 12), s.tame(), choose(s, 1, s.spread(100))
		w := symmetric(n, func(i, j int) float64 { return unit * weight() * float64(s.below(2)) })
		var masses []float64
		for i, uneven := 0, s.oneIn(2); uneven && i < n; i++ {
			masses = append(masses, s.spread(1))
		}
		p, err := kkt.NewProblem(w, s.between(1, n), masses, s.oneIn(2))
		require.NoError(t, err)
		solution, err := admm.Solve(t.Context(), p, admm.Settings{Tol: solveTol, MaxIter: 3000, Threads: 1})
		require.NoError(t, err)
		if solution.Status != admm.Converged {
			t.Skip("a degenerate relaxation converges slowly")
		}
		report, err := p.Check(t.Context(), solution.X, solution.Dual)
		require.NoError(t, err)
		require.True(t, report.Holds(holdsTol), "%+v", report)
		unit = max(math.Abs(report.Value), p.Scale())
		require.InDelta(t, report.Bound, solution.Bound, holdsTol*unit)

		for _, breakage := range breakages {
			b := pair{Problem: p, x: solution.X.Clone(), unit: unit, node: s.rng.IntN(n), Dual: kkt.Dual{
				Tau: solution.Dual.Tau, Lambda: slices.Clone(solution.Dual.Lambda), Xi: solution.Dual.Xi.Clone(),
			}}
			if !breakage.apply(&b) {
				continue
			}
			broken, err := p.Check(t.Context(), b.x, b.Dual)
			require.NoError(t, err)
			require.GreaterOrEqual(t, breakage.residual(broken), damage/2, "%s: %+v", breakage.name, broken)
			require.False(t, broken.Holds(holdsTol), breakage.name)
		}
	})
}

// A pair is a primal-dual solution to be broken, near the given node.
type pair struct {
	*kkt.Problem
	kkt.Dual
	x    *linalg.Dense
	unit float64
	node int
}

func (b *pair) other() int { return (b.node + 1) % b.N() }

func setBoth(m *linalg.Dense, i, j int, x float64) bool {
	m.Set(i, j, x)
	m.Set(j, i, x)
	return true
}

// breakages break one condition each, by about damage, or report that the
// problem does not have it.
var breakages = []struct {
	name     string
	apply    func(b *pair) bool
	residual func(r kkt.Report) float64
}{
	{"Xs ≤ s", func(b *pair) bool {
		s := b.Roots()
		return setBoth(b.x, b.node, b.other(), (1+damage)*s[b.node]/s[b.other()])
	}, func(r kkt.Report) float64 { return r.RowSums }},
	{"Tr X = k", func(b *pair) bool {
		return setBoth(b.x, b.node, b.node, b.x.At(b.node, b.node)+damage*float64(b.K()))
	}, func(r kkt.Report) float64 { return r.Trace }},
	{"X ≥ 0", func(b *pair) bool {
		return setBoth(b.x, b.node, b.other(), -damage)
	}, func(r kkt.Report) float64 { return r.Nonnegative }},
	{"X ⪰ 0", func(b *pair) bool {
		return setBoth(b.x, b.node, b.other(), (b.x.At(b.node, b.node)+b.x.At(b.other(), b.other()))/2+damage)
	}, func(r kkt.Report) float64 { return r.Semidefinite }},
	{"λ ≥ 0", func(b *pair) bool {
		b.Lambda[b.node] = -damage * b.unit / b.Roots()[b.node]
		return !b.AssignAll()
	}, func(r kkt.Report) float64 { return r.LambdaSign }},
	{"Ξ ≥ 0", func(b *pair) bool {
		return setBoth(b.Xi, b.node, b.other(), -damage*b.unit)
	}, func(r kkt.Report) float64 { return r.XiSign }},
	{"S ⪰ 0", func(b *pair) bool {
		b.Tau -= damage * b.unit
		return true
	}, func(r kkt.Report) float64 { return r.SlackSemidefinite }},
	{"λᵀ(Xs − s) = 0", func(b *pair) bool {
		// Emptying a row leaves X feasible for that row, and the row slack.
		for j := range b.N() {
			setBoth(b.x, b.node, j, 0)
		}
		b.Lambda[b.node] = damage * b.unit / b.Roots()[b.node]
		return true
	}, func(r kkt.Report) float64 { return r.LambdaComplementarity }},
	{"Tr(XΞ) = 0", func(b *pair) bool {
		// Raising τ alike leaves S as it was.
		for i := range b.N() {
			b.Xi.Row(i)[i] += damage * b.unit
		}
		b.Tau += damage * b.unit
		return true
	}, func(r kkt.Report) float64 { return r.XiComplementarity }},
	{"Tr(XS) = 0", func(b *pair) bool {
		b.Tau += damage * b.unit
		return true
	}, func(r kkt.Report) float64 { return r.SlackComplementarity }},
}
