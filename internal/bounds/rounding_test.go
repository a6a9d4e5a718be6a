package bounds

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// On one clique these bounds are exact but for rounding, which often goes down.
func TestTightBoundsAreNeverRoundedDown(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range trials(100) {
		in, labels := cliques(1, rng.Float64()), byClique(0)
		p, truth := in.prover(), in.value(labels)
		assertAtLeast(t, p.RowSums().Value, truth, "row sums")
		assertAtLeast(t, p.radius(t.Context(), p.g), truth, "radius")
		assertAtLeast(t, p.fixedBy(labels).excessBound(Additive, 0, p.rowNorm).Value, truth, "no excess")
	}
}

func TestTheReachCountsNegativeWeights(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range trials(40) {
		in, labels := randomInstance(rng, 9)
		c := in.prover().fixedBy(labels).newCover()
		c.height.CopyFrom(c.floor)
		c.measure()
		assert.InEpsilon(t, in.rowNorm(), c.rowNorm, 1e-14)
		assert.InEpsilon(t, in.rowNorm(), c.coverRowNorm, 1e-14)
	}
}

// The allowance on N's eigenvalues is in proportion to row norm times spread.
func TestTheSpreadKeepsUpWithAHeavyUnassignedNode(t *testing.T) {
	in := blankInstance(3, 1)
	in.join(0, 0, 1)
	in.mass[2] = 1e8
	c := in.prover().fixedBy([]int32{0, 0, graph.Unassigned}).newCover()
	c.height.CopyFrom(c.floor)
	c.measure()
	values, err := c.spectrum(t.Context(), 0)
	require.NoError(t, err)
	require.Greater(t, values[2], 1000*in.rowNorm())
	assert.LessOrEqual(t, values[2], in.rowNorm()*c.spread())
}
