package centroid

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
)

// A powerBound stands for the spectrum of some columns of a sparse table: it bounds their top
// eigenvalue by the power method.
//
// Leaving out columns lowers every sum of squares. The means of k clusters span at most k
// dimensions, and no such space holds more of the squares than k times the top eigenvalue of XᵀMX.
// That is at most the top one of A = |X|ᵀM|X|, and so at most the largest (Av)ⱼ/vⱼ for any
// positive v (Collatz and Wielandt). No term is negative, so rounding costs a share of each sum.
type powerBound struct {
	// total is at most the sum of the squares, and top at least the eigenvalue.
	total, top float64
}

// powerBoundsOf leaves out ever more of the heaviest columns, which make the top eigenvalues.
func powerBoundsOf(ctx context.Context, items geometry.Items) (powerBounds []powerBound) {
	const tries, fall, steps, floor, underflow = 4, 8, 5, 1e-6, 1e-200
	n, dims := items.Sparse.Dims()
	squares, v, product := make([]float64, dims), make([]float64, dims), make([]float64, dims)
	for i := range n {
		cols, values := items.Sparse.Row(i)
		for at, j := range cols {
			squares[j] += items.Mass(i) * values[at] * values[at]
		}
	}
	if dims == 0 {
		return nil
	}
	rounding, heaviest := 4*float64(n+dims+16)*0x1p-52, slices.Max(squares)
	for try := 0; try < tries && ctx.Err() == nil; try, heaviest = try+1, heaviest/fall {
		c := powerBound{top: math.Inf(1)}
		for j, s := range squares {
			if v[j] = 0; s <= heaviest {
				v[j], c.total = 1, c.total+s
			}
		}
		for step := 0; step < steps && c.total > underflow && c.total < 1e300; step++ {
			clear(product)
			for i := range n {
				cols, values := items.Sparse.Row(i)
				along := 0.0
				for at, j := range cols {
					along += math.Abs(values[at]) * v[j]
				}
				for at, j := range cols {
					product[j] += items.Mass(i) * along * math.Abs(values[at])
				}
			}
			ratio, largest := 0.0, underflow
			for j, x := range product {
				if v[j] > 0 {
					ratio, largest = max(ratio, x/v[j]), max(largest, x)
				}
			}
			if c.top = min(c.top, ratio+underflow); math.IsInf(largest, 0) {
				break
			}
			for j, x := range product {
				if v[j] > 0 {
					v[j] = max(x/largest, floor)
				}
			}
		}
		if c.top < math.Inf(1) {
			powerBounds = append(powerBounds, powerBound{c.total * (1 - rounding), c.top * (1 + rounding)})
		}
	}
	return powerBounds
}
