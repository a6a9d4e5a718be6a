package affinity

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// fillDistances writes the Euclidean distances between the points into d.
func (b *builder) fillDistances(d, points *linalg.Dense) error {
	// A block of rows stays in cache while the earlier points stream past it.
	err := b.eachBlock(16, func(from, to, _ int) {
		for j := range to {
			for i := max(from, j+1); i < to; i++ {
				d.Set(i, j, math.Sqrt(geometry.SquaredDistance(points.Row(i), points.Row(j))))
			}
		}
	})
	d.MirrorLower()
	return err
}

// gaussian overwrites the distances d with the self-tuning kernel.
func (b *builder) gaussian(d *linalg.Dense) (linalg.Matrix, error) {
	scales := make([]float64, b.n)
	err := b.eachRow(func(i int, list *shortlist) { scales[i] = localScale(d.Row(i), i, list) })
	if err != nil {
		return nil, err
	}
	err = b.eachRow(func(i int, _ *shortlist) {
		row := d.Row(i)
		for j, distance := range row[:i] {
			row[j] = 1
			if distance > 0 { // then both scales are positive
				row[j] = math.Exp(-(distance / scales[i]) * (distance / scales[j]))
			}
		}
		row[i] = 0
	})
	if err != nil {
		return nil, err
	}
	d.MirrorLower()
	return d, nil
}

// localScale returns the largest of the few smallest positive distances from
// point self, or 0 if all points coincide with it.
func localScale(distances []float64, self int, list *shortlist) float64 {
	for j, distance := range distances {
		if distance > 0 && j != self {
			list.offer(candidate{distance, int32(j)})
		}
	}
	scale := 0.0
	for _, c := range list.heap {
		if c != nobody {
			scale = max(scale, c.distance)
		}
	}
	return scale
}
