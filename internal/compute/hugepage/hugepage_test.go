package hugepage

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMakeGivesZerosOfTheLengthAsked(t *testing.T) {
	for _, n := range []int{0, 1, smallest/8 - 1, smallest/8 + 3} {
		array := Make[float64](n)
		assert.Equal(t, n, len(array))
		assert.False(t, slices.ContainsFunc(array, func(x float64) bool { return x != 0 }))
	}
}
