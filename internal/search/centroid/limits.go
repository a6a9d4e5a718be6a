package centroid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Under size limits a pass costs every distance, so passes stop at this gain.
const leastExchangeGain = 1e-6

// fit brings the sizes within the limits. Each point takes the nearest centre
// that has room, starting with those that have most to lose.
func (c *clustering) fit(pool *parallel.Pool) {
	c.measure(pool)
	order, regret := make([]int, len(c.rows)), make([]float64, len(c.rows))
	for i := range order {
		order[i], regret[i] = i, c.other[i]*c.other[i]-c.own[i]*c.own[i]
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(regret[j], regret[i]), i-j) })
	clear(c.sizes)
	// spare counts the points to come that no cluster needs to reach the least size.
	spare := len(c.rows) - c.k*c.least
	for _, i := range order {
		best, least := 0, math.Inf(1)
		for q, size := range c.sizes {
			if size < c.least || size < c.most && spare > 0 {
				if d := squared(c.rows[i], c.centres.Row(q)); d < least {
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
				if a < b && max(changed[a], changed[b]) >= pass-1 && c.share(members, a, b, &leans[worker]) {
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

// share gives cluster a those points of a and b that lean to its centre most, as
// many as is best within the limits. It reports whether any moved.
func (c *clustering) share(members [][]int32, a, b int, scratch *[]float64) bool {
	both, split := len(members[a])+len(members[b]), len(members[a])
	*scratch = slices.Grow((*scratch)[:0], 2*both)
	leans, nearer := *scratch, 0
	for _, side := range [][]int32{members[a], members[b]} {
		for _, i := range side {
			lean := squared(c.rows[i], c.centres.Row(a)) - squared(c.rows[i], c.centres.Row(b))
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
	sorted := append(leans[both:], leans...)
	slices.Sort(sorted)
	last := sorted[size-1]
	below, _ := slices.BinarySearch(sorted, last)
	ties, points := size-below, slices.Concat(members[a], members[b])
	members[a], members[b] = members[a][:0], members[b][:0]
	for at, i := range points {
		q := b
		if leans[at] < last {
			q = a
		} else if leans[at] == last && ties > 0 {
			q, ties = a, ties-1
		}
		members[q], c.labels[i] = append(members[q], i), int32(q)
	}
	c.follow(a, members[a])
	c.follow(b, members[b])
	return true
}

// follow moves a centre to the mean of its members.
func (c *clustering) follow(q int, members []int32) {
	centre, origin := c.centres.Row(q), c.rows[members[0]]
	clear(centre)
	for _, i := range members {
		for j, x := range c.rows[i] {
			centre[j] += x - origin[j]
		}
	}
	for j, x := range origin {
		centre[j] = x + centre[j]/float64(len(members))
	}
}
