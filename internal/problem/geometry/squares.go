package geometry

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Items are the things that k-means clusters.
type Items struct {
	// Points has a row for each item. It is nil if they are Sparse, or if only distances are known.
	Points *linalg.Dense
	Sparse *Sparse
	// Masses weigh the items, as if each were repeated so often. Nil means 1 each.
	// A search needs them positive; a mean leaves out those that are 0.
	Masses    []float64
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
func (it Items) Len() (n int) {
	if it.Sparse != nil {
		n, _ = it.Sparse.Dims()
	} else {
		n, _ = cmp.Or(it.Points, it.distances).Dims()
	}
	return n
}

// Columns counts the points' coordinates. It is 0 if only distances are known.
func (it Items) Columns() (dims int) {
	if it.Sparse != nil {
		dims = it.Sparse.width
	} else if it.Points != nil {
		_, dims = it.Points.Dims()
	}
	return dims
}

// Row returns the numbers that are stored for item i and, if they are sparse, their columns.
func (it Items) Row(i int) (cols []int32, values []float64) {
	if it.Sparse != nil {
		return it.Sparse.Row(i)
	}
	return nil, cmp.Or(it.Points, it.distances).Row(i)
}

// Equal reports whether two items have equal rows.
func (it Items) Equal(i, j int) bool {
	aCols, a := it.Row(i)
	bCols, b := it.Row(j)
	return slices.Equal(a, b) && slices.Equal(aCols, bCols)
}

// Mass returns that of item i.
func (it *Items) Mass(i int) float64 {
	if it.Masses == nil {
		return 1
	}
	return it.Masses[i]
}

// Squared returns the squared distance between items i and j, to a relative 2⁻⁴⁶.
func (it Items) Squared(i, j int) float64 {
	switch {
	case i == j:
		return 0
	case it.Sparse != nil:
		return it.Sparse.squared(i, j)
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

// Weights returns −mᵢmⱼd²/2 for each pair, or floor if that is higher. With every
// item assigned, a clustering's value is then minus its sum of squares, and no
// term cancels another. It returns nil if ctx ends.
func (it Items) Weights(ctx context.Context, floor float64, pool *parallel.Pool) *linalg.Dense {
	n := it.Len()
	w := linalg.NewDense(n, n, nil)
	const rows = 32
	pool.For((n+rows-1)/rows, func(part, _ int) {
		for i := part * rows; i < min(n, (part+1)*rows) && ctx.Err() == nil; i++ {
			row := w.Row(i)[:i]
			for j := range row {
				row[j] = max(-it.Mass(i)*it.Mass(j)*it.Squared(i, j)/2, floor)
			}
		}
	})
	if ctx.Err() != nil {
		return nil
	}
	w.MirrorLower()
	return w
}

// SumsOfSquares returns each cluster's sum of squared distances to its mean, each times the item's mass.
func (it Items) SumsOfSquares(labels []int32, k int) []float64 {
	sums := make([]float64, k)
	for i, square := range it.SquaresToMeans(labels, k) {
		sums[labels[i]] += float64(it.Mass(i) * square)
	}
	return sums
}

// SquaresToMeans returns each item's squared distance to the mean of its cluster.
// It finishes one cluster at a time, as the means of very many would not stay in the cache.
func (it Items) SquaresToMeans(labels []int32, k int) []float64 {
	squares, groups, scratch := make([]float64, len(labels)), graph.GroupBy(labels, k), it.meanScratch()
	for q := range k {
		mean := it.meanOf(groups.Members(q), scratch)
		for _, i := range mean.members {
			squares[i] = mean.Squared(int(i))
		}
	}
	return squares
}

// SquaresToCentre returns each item's share of the sum of squares of one cluster
// of all. Without masses that is the diagonal of the centred Gram matrix.
func (it Items) SquaresToCentre() []float64 {
	squares, mean := make([]float64, it.Len()), it.Mean()
	for i := range squares {
		squares[i] = it.Mass(i) * mean.Squared(i)
	}
	return squares
}

// Centred returns the points less their mean, each times the root of its mass.
func (it Items) Centred() *linalg.Dense {
	it.Points = it.Points.Clone()
	it.Centre()
	for i, mass := range it.Masses {
		kernel.Scale(it.Points.Row(i), math.Sqrt(mass), it.Points.Row(i))
	}
	return it.Points
}
