package planted

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestConditionTerms(t *testing.T) {
	c, err := Model{Sizes: []int{50, 30, 16}, Unassigned: 4, Within: 0.9, Between: 0.8}.Condition()
	require.NoError(t, err)
	logN := math.Log(100)
	// The largest variance, 0.24, is that of the mean β/2; on the diagonal it is β's 0.16.
	assert.InDeltaSlice(t,
		[]float64{0.1, 1.6, math.Sqrt(24), math.Sqrt(0.24 * 16 * logN), math.Sqrt(0.16 * 12), math.Sqrt(12 * logN / 16), 3.2, logN, 1.6 / math.Sqrt(24)},
		[]float64{c.Gap, c.Signal, c.Noise, c.DegreeNoise, c.UnassignedNoise, c.UnassignedTail, c.UnassignedDensity, c.LogNodes, c.Ratio()},
		1e-14)
	_, err = Model{}.Condition()
	assert.Error(t, err)
}

func TestGap(t *testing.T) {
	fading, err := DenseNoise(60, 10, 0.8)
	require.NoError(t, err)
	assert.InDelta(t, 0.7*0.8-0.95*0.25, fading.gap(), 1e-15, "the last cluster against the first")
	assert.Equal(t, 0.5, Model{Sizes: []int{5}, Unassigned: 2, Within: 0.75, Between: 0.25}.gap())
	assert.Equal(t, 0.75, Model{Sizes: []int{5}, Within: 0.75, Between: 0.25}.gap())
}
