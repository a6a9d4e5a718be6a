package planted

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFamilySizes(t *testing.T) {
	for minSize, want := range map[int][]int{
		500: {500, 500},
		420: {580, 420},
		220: {260, 260, 260, 220},
		140: {144, 144, 143, 143, 143, 143, 140},
		600: {1000},
	} {
		m, err := SparseNoise(1000, minSize, 0.5)
		require.NoError(t, err)
		assert.Equal(t, want, m.Sizes)
	}
}

func TestFamilyMeans(t *testing.T) {
	dense, err := DenseNoise(60, 10, 0.8) // k = 6, so the factor falls by 0.05 a cluster
	require.NoError(t, err)
	assert.InDelta(t, 0.95*0.8, dense.mean(0, 0), 1e-15)
	assert.InDelta(t, 0.70*0.8, dense.mean(5, 5), 1e-15)
	assert.InDelta(t, 0.90*0.25, dense.mean(4, 1), 1e-15)

	sparse, err := SparseNoise(400, 20, 0.6)
	require.NoError(t, err)
	assert.Equal(t, 0.6, sparse.mean(3, 3))
	assert.Equal(t, 0.05, sparse.mean(3, 4))
}

func TestFamiliesRefuseBadArguments(t *testing.T) {
	for _, family := range []func(int, int, float64) (Model, error){DenseNoise, SparseNoise} {
		_, err := family(0, 1, 0.5)
		assert.ErrorContains(t, err, "number of nodes is 0")
		_, err = family(10, 11, 0.5)
		assert.ErrorContains(t, err, "size is 11")
		_, err = family(10, 0, 0.5)
		assert.ErrorContains(t, err, "size is 0")
		_, err = family(10, 5, 1.5)
		assert.ErrorContains(t, err, "is 1.5")
	}
}
