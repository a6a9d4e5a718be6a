package leiden

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Sizes limit the sum of Count over each cluster.
//
// Every search keeps to Most. None can to a least size, as it starts from single nodes: so
// [Network.Grow] merges the small clusters afterwards, and [Network.Settle] keeps both limits.
type Sizes struct {
	Count []float64
	Most  float64

	least float64
}

func (z *Sizes) contract(groups []int32, count int) *Sizes {
	if z == nil {
		return nil
	}
	return &Sizes{graph.SumBy(z.Count, groups, count), z.Most, z.least}
}

// mayLeave reports whether node i's home is large enough without it, or empty.
func (c *chooser) mayLeave(i, home int32) bool {
	left := c.counts[home] - c.Sizes.Count[i]
	return left == 0 || left >= c.Sizes.least
}

func (c *chooser) mayStandAlone(i, home int32) bool {
	return c.Sizes.Count[i] >= c.Sizes.least && c.mayLeave(i, home)
}

// withinSizes drops the edges that node i may not follow, and drives it from a home that is too large.
func (c *chooser) withinSizes(i, home int32, link float64, edges []edge) (float64, []edge) {
	if !c.mayLeave(i, home) {
		return link, nil
	} else if c.counts[home] > c.Sizes.Most {
		link = math.Inf(-1)
	}
	return link, slices.DeleteFunc(edges, func(e edge) bool { return c.counts[e.to]+c.Sizes.Count[i] > c.Sizes.Most })
}

// worth returns that of node i beside the other nodes of cluster q, given its link to them.
func (c *chooser) worth(i, q int32, link float64, labels []int32) float64 {
	product := c.Mass[i] * c.clusters[q].volume
	if c.skews != nil {
		product -= c.Skew[i] * c.skews[q]
	}
	if labels[i] == q {
		link += c.expected(i, i)
	}
	return link - c.Null*product
}

// A small cluster weighs its neighbours, and so many of the others that are nearest to it in size.
const nonNeighbours = 8

// Grow merges each cluster of under least nodes into the one that costs least and has room.
// Some may be left. The labels that it returns count from 0 without a gap.
func (net Network) Grow(labels []int32, least float64) []int32 {
	labels = slices.Clone(labels)
	for merged := true; merged; {
		count := graph.Renumber(labels, net.Len())
		coarse, into := net.contract(labels, count), graph.Identity(count)
		c, links, order := newChooser(coarse, into), graph.NewTally(count), graph.Identity(count)
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(c.counts[a], c.counts[b]) })
		merged = false
		for at, a := range order {
			// One that has grown lacks its new members' edges until the next round.
			if c.counts[a] >= least || c.counts[a] > coarse.Sizes.Count[a] {
				continue
			}
			links.AddRow(coarse.Graph, int(a), into)
			for _, b := range order[max(at-1, 0):min(at+1+nonNeighbours, count)] {
				links.Add(into[b], 0)
			}
			to, gain := a, math.Inf(-1)
			for _, b := range links.Met {
				if g := c.worth(a, b, links.Sum(b), into); b != a && g > gain && c.counts[a]+c.counts[b] <= net.Sizes.Most {
					to, gain = b, g
				}
			}
			if links.Reset(); to != a {
				c.shift(a, a, to)
				into[a], merged = to, true
			}
		}
		labels = graph.Lower(into, labels)
	}
	return labels
}

// Settle alternates so many passes with swaps, and a node tries so many partners for a swap.
const settlingRounds, partners = 8, 24

// Settle improves labels that meet both limits and every link, and keeps them so.
func (net Network) Settle(ctx context.Context, labels []int32, least float64, rng *rand.Rand) []int32 {
	net.Sizes = &Sizes{net.Sizes.Count, net.Sizes.Most, least}
	for round := 0; round < settlingRounds && ctx.Err() == nil; round++ {
		if labels = net.pass(ctx, labels, rng); !net.swap(ctx, labels, rng) {
			break
		}
	}
	graph.Renumber(labels, net.Len())
	return labels
}

// swap exchanges each node that a limit keeps from a better cluster for one of that cluster's,
// where the two moves gain. It reports whether any did.
func (net Network) swap(ctx context.Context, labels []int32, rng *rand.Rand) (swapped bool) {
	c, links, members := newChooser(net, labels), graph.NewTally(net.Len()), graph.GroupBy(labels, net.Len())
	put := func(i, to int32) {
		c.shift(i, labels[i], to)
		labels[i] = to
	}
	gainOf := func(i, to int32) float64 {
		return c.worth(i, to, net.Link(int(i), labels, to), labels) - c.worth(i, labels[i], net.Link(int(i), labels, labels[i]), labels)
	}
	fits := func(size float64) bool { return size >= net.Sizes.least && size <= net.Sizes.Most }
	for visits, i := range graph.VisitOrder(net.Len(), rng) {
		if visits%cancelInterval == 0 && ctx.Err() != nil {
			break
		}
		links.AddRow(net.Graph, int(i), labels)
		home, to, gain := labels[i], labels[i], 0.0
		for _, q := range links.Met {
			if g := c.worth(i, q, links.Sum(q), labels) - c.worth(i, home, links.Sum(home), labels); g > gain {
				to, gain = q, g
			}
		}
		if links.Reset(); to == home {
			continue
		}
		put(i, to)
		others, partner, back := members.Members(int(to)), i, -gain*(1-1e-9)
		for at, first := 0, rng.IntN(len(others)); at < min(len(others), partners); at++ {
			j := others[(first+at)%len(others)]
			if count := net.Sizes.Count[j]; j != i && labels[j] == to && fits(c.counts[to]-count) && fits(c.counts[home]+count) {
				if g := gainOf(j, home); g > back {
					partner, back = j, g
				}
			}
		}
		put(partner, home)
		swapped = swapped || partner != i
	}
	return swapped
}
