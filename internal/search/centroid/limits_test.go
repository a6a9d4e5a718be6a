package centroid

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRankedAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(23, 24))
	for range 500 {
		n, values := 1+rng.IntN(300), 1+rng.IntN(1<<rng.IntN(12))
		keys, rank := randomPoints(1, n, func() float64 { return float64(rng.IntN(values) - values/2) }).Row(0), 1+rng.IntN(n)
		sorted := slices.Sorted(slices.Values(keys))
		key, ties := ranked(keys, rank)
		require.Equal(t, sorted[rank-1], key)
		require.Equal(t, rank-slices.Index(sorted, key), ties)
	}
}
