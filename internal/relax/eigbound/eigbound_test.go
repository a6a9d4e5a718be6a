package eigbound_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestAllowanceCoversASumThatCancels(t *testing.T) {
	// The 1 vanishes beside the other multipliers, but the true bound is 2 + 5.
	lambda, s := []float64{1e20, 1, -1e20}, []float64{1, 1, 1}
	b := eigbound.FromSpectrum([]float64{-1, 2, 3}, 2, lambda, s)
	assert.Equal(t, 5.0, b.Estimate)
	assert.GreaterOrEqual(t, b.Upper(), 7.0)
}

func TestTimesNeverRoundsABoundDown(t *testing.T) {
	b := eigbound.FromSpectrum([]float64{1.4}, 1, nil, []float64{1}).Times(math.SmallestNonzeroFloat64)
	assert.GreaterOrEqual(t, b.Upper(), 2*math.SmallestNonzeroFloat64)
}

func TestVerifyProvesOnlyWhatIsTrue(t *testing.T) {
	// The eigenvalues of b are 5, 3 and −1; the first has the vector (1, 1, 0)/√2.
	b := linalg.NewDense(3, 3, []float64{2, 3, 0, 3, 2, 0, 0, 0, 3})
	right, wrong := linalg.NewDense(3, 1, []float64{1, 1, 0}), linalg.NewDense(3, 1, []float64{0, 0, 2})
	ws := linalg.NewWorkspace(1)

	sum, ok := eigbound.Verify(ws, b.Clone(), right, 3+1e-12, 2)
	require.True(t, ok)
	assert.Greater(t, sum, 8.0)
	assert.InDelta(t, 8, sum, 1e-11)

	_, ok = eigbound.Verify(ws, b.Clone(), right, 3-1e-12, 2)
	assert.False(t, ok, "the second eigenvalue is above μ")
	_, ok = eigbound.Verify(ws, b.Clone(), wrong, 4.9, 2)
	assert.False(t, ok, "the top eigenvector was missed")
	_, ok = eigbound.Verify(ws, b.Clone(), right, math.NaN(), 2)
	assert.False(t, ok)
}
