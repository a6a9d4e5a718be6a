package build

import (
	"iter"
	"math"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/internal/wording"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Direction is what a file declares of an edge.
type Direction int

// The directions. An edge without a stated one is an arc if arcs are wanted.
const (
	Unstated Direction = iota
	OneWay
	TwoWay
)

// DirectionOf returns the one that a word of GraphML, GEXF, GML or JSON declares.
func DirectionOf(word string) Direction {
	switch word {
	case "directed", "true", "1":
		return OneWay
	case "undirected", "mutual", "false", "0":
		return TwoWay
	}
	return Unstated
}

// all yields each arc with a weight other than 0. The last chunk must be closed.
func (l *Arcs) all() iter.Seq2[arc, float64] {
	return func(yield func(arc, float64) bool) {
		for _, chunk := range l.full {
			for i, a := range chunk.arcs {
				weight := 1.0
				if chunk.weights != nil {
					weight = chunk.weights[i]
				}
				if weight != 0 && !yield(a, weight) {
					return
				}
			}
		}
	}
}

// keepDirections lists the arcs if they are wanted, and otherwise tells of the directions that are lost.
func (l *Arcs) keepDirections(g *Graph) error {
	const bytesPerArc = 24
	switch {
	case !l.in.Directed && l.oneWay > 0 && !l.in.TwoMode && !l.in.Distances:
		l.in.Notef("dropped the directions that the file declares for %s; under modularity, %v keeps them", message.Counted(l.oneWay, "edge"), wording.Directed)
	case l.twoWay > 0:
		l.in.Notef("read %s that the file declares undirected as leading both ways", message.Counted(l.twoWay, "edge"))
	}
	if !l.in.Directed {
		return nil
	}
	if err := l.in.Hold(bytesPerArc*float64(l.count), "the arcs"); err != nil {
		return err
	}
	g.Arcs = make([]linalg.Entry, 0, l.count)
	for a, weight := range l.all() {
		if a.from != a.to || l.in.KeepLoops {
			g.Arcs = append(g.Arcs, linalg.Entry{Row: int(a.from), Col: int(a.to), Value: weight})
		}
	}
	return nil
}

// ArcsOf lists the cells of a full matrix as arcs from row to column.
func ArcsOf(in *input.File, data []float64, cols int, d Direction) (*Arcs, error) {
	arcs := NewArcs(in)
	arcs.Direction = d
	for at, weight := range data {
		if weight != 0 && !math.IsNaN(weight) {
			if err := arcs.Add(int32(at/cols), int32(at%cols), weight); err != nil {
				return nil, err
			}
		}
	}
	return arcs, nil
}

// directionOfCells returns TwoWay for a square matrix that lacks one whole triangle.
func directionOfCells(data []float64, n int) Direction {
	var has [2]bool
	for at, weight := range data {
		if row, col := at/n, at%n; row != col && !math.IsNaN(weight) {
			has[min(max(col-row, 0), 1)] = true
		}
	}
	if has[0] != has[1] {
		return TwoWay
	}
	return Unstated
}
