package geometry

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Items are the things that k-means clusters.
type Items struct {
	// Points has a row for each item. It is nil if only distances are known.
	Points    *linalg.Dense
	distances *linalg.Dense
}

// FromPoints checks points, and returns their rows as items.
func FromPoints(points *linalg.Dense) (Items, error) {
	if err := CheckPoints(points); err != nil {
		return Items{}, err
	}
	n, _ := points.Dims()
	spread := 0.0
	for i := range n {
		for j, x := range points.Row(i) {
			spread = max(spread, math.Abs(x-points.At(0, j)))
		}
	}
	return Items{Points: points}, CheckSpread(spread)
}

// FromDistances checks d, and returns the items that lie so far apart.
func FromDistances(d *linalg.Dense) (Items, error) {
	if err := CheckDistances(d); err != nil {
		return Items{}, err
	}
	return Items{distances: d}, CheckSpread(Largest(d))
}

// Len returns the number of items.
func (it Items) Len() int {
	given := it.Points
	if given == nil {
		given = it.distances
	}
	n, _ := given.Dims()
	return n
}

// Squared returns the squared distance between items i and j, to a relative 2⁻⁴⁶.
func (it Items) Squared(i, j int) float64 {
	switch {
	case i == j:
		return 0
	case it.Points == nil:
		return it.distances.At(i, j) * it.distances.At(i, j)
	}
	return pairwiseSquared(it.Points.Row(i), it.Points.Row(j))
}

// pairwiseSquared halves long rows, so that its error does not grow with them.
func pairwiseSquared(a, b []float64) float64 {
	if half := len(a) / 2; half > 32 {
		return pairwiseSquared(a[:half], b[:half]) + pairwiseSquared(a[half:], b[half:])
	}
	return SquaredDistance(a, b)
}

// Weights returns −d²/2 for each pair, or floor if that is higher. With every
// item assigned, a clustering's value is then minus its sum of squares, and no
// term cancels another.
func (it Items) Weights(floor float64, pool *parallel.Pool) *linalg.Dense {
	n := it.Len()
	w := linalg.NewDense(n, n, nil)
	const rows = 32
	pool.For((n+rows-1)/rows, func(part, _ int) {
		for i := part * rows; i < min(n, (part+1)*rows); i++ {
			row := w.Row(i)[:i]
			for j := range row {
				row[j] = max(-it.Squared(i, j)/2, floor)
			}
		}
	})
	w.MirrorLower()
	return w
}

// SumsOfSquares returns each cluster's sum of squared distances to its mean.
func (it Items) SumsOfSquares(labels []int32, k int) []float64 {
	sums, groups := make([]float64, k), graph.GroupBy(labels, k)
	for q := range sums {
		sums[q] = graph.Sum(it.squaresToMean(groups.Members(q)))
	}
	return sums
}

// SquaresToCentre returns each item's squared distance to the mean of all: the
// diagonal of the centred Gram matrix.
func (it Items) SquaresToCentre() []float64 {
	return it.squaresToMean(graph.GroupBy(make([]int32, it.Len()), 1).Members(0))
}

func (it Items) squaresToMean(members []int32) []float64 {
	squares, size := make([]float64, len(members)), float64(len(members))
	if it.Points == nil {
		for a, i := range members {
			for _, j := range members {
				squares[a] += it.Squared(int(i), int(j)) / size
			}
		}
		half := graph.Sum(squares) / (2 * size)
		for a := range squares {
			squares[a] -= half
		}
		return squares
	}
	// Measuring from a member keeps a distant origin from costing digits.
	origin := it.Points.Row(int(members[0]))
	mean, offset := make([]float64, len(origin)), make([]float64, len(origin))
	for _, i := range members {
		for j, x := range it.Points.Row(int(i)) {
			mean[j] += x - origin[j]
		}
	}
	for j := range mean {
		mean[j] /= size
	}
	for a, i := range members {
		for j, x := range it.Points.Row(int(i)) {
			offset[j] = x - origin[j]
		}
		squares[a] = pairwiseSquared(offset, mean)
	}
	return squares
}

// Centred returns the points less their mean.
func (it Items) Centred() *linalg.Dense {
	centred := it.Points.Clone()
	Centre(centred)
	return centred
}

// FarthestFirst gives each item the nearest of k centres, each of them the item
// farthest from those before. It also returns the least squared distance between
// two centres that differ, or 0. Far outliers thus end up alone, and the sum of
// squares is within a factor 2n of the least.
func (it Items) FarthestFirst(k int) (labels []int32, closest float64) {
	n := it.Len()
	labels = make([]int32, n)
	nearest, isCentre := make([]float64, n), make([]bool, n)
	for centre, q := 0, int32(0); int(q) < k; q++ {
		if nearest[centre] > 0 {
			closest = nearest[centre]
		}
		labels[centre], isCentre[centre] = q, true
		next := -1
		for i := range n {
			if isCentre[i] {
				continue
			}
			if d := it.Squared(i, centre); q == 0 || d < nearest[i] {
				labels[i], nearest[i] = q, d
			}
			if next < 0 || nearest[i] > nearest[next] {
				next = i
			}
		}
		centre = next
	}
	return labels, closest
}
