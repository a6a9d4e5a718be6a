package graph

import (
	"iter"
	"math"
	"runtime"
)

const (
	// Up to this many edges the rows stay in the cache.
	cachedEdges = 1 << 20
	// Visit fetches this many rows at once, and of each at most this many edges:
	// the processor streams the rest of a long row by itself.
	fetchedRows, fetchedEdges = 32, 256
)

// Visit ranges over nodes, for a loop that reads their rows. Scattered rows of a
// large graph each wait for memory in turn, so it fetches several together.
func (g *Graph) Visit(nodes []int32) iter.Seq2[int, int32] {
	return func(yield func(int, int32) bool) {
		for at, i := range nodes {
			if at%fetchedRows == 0 && len(g.Cols) > cachedEdges {
				g.fetch(nodes[at:min(at+fetchedRows, len(nodes))])
			}
			if !yield(at, i) {
				return
			}
		}
	}
}

// fetch loads a word from each cache line of the nodes' rows.
func (g *Graph) fetch(nodes []int32) {
	var loaded uint64
	for _, i := range nodes {
		loaded += uint64(g.Start[i+1]) + math.Float64bits(g.Loop[i]) + math.Float64bits(g.Mass[i])
	}
	for _, i := range nodes {
		cols, weights := g.Row(int(i))
		for e := min(len(cols), fetchedEdges) - 1; e >= 0; e -= 8 {
			loaded += uint64(cols[e]) + math.Float64bits(weights[e])
		}
	}
	runtime.KeepAlive(loaded)
}
