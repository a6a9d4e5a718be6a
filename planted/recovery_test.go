package planted

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestClusterMatrix(t *testing.T) {
	assert.Equal(t, []float64{
		0.5, 0, 0, 0.5,
		0, 0, 0, 0,
		0, 0, 1, 0,
		0.5, 0, 0, 0.5,
	}, entries(ClusterMatrix([]int{4, -1, 0, 4})))
}

func TestRecoveryThreshold(t *testing.T) {
	labels := []int{0, 0, 1, 1, -1}
	x := ClusterMatrix(labels)
	assert.Zero(t, RecoveryError(x, labels))
	x.Set(4, 4, 0.044)
	assert.InDelta(t, 0.000968, RecoveryError(x, labels), 1e-15)
	assert.True(t, Recovered(x, labels))
	x.Set(4, 4, 0.045)
	assert.False(t, Recovered(x, labels))
	x.Set(4, 4, math.NaN())
	assert.False(t, Recovered(x, labels))
	assert.False(t, Recovered(linalg.NewDense(4, 5, nil), labels))
	assert.False(t, Recovered(linalg.NewDense(1, 1, nil), []int{-1}))
}
