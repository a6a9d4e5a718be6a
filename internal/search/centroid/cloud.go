package centroid

import (
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A cloud is some points, to be split into k clusters of least to most points each.
type cloud struct {
	rows           [][]float64
	dims           int
	k, least, most int
}

func cloudOf(points *linalg.Dense, rules problem.Rules) *cloud {
	n, dims := points.Dims()
	least, most := rules.Sizes()
	cl := &cloud{rows: make([][]float64, n), dims: dims, k: rules.K, least: least, most: min(most, n)}
	for i := range cl.rows {
		cl.rows[i] = points.Row(i)
	}
	return cl
}

func (cl *cloud) limited() bool { return cl.least > 1 || cl.most < len(cl.rows) }

// sample returns size of the points, with the limits scaled to match; or cl, if it has no more.
func (cl *cloud) sample(size int, rng *rand.Rand) *cloud {
	n := len(cl.rows)
	if size >= n {
		return cl
	}
	scale := func(limit, up int) int { return int((int64(limit)*int64(size) + int64(up)) / int64(n)) }
	sample := &cloud{dims: cl.dims, k: cl.k, least: max(scale(cl.least, 0), 1), most: scale(cl.most, n-1)}
	for i, row := range cl.rows {
		if rng.IntN(n-i) < size-len(sample.rows) {
			sample.rows = append(sample.rows, row)
		}
	}
	return sample
}

// each calls visit with every point's index, on the pool's threads.
func (cl *cloud) each(pool *parallel.Pool, visit func(i int)) {
	const batch = 1024
	pool.For((len(cl.rows)+batch-1)/batch, func(part, _ int) {
		for i := part * batch; i < min((part+1)*batch, len(cl.rows)); i++ {
			visit(i)
		}
	})
}

// squared subtracts before it multiplies, so that far points cost no digits.
func squared(a, b []float64) float64 { return geometry.SquaredDistance(a, b) }
