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
	detourEdges = 2000
)

// climb moves single nodes to neighbouring clusters while that gains, and keeps the
// clusters connected and within their size limits.
func (l level) climb(ctx context.Context, labels []int32, worth worth) {
	k := l.rules.K
	inner, mass, sizes := make([]float64, k), make([]float64, k), l.sizes(labels)
	l.Totals(labels, inner, mass)
	least, most := l.rules.Sizes()
	links, paths, stirred := graph.NewTally(k), newDetours(l.Graph, labels), make([]bool, l.Len())
	for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for i, from := range labels {
			if i%cancelInterval == 0 && ctx.Err() != nil {
				return
			}
			if sweep > 0 && !stirred[i] || sizes[from]-l.count[i] < least {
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
			stirred[i] = to != from
			if links.Reset(); to == from || !paths.around(int32(i)) {
				continue
			}
			inner[from], mass[from], sizes[from] = inner[from]-taken, mass[from]-l.Mass[i], sizes[from]-l.count[i]
			inner[to], mass[to], sizes[to] = inner[to]+brought, mass[to]+l.Mass[i], sizes[to]+l.count[i]
			labels[i], moved = to, true
			cols, _ := l.Row(i)
			for _, j := range cols {
				stirred[j] = true
			}
		}
	}
}

// detours tell whether a cluster holds together without one of its nodes.
type detours struct {
	g      *graph.Graph
	labels []int32
	// source has 1 more than the neighbour from which each node in the queue was reached, and is otherwise 0.
	source, queue []int32
}

func newDetours(g *graph.Graph, labels []int32) *detours {
	return &detours{g: g, labels: labels, source: make([]int32, g.Len())}
}

// around searches from all of node i's neighbours in its cluster at once, and reports whether they all meet.
func (d *detours) around(i int32) bool {
	defer func() {
		for _, j := range d.queue {
			d.source[j] = 0
		}
		d.queue = d.queue[:0]
	}()
	home := d.labels[i]
	cols, weights := d.g.Row(int(i))
	for e, j := range cols {
		if d.labels[j] == home && weights[e] > 0 {
			d.queue = append(d.queue, j)
			d.source[j] = int32(len(d.queue))
		}
	}
	apart, met := len(d.queue), graph.NewForest(len(d.queue)+1)
	for at, read := 0, 0; apart > 1 && at < len(d.queue) && read < detourEdges; at++ {
		from := d.source[d.queue[at]]
		cols, weights := d.g.Row(int(d.queue[at]))
		for e, j := range cols {
			switch {
			case d.labels[j] != home || j == i || weights[e] <= 0:
			case d.source[j] == 0:
				d.source[j], d.queue = from, append(d.queue, j)
			case met.Root(d.source[j]) != met.Root(from):
				met.Join(d.source[j], from)
				apart--
			}
		}
		read += len(cols)
	}
	return apart <= 1
}
