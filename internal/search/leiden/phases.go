package leiden

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// A gain below this share of its terms is rounding.
	tieShare = 1e-12
	// Drift in the volumes could keep nodes moving, so each gets about so many visits at most.
	mostVisits     = 64
	cancelInterval = 1 << 12
	// Moves that gain under this share of their links only creep. They are judged over at least so many visits.
	creepShare, leastJudgedVisits = 0.02, 1 << 12
)

// A chooser finds the best cluster for one node after another.
type chooser struct {
	Network
	clusters []cluster
	edges    []edge
	// skews has each cluster's, or is nil. Most networks have none, so it stays out of their cache lines.
	skews []float64
	// counts has each cluster's size, or is nil without limits.
	counts []float64
}

// A cluster's link is its weight to the node in hand. One cache miss fetches it and the volume.
type cluster struct{ link, volume float64 }

// An edge leads to a cluster.
type edge struct {
	to     int32
	weight float64
}

func newChooser(net Network, labels []int32) *chooser {
	c := &chooser{Network: net, clusters: hugepage.Make[cluster](net.Len())}
	for i, q := range labels {
		c.clusters[q].volume += net.Mass[i]
	}
	if net.Skew != nil {
		c.skews = graph.SumBy(net.Skew, labels, net.Len())
	}
	if net.Sizes != nil {
		c.counts = graph.SumBy(net.Sizes.Count, labels, net.Len())
	}
	return c
}

// best returns the cluster that node i gains most by, given its link to its home and
// its edges to others; or alone, if it is better off in none. It stays at home in a tie.
// It also returns the gain on staying.
func (c *chooser) best(i, home int32, link float64, edges []edge) (to int32, advantage float64) {
	if c.counts != nil {
		link, edges = c.withinSizes(i, home, link, edges)
	}
	clusters, pull := c.clusters, c.Null*c.Mass[i]
	for _, e := range edges {
		clusters[e.to].link += e.weight
	}
	if c.skews != nil {
		link += c.Null * c.Skew[i] * (c.skews[home] - c.Skew[i])
	}
	cost := pull * (clusters[home].volume - c.Mass[i])
	to, gain := home, link-cost
	if gain < -tieShare*cost && (c.counts == nil || c.mayStandAlone(i, home)) {
		to, gain = alone, 0
	} else {
		gain += tieShare * (math.Abs(link) + cost)
	}
	for _, e := range edges {
		other := &clusters[e.to]
		g := other.link - pull*other.volume
		if c.skews != nil {
			g += c.Null * c.Skew[i] * c.skews[e.to]
		}
		if g > gain && other.link > 0 {
			to, gain = e.to, g
		}
		other.link = 0
	}
	return to, gain - (link - cost)
}

const alone = -1

func (c *chooser) shift(i, from, to int32) {
	c.clusters[from].volume -= c.Mass[i]
	c.clusters[to].volume += c.Mass[i]
	if c.skews != nil {
		c.skews[from] -= c.Skew[i]
		c.skews[to] += c.Skew[i]
	}
	if c.counts != nil {
		c.counts[from] -= c.Sizes.Count[i]
		c.counts[to] += c.Sizes.Count[i]
	}
}

// outward returns the weight from node i to its own cluster, and its edges to others.
// The loop has no branch to mispredict, so its cache misses overlap.
func (c *chooser) outward(i int32, labels []int32) (link float64, edges []edge) {
	cols, weights := c.Row(int(i))
	edges, home, count := c.room(len(cols)), labels[i], 0
	for e, j := range cols {
		q, bits, foreign := labels[j], math.Float64bits(weights[e]), 0
		if edges[count] = (edge{q, weights[e]}); q != home {
			bits, foreign = 0, 1
		}
		link, count = link+math.Float64frombits(bits), count+foreign
	}
	return link, edges[:count]
}

