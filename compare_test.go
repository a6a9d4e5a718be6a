package sdpcluster_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
)

func ExampleCompare() {
	c, _ := sdpcluster.Compare([]int{0, 0, 0, 1, 1, 1}, []int{0, 0, 1, 1, 2, 2})
	fmt.Printf("%.4f %.4f %v\n", c.ARI, c.AMI, c.Overlaps)
	// Output: 0.2424 0.2988 [{0 0 2} {0 1 1} {1 1 1} {1 2 2}]
}

func TestCompareDegenerateClusterings(t *testing.T) {
	for _, c := range []struct {
		a, b []int
		want float64
	}{
		{[]int{3}, []int{-1}, 1},
		{[]int{0, 0, 0}, []int{5, 5, 5}, 1},
		{[]int{0, 1, 2}, []int{2, 0, 1}, 1},
		{[]int{-1, -2, 7, 7}, []int{0, 0, 1, 1}, 1},
		{[]int{0, 0, 0}, []int{0, 1, 2}, 0},
		{[]int{0, 0, 1}, []int{0, 1, 2}, 0},
		{[]int{0, 0, 1}, []int{0, 0, 0}, 0},
	} {
		got, err := sdpcluster.Compare(c.a, c.b)
		require.NoError(t, err)
		assert.Equal(t, [2]float64{c.want, c.want}, [2]float64{got.ARI, got.AMI}, c)
	}
	_, err := sdpcluster.Compare([]int{0}, []int{0, 1})
	assert.ErrorContains(t, err, "1 labels and the other 2")
	_, err = sdpcluster.Compare(nil, nil)
	assert.ErrorContains(t, err, "no labels")
}

func mutualInformation(a, b []int) (sum float64) {
	for i := range a {
		var inA, inB, inBoth float64
		for j := range a {
			if a[j] == a[i] {
				inA++
			}
			if b[j] == b[i] {
				inB++
			}
			if a[j] == a[i] && b[j] == b[i] {
				inBoth++
			}
		}
		sum += math.Log(float64(len(a)) * inBoth / (inA * inB))
	}
	return sum / float64(len(a))
}

// meanOverShuffles averages the mutual information over every order of b[from:].
func meanOverShuffles(a, b []int, from int) (mean float64) {
	if from == len(b) {
		return mutualInformation(a, b)
	}
	for i := from; i < len(b); i++ {
		b[from], b[i] = b[i], b[from]
		mean += meanOverShuffles(a, b, from+1) / float64(len(b)-from)
		b[from], b[i] = b[i], b[from]
	}
	return mean
}

func TestCompareMeetsTheDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		a, b := []int{0, 0, -1, 0, 0, 0}, []int{1, 0, 1, 0, 0, 0}
		for i := 3; i < len(a); i++ {
			a[i], b[i] = rng.IntN(3)-1, rng.IntN(4)
		}
		got, err := sdpcluster.Compare(a, b)
		require.NoError(t, err)
		chance, entropy := meanOverShuffles(a, b, 0), (mutualInformation(a, a)+mutualInformation(b, b))/2
		assert.InDelta(t, (mutualInformation(a, b)-chance)/(entropy-chance), got.AMI, 1e-12)
		assert.InDelta(t, partition.AdjustedRand(a, b), got.ARI, 1e-12)
	}
}

func BenchmarkCompare(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, y := make([]int, 300_000), make([]int, 300_000)
	for i := range x {
		x[i], y[i] = int(100*rng.ExpFloat64()), int(80*rng.ExpFloat64())
	}
	for b.Loop() {
		_, err := sdpcluster.Compare(x, y)
		require.NoError(b, err)
	}
}
