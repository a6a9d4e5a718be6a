package partition

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSame(t *testing.T) {
	assert.True(t, Same(nil, nil))
	assert.True(t, Same([]int{0, 0, 1, -1, -1}, []int{7, 7, 0, -1, -2}))
	assert.False(t, Same([]int{0, 0, 1}, []int{0, 0, 0}), "merged")
	assert.False(t, Same([]int{0, 0, 0}, []int{0, 0, 1}), "split")
	assert.False(t, Same([]int{0, 0, 1}, []int{0, 0, -1}), "unassigned is no cluster")
	assert.False(t, Same([]int{0}, []int{0, 0}), "lengths")
}

func TestAdjustedRandOnKnownCases(t *testing.T) {
	assert.Equal(t, 1.0, AdjustedRand([]int{0, 0, 0}, []int{1, 1, 1}))
	assert.Equal(t, 1.0, AdjustedRand([]int{0, 1, 2}, []int{2, 0, 1}))
	assert.Equal(t, 1.0, AdjustedRand([]int{0, -1, -2}, []int{1, 0, 0}))
	assert.Zero(t, AdjustedRand([]int{0, 0, 0, 0}, []int{0, 1, 2, 3}))
	assert.InDelta(t, -0.5, AdjustedRand([]int{0, 0, 1, 1}, []int{0, 1, 0, 1}), 1e-15)
	assert.InDelta(t, 4.0/7, AdjustedRand([]int{0, 0, 1, 2}, []int{0, 0, 1, 1}), 1e-15)
}

func TestAdjustedRandMatchesPairCounting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		a, b := make([]int, 40), make([]int, 40)
		for i := range a {
			a[i] = rng.IntN(4) - 1
			b[i] = max(a[i], rng.IntN(5)-1)
		}
		var both, onlyA, onlyB, neither float64
		for i := range a {
			for j := range i {
				switch inA, inB := a[i] == a[j], b[i] == b[j]; {
				case inA && inB:
					both++
				case inA:
					onlyA++
				case inB:
					onlyB++
				default:
					neither++
				}
			}
		}
		want := 2 * (both*neither - onlyA*onlyB) / ((both+onlyA)*(onlyA+neither) + (both+onlyB)*(onlyB+neither))
		assert.InDelta(t, want, AdjustedRand(a, b), 1e-14)
	}
}
