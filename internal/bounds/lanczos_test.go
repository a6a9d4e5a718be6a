package bounds

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// statedRisk is Kuczyński and Woźniakowski's bound on the chance that a Ritz value
// falls as far short of ceiling as top does, with no eigenvalue below -radius. No
// test can wait for so rare a failure, so these count the steps instead.
func statedRisk(n, steps int, ceiling, top, radius float64) float64 {
	room := (ceiling - top) / (ceiling + radius)
	return 1.648 * math.Sqrt(float64(n)) * math.Exp(-math.Sqrt(room)*float64(2*steps-1))
}

func TestCeilingTakesTheStepsThatItsRiskNeeds(t *testing.T) {
	const n, top, radius = 100, 1.0, 3.0
	for _, goal := range []float64{math.Inf(-1), 0.5, 1.01, 1.2, 3} {
		p, steps := blankInstance(n, 1).prover(), 0
		ceiling := p.ceiling(t.Context(), func(dst, x []float64) {
			steps++
			for i := range x {
				dst[i] = -radius * float64(i) / n * x[i]
			}
			dst[0] = top * x[0]
		}, radius, goal)
		require.Equal(t, 1, p.attempts)
		if goal > -radius {
			steps -= pilotSteps
		}
		// The top eigenvalue stands so far out that the Ritz value has reached it.
		assert.LessOrEqual(t, statedRisk(n, steps, ceiling, top, radius), p.Risk(), "goal %g", goal)
	}
}

func TestTopOfTridiagonalMatchesThePathGraph(t *testing.T) {
	for _, n := range []int{2, 3, 10, 200} {
		subdiagonal := slices.Repeat([]float64{1}, n+1)
		subdiagonal[0] = 0
		assert.InDelta(t, 2*math.Cos(math.Pi/float64(n+1)), topOfTridiagonal(make([]float64, n), subdiagonal), 1e-14)
	}
}

// A counted is a matrix that counts its products.
type counted struct {
	linalg.Matrix
	products int
}

func (c *counted) Apply(ws *linalg.Workspace, dst, x *linalg.Dense) {
	c.products++
	c.Matrix.Apply(ws, dst, x)
}

// Here each bound is the larger of the cluster's density and a ceiling on the
// second clique's eigenvalue. The third clique gives the least eigenvalue.
func TestRandomBoundsClaimNoMoreThanTheirProductsShow(t *testing.T) {
	ctx, anything, labels := t.Context(), math.Inf(1), byClique(0, graph.Unassigned, graph.Unassigned)
	for name, bound := range map[string]func(*Prover) Bound{
		"lanczos":       func(p *Prover) Bound { return p.Lanczos(ctx, labels, anything) },
		"cluster basis": func(p *Prover) Bound { return p.ClusterBasis(ctx, labels, anything) },
		"top only":      func(p *Prover) Bound { return p.SpectralRitz(ctx, nil, anyBound) },
	} {
		for _, weight := range []float64{0.9, 1 - 1e-4, 1.5} {
			in := cliques(1, 1, weight, -2)
			p := in.prover()
			a, err := p.operator()
			require.NoError(t, err)
			counter := &counted{Matrix: a}
			p.a = counter
			ceiling := bound(p).Value
			risk := statedRisk(len(labels), counter.products, ceiling, cliqueSize*weight, 2*cliqueSize)
			assert.LessOrEqual(t, risk, p.Risk(), "%s, weight %g", name, weight)
		}
	}
}

func TestASecondRunAddsToTheRisk(t *testing.T) {
	p, products := blankInstance(1, 1).prover(), 0
	// The pilot is shown a lower eigenvalue, so the first run is too short.
	ceiling := p.ceiling(t.Context(), func(dst, x []float64) {
		if products++; products > 1 {
			dst[0] = 0.99 * x[0]
		}
	}, 1, 1)
	assert.Less(t, ceiling, 1.0)
	assert.Equal(t, 2*attemptRisk, p.Risk())
}
