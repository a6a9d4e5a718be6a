package bounds

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A fixture is an oracle case in a prover's units.
type fixture struct {
	*Prover
	problem *kkt.Problem
	optimum float64
	best    []int32
}

func newFixture(t *testing.T, c oracle.Case) fixture {
	n, _ := c.W.Dims()
	mass := slices.Repeat([]float64{1}, n)
	if c.Normalized {
		var err error
		mass, err = kkt.NormalizedMasses(c.W)
		require.NoError(t, err)
	}
	src, pool := graph.NewSource(c.W, mass, 0), parallel.NewPool(1)
	g := src.Graph()
	w, err := g.Matrix()
	require.NoError(t, err)
	given := problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(c.K, c.AssignAll)}}
	problem, err := kkt.NewProblem(w, c.K, g.Mass, c.AssignAll)
	require.NoError(t, err)
	return fixture{
		Prover:  New(given, Settings{Duals: true, Thorough: true, BlockMemory: 1 << 20}, pool, linalg.NewWorkspace(1)),
		problem: problem, optimum: c.Optimum * src.MassUnit / src.WeightUnit,
		best: search.New(given, 1, pool).Guess(t.Context()).Labels,
	}
}

// disturbed returns labels with the given number of attempts to move a node.
func (f fixture) disturbed(moves int, rng *rand.Rand) []int32 {
	labels := slices.Clone(f.best)
	for range moves {
		i, to := rng.IntN(len(labels)), int32(rng.IntN(f.K+1))-1
		if from := labels[i]; (to >= 0 || !f.AssignAll) && (from < 0 || len(graph.GroupBy(labels, f.K).Members(int(from))) > 1) {
			labels[i] = to
		}
	}
	return labels
}

func eachFixture(t *testing.T, check func(t *testing.T, f fixture, labels []int32)) {
	for row, c := range oracle.Cases(t) {
		if testing.Short() && row%9 != 0 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, uint64(row)))
			for _, moves := range []int{0, 1, 30} {
				f := newFixture(t, c)
				check(t, f, f.disturbed(moves, rng))
			}
		})
	}
}

// The labels need not be good: a bound must hold whatever they are.
func TestEveryBoundHoldsAndHasADualThatGivesIt(t *testing.T) {
	finite := map[string]int{}
	eachFixture(t, func(t *testing.T, f fixture, labels []int32) {
		ctx, anything := t.Context(), math.Inf(1)
		noise := func(d *kkt.Dual) {
			for i := range labels {
				for j := range labels {
					d.Xi.Set(i, j, float64((i+j)%3)/100)
				}
			}
		}
		for name, b := range map[string]Bound{
			"row sums": f.RowSums(), "blocks": f.Blocks(ctx, labels), "lanczos": f.Lanczos(ctx, labels, anything),
			"dense": f.Dense(ctx, labels, 3), "from a dual": f.FromDual(ctx, labels, noise, 1),
			"spectral": f.SpectralDense(ctx, f.problem), "ritz": f.SpectralRitz(ctx, f.Leading(ctx, labels, anyBound), anyBound), "top only": f.SpectralRitz(ctx, nil, anyBound),
			"cluster basis": f.ClusterBasis(ctx, labels, anything),
		} {
			if math.IsInf(b.Value, 1) {
				continue
			}
			finite[name]++
			assert.GreaterOrEqual(t, b.Value, f.optimum*(1-oracle.Precision), name)
			fromDual, err := f.problem.Bound(ctx, *b.Dual, 1)
			require.NoError(t, err, name)
			assert.LessOrEqual(t, fromDual, b.Value*(1+1e-10), name)
		}
		assert.LessOrEqual(t, f.Risk(), 1e-12)
	})
	if !testing.Short() {
		assert.Len(t, finite, 9, "every kind must have been put to the test")
	}
}

