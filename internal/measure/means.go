package measure

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
)

// NearestToMeans returns the items of each of k clusters that are nearest its mean, nearest first,
// and each item's distance to its own mean.
func NearestToMeans(items geometry.Items, labels []int32, k int) (nearest [][]int, distances []float64) {
	nearness, distances := items.SquaresToMeans(labels, k), make([]float64, len(labels))
	for i, square := range nearness {
		nearness[i], distances[i] = -square, math.Sqrt(max(square, 0))
	}
	return highest(nearness, labels, k), distances
}

// KMeansMoves prices moves by the rise in the sum of squares.
func KMeansMoves(ctx context.Context, items geometry.Items, labels []int32, k int) (Moves, error) {
	means := items.Means(labels, k)
	moves, err := cheapestMoves(ctx, labels, k, func(i int, joining []float64) float64 {
		mass, own := items.Mass(i), means[labels[i]]
		for q, mean := range means {
			joining[q] = mean.Squared(i) * (mean.Mass / (mean.Mass + mass))
		}
		return -own.Squared(i) * own.Mass / (own.Mass - mass)
	})
	// The mass comes last, so that a point of weight 0 still has the nearest other cluster as its runner-up.
	for i := range moves.Cost {
		moves.Cost[i] *= items.Mass(i)
	}
	return moves, err
}
