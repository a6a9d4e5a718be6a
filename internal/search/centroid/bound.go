package centroid

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Scatter holds the eigenvalues of the points' scatter matrix, ascending.
//
// The means of k clusters lie in a flat of k − 1 dimensions, and no such flat is
// nearer to the points than that of the leading principal components. So every
// sum of squares is at least the sum of all the eigenvalues but the top k − 1.
type Scatter struct {
	values []float64
	// allowance is the most by which rounding has raised any sum of them.
	allowance float64
}

// ScatterOf decomposes a matrix whose order is the lesser of the points' two dimensions.
func ScatterOf(ctx context.Context, items geometry.Items, threads int) (Scatter, error) {
	rows, cols := items.Points.Dims()
	centred, order, ws := items.Centred(), min(rows, cols), linalg.NewWorkspace(threads)
	product, side := linalg.NewDense(order, order, nil), linalg.Trans
	if rows < cols {
		side = linalg.NoTrans
	}
	ws.Syrk(product, 1, centred, side, 0)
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
	return Scatter{values, 2 * share * epsilon * total}, nil
}

// LeastSquares returns a number that the sum of squares of no k clusters is below.
func (s Scatter) LeastSquares(k int) float64 {
	sum := 0.0
	for _, value := range s.values[:max(len(s.values)-(k-1), 0)] {
		sum += value
	}
	return max(sum-s.allowance, 0)
}

// Leading returns the eigenvalues of the points' Gram matrix, descending, down to the first that must be 0.
func (s Scatter) Leading() []float64 {
	values := slices.Concat([]float64{0}, s.values)
	slices.Reverse(values)
	return values
}

// Clearance returns how far the points keep from the borders between the given
// clusters: 0 if one lies on a border, and 1 if none is nearer to it than its mean is.
func Clearance(items geometry.Items, labels []int32, k int, pool *parallel.Pool) float64 {
	c := cloudOf(items, problem.Rules{K: k}).labelled(labels)
	clearances := c.own
	c.each(context.Background(), pool, func(i int) {
		centre := c.centres.Row(int(labels[i]))
		rival, other := nearest(c.Points.Row(i), c.centres, labels[i])
		if apart := squared(centre, c.centres.Row(int(rival))); apart > 0 {
			clearances[i] = (other - squared(c.Points.Row(i), centre)) / apart
		}
	})
	least := 1.0
	for _, clearance := range clearances {
		least = min(least, clearance)
	}
	return least
}