// leastEntry evaluates the package comment's λ and Ξ entry by entry.
func leastEntry(f *fixedPart, tau float64) float64 {
	n, least := f.g.Len(), math.Inf(1)
	ratio := func(i int, t int32) float64 { return f.g.Link(i, f.labels, t) / f.g.Mass[i] }
	for i, q := range f.labels {
		if q >= 0 && !f.AssignAll {
			least = min(least, f.lambda(int32(i), tau))
		}
		for j, t := range f.labels {
			switch {
			case t < 0 || t == q:
			case q < 0 && f.cancelLambda:
				least = min(least, f.lambda(int32(j), tau)-ratio(i, t)/f.volume[t])
			case q < 0:
				least = min(least, ((f.density[t]-tau)/2-ratio(i, t))/f.volume[t])
			default:
				entry := f.lambda(int32(i), tau) + f.lambda(int32(j), tau) - ratio(i, t)/f.volume[t] - ratio(j, q)/f.volume[q]
				for member := range n {
					if f.labels[member] == q {
						entry += f.g.Link(member, f.labels, t) / (f.volume[q] * f.volume[t])
					}
				}
				least = min(least, entry)
			}
		}
	}
	return least
}

func TestAdditiveTauIsTheLastFeasibleOne(t *testing.T) {
	eachFixture(t, func(t *testing.T, fx fixture, labels []int32) {
		for _, f := range []*fixedPart{fx.fixedBy(labels), fx.sparseFixedBy(labels)} {
			tau := f.additiveTau(t.Context(), f.linksOf(f.g), f.rowNorm)
			assert.GreaterOrEqual(t, leastEntry(f, tau), 0.0)
			assert.Negative(t, leastEntry(f, tau+1e-9*f.rowNorm))
			assert.LessOrEqual(t, tau, f.maxTau())
		}
	})
}

func TestAdditiveTauMindsBlocksWithoutEdges(t *testing.T) {
	// Two heavy edges, each with a node that has none, so λ is negative in both.
	w := linalg.NewDense(6, 6, nil)
	for _, i := range []int{0, 3} {
		w.Set(i, i+1, 1)
		w.Set(i+1, i, 1)
	}
	g := graph.NewSource(w, slices.Repeat([]float64{1}, 6), 0).Graph()
	f := New(problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(2, true)}}, Settings{}, parallel.NewPool(1), nil).fixedBy([]int32{0, 0, 0, 1, 1, 1})
	assert.InDelta(t, -2.0/3, f.additiveTau(t.Context(), f.linksOf(f.g), f.rowNorm), 1e-12)
}

func TestProvesDefiniteRefusesWhatRoundingHides(t *testing.T) {
	rng, ws := rand.New(rand.NewPCG(2, 2)), linalg.NewWorkspace(1)
	fooled := 0
	for range 200 {
		// Small integers make this exactly singular.
		f, m := linalg.NewDense(8, 7, nil), linalg.NewDense(8, 8, nil)
		for i := range 56 {
			f.Set(i/7, i%7, float64(rng.IntN(19)-9))
		}
		ws.Syrk(m, 1, f, linalg.NoTrans, 0)
		if ws.Cholesky(m.Clone()) == nil {
			fooled++
		}
		assert.False(t, provesDefinite(t.Context(), ws, m.Clone(), 0))
		assert.True(t, provesDefinite(t.Context(), ws, m, 1e-9))
	}
	assert.Positive(t, fooled, "a bare factorisation must accept some, or this tests nothing")
}

func TestCeilingFindsAnEigenvalueThatBarelyStandsOut(t *testing.T) {
	const n = 2000
	g := &graph.Graph{Start: make([]int, n+1), Loop: make([]float64, n), Mass: slices.Repeat([]float64{1}, n)}
	p := New(problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(1, false)}}, Settings{}, parallel.NewPool(1), nil)
	diagonal := func(dst, x []float64) {
		for i := range x {
			dst[i] = x[i] * math.Cos(float64(i))
		}
		dst[0] = 1.001 * x[0]
	}
	for attempt := range maxAttempts {
		top := p.ceiling(t.Context(), diagonal, 1, 0.9+0.2*float64(attempt))
		assert.GreaterOrEqual(t, top, 1.001)
		assert.Less(t, top, max(1.01, 0.9+0.2*float64(attempt)))
	}
	assert.True(t, math.IsInf(p.ceiling(t.Context(), diagonal, 1, 2), 1), "the risk is spent")
	assert.LessOrEqual(t, p.Risk(), 1e-12)
}
