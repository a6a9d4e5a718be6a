package build

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// What two sides are called where the file has no names for them.
var (
	LeftAndRight = [2]string{"left", "right"}
	RowAndColumn = [2]string{"row", "column"}
)

// ends marks the nodes at which an arc starts, and those at which one ends.
func (l *Arcs) ends(n int) (starts, ends []bool) {
	l.closeChunk()
	starts, ends = make([]bool, n), make([]bool, n)
	for _, chunk := range l.full {
		for _, a := range chunk.arcs {
			starts[a.from], ends[a.to] = true, true
		}
	}
	return starts, ends
}

// AtBothEnds returns the first of n nodes at which arcs both start and end, or −1.
func (l *Arcs) AtBothEnds(n int) int {
	starts, ends := l.ends(n)
	for i := range starts {
		if starts[i] && ends[i] {
			return i
		}
	}
	return -1
}

// keepSides takes those that the file declares. If it declares none and two are wanted, the
// arcs must all lead from the one to the other.
func (l *Arcs) keepSides(g *Graph) error {
	if l.Sides == nil && l.in.TwoMode {
		if i := l.AtBothEnds(len(g.Names)); i >= 0 {
			return wording.Errorf("%v: the file declares no sides, and the node %s is the source of one edge and the target of another", wording.TwoMode, message.Quote(g.Names[i]))
		}
		_, ends := l.ends(len(g.Names))
		l.Sides = SidesOf(len(ends), func(i int) bool { return ends[i] })
	}
	if l.Sides == nil {
		return nil
	}
	for a := range l.all() {
		if l.Sides[a.from] != l.Sides[a.to] {
			continue
		}
		edge := message.Quote(g.Names[a.from]) + " and " + message.Quote(g.Names[a.to])
		if l.in.TwoMode {
			return wording.Errorf("%v: %s have an edge, but the file puts them on one side", wording.TwoMode, edge)
		}
		l.in.Notef("ignored the two sides that the file declares, since %s have an edge within one", edge)
		return nil
	}
	g.Sides = l.Sides
	return nil
}

// SidesOf returns those of n nodes.
func SidesOf(n int, isSecond func(i int) bool) []int {
	sides := make([]int, n)
	for i := range sides {
		if isSecond(i) {
			sides[i] = 1
		}
	}
	return sides
}

// GraphOfEnds is Graph for a list whose names stand for no declared nodes. If two sides are wanted, a
// name at the start of an arc and the same at the end of one are two nodes. Kept follows the nodes' new order.
func (l *Arcs) GraphOfEnds(names []string, kinds [2]string, kept *Kept) (*Graph, error) {
	if !l.in.TwoMode {
		return l.Graph(names)
	}
	starts, ends := l.ends(len(names))
	var first, second []string
	from, to := make([]int32, len(names)), make([]int32, len(names))
	for i, name := range names {
		if from[i] = int32(len(first)); starts[i] || !ends[i] {
			first = append(first, name)
		}
	}
	for i, name := range names {
		if to[i] = int32(len(first) + len(second)); ends[i] {
			second = append(second, name)
		}
	}
	l.renumberEnds(from, to)
	kept.Edges.renumberEnds(from, to)
	return l.graphOfSides(first, second, kinds)
}

// GraphOfRectangle is Graph for arcs from the named rows of a matrix to its named columns.
func (l *Arcs) GraphOfRectangle(rows, cols []string) (*Graph, error) {
	place := make([]int32, len(rows)+len(cols))
	for i := range place {
		place[i] = int32(i)
	}
	l.renumberEnds(place, place[len(rows):])
	return l.graphOfSides(rows, cols, RowAndColumn)
}

// Rectangle returns the two-mode graph of a full matrix.
func Rectangle(in *input.File, rows, cols []string, data []float64) (*Graph, error) {
	arcs, err := ArcsOf(in, data, len(cols), Unstated)
	if err != nil {
		return nil, err
	}
	return arcs.GraphOfRectangle(rows, cols)
}

func (l *Arcs) graphOfSides(first, second []string, kinds [2]string) (*Graph, error) {
	names := slices.Concat(first, second)
	l.Sides = SidesOf(len(names), func(i int) bool { return i >= len(first) })
	if _, overlap := list.Repeated(names); overlap {
		for i, side := range l.Sides {
			names[i] = kinds[side] + ":" + names[i]
		}
		l.in.Remarkf("both sides use some of the same ids, so the nodes have names such as %s and %s", message.Quote(names[0]), message.Quote(names[len(first)]))
	}
	return l.Graph(names)
}
