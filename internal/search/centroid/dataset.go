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
	// multiplications, one that a first answer needs outlasts its context: bisecting the points is no quicker.
	briefCentres, briefWork = 256, 1e9
	// A pass that cannot use the vector kernel takes this many times as long.
	scalarCost = 8
	// A pass looks at its context once in this many points.
	batch = 1024
)

// A dataset is n points, to be split into k clusters of least to most points each, whatever their masses.
type dataset struct {
	geometry.Items
	n, dims        int
	k, least, most int
	// spent counts the work done on the dataset and its samples, in multiplications.
	spent *atomic.Int64
}

func newDataset(items geometry.Items, rules problem.Rules) *dataset {
	items, _ = items.Rescaled()
	n, dims := items.Points.Dims()
	least, most := rules.Sizes()
	return &dataset{Items: items, n: n, dims: dims, k: rules.K, least: least, most: min(most, n), spent: new(atomic.Int64)}
}

func (ds *dataset) limited() bool { return ds.least > 1 || ds.most < ds.n }

// work returns about the multiplications of a pass.
func (ds *dataset) work() float64 { return float64(ds.n) * float64(ds.k) * float64(ds.dims+8) }

// grace returns the context for a pass that the first answer needs, and that costs so many times a
// plain one. If the pass is brief, that context never ends.
func (ds *dataset) grace(ctx context.Context, cost float64) context.Context {
	if ds.isBrief(cost) {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

func (ds *dataset) isBrief(cost float64) bool {
	return cost*float64(ds.k) <= briefCentres || cost*ds.work() <= briefWork
}

// sample returns size of the points, with the limits scaled to match; or ds, if it has no more.
func (ds *dataset) sample(size int, rng *rand.Rand) *dataset {
	if size >= ds.n {
		return ds
	}
	scale := func(limit, up int) int { return int((int64(limit)*int64(size) + int64(up)) / int64(ds.n)) }
	sample := &dataset{dims: ds.dims, k: ds.k, least: max(scale(ds.least, 0), 1), most: scale(ds.most, ds.n-1), spent: ds.spent}
	sample.Points = linalg.NewDense(size, ds.dims, nil)
	for i := range ds.n {
		if rng.IntN(ds.n-i) < size-sample.n {
			copy(sample.Points.Row(sample.n), ds.Points.Row(i))
			if sample.n++; ds.Masses != nil {
				sample.Masses = append(sample.Masses, ds.Masses[i])
			}
		}
	}
	return sample
}

// coreset is sample, but by importance: it favours the points that cost much or lie in light
// clusters, and weighs them to match. Size limits count points, so they need an even sample.
func (c *clustering) coreset(size int, rng *rand.Rand) *dataset {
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
	coreset := *c.dataset
	coreset.n, coreset.most = len(masses), len(masses)
	coreset.Items = geometry.Items{Points: linalg.NewDense(coreset.n, c.dims, rows), Masses: masses}
	return &coreset
}

// batches calls visit with runs of points that cover them all, on the pool's threads.
// It reports false if ctx has ended, and may then have left some out.
func (ds *dataset) batches(ctx context.Context, pool *parallel.Pool, visit func(first, end int)) bool {
	pool.For((ds.n+batch-1)/batch, func(part, _ int) {
		if ctx.Err() == nil {
			visit(part*batch, min((part+1)*batch, ds.n))
		}
	})
	return ctx.Err() == nil
}

// squared subtracts before it multiplies, so that far points cost no digits.
func squared(a, b []float64) float64 { return geometry.SquaredDistance(a, b) }
