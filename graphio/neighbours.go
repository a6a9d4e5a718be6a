package graphio

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// neighbourReader reads rows that hold a node and then any number of neighbours.
type neighbourReader struct {
	in    *input.File
	nodes *build.Nodes
	arcs  *build.Arcs

	// interactions holds the edges so far of a format that has a relation after the node.
	interactions map[interaction]bool
	relations    *build.Nodes
	duplicates   message.Tally
}

type interaction struct{ from, relation, to int32 }

// readSIF reads Cytoscape's simple interaction format. As its manual says, a
// repeat of an interaction is ignored, but another relation is another edge.
func readSIF(in *source) (*build.Graph, error) {
	r := &neighbourReader{interactions: map[interaction]bool{}, relations: build.NewNodes()}
	return r.read(in)
}

func readAdjacencyList(in *source) (*build.Graph, error) { return new(neighbourReader).read(in) }

func (r *neighbourReader) read(in *source) (*build.Graph, error) {
	if in.Distances {
		return nil, input.ErrNoDistances
	}
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	r.in, r.nodes, r.arcs = in.File, build.NewNodes(), build.NewArcs(in.File)
	r.arcs.BothWays = r.interactions == nil
	first := 0
	if in.Header == input.WithHeader {
		first = 1
	}
	t := s.Open(in.File, 0, first)
	for t.Next() {
		if t.Loose { // Where tabs separate, spaces belong to the names.
			t.Cells = [][]byte{bytes.Join(t.Cells, []byte{' '})}
		}
		if err := r.readRow(t); err != nil {
			return nil, t.Errorf("%w", err)
		}
	}
	if t.Err != nil {
		return nil, t.Err
	}
	t.Report(in.File)
	in.Report(r.duplicates, "ignored", "repeat", " of an interaction", "%v adds them up", wording.EdgeList)
	names := r.nodes.Names()
	naming.NoteLookalikes(&in.Notices, names)
	return r.arcs.GraphOfEnds(names, build.LeftAndRight, &build.Kept{})
}

func (r *neighbourReader) readRow(t *table.Rows) error {
	if len(t.Cells[0]) == 0 {
		return fmt.Errorf("expected a node in column 1, found %s", message.QuoteWords(t.Cells))
	}
	edge, neighbours := interaction{from: r.nodes.Index(t.Cells[0])}, t.Cells[1:]
	if r.interactions != nil && len(neighbours) > 0 {
		if len(neighbours) == 1 || len(neighbours[0]) == 0 {
			return fmt.Errorf("expected a node, a relation and at least one more node, found %s", message.QuoteWords(t.Cells))
		}
		edge.relation, neighbours = r.relations.Index(neighbours[0]), neighbours[1:]
	}
	for _, name := range neighbours {
		if len(name) == 0 {
			continue
		}
		if edge.to = r.nodes.Index(name); r.interactions[edge] {
			r.duplicates.AddLine(t.Line)
			continue
		}
		if r.interactions != nil {
			r.interactions[edge] = true
			if err := cmp.Or(r.in.HoldEntry(0, "the interactions"), r.relations.CheckSize(r.in)); err != nil {
				return err
			}
		}
		if err := r.arcs.Add(edge.from, edge.to, 1); err != nil {
			return err
		}
	}
	return r.nodes.CheckSize(r.in)
}
