package centroid

import (
	"context"
	"math/rand/v2"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// A pass measures each point against each centre. With this few centres, or
	// multiplications, one that a first answer needs outlasts its context: halving the points is no quicker.
	briefCentres, briefWork = 256, 1e9
	// A pass that cannot use the vector kernel takes this many times as long.
	scalarCost = 8
	// A pass looks at its context once in this many points.
	batch = 1024
)

// A cloud is n points, to be split into k clusters of least to most points each, whatever their masses.
type cloud struct {
	geometry.Items
	n, dims        int
	k, least, most int
	// spent counts the work done on the cloud and its samples, in multiplications.
	spent *atomic.Int64
}

func cloudOf(items geometry.Items, rules problem.Rules) *cloud {
	items, _ = items.Rescaled()
	n, dims := items.Points.Dims()
	least, most := rules.Sizes()
	return &cloud{Items: items, n: n, dims: dims, k: rules.K, least: least, most: min(most, n), spent: new(atomic.Int64)}
}

func (cl *cloud) limited() bool { return cl.least > 1 || cl.most < cl.n }

// work returns about the multiplications of a pass.
func (cl *cloud) work() float64 { return float64(cl.n) * float64(cl.k) * float64(cl.dims+8) }

// grace returns the context for a pass that a first answer needs, and that costs so many of the plainest.
func (cl *cloud) grace(ctx context.Context, cost float64) context.Context {
	if cost*float64(cl.k) <= briefCentres || cost*cl.work() <= briefWork {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

// sample returns size of the points, with the limits scaled to match; or cl, if it has no more.
func (cl *cloud) sample(size int, rng *rand.Rand) *cloud {
	if size >= cl.n {
		return cl
	}
	scale := func(limit, up int) int { return int((int64(limit)*int64(size) + int64(up)) / int64(cl.n)) }
	sample := &cloud{dims: cl.dims, k: cl.k, least: max(scale(cl.least, 0), 1), most: scale(cl.most, cl.n-1), spent: cl.spent}
	sample.Points = linalg.NewDense(size, cl.dims, nil)
	for i := range cl.n {
		if rng.IntN(cl.n-i) < size-sample.n {
			copy(sample.Points.Row(sample.n), cl.Points.Row(i))
			if sample.n++; cl.Masses != nil {
				sample.Masses = append(sample.Masses, cl.Masses[i])
			}
		}
	}
	return sample
}

// digest is sample, but favours the points that cost much or lie in light clusters,
// and weighs them to match. Size limits count points, so they need an even sample.
func (c *clustering) digest(size int, rng *rand.Rand) *cloud {
	if size >= c.n || c.limited() {
		return c.sample(size, rng)
	}
	var rows, masses []float64
	for i, q := range c.labels {
		row, mass := c.Points.Row(i), c.Mass(i)
		share := (1/float64(c.n) + mass/c.masses[q]/float64(c.k) + mass*squared(row, c.centres[q])/c.squares) / 3
		if chance := min(share*float64(size), 1); rng.Float64() < chance {
			rows, masses = append(rows, row...), append(masses, mass/chance)
		}
	}
	digest := *c.cloud
	digest.n, digest.most = len(masses), len(masses)
	digest.Items = geometry.Items{Points: linalg.NewDense(digest.n, c.dims, rows), Masses: masses}
	return &digest
}

// batches calls visit with runs of points that cover them all, on the pool's threads.
// It reports false if ctx has ended, and may then have left some out.
func (cl *cloud) batches(ctx context.Context, pool *parallel.Pool, visit func(first, end int)) bool {
	pool.For((cl.n+batch-1)/batch, func(part, _ int) {
		if ctx.Err() == nil {
			visit(part*batch, min((part+1)*batch, cl.n))
		}
	})
	return ctx.Err() == nil
}

// squared subtracts before it multiplies, so that far points cost no digits.
func squared(a, b []float64) float64 { return geometry.SquaredDistance(a, b) }
