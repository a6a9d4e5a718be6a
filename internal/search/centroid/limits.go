package centroid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/compute/quickselect"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Under size limits a pass costs every distance, so passes stop at this gain.
const leastExchangeGain = 1e-6

// fit brings the sizes within the limits. Each point takes the nearest centre
// that has room, starting with those that have most to lose. It reports false if
// ctx ends, and c is then of no use.
func (c *clustering) fit(ctx context.Context, pool *parallel.Pool) bool {
	if !c.measure(ctx, pool) {
		return false
	}
	order, regret := make([]int, c.n), make([]float64, c.n)
	for i := range order {
		order[i], regret[i] = i, c.regret(i)
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(regret[j], regret[i]), i-j) })
	clear(c.sizes)
	c.charge(c.n, sortLooks+c.k*c.distanceLooks())
	// spare counts the points to come that no cluster needs to reach the least size.
	spare := c.n - c.k*c.least
	for at, i := range order {
		if at%batch == 0 && ctx.Err() != nil {
			return false
		}
		row, best, least := c.Points.Row(i), 0, math.Inf(1)
		for q, size := range c.sizes {
			if size < c.least || size < c.most && spare > 0 {
				if d := squared(row, c.centres[q]); d < least {
					best, least = q, d
				}
			}
		}
		if c.sizes[best] >= c.least {
			spare--
		}
		c.labels[i] = int32(best)
		c.sizes[best]++
	}
	c.recentre()
	return true
}

// exchange shares out the points of two clusters afresh, for each pair in turn,
// until a pass gains no more than the share enough. The limits hold throughout.
func (c *clustering) exchange(ctx context.Context, enough float64, pool *parallel.Pool) {
	members, groups := make([][]int32, c.k), graph.GroupBy(c.labels, c.k)
	for q := range members {
		members[q] = slices.Clone(groups.Members(q))
	}
	// changed holds the last pass in which each cluster did.
	changed, leans := make([]int, c.k), make([][]float64, pool.Threads())
	for pass := 0; pass < maxPasses && ctx.Err() == nil; pass++ {
		// The pairs that add up to one sum, modulo k, share no cluster.
		for sum := 0; sum < c.k && ctx.Err() == nil; sum++ {
			pool.For(c.k, func(a, worker int) {
				b := (sum + c.k - a) % c.k
				if a < b && max(changed[a], changed[b]) >= pass-1 && c.rebalance(members, a, b, &leans[worker]) {
					changed[a], changed[b] = pass, pass
				}
			})
		}
		before := c.squares
		if c.recentre(); before-c.squares <= max(enough, leastExchangeGain)*before {
			return
		}
	}
}

// rebalance gives cluster a those points of a and b that lean to its centre most, as
// many as is best within the limits. It reports whether any moved.
func (c *clustering) rebalance(members [][]int32, a, b int, scratch *[]float64) bool {
	both, split := len(members[a])+len(members[b]), len(members[a])
	*scratch = slices.Grow((*scratch)[:0], 2*both)
	leans, nearer := *scratch, 0
	c.charge(both, 2*c.distanceLooks())
	for _, side := range [][]int32{members[a], members[b]} {
		for _, i := range side {
			row := c.Points.Row(int(i))
			lean := c.Mass(int(i)) * (squared(row, c.centres[a]) - squared(row, c.centres[b]))
			if lean < 0 || lean == 0 && len(leans) < split {
				nearer++
			}
			leans = append(leans, lean)
		}
	}
	size := min(max(nearer, c.least, both-c.most), c.most, both-c.least)
	if size == split && slices.Max(leans[:split]) <= slices.Min(leans[split:]) {
		return false
	}
	c.charge(both, 2+c.distanceLooks())
	members[a], members[b] = quickselect.Split(slices.Concat(members[a], members[b]), leans, size, members[a][:0], members[b][:0])
	for _, q := range [2]int{a, b} {
		for _, i := range members[q] {
			c.labels[i] = int32(q)
		}
		c.follow(q, members[q])
	}
	return true
}

// bisected is the answer when time is up before any other. It cuts the points across
// their widest column, and each side again, in log k passes. The sizes differ by
// one at most, which meets any limits that can be met.
func (ds *dataset) bisected() []int32 {
	const samples = 32
	labels, rest, scratch, spread := make([]int32, ds.n), make([]int32, ds.n), make([]float64, 2*ds.n), make([]float64, ds.dims)
	var cut func(points []int32, first, k int)
	cut = func(points []int32, first, k int) {
		if k == 1 {
			for _, i := range points {
				labels[i] = int32(first)
			}
			return
		}
		clear(spread)
		for at, step := 0, (len(points)+samples-1)/samples; at+step < len(points); at += step {
			next := ds.Points.Row(int(points[at+step]))
			for j, x := range ds.Points.Row(int(points[at])) {
				spread[j] += (x - next[j]) * (x - next[j])
			}
		}
		widest, keys := slices.Index(spread, slices.Max(spread)), scratch[:len(points)]
		for at, i := range points {
			keys[at] = ds.Points.At(int(i), widest)
		}
		low, high := quickselect.Split(points, keys, int(int64(len(points))*int64(k/2)/int64(k)), points[:0], rest[:0])
		copy(points[len(low):], high)
		cut(low, first, k/2)
		cut(points[len(low):], first+k/2, k-k/2)
	}
	cut(graph.Identity(ds.n), 0, ds.k)
	return labels
}
