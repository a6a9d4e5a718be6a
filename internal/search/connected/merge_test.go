package connected

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSplittingInOrderFillsEveryClusterAboutEvenly(t *testing.T) {
	assert.Equal(t, []int32{0, 0, 1, 1, 2, 2}, splitInOrder([]int{2, 2, 3, 1, 1, 3}, 3))
	assert.Equal(t, []int32{0, 0, 1, 2}, splitInOrder([]int{1, 1, 1, 100}, 3))
	assert.Equal(t, []int32{0, 1, 1, 2}, splitInOrder([]int{100, 1, 1, 1}, 3))
}
