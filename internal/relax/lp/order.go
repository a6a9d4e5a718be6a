package lp

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// An arrangement orders the nodes by cluster, with like clusters and like nodes near each other.
type arrangement struct {
	rows         graph.Rows
	mass         []float64
	similarities []float64 // scratch
	positions    []float64
	// order lists the nodes, and edges the blocks into which the pool splits them.
	order []int32
	edges []int
}

// A block has about this many nodes, or more if there would be over mostBlocks.
const nodesPerBlock, mostBlocks = 64, 16

func arrange(p *Problem) *arrangement {
	n := len(p.Mass)
	a := &arrangement{rows: p.Between(graph.Identity(n)), mass: p.Mass, similarities: make([]float64, n), positions: make([]float64, n), edges: []int{0}}
	groups := graph.GroupBy(p.Guide, p.K)
	var clusters [][]int32
	for q := range p.K + 1 {
		if members := groups.Members(q); len(members) > 0 {
			a.sortNodes(members)
			clusters = append(clusters, members)
		}
	}
	a.list(clusters, 1<<(bits.Len(uint(min(max(n/nodesPerBlock, 1), mostBlocks)))-1))
	return a
}

// project sets each node's position along an axis between two dissimilar pivots. For points, that
// is the place along the line between them.
func (a *arrangement) project(nodes []int32) {
	pivot := nodes[0]
	for _, sign := range []float64{0, 1, -1} {
		a.rows.Row(a.similarities, int(pivot), 0)
		next := pivot
		for _, i := range nodes {
			if a.similarities[i] /= a.mass[i] * a.mass[pivot]; sign == 0 {
				a.positions[i] = 0
			}
			if a.positions[i] += sign * a.similarities[i]; i != pivot && (next == pivot || a.similarities[i] < a.similarities[next]) {
				next = i
			}
		}
		pivot = next
	}
}

func (a *arrangement) sortNodes(nodes []int32) {
	if len(nodes) <= 2*side {
		return
	}
	a.project(nodes)
	slices.SortStableFunc(nodes, func(i, j int32) int { return cmp.Compare(a.positions[i], a.positions[j]) })
	a.sortNodes(nodes[:len(nodes)/2])
	a.sortNodes(nodes[len(nodes)/2:])
}

// list appends the clusters to the order, as so many blocks. It halves them again and again.
func (a *arrangement) list(clusters [][]int32, blocks int) {
	if len(clusters) == 1 {
		a.order = append(a.order, clusters[0]...)
	} else {
		middles, total := make([]int32, len(clusters)), 0
		for q, members := range clusters {
			middles[q], total = members[len(members)/2], total+len(members)
		}
		a.project(middles)
		slices.SortStableFunc(clusters, func(p, q []int32) int { return cmp.Compare(a.positions[p[len(p)/2]], a.positions[q[len(q)/2]]) })
		half, size := 1, len(clusters[0])
		for ; half < len(clusters)-1 && 2*size+len(clusters[half]) < total; half++ {
			size += len(clusters[half])
		}
		a.list(clusters[:half], blocks/2)
		a.list(clusters[half:], blocks/2)
		blocks %= 2
	}
	for range blocks {
		a.edges = append(a.edges, len(a.order))
	}
}
