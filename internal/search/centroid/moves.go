package centroid

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A gain below this share of the costs compared may be mere rounding.
const tieShare = 1e-12

// A clustering of a cloud has no empty cluster, and its centres are the means.
type clustering struct {
	*cloud
	labels  []int32
	sizes   []int
	centres *linalg.Dense
	squares float64
	// own is at least each point's distance to its centre, and other at most that
	// to any other. They spare most distances (Hamerly, 2010).
	own, other []float64
}

// labelled returns the clustering with the given labels, which it keeps.
func (cl *cloud) labelled(labels []int32) *clustering {
	c := &clustering{
		cloud: cl, labels: labels, sizes: make([]int, cl.k), centres: linalg.NewDense(cl.k, cl.dims, nil),
		own: make([]float64, len(labels)), other: make([]float64, len(labels)),
	}
	c.recentre()
	return c
}

// around gives each point its nearest centre, whatever the size limits.
func (cl *cloud) around(centres *linalg.Dense, pool *parallel.Pool) *clustering {
	labels, sizes := make([]int32, len(cl.rows)), make([]int, cl.k)
	cl.each(pool, func(i int) { labels[i], _ = nearest(cl.rows[i], centres, -1) })
	for _, q := range labels {
		sizes[q]++
	}
	// Equal centres leave clusters empty.
	donor := 0
	for q := range sizes {
		for ; sizes[q] == 0; donor++ {
			if from := labels[donor]; sizes[from] > 1 {
				labels[donor], sizes[from], sizes[q] = int32(q), sizes[from]-1, 1
			}
		}
	}
	return cl.labelled(labels)
}

// nearest returns the centre nearest to row, other than skip, and its squared distance.
func nearest(row []float64, centres *linalg.Dense, skip int32) (best int32, least float64) {
	k, _ := centres.Dims()
	least = math.Inf(1)
	for q := range int32(k) {
		if d := squared(row, centres.Row(int(q))); d < least && q != skip {
			best, least = q, d
		}
	}
	return best, least
}

// recentre computes the sizes, the means and the sum of squares from the labels alone.
func (c *clustering) recentre() {
	// Measuring from a member keeps a distant origin from costing digits.
	origins := make([][]float64, c.k)
	clear(c.sizes)
	for i, q := range c.labels {
		mean := c.centres.Row(int(q))
		if c.sizes[q]++; origins[q] == nil {
			origins[q] = c.rows[i]
			clear(mean)
		}
		for j, x := range c.rows[i] {
			mean[j] += x - origins[q][j]
		}
	}
	for q, origin := range origins {
		mean := c.centres.Row(q)
		for j, x := range origin {
			mean[j] = x + mean[j]/float64(c.sizes[q])
		}
	}
	c.squares = 0
	for i, q := range c.labels {
		c.squares += squared(c.rows[i], c.centres.Row(int(q)))
	}
}

// measure makes own and other exact.
func (c *clustering) measure(pool *parallel.Pool) {
	c.each(pool, func(i int) {
		_, other := nearest(c.rows[i], c.centres, c.labels[i])
		c.own[i], c.other[i] = math.Sqrt(squared(c.rows[i], c.centres.Row(int(c.labels[i])))), math.Sqrt(other)
	})
}

// finish settles the clustering within the size limits.
func (c *clustering) finish(ctx context.Context, enough float64, pool *parallel.Pool) {
	if !c.limited() {
		c.settle(ctx, enough, pool)
		return
	}
	if slices.Min(c.sizes) < c.least || slices.Max(c.sizes) > c.most {
		c.fit(pool)
	}
	c.exchange(ctx, enough, pool)
}

// settle moves points until a pass gains no more than the share enough. It heeds
// no size limit. All threads propose moves, as in Lloyd's method. One then makes
// those that still pay once the means have followed, which is Hartigan's test.
func (c *clustering) settle(ctx context.Context, enough float64, pool *parallel.Pool) {
	wanted, before := make([]int32, len(c.rows)), c.centres.Clone()
	drift, joining := make([]float64, c.k), make([]float64, c.k)
	for i := range c.own {
		c.own[i], c.other[i] = math.Inf(1), 0
	}
	for pass := 0; pass < maxPasses && ctx.Err() == nil; pass++ {
		for q, size := range c.sizes {
			drift[q], joining[q] = math.Sqrt(squared(before.Row(q), c.centres.Row(q))), joinFactor(size)
			copy(before.Row(q), c.centres.Row(q))
		}
		farthest, cheapest := slices.Max(drift), slices.Min(joining)
		c.each(pool, func(i int) {
			c.own[i], c.other[i] = c.own[i]+drift[c.labels[i]], max(c.other[i]-farthest, 0)
			wanted[i] = c.propose(i, joining, cheapest)
		})
		gain := 0.0
		for i, to := range wanted {
			if to != c.labels[i] {
				gain += c.move(i, to)
			}
		}
		if c.squares -= gain; gain <= enough*max(c.squares, 0) {
			break
		}
	}
	c.recentre()
}

// A point's squared distance to a cluster's mean, times these, is what its joining costs or its leaving saves.
func joinFactor(size int) float64  { return float64(size) / float64(size+1) }
func leaveFactor(size int) float64 { return float64(size) / float64(size-1) }

// propose returns the cluster in which point i would cost least, and tightens its bounds.
func (c *clustering) propose(i int, joining []float64, cheapest float64) int32 {
	from := c.labels[i]
	if c.sizes[from] == 1 {
		return from
	}
	leaving, rival := leaveFactor(c.sizes[from]), cheapest*c.other[i]*c.other[i]
	if leaving*c.own[i]*c.own[i] <= rival {
		return from
	}
	own := squared(c.rows[i], c.centres.Row(int(from)))
	if c.own[i] = math.Sqrt(own); leaving*own <= rival {
		return from
	}
	best, least, other := from, leaving*own, math.Inf(1)
	for q, factor := range joining {
		if int32(q) == from {
			continue
		}
		d := squared(c.rows[i], c.centres.Row(q))
		if d < other {
			other = d
		}
		if factor*d < least {
			best, least = int32(q), factor*d
		}
	}
	c.other[i] = math.Sqrt(other)
	return best
}

// move puts point i in another cluster if that pays, and returns the gain.
func (c *clustering) move(i int, to int32) float64 {
	from, row := c.labels[i], c.rows[i]
	if c.sizes[from] == 1 {
		return 0
	}
	left, joined := c.centres.Row(int(from)), c.centres.Row(int(to))
	saved, cost := leaveFactor(c.sizes[from])*squared(row, left), joinFactor(c.sizes[to])*squared(row, joined)
	if saved-cost <= tieShare*saved {
		return 0
	}
	c.sizes[from]--
	c.sizes[to]++
	out, in := 1/float64(c.sizes[from]), 1/float64(c.sizes[to])
	for j, x := range row {
		left[j] -= (x - left[j]) * out
		joined[j] += (x - joined[j]) * in
	}
	c.labels[i], c.own[i], c.other[i] = to, math.Inf(1), 0
	return saved - cost
}
