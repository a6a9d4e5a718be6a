package bounds

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
)

const cliqueSize = 3

// cliques returns disjoint cliques with loops. Each has cliqueSize times its
// weight both as its density and as its only nonzero eigenvalue.
func cliques(k int, weights ...float64) instance {
	in := blankInstance(cliqueSize*len(weights), k)
	for i := range in.mass {
		for j := i - i%cliqueSize; j <= i; j++ {
			in.join(i, j, weights[i/cliqueSize])
		}
	}
	return in
}

// byClique gives every node the label of its clique.
func byClique(labels ...int32) (all []int32) {
	for _, q := range labels {
		all = append(all, slices.Repeat([]int32{q}, cliqueSize)...)
	}
	return all
}

// A contest sets a clustering against its closest rival. In each of those below,
// τ less the top eigenvalue of N is exactly the lead, so a certificate that errs
// in its own favour by any amount proves something false.
type contest struct {
	instance
	offered, rival []int32
}

func contests(lead float64) map[string]contest {
	const out = graph.Unassigned
	w := 1 - lead/cliqueSize
	lone := blankInstance(2, 1)
	lone.join(0, 0, cliqueSize)
	lone.join(1, 1, cliqueSize-lead)
	return map[string]contest{
		"one clique left out":   {cliques(1, 1, w), byClique(0, out), byClique(out, 0)},
		"two cliques left out":  {cliques(2, 1, 1, w, w), byClique(0, 1, out, out), byClique(out, out, 0, 1)},
		"a loop left out":       {lone, []int32{0, out}, []int32{out, 0}},
		"the first could split": {cliques(2, w, w, 1), byClique(0, 0, 1), byClique(0, 1, out)},
		"the last could split":  {cliques(2, w, w, 1), byClique(1, 1, 0), byClique(0, 1, out)},
	}
}

func TestNothingIsProvedAgainstARivalThatTiesOrWins(t *testing.T) {
	leads := []float64{0, -0.03, -1e-15, -1e-12, -1e-8, -1e-4, -0.5}
	if testing.Short() {
		leads = leads[:2]
	}
	for _, lead := range leads {
		for name, c := range contests(lead) {
			for method, b := range c.bounds(t.Context(), c.offered) {
				where := fmt.Sprintf("%s, lead %g, %s", name, lead, method)
				assert.False(t, b.Unique, where)
				assertAtLeast(t, b.Value, c.value(c.rival), where)
			}
		}
	}
}

func TestASmallLeadIsProved(t *testing.T) {
	for _, name := range []string{"one clique left out", "two cliques left out", "a loop left out"} {
		c := contests(1e-10)[name]
		assert.True(t, c.prover().Blocks(t.Context(), c.offered).Unique, name)
		assert.True(t, c.prover().Dense(t.Context(), c.offered, 0).Unique, name)

		c = contests(0.03)[name]
		b := c.prover().Lanczos(t.Context(), c.offered, math.Inf(1))
		assert.True(t, b.Unique, name)
		assert.True(t, b.Random, "%s: the risk must be declared", name)
	}
}

// Rounding seldom comes near its worst case, so only the stated allowances show
// whether it is covered: one on τ, and one on the eigenvalues.
func TestALeadThatRoundingCouldExplainIsNotProved(t *testing.T) {
	for name, tie := range contests(0) {
		c := contests(1.9 * tie.statedAllowance())[name]
		assert.False(t, c.prover().Blocks(t.Context(), c.offered).Unique, name)
		assert.False(t, c.prover().Dense(t.Context(), c.offered, 0).Unique, name)
	}
}

func TestATieCarriesBothAllowances(t *testing.T) {
	c := contests(0)["two cliques left out"]
	f := c.prover().fixedBy(c.offered)
	assert.LessOrEqual(t, f.additiveTau(t.Context(), f.linksOf(f.g), f.rowNorm), cliqueSize-c.statedAllowance())

	excess := c.prover().Dense(t.Context(), c.offered, 1).Value - 2*cliqueSize
	assert.Greater(t, excess, 2*1.9*c.statedAllowance())
	assert.Less(t, excess, 1e-10)
}

func TestBoundsAndProofsAgreeWithExactSearch(t *testing.T) {
	narrow := func(labels []int) (narrowed []int32) {
		for _, q := range labels {
			narrowed = append(narrowed, int32(q))
		}
		return narrowed
	}
	rng, proofs := rand.New(rand.NewPCG(3, 3)), map[string]int{}
	for trial := range trials(100) {
		in, _ := randomInstance(rng, 4+trial%3)
		exact := exhaustive.SolveExactly(in.w, in.mass, in.k, in.assignAll)
		optimum := in.value(narrow(exact.Best))
		for rank, labels := range [][]int{exact.Best, exact.Second} {
			if labels == nil {
				continue
			}
			for method, b := range in.bounds(t.Context(), narrow(labels)) {
				where := fmt.Sprintf("trial %d, rank %d, %s", trial, rank, method)
				if b.Unique {
					proofs[method]++
					assert.True(t, rank == 0 && !exact.Tied, where)
				} else {
					assertAtLeast(t, b.Value, optimum, where)
				}
			}
		}
	}
	if !testing.Short() {
		assert.Len(t, proofs, 3, "every kind of proof must have been put to the test")
	}
}

func TestAHeavyUnassignedNodeWidensTheAllowance(t *testing.T) {
	c := contests(1e-10)["a loop left out"]
	require.True(t, c.prover().Dense(t.Context(), c.offered, 0).Unique)
	const heavy = 1 << 30
	c.mass[1] *= heavy
	c.w.Row(1)[1] *= heavy
	assert.False(t, c.prover().Dense(t.Context(), c.offered, 0).Unique)
}

// These proofs test PAP, which is N only for the Ξ that cancels λ.
func TestSparseProofsKeepTheirOwnXiNonnegative(t *testing.T) {
	in, labels := blankInstance(3, 1), []int32{0, 0, graph.Unassigned}
	in.join(0, 0, 1)
	in.join(0, 1, 4)
	in.join(1, 2, 0.5)
	p := in.prover()
	p.Duals = true
	for _, b := range []Bound{p.Blocks(t.Context(), labels), p.Lanczos(t.Context(), labels, math.Inf(1))} {
		require.True(t, b.Unique)
		assert.GreaterOrEqual(t, leastEntry(p.sparseFixedBy(labels), b.Dual.Tau), 0.0)
	}
}