// inward returns the edges from node i to the pieces of its own cluster.
func (c *chooser) inward(i int32, labels, pieces []int32) []edge {
	cols, weights := c.Row(int(i))
	edges, home, count := c.room(len(cols)), labels[i], 0
	for e, j := range cols {
		inside := 0
		if edges[count] = (edge{pieces[j], weights[e]}); labels[j] == home {
			inside = 1
		}
		count += inside
	}
	return edges[:count]
}

func (c *chooser) room(count int) []edge {
	if count > len(c.edges) {
		c.edges = make([]edge, 2*count)
	}
	return c.edges
}

// move takes nodes from a queue and puts each in its best cluster. The neighbours that
// one leaves behind join the queue. It makes at most so many visits for each node.
//
// Along a gradient of the weights, every border between clusters creeps downhill a node at a
// time, for next to no gain. That ends the phase, as coarser levels move borders much faster.
func (net Network) move(ctx context.Context, labels, order []int32, visitsEach int) (crept bool) {
	n, c := net.Len(), newChooser(net, labels)
	sizes, empty := make([]int32, n), make([]int32, 0, n)
	for _, q := range labels {
		sizes[q]++
	}
	for q, size := range sizes {
		if size == 0 {
			empty = append(empty, int32(q))
		}
	}
	queue, next, queued := slices.Clone(order), make([]int32, 0, n), slices.Repeat([]bool{true}, n)
	judged, gains, links := 0, 0.0, 0.0
	for visits := 0; len(queue) > 0 && visits/visitsEach < n; queue, next = next, queue[:0] {
		if visits-judged >= max(n, leastJudgedVisits) {
			if judged > 0 && gains < creepShare*links {
				return true
			}
			judged, gains, links = visits, 0, 0
		}
		for _, i := range queue {
			if visits++; visits%cancelInterval == 0 && ctx.Err() != nil {
				return false
			}
			queued[i] = false
			link, edges := c.outward(i, labels)
			from := labels[i]
			to, gain := c.best(i, from, link, edges)
			if to == from || to == alone && sizes[from] == 1 {
				continue
			} else if to == alone {
				to, empty = empty[len(empty)-1], empty[:len(empty)-1]
			}
			c.shift(i, from, to)
			gains, links = gains+gain, links+math.Abs(link)
			labels[i], sizes[from], sizes[to] = to, sizes[from]-1, sizes[to]+1
			if sizes[from] == 0 {
				c.clusters[from].volume, empty = 0, append(empty, from)
				if c.skews != nil {
					c.skews[from] = 0
				}
			}
			cols, weights := net.Row(int(i))
			for e, j := range cols {
				if (labels[j] != to) == (weights[e] > 0) && !queued[j] {
					queued[j], next = true, append(next, j)
				}
			}
		}
	}
	return false
}

// scramble shuffles each stretch of an order, which keeps a large graph's rows in the cache. An order
// has runs of neighbouring numbers. Where the weights rise along one, each node joins the next just
// before that one leaves, and no cluster forms.
func scramble(order []int32, rng *rand.Rand) []int32 {
	const stretch = 256
	for nodes := range slices.Chunk(order, stretch) {
		rng.Shuffle(len(nodes), func(a, b int) { nodes[a], nodes[b] = nodes[b], nodes[a] })
	}
	return order
}

// refine breaks each cluster into pieces. Every node starts as one, and if it is
// still alone at its turn, joins the neighbouring piece that it gains most by.
func (net Network) refine(ctx context.Context, labels, order []int32) (pieces []int32) {
	pieces = graph.Identity(net.Len())
	c, joined := newChooser(net, pieces), make([]bool, net.Len())
	for visits, i := range order {
		if visits%cancelInterval == 0 && ctx.Err() != nil {
			break
		}
		if joined[i] {
			continue
		}
		if to, _ := c.best(i, i, 0, c.inward(i, labels, pieces)); to != i && to != alone {
			c.shift(i, i, to)
			pieces[i], joined[to] = to, true
		}
	}
	return pieces
}
