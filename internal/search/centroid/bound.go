package centroid

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Scatter holds the eigenvalues of the points' scatter matrix, ascending.
//
// The means of k clusters lie in a flat of k − 1 dimensions, and no such flat is
// nearer to the points than that of the leading principal components. So every
// sum of squares is at least the sum of all the eigenvalues but the top k − 1.
//
// Far points drown the small eigenvalues in rounding, so the near ones get a scatter
// of their own. Either they fill at most k − 1 clusters, or they fill k and one of
// those holds a far point too.
type Scatter struct {
	values []float64
	// allowance is the most by which rounding has raised any sum of them.
	allowance float64
	// near is nil if no point is far. No cluster with both kinds costs less than mixed.
	near  *Scatter
	mixed float64
	// A sparse table has only these.
	powerBounds []powerBound
}

// ScatterOf decomposes a matrix whose order is the lesser of the points' two dimensions.
func ScatterOf(ctx context.Context, items geometry.Items, threads int) (Scatter, error) {
	if items.Sparse != nil {
		return Scatter{powerBounds: powerBoundsOf(ctx, items)}, nil
	}
	s, err := decompose(ctx, items, threads)
	if err != nil {
		return s, err
	}
	if items.Masses, s.mixed = nearMasses(items); items.Masses == nil {
		return s, nil
	}
	near, err := decompose(ctx, items, threads)
	s.near = &near
	return s, err
}

// nearMasses returns the masses with the far points' set to 0, or nil if there are
// none; and the least sum of squares of a near point and a far one.
func nearMasses(items geometry.Items) (masses []float64, mixed float64) {
	// A point is far at this many times the median distance from a middling point.
	// Below leastMedian, squares would underflow.
	const farRatio, leastMedian, samples = 1e3, 1e-140, 31
	n, dims := items.Points.Dims()
	sample := make([]float64, min(n, samples))
	median := func(of func(row []float64) float64) float64 {
		for at := range sample {
			sample[at] = of(items.Points.Row(at * (n / len(sample))))
		}
		slices.Sort(sample)
		return sample[len(sample)/2]
	}
	middle := make([]float64, dims)
	for j := range middle {
		middle[j] = median(func(row []float64) float64 { return row[j] })
	}
	radius := func(row []float64) float64 { return math.Sqrt(squared(row, middle)) }
	usual, inner, outer, lightest := median(radius), 0.0, math.Inf(1), math.Inf(1)
	masses = make([]float64, n)
	for i := range masses {
		if r := radius(items.Points.Row(i)); r > farRatio*usual {
			outer = min(outer, r)
		} else {
			inner, masses[i] = max(inner, r), items.Mass(i)
		}
		lightest = min(lightest, items.Mass(i))
	}
	if usual < leastMedian || math.IsInf(outer, 1) {
		return nil, 0
	}
	// Two points so far apart cost at least lightest·gap²/2. Half the gap leaves room for any rounding.
	gap := max(outer/2-inner, 0)
	return masses, lightest * gap * gap / 2
}

func decompose(ctx context.Context, items geometry.Items, threads int) (Scatter, error) {
	rows, cols := items.Points.Dims()
	centred, order, ws := items.Centred(), min(rows, cols), linalg.NewWorkspace(threads)
	product, length := linalg.NewDense(order, order, nil), max(rows, cols)
	// The product is added up in strips, between which ctx may end it.
	for first, strip := 0, int(min(max(briefWork/float64(order)/float64(order), 256), float64(length))); first < length; first += strip {
		if width := min(strip, length-first); first > 0 && ctx.Err() != nil {
			return Scatter{}, ctx.Err()
		} else if rows < cols {
			ws.Syrk(product, 1, centred.View(0, first, rows, width), linalg.NoTrans, 1)
		} else {
			ws.Syrk(product, 1, centred.View(first, 0, width, cols), linalg.Trans, 1)
		}
	}
	product.MirrorLower()
	total := 0.0
	for i := range order {
		total += product.At(i, i)
	}
	values, err := eig.NewSolver(order, ws).Values(ctx, product)
	if err != nil {
		return Scatter{}, err
	}
	// Each term is a share of the total. Centring and weighing move the points by at
	// most ε(√n + 4) of their norm, and leave a mean whose square, times all the mass,
	// is below 4n³ε² of the total. The products err by their length times ε in the
	// Frobenius norm, and so by √order times that in a sum of eigenvalues. Each
	// eigenvalue errs by a small multiple of order·ε.
	const epsilon = 0x1p-52
	n, m := float64(rows), float64(order)
	share := 2*(math.Sqrt(n)+4) + 4*n*n*n*epsilon + float64(max(rows, cols))*math.Sqrt(m) + 8*m*(m+4)
	return Scatter{values: values, allowance: 2 * share * epsilon * total}, nil
}

// LeastSquares returns a number that the sum of squares of no k clusters is below.
func (s Scatter) LeastSquares(k int) float64 {
	sum := 0.0
	for _, value := range s.values[:max(len(s.values)-(k-1), 0)] {
		sum += value
	}
	least := max(sum-s.allowance, 0)
	for _, c := range s.powerBounds {
		least = max(least, c.total-float64(k)*c.top)
	}
	if s.near != nil && k > 1 {
		least = max(least, s.near.LeastSquares(k), min(s.near.LeastSquares(k-1), s.mixed))
	}
	return least
}

// Top returns a number that no eigenvalue is above, and whether it is the largest but for rounding.
func (s Scatter) Top() (top float64, known bool) {
	if len(s.values) == 0 {
		return math.Inf(1), false
	}
	return s.values[len(s.values)-1] + s.allowance + underflow, true
}

// Leading returns the eigenvalues of the points' Gram matrix, descending, down to the first that must be 0.
func (s Scatter) Leading() []float64 {
	values := slices.Concat([]float64{0}, s.values)
	slices.Reverse(values)
	return values
}
