// Package layout places the nodes of a graph in the plane, for a picture. The
// same graph always gets the same places.
package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A Point is a place, in pixels.
type Point struct{ X, Y float64 }

// A Node takes up a box, grown on every side by its radius.
type Node struct {
	HalfWidth, HalfHeight, Radius float64
	// Its edges end at a disc of radius Core, which lies CoreY below its centre.
	Core, CoreY float64
	// Group is shared by nodes that are to be drawn together; negative is none.
	Group int
}

// An Edge asks for its ends to be Length apart, where 1 is the usual length.
type Edge struct {
	A, B   int
	Length float64
}

// aspect is the ratio of width to height that a picture aims at.
const aspect = 1.35

// Place returns the nodes' centres, which leave no two overlapping. The picture
// takes about the given area, or less if edges would be longer than unit pixels, or
// more if the nodes need it. Time and memory grow as the square of the nodes.
func Place(nodes []Node, edges []Edge, area, unit float64) []Point {
	parts, natural := components(nodes, edges), 0.0
	for _, p := range parts {
		p.at = leastStress(p.distances(), len(p.nodes))
		levelOut(p.at)
		low, high := extent(p.at, make([]Node, len(p.at)))
		natural += max((high.X-low.X)*(high.Y-low.Y), (high.X-low.X)*(high.X-low.X)/(2*aspect))
	}
	if len(parts) > 1 && 2*len(parts[1].nodes) > len(parts[0].nodes) {
		natural *= 2 // for the room between parts of like size
	}
	unit = min(unit, math.Sqrt(area/natural))
	for _, p := range parts {
		// Crumbs deserve less room than the main part.
		unit := unit * math.Pow(float64(len(p.nodes))/float64(len(parts[0].nodes)), 0.12)
		scale(p.at, unit)
		separate(p.at, p.nodes)
		p.clearEdges(unit)
	}
	pack(parts)
	at := make([]Point, len(nodes))
	for _, p := range parts {
		for i, node := range p.original {
			at[node] = p.at[i]
		}
	}
	return at
}

// A part is a connected component, with its nodes numbered from 0.
type part struct {
	original []int
	nodes    []Node
	edges    []Edge
	at       []Point
}

// components returns the parts, largest first, and among equals by group.
func components(nodes []Node, edges []Edge) (parts []*part) {
	sets := graph.NewForest(len(nodes))
	for _, e := range edges {
		sets.Join(int32(e.A), int32(e.B))
	}
	partOf, place := make([]*part, len(nodes)), make([]int, len(nodes))
	for i, node := range nodes {
		root := sets.Root(int32(i))
		if partOf[root] == nil {
			partOf[root] = &part{}
			parts = append(parts, partOf[root])
		}
		p := partOf[root]
		place[i] = len(p.nodes)
		p.original, p.nodes = append(p.original, i), append(p.nodes, node)
	}
	for _, e := range edges {
		p := partOf[sets.Root(int32(e.A))]
		p.edges = append(p.edges, Edge{place[e.A], place[e.B], e.Length})
	}
	slices.SortStableFunc(parts, func(p, q *part) int {
		return cmp.Or(len(q.nodes)-len(p.nodes), cmp.Compare(uint(p.nodes[0].Group), uint(q.nodes[0].Group)))
	})
	return parts
}

func scale(at []Point, factor float64) {
	for i, p := range at {
		at[i] = Point{p.X * factor, p.Y * factor}
	}
}

// extent returns the corners of the box around the nodes.
func extent(at []Point, nodes []Node) (low, high Point) {
	low, high = at[0], at[0]
	for i, p := range at {
		dx, dy := nodes[i].HalfWidth+nodes[i].Radius, nodes[i].HalfHeight+nodes[i].Radius
		low, high = Point{min(low.X, p.X-dx), min(low.Y, p.Y-dy)}, Point{max(high.X, p.X+dx), max(high.Y, p.Y+dy)}
	}
	return low, high
}

// levelOut turns the points to where they fill a wide picture at the largest scale.
func levelOut(at []Point) {
	const turns = 90
	turned, best, least, bare := make([]Point, len(at)), slices.Clone(at), math.Inf(1), make([]Node, len(at))
	for turn := range turns {
		sin, cos := math.Sincos(math.Pi * float64(turn) / turns)
		for i, p := range at {
			turned[i] = Point{cos*p.X - sin*p.Y, sin*p.X + cos*p.Y}
		}
		low, high := extent(turned, bare)
		if size := (high.X - low.X) + 2*aspect*(high.Y-low.Y); size < least {
			least = size
			copy(best, turned)
		}
	}
	copy(at, best)
}

// pack sets the parts in rows, as words are.
func pack(parts []*part) {
	sizes, corners, area, width := make([]Point, len(parts)), make([]Point, len(parts)), 0.0, 0.0
	for i, p := range parts {
		low, high := extent(p.at, p.nodes)
		gap := min(4+(high.X-low.X)/2, 40)
		sizes[i], corners[i] = Point{high.X - low.X + gap, high.Y - low.Y + gap}, Point{low.X - gap/2, low.Y - gap/2}
		area, width = area+sizes[i].X*sizes[i].Y, max(width, sizes[i].X)
	}
	// Small parts go under one that dominates, not beside it.
	if len(parts) > 1 && sizes[0].X*sizes[0].Y < 0.75*area {
		width = max(width, 1.2*math.Sqrt(aspect*area), sizes[0].X+sizes[1].X)
	}
	for first, top := 0, 0.0; first < len(parts); {
		end, used, height := first, 0.0, 0.0
		for end < len(parts) && used+sizes[end].X <= width {
			used, height = used+sizes[end].X, max(height, sizes[end].Y)
			end++
		}
		for left := (width - used) / 2; first < end; first++ {
			shift := Point{left - corners[first].X, top + (height-sizes[first].Y)/2 - corners[first].Y}
			for i, p := range parts[first].at {
				parts[first].at[i] = Point{p.X + shift.X, p.Y + shift.Y}
			}
			left += sizes[first].X
		}
		top += height
	}
}
