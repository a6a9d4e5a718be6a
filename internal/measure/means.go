package measure

import (
	"context"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Means are those of the clusters of k-means, which assigns every item.
type Means struct {
	labels []int32
	sizes  []float64
	// squares sets the squared distances from item i to the means of the clusters
	// from first on, as many as dst holds.
	squares func(i, first int, dst []float64)
}

// MeansOfPoints returns the means of the rows of points.
func MeansOfPoints(points *linalg.Dense, labels []int32, k int) *Means {
	_, dims := points.Dims()
	m := &Means{labels: labels, sizes: sizesOf(labels, k)}
	// Measuring from a member keeps a distant origin from costing digits.
	members, offsets := make([][]float64, k), linalg.NewDense(k, dims, nil)
	for i, q := range labels {
		if members[q] == nil {
			members[q] = points.Row(i)
		}
		offset := offsets.Row(int(q))
		for j, x := range points.Row(i) {
			offset[j] += (x - members[q][j]) / m.sizes[q]
		}
	}
	m.squares = func(i, first int, dst []float64) {
		for at := range dst {
			member, offset, sum := members[first+at], offsets.Row(first+at), 0.0
			for j, x := range points.Row(i) {
				d := x - member[j] - offset[j]
				sum += d * d
			}
			dst[at] = sum
		}
	}
	return m
}

// MeansOfDistances returns the means of items that lie so far apart. The squared
// distance to a mean is the mean of those to the members, less their variance.
func MeansOfDistances(distances *linalg.Dense, labels []int32, k int) *Means {
	m := &Means{labels: labels, sizes: sizesOf(labels, k)}
	toMembers := func(i, first int, dst []float64) {
		clear(dst)
		for j, d := range distances.Row(i) {
			if at := int(labels[j]) - first; at >= 0 && at < len(dst) && j != i {
				dst[at] += d * d
			}
		}
	}
	variance, sum := make([]float64, k), make([]float64, 1)
	for i, q := range labels {
		toMembers(i, int(q), sum)
		variance[q] += sum[0] / (2 * m.sizes[q] * m.sizes[q])
	}
	m.squares = func(i, first int, dst []float64) {
		toMembers(i, first, dst)
		for at := range dst {
			dst[at] = dst[at]/m.sizes[first+at] - variance[first+at]
		}
	}
	return m
}

// Central returns the items of each cluster that are nearest its mean, nearest first.
func (m *Means) Central() [][]int {
	nearness := make([]float64, len(m.labels))
	for i, q := range m.labels {
		m.squares(i, int(q), nearness[i:i+1])
		nearness[i] = -nearness[i]
	}
	return highest(nearness, m.labels, len(m.sizes))
}

// Moves prices moves by the rise in the sum of squares.
func (m *Means) Moves(ctx context.Context) (Moves, error) {
	return cheapestMoves(ctx, m.labels, len(m.sizes), func(i int, joining []float64) float64 {
		m.squares(i, 0, joining)
		own := m.labels[i]
		leaving := -joining[own] * m.sizes[own] / (m.sizes[own] - 1)
		for q, size := range m.sizes {
			joining[q] *= size / (size + 1)
		}
		return leaving
	})
}
