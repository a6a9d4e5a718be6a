package exhaustive

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestSolveOnAWeightedPath(t *testing.T) {
	w := linalg.NewDense(3, 3, []float64{0, 5, 0, 5, 0, 1, 0, 1, 0})
	ones := []float64{1, 1, 1}
	assert.Equal(t, Answer{Best: 5, Second: 4, Labels: []int{0, 0, -1}}, Solve(w, ones, 1, false))
	assert.Equal(t, Answer{Best: 4, Second: math.Inf(-1), Labels: []int{0, 0, 0}}, Solve(w, ones, 1, true))
	assert.Equal(t, Answer{Best: 5, Second: 1, Labels: []int{0, 0, 1}}, Solve(w, ones, 2, true))
	assert.Equal(t, 2.5, Value(w, []float64{1, 3, 1}, []int{0, 0, -1}))
}

func TestSolveExactlySeesBelowRounding(t *testing.T) {
	path := func(loop float64) *Exact {
		w := linalg.NewDense(4, 4, []float64{loop, 3, 0, 0, 3, 0, -9, 0, 0, -9, 0, 3, 0, 0, 3, 0})
		return SolveExactly(w, []float64{1, 2, 2, 1}, 1, false)
	}
	assert.True(t, path(0).Tied)
	e := path(-math.SmallestNonzeroFloat64)
	assert.False(t, e.Tied)
	assert.Equal(t, [][]int{{-1, -1, 0, 0}, {0, 0, -1, -1}}, [][]int{e.Best, e.Second})
	assert.Equal(t, []float64{2, -1}, []float64{e.Value(e.Best), e.Value([]int{0, 0, 0, 0})})
}

func TestPairSumsByHand(t *testing.T) {
	// A path with a loop at one end: the degrees are 3, 2, 2 and 1.
	w := linalg.NewDense(4, 4, []float64{1, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0})
	modularity := NewPairSum(w, 1)
	assert.Equal(t, 6.0/8-(25.0+9)/64, modularity.Value([]int{0, 0, 1, 1}))
	assert.Equal(t, []int{0, 0, 1, 1}, modularity.Best(Limits{}))
	assert.Equal(t, -1.0, NewPairSum(w, 2).Value([]int{0, 0, 0, 0}))
	assert.Equal(t, 5.0, NewPairSum(w, 0).Value([]int{0, 0, 1, 1}))
	assert.Equal(t, []int{0, 0, 0, 1}, NewPairSum(w, 0).Best(Limits{Together: [][2]int{{0, 2}}, Apart: [][2]int{{0, 3}}}))
	assert.Nil(t, modularity.Best(Limits{Together: [][2]int{{0, 1}}, Apart: [][2]int{{0, 1}}}))
}
