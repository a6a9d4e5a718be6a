package graphio

import (
	"bytes"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// KONECT and SNAP declare what kind of graph an edge list is in its first comments.
var (
	konectTwoMode = text.Pattern(`^%[ \t]*bip\b`)
	oneWayComment = text.Pattern(`^(?:%[ \t]*asym\b|(?:#.*\n){0,2}#[ \t]*Directed graph\b)`)
	twoWayComment = text.Pattern(`^(?:%[ \t]*sym\b|#[ \t]*Undirected graph\b)`)
)

func declaresTwoSides(start []byte) bool {
	return bytes.HasPrefix(start, []byte("%")) && konectTwoMode().Match(start)
}

// declaredDirection returns what the comments at the start of an edge list say of its edges.
func declaredDirection(start []byte) build.Direction {
	switch start = start[:min(len(start), foreignBytes)]; {
	case !bytes.HasPrefix(start, []byte("%")) && !bytes.HasPrefix(start, []byte("#")):
	case oneWayComment().Match(start):
		return build.OneWay
	case twoWayComment().Match(start):
		return build.TwoWay
	}
	return build.Unstated
}

// readDirection takes the row's from Gephi's column Type. The queued edges all have the one before.
func (r *edgeReader) readDirection() (err error) {
	if r.Type < 0 {
		return nil
	}
	direction := build.Unstated
	if cell := r.Cell(r.Type); bytes.EqualFold(cell, []byte("undirected")) {
		direction = build.TwoWay
	} else if bytes.EqualFold(cell, []byte("directed")) {
		direction = build.OneWay
	}
	if direction != r.arcs.Direction {
		err = r.flush()
		r.arcs.Direction = direction
	}
	return err
}

// graph merges the edges, and tells of ids that may belong to two sides.
func (r *edgeReader) graph(names []string) (*build.Graph, error) {
	kinds, differ := r.Kinds()
	if !differ {
		kinds = build.LeftAndRight
	} else if !r.in.TwoMode && !r.in.Directed && !r.in.Distances {
		if i := r.arcs.AtBothEnds(len(names)); i >= 0 && (numeral.IsNumber(names[i]) || naming.IsID(kinds[0]) && naming.IsID(kinds[1])) {
			r.in.Notef("took %s under %s and under %s for one node; if the columns are two sides, %v keeps them apart",
				message.Quote(names[i]), message.Quote(kinds[0]), message.Quote(kinds[1]), wording.TwoMode)
		}
	}
	graph, err := r.arcs.GraphOfEnds(names, kinds, &r.kept)
	if err == nil {
		graph.Kept = r.kept
	}
	return graph, err
}
