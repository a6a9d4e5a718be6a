package connected

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A worth is that of a cluster with the given W(C, C) and m(C).
type worth func(inner, mass float64) float64

const (
	// A gain below this share of the clusters' worth is rounding.
	tieShare = 1e-12
	// Later sweeps gain next to nothing.
	mostSweeps     = 12
	cancelInterval = 1 << 12
	// A move is refused unless reading so many edges shows that its cluster stays connected.
	connectivityEdges = 2000
)

// localSearch moves single nodes to neighbouring clusters while that gains, and keeps the
// clusters connected and within their size limits.
func (l level) localSearch(ctx context.Context, labels []int32, worth worth) {
	k := l.rules.K
	inner, mass, sizes := make([]float64, k), make([]float64, k), l.sizes(labels)
	l.Totals(labels, inner, mass)
	least, most := l.rules.Sizes()
	links, paths, active := graph.NewTally(k), newConnectivity(l.Graph, labels), make([]bool, l.Len())
	for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for i, from := range labels {
			if i%cancelInterval == 0 && ctx.Err() != nil {
				return
			}
			if sweep > 0 && !active[i] || sizes[from]-l.count[i] < least {
				continue
			}
			links.AddRow(l.Graph, i, labels)
			taken := 2*links.Sum(from) + l.Loop[i]
			before := worth(inner[from], mass[from])
			to, gain, loss := from, 0.0, before-worth(inner[from]-taken, mass[from]-l.Mass[i])
			for _, q := range links.Met {
				if q == from || links.Sum(q) <= 0 || l.count[i] > most-sizes[q] {
					continue
				}
				now := worth(inner[q], mass[q])
				if g := worth(inner[q]+2*links.Sum(q)+l.Loop[i], mass[q]+l.Mass[i]) - now - loss; g > gain && g > tieShare*(math.Abs(now)+math.Abs(before)) {
					to, gain = q, g
				}
			}
			brought := 2*links.Sum(to) + l.Loop[i]
			active[i] = to != from
			if links.Reset(); to == from || !paths.holdsWithout(int32(i)) {
				continue
			}
			inner[from], mass[from], sizes[from] = inner[from]-taken, mass[from]-l.Mass[i], sizes[from]-l.count[i]
			inner[to], mass[to], sizes[to] = inner[to]+brought, mass[to]+l.Mass[i], sizes[to]+l.count[i]
			labels[i], moved = to, true
			cols, _ := l.Row(i)
			for _, j := range cols {
				active[j] = true
			}
		}
	}
}

// connectivity tells whether a cluster holds together without one of its nodes.
type connectivity struct {
	g      *graph.Graph
	labels []int32
	// source has 1 more than the neighbour from which each node in the queue was reached, and is otherwise 0.
	source, queue []int32
}

func newConnectivity(g *graph.Graph, labels []int32) *connectivity {
	return &connectivity{g: g, labels: labels, source: make([]int32, g.Len())}
}

// holdsWithout searches from all of node i's neighbours in its cluster at once, and reports whether they all meet.
func (c *connectivity) holdsWithout(i int32) bool {
	defer func() {
		for _, j := range c.queue {
			c.source[j] = 0
		}
		c.queue = c.queue[:0]
	}()
	home := c.labels[i]
	cols, weights := c.g.Row(int(i))
	for e, j := range cols {
		if c.labels[j] == home && weights[e] > 0 {
			c.queue = append(c.queue, j)
			c.source[j] = int32(len(c.queue))
		}
	}
	apart, met := len(c.queue), graph.NewForest(len(c.queue)+1)
	for at, read := 0, 0; apart > 1 && at < len(c.queue) && read < connectivityEdges; at++ {
		from := c.source[c.queue[at]]
		cols, weights := c.g.Row(int(c.queue[at]))
		for e, j := range cols {
			switch {
			case c.labels[j] != home || j == i || weights[e] <= 0:
			case c.source[j] == 0:
				c.source[j], c.queue = from, append(c.queue, j)
			case met.Root(c.source[j]) != met.Root(from):
				met.Join(c.source[j], from)
				apart--
			}
		}
		read += len(cols)
	}
	return apart <= 1
}
