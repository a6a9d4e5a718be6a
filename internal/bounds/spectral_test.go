package bounds

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// fromAxes returns the spectral bound from pairs that claim the given values
// for the first axes, whose vectors have the given length.
func (in instance) fromAxes(t *testing.T, length float64, values ...float64) float64 {
	p, vectors := in.prover(), linalg.NewDense(len(in.mass), len(values), nil)
	for r := range values {
		vectors.Set(r, r, length)
	}
	b, err := p.penalize(t.Context())
	require.NoError(t, err)
	s := &subspace{b: b, values: values, vectors: vectors, image: vectors.Clone(), spare: vectors.Clone()}
	bound := s.bound(t.Context(), anyBound)
	require.Less(t, bound.Value, math.Inf(1))
	assert.True(t, bound.Random)
	return bound.Value
}

// Each case needs one term of the split nearly in full.
func TestPoorRitzPairsStillGiveATrueBound(t *testing.T) {
	t.Run("every vector is askew", func(t *testing.T) {
		in := blankInstance(6, 3)
		for i := range 3 {
			in.join(i, i+3, 1)
		}
		assert.GreaterOrEqual(t, in.fromAxes(t, 1, 0, 0, 0), 3.0)
	})
	t.Run("the value is too low as well", func(t *testing.T) {
		in := blankInstance(2, 1)
		in.join(0, 0, 1)
		in.join(0, 1, 1)
		assert.GreaterOrEqual(t, in.fromAxes(t, 1, 0), math.Phi)
	})
	t.Run("the vector is too short", func(t *testing.T) {
		in := blankInstance(2, 1)
		in.join(0, 0, 1)
		assert.GreaterOrEqual(t, in.fromAxes(t, 0.5, 0.6), 1.0)
	})
	t.Run("the top pair is missing", func(t *testing.T) {
		in := blankInstance(3, 1)
		in.join(0, 0, 1)
		in.join(1, 2, 2)
		assert.GreaterOrEqual(t, in.fromAxes(t, 1, 1), 2.0)
	})
	t.Run("exact values have a sum that rounds down", func(t *testing.T) {
		const low = 0.5 + 0x1p-53
		in := blankInstance(3, 2)
		in.join(0, 0, low)
		in.join(1, 1, 1)
		assertAtLeast(t, in.fromAxes(t, 1, low, 1), new(big.Rat).Add(exactly(low), exactly(1)), "sum")
	})
}

// The optimum is usually so far below the eigenvalues that it would hide a lost term.
func TestSpectralBoundsCoverTheFullDecomposition(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range trials(100) {
		in, labels := randomInstance(rng, 4+trial%8)
		in.assignAll = false
		p, values, sum := in.prover(), in.spectrum(t), in.topSum(t)
		assert.GreaterOrEqual(t, p.radius(t.Context(), p.g), max(-values[0], values[len(values)-1]), "trial %d", trial)
		for _, b := range []Bound{p.ClusterBasis(t.Context(), labels, math.Inf(1)), p.SpectralRitz(t.Context(), nil, anyBound)} {
			assert.GreaterOrEqual(t, b.Value, sum, "trial %d", trial)
			assert.True(t, b.Random, "trial %d", trial)
		}
	}
}

func TestClusterBasisMindsTheEdgesBetweenClusters(t *testing.T) {
	for name, w := range map[string][]float64{
		"they push an eigenvalue below the rest": {1, 1, 0, 1, 1, 0, 0, 0, 1},
		"they are as large as the residual":      {10, 1, 1, 1, 10, 0, 1, 0, 0},
	} {
		in := blankInstance(3, 2)
		in.w = linalg.NewDense(3, 3, w)
		b := in.prover().ClusterBasis(t.Context(), []int32{0, 1, graph.Unassigned}, math.Inf(1))
		assert.GreaterOrEqual(t, b.Value, in.topSum(t), name)
		assert.Less(t, b.Value, in.topSum(t)+1.1, name)
	}
}
