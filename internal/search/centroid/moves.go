package centroid

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// A gain below this share of the costs compared may be mere rounding.
	tieShare = 1e-12
	// A point stays if the rest of its cluster has no more than this share of its
	// mass, since a subtraction then gets neither their mass nor their mean right.
	leastRest = 0x1p-20
	// The passes to come seldom gain more than this many times the last one.
	horizon = 10
)

// A clustering of a dataset has no empty cluster, and its centres are the means.
type clustering struct {
	*dataset
	labels  []int32
	sizes   []int
	masses  []float64
	centres [][]float64
	squares float64
	// own is at least each point's distance to its centre, and other at most that to any other.
	own, other []float64
}

// labelled returns the clustering with the given labels, which it keeps.
func (ds *dataset) labelled(labels []int32) *clustering {
	c := &clustering{
		dataset: ds, labels: labels, sizes: make([]int, ds.k), masses: make([]float64, ds.k), centres: ds.newCentres(),
		own: make([]float64, ds.n), other: make([]float64, ds.n),
	}
	for _, q := range labels {
		c.sizes[q]++
	}
	// Equal centres leave clusters empty.
	donor := 0
	for q := range c.sizes {
		for ; c.sizes[q] == 0; donor++ {
			if from := labels[donor]; c.sizes[from] > 1 {
				labels[donor], c.sizes[from], c.sizes[q] = int32(q), c.sizes[from]-1, 1
			}
		}
	}
	c.recentre()
	return c
}

// newCentres returns k centres at the origin, side by side in memory.
func (ds *dataset) newCentres() [][]float64 {
	centres, numbers := make([][]float64, ds.k), make([]float64, ds.k*ds.dims)
	for q := range centres {
		centres[q] = numbers[q*ds.dims:][:ds.dims]
	}
	return centres
}

// around gives each point its nearest centre, whatever the size limits. It returns nil if ctx ends.
func (ds *dataset) around(ctx context.Context, centres [][]float64, pool *parallel.Pool) *clustering {
	labels, sites := make([]int32, ds.n), geometry.SitesAt(centres)
	ds.chargeMeasures(ds.n)
	if !ds.batches(ctx, pool, func(first, end int) {
		scratch := sites.Scratch()
		for i := first; i < end; i++ {
			labels[i] = sites.Nearest(scratch, ds.Points.Row(i))
		}
	}) {
		return nil
	}
	return ds.labelled(labels)
}

// recentre computes the sizes, the means and the sum of squares from the labels alone.
func (c *clustering) recentre() {
	groups := graph.GroupBy(c.labels, c.k)
	for q := range c.k {
		c.follow(q, groups.Members(q))
	}
	c.squares = 0
	c.charge(c.n, 2*c.distanceLooks())
	for i, q := range c.labels {
		c.squares += c.Mass(i) * squared(c.Points.Row(i), c.centres[q])
	}
}

// follow moves a centre to the mean of its members.
func (c *clustering) follow(q int, members []int32) {
	mean := c.MeanOf(members)
	c.sizes[q], c.masses[q] = len(members), mean.Mass
	mean.Round(c.centres[q])
}

// measure makes own and other exact, and reports false if ctx ends.
func (c *clustering) measure(ctx context.Context, pool *parallel.Pool) bool {
	sites := geometry.SitesAt(c.centres)
	c.chargeMeasures(c.n)
	return c.batches(ctx, pool, func(first, end int) {
		scratch := sites.Scratch()
		for i := first; i < end; i++ {
			c.other[i] = math.Sqrt(sites.Measure(scratch, c.Points.Row(i), c.labels[i]))
			c.own[i] = math.Sqrt(scratch[c.labels[i]])
		}
	})
}

// regret returns what point i would lose at its second centre, after measure.
func (c *clustering) regret(i int) float64 {
	return c.Mass(i) * (c.other[i]*c.other[i] - c.own[i]*c.own[i])
}

// finish settles the clustering within the size limits. It returns c, or nil if
// ctx ends before it is within them.
func (c *clustering) finish(ctx context.Context, enough float64, pool *parallel.Pool) *clustering {
	switch {
	case !c.limited():
		c.settle(ctx, enough, pool)
	case slices.Min(c.sizes) >= c.least && slices.Max(c.sizes) <= c.most || c.fit(c.grace(ctx, scalarCost), pool):
		c.exchange(ctx, enough, pool)
	default:
		return nil
	}
	return c
}

// settle moves points until a pass gains no more than the share enough. It heeds
// no size limit. All threads propose moves, as in Lloyd's method. One then makes
// those that still pay once the means have followed, which is Hartigan's test.
func (c *clustering) settle(ctx context.Context, enough float64, pool *parallel.Pool) {
	c.settleBelow(ctx, math.Inf(1), enough, pool)
}

// settleBelow is settle, but gives up once the sum of squares falls too slowly to get below the goal.
func (c *clustering) settleBelow(ctx context.Context, goal, enough float64, pool *parallel.Pool) {
	s := c.newMoveFilter()
	for pass := 0; pass < maxPasses && ctx.Err() == nil; pass++ {
		if s.update(); !c.batches(ctx, pool, s.propose) {
			break
		}
		gain := 0.0
		for _, proposals := range s.proposals {
			for _, p := range proposals {
				gain += c.move(int(p.point), p.to)
			}
			c.charge(len(proposals), 4*c.distanceLooks())
		}
		if c.squares -= gain; gain <= enough*max(c.squares, 0) || c.squares-horizon*gain > goal {
			break
		}
	}
	c.recentre()
}

// factor returns what the cost of a point at a cluster's mean is multiplied by when
// the point joins the cluster, or with a negative mass when it leaves.
func factor(cluster, mass float64) float64 { return cluster / (cluster + mass) }

func (c *clustering) stays(from int32, mass float64) bool {
	return c.sizes[from] == 1 || c.masses[from]-mass <= leastRest*mass
}

// move puts point i in another cluster if that pays, and returns the gain.
func (c *clustering) move(i int, to int32) float64 {
	from, row, mass := c.labels[i], c.Points.Row(i), c.Mass(i)
	if c.stays(from, mass) {
		return 0
	}
	left, joined := c.centres[from], c.centres[to]
	saved, cost := factor(c.masses[from], -mass)*squared(row, left), factor(c.masses[to], mass)*squared(row, joined)
	if saved-cost <= tieShare*saved {
		return 0
	}
	c.sizes[from], c.masses[from] = c.sizes[from]-1, c.masses[from]-mass
	c.sizes[to], c.masses[to] = c.sizes[to]+1, c.masses[to]+mass
	out, in := mass/c.masses[from], mass/c.masses[to]
	for j, x := range row {
		left[j] -= (x - left[j]) * out
		joined[j] += (x - joined[j]) * in
	}
	c.labels[i], c.own[i], c.other[i] = to, math.Inf(1), 0
	return mass * (saved - cost)
}
