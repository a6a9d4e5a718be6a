package nearest

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheNearestCentreGoesByTheScales(t *testing.T) {
	f := New(Model{Centers: [][]float64{{0, 100}, {4, 0}}, Scales: []float64{1, 100}, Means: []float64{1, 50}, Missing: "mean"})
	for _, find := range []func() (int, float64, error){
		func() (int, float64, error) { return f.Dense([]float64{1, 0}) },
		func() (int, float64, error) { return f.Dense([]float64{math.NaN(), 0}) },
		func() (int, float64, error) { return f.Sparse([]int32{0}, []float64{1}) },
	} {
		cluster, distance, err := find()
		require.NoError(t, err)
		assert.Equal(t, 0, cluster)
		assert.InDelta(t, math.Sqrt2, distance, 1e-15)
	}
}
