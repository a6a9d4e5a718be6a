package graph

import (
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
)

const (
	// Up to this many edges the rows stay in the cache.
	cachedEdges = 1 << 20
	// Visit fetches this many rows at once, and of each at most this many edges:
	// the processor streams the rest of a long row by itself.
	fetchedRows, fetchedEdges = 32, 256
)

// VisitOrder returns the nodes in random order, but in runs on a large graph, so
// that their rows stream from memory.
func VisitOrder(n int, rng *rand.Rand) []int32 {
	run := 1 + n/4096
	order := make([]int32, 0, n)
	for _, r := range rng.Perm((n + run - 1) / run) {
		for i := r * run; i < min(n, (r+1)*run); i++ {
			order = append(order, int32(i))
		}
	}
	return order
}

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
