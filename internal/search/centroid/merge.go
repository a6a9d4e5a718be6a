package centroid

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

// In many columns no centre drifts from one clump to another, and a lone point attracts
// no others, so relocations seldom pay. It is better to begin with too many centres.
const leastWideColumns, mostMergedCentres, surplus = 48, 768, 3

// merged returns a start that finds several times k clusters, and then joins the pairs that
// cost least (Ward, 1963). It returns nil if the dataset does not suit that, or if ctx ends.
func (ds *dataset) merged(ctx context.Context, rng *rand.Rand, pool *parallel.Pool) *clustering {
	const draws = 2
	many := *ds
	if many.k *= surplus; ds.dims < leastWideColumns || ds.k == 1 || many.k > min(mostMergedCentres, ds.n/2) {
		return nil
	}
	c := many.seed(ctx, draws, rng)
	if c == nil {
		return nil
	}
	c.settle(ctx, roughGain, pool)
	if c = ds.around(ctx, joinCheapest(c.centres, c.masses, ds.k), pool); c == nil {
		return nil
	}
	return c.finish(ctx, fineGain, pool)
}

// joinCheapest overwrites the centres and their masses, and returns the k that are left.
func joinCheapest(centres [][]float64, masses []float64, k int) [][]float64 {
	n := len(centres)
	costs := slices.Repeat([]float64{math.Inf(1)}, n*n) // above the diagonal
	price := func(a, b int) {
		cost := math.Inf(1)
		if a != b && centres[a] != nil && centres[b] != nil {
			cost = masses[a] * factor(masses[b], masses[a]) * squared(centres[a], centres[b])
		}
		costs[min(a, b)*n+max(a, b)] = cost
	}
	for a := range n {
		for b := range a {
			price(a, b)
		}
	}
	for range n - k {
		at := slices.Index(costs, slices.Min(costs))
		a, b := at/n, at%n
		if a >= b { // Every cost has overflowed.
			break
		}
		for j, x := range centres[b] {
			centres[a][j] += (x - centres[a][j]) * factor(masses[b], masses[a])
		}
		masses[a], centres[b] = masses[a]+masses[b], nil
		for other := range n {
			price(a, other)
			price(b, other)
		}
	}
	return slices.DeleteFunc(centres, func(centre []float64) bool { return centre == nil })[:k]
}
