package quickselect

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSplitAgreesWithAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n, values := 1+rng.IntN(300), 1+rng.IntN(1<<rng.IntN(12))
		items, keys, size := make([]int, n), make([]float64, n), 1+rng.IntN(n)
		for i := range items {
			items[i], keys[i] = i, float64(rng.IntN(values)-values/2)
		}
		sorted := slices.SortedStableFunc(slices.Values(items), func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
		slices.Sort(sorted[:size])
		slices.Sort(sorted[size:])
		low, high := Split(items, keys, size, items[:0], nil)
		require.Equal(t, sorted, slices.Concat(low, high))
		require.Len(t, low, size)
	}
}
