package layout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNoNodesOverlapAndPlacesRepeat(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 9, 25} {
		nodes, edges := make([]Node, n), []Edge(nil)
		for i := range nodes {
			nodes[i] = Node{HalfWidth: 5 + 60*rng.Float64(), HalfHeight: 12, Core: 5, Group: rng.IntN(4) - 1}
			if i > 0 && i%6 != 0 {
				edges = append(edges, Edge{i, i / 12 * 12, 0.4 + rng.Float64()})
			}
		}
		edges = slices.DeleteFunc(edges, func(e Edge) bool { return e.A == e.B })
		at := Place(nodes, edges, 100, 100) // far too little room
		require.Equal(t, at, Place(nodes, edges, 100, 100))
		for i, a := range nodes {
			for j, b := range nodes[:i] {
				gap := max(math.Abs(at[i].X-at[j].X)-a.HalfWidth-b.HalfWidth, math.Abs(at[i].Y-at[j].Y)-a.HalfHeight-b.HalfHeight)
				require.GreaterOrEqual(t, gap, -1e-9)
			}
		}
	}
}

func TestARingBecomesACircle(t *testing.T) {
	const n = 16
	var edges []Edge
	for i := range n {
		edges = append(edges, Edge{i, (i + 1) % n, 1})
	}
	at := Place(make([]Node, n), edges, 1e9, 100)
	for i := range n {
		side, diameter := math.Sqrt(squared(at[i], at[(i+1)%n])), math.Sqrt(squared(at[i], at[(i+n/2)%n]))
		assert.InEpsilon(t, math.Sin(math.Pi/n), side/diameter, 0.1)
	}
}

func TestGroupsStandApartEvenInAClique(t *testing.T) {
	nodes, edges := make([]Node, 10), []Edge(nil)
	for i := range nodes {
		nodes[i] = Node{Radius: 3, Group: i % 2}
		for j := range i {
			edges = append(edges, Edge{i, j, 1})
		}
	}
	at := Place(nodes, edges, 1e5, 100)
	var within, between float64
	for _, e := range edges {
		if d := math.Sqrt(squared(at[e.A], at[e.B])); nodes[e.A].Group == nodes[e.B].Group {
			within += d / 20
		} else {
			between += d / 25
		}
	}
	assert.Greater(t, between, 2*within)
}

func TestANodeIsNudgedOffAnotherEdge(t *testing.T) {
	node := Node{Radius: 6, Core: 5}
	p := &part{nodes: []Node{node, node, node}, edges: []Edge{{0, 1, 1}}, at: []Point{{0, 0}, {200, 0}, {100, 1}}}
	p.clearEdges(100)
	assert.Greater(t, math.Abs(p.at[2].Y-(p.at[0].Y+p.at[1].Y)/2), node.Core)
}
