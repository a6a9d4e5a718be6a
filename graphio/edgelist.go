package graphio

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// edgeReader reads a table with one edge a row.
type edgeReader struct {
	*table.Rows
	layout.EdgeColumns
	in      *input.File
	numbers numeral.Reader
	nodes   *build.Nodes
	weights []float64 // of the edges whose nodes are queued
	sum     float64   // of the weights before those
	arcs    *build.Arcs
	kept    build.Kept

	header          []string
	mayRepeatHeader bool

	unweighted, headers, totals, spaced, alone message.Tally
}

func readEdgeList(in *source) (*build.Graph, error) {
	direction := declaredDirection(in.textStart())
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	found, err := layout.FindEdges(s, in.File)
	if err != nil {
		return nil, err
	}
	top, first := found.Top, found.First
	r := &edgeReader{EdgeColumns: found.EdgeColumns, in: in.File, nodes: build.NewNodes(), arcs: build.NewArcs(in.File)}
	r.arcs.Direction = direction
	if first > top {
		r.header = s.Rows[top].Cells
		r.mayRepeatHeader = numeral.IsText(r.header[0]) || r.header[0] == ""
	}
	r.numbers = s.Numbers(in.File, first, func(column int) bool { return column == r.Weight })
	r.Rows = s.Open(in.File, top, first)
	if err := r.readRows(); err != nil {
		return nil, err
	}
	if err := r.report(s.Rows[top], first == top); err != nil {
		return nil, err
	}
	names := r.mergeWholes(r.nodes.Names())
	naming.NoteLookalikes(&in.Notices, names)
	return r.graph(names)
}

func (r *edgeReader) mergeWholes(names []string) []string {
	if r.in.EarlierRules {
		return names
	}
	names, place := naming.MergeWholes(&r.in.Notices, names)
	if place != nil {
		r.arcs.Renumber(place)
		r.kept.Edges.Renumber(place)
	}
	return names
}

func (r *edgeReader) readRows() error {
	plain := r.Source == 0 && r.Target == 1 && (r.Weight == 2 || r.Weight < 0) && r.Indent == 0 && !r.keepsColumns()
	for {
		if plain {
			if err := r.readPlainLines(); err != nil {
				return err
			}
		}
		if !r.Next() {
			return cmp.Or(r.Err, r.flush())
		}
		if err := r.readRow(); err != nil {
			return r.Errorf("%w", err)
		}
		if len(r.weights) >= batchEdges || r.nodes.QueuedBytes() > batchBytes {
			if err := r.flush(); err != nil {
				return err
			}
		}
	}
}

// Edges wait for their nodes to be looked up together, until they are this many
// or their long names take this much room.
const (
	batchEdges = 128
	batchBytes = 64 << 10
)

func (r *edgeReader) flush() error {
	ends := r.nodes.Flush()
	err := r.nodes.CheckSize(r.in)
	for i := 0; i < len(r.weights) && r.Type >= 0 && r.arcs.Direction == build.TwoWay && !r.in.TwoMode; i++ { // so that b–a repeats a–b
		ends[2*i], ends[2*i+1] = min(ends[2*i], ends[2*i+1]), max(ends[2*i], ends[2*i+1])
	}
	for i := 0; i < len(r.weights) && err == nil; i++ {
		r.sum += r.weights[i]
		err = r.arcs.Add(ends[2*i], ends[2*i+1], r.weights[i])
	}
	if r.weights = r.weights[:0]; err != nil {
		return r.Text.Errorf("%w", err)
	}
	return nil
}

func (r *edgeReader) readRow() error {
	source, target := r.Cell(r.Source), r.Cell(r.Target)
	switch {
	case r.isTotal(source, target):
		r.totals.AddLine(r.Line)
		return nil
	case len(source) > 0 && len(target) == 0 && r.Width > r.Target && r.Width > 1 && (r.Weight < 0 || len(r.Cell(r.Weight)) == 0):
		r.alone.AddLine(r.Line) // as an outer join leaves a node with no edge
		err := r.flush()
		r.nodes.Index(source)
		return cmp.Or(err, r.nodes.CheckSize(r.in))
	case len(source) == 0 || len(target) == 0:
		return fmt.Errorf("expected two nodes, in columns %d and %d, found %s", r.Source+1, r.Target+1, message.QuoteWords(r.Cells))
	case r.Widest > 0 && len(r.Cells) > r.Widest:
		return fmt.Errorf("expected at most the %d columns that the header names, found %d: quote a cell that holds the separator", r.Widest, len(r.Cells))
	case r.mayRepeatHeader && r.repeatsHeader():
		r.headers.AddLine(r.Line)
		return nil
	case min(r.Source, r.Target) > 0 && bytes.EqualFold(r.Cells[0], []byte("total")):
		r.totals.AddLine(r.Line)
		return nil
	}
	if r.Loose {
		r.spaced.AddLine(r.Line)
	}
	if err := r.readDirection(); err != nil {
		return err
	}
	weight, err := r.readWeight()
	if err != nil {
		return wording.Errorf("the weight in %s: %w; %v picks another column, or none", message.ColumnName(r.Names, r.Weight), err, wording.Weight)
	}
	r.nodes.Push(source)
	r.nodes.Push(target)
	if r.weights = append(r.weights, weight); r.keepsColumns() {
		return r.keepColumns(source, target)
	}
	return nil
}

// keepsColumns reports whether the other columns are wanted, and have names.
func (r *edgeReader) keepsColumns() bool { return r.in.KeepAttributes && len(r.Names) > 2 }

func (r *edgeReader) keepColumns(source, target []byte) error {
	var record build.Attributes
	for column, name := range r.Names {
		if column != r.Source && column != r.Target && name != "" {
			record.Add(name, string(r.Cell(column)))
		}
	}
	if err := r.flush(); err != nil {
		return err
	}
	return r.kept.Edges.Add(r.in, r.nodes.Index(source), r.nodes.Index(target), &record)
}

// repeatsHeader finds the seams of files that were joined.
func (r *edgeReader) repeatsHeader() bool {
	return slices.EqualFunc(r.Cells, r.header, func(cell []byte, name string) bool { return string(cell) == name })
}

func (r *edgeReader) readWeight() (float64, error) {
	if r.Weight < 0 {
		return 1, nil
	}
	cell := r.Cell(r.Weight)
	if len(cell) > 0 && cell[0] == '{' {
		cell = r.weightIn(cell)
	}
	if len(cell) == 0 || cell[0] == '#' && len(cell) > 1 && cell[1] >= 'a' { // a remark, not Excel's #N/A
		r.unweighted.AddLine(r.Line)
		return 1, nil
	}
	return r.numbers.Parse(cell)
}

// weightIn returns the weight in a dictionary of attributes, as networkx writes them.
func (r *edgeReader) weightIn(dictionary []byte) []byte {
	if len(dictionary) == len("{}") {
		return nil
	}
	if value, ok := bytes.CutPrefix(dictionary, []byte("{'weight': ")); ok && r.in.Weight == "" && !bytes.ContainsAny(value, ",'(") {
		return value[:len(value)-1]
	}
	items := layout.DictionaryItem().FindAllSubmatch(dictionary, -1)
	keys := make([]string, len(items))
	for i, item := range items {
		keys[i] = string(item[1])
	}
	i := r.in.WeightIndex(keys)
	if r.WeightKey != "" {
		i = slices.Index(keys, r.WeightKey)
	}
	if i < 0 {
		return nil
	}
	return text.Trim(items[i][2])
}

func (r *edgeReader) report(top table.Row, topIsEdge bool) error {
	edges := r.arcs.Len()
	if r.unweighted.Count == edges && edges > 0 && r.in.Weight != "" {
		return wording.Errorf("%v %s: no edge has one", wording.Weight, message.Quote(r.in.Weight))
	}
	if err := r.in.ReportUnweighted(r.unweighted, edges); err != nil {
		return err
	}
	if r.headers.Count > 0 {
		r.in.Remarkf("skipped %s of the header (first: %s)", message.Counted(r.headers.Count, "repeat"), r.headers.First)
	}
	r.in.Report(r.totals, "skipped", "row", " called Total, or with totals", "")
	r.in.Report(r.alone, "read", "row", " with an empty target as a node alone", "")
	r.Rows.Report(r.in)
	r.in.Report(r.spaced, "split", "line", " at spaces, for want of a tab", "")
	r.numbers.Report(&r.in.Notices)
	nodes, _ := numeral.ParseCount([]byte(top.Cells[0]))
	if topIsEdge && r.in.Header == input.DetectHeader && edges > 3 && top.Cells[len(top.Cells)-1] == fmt.Sprint(edges-1) &&
		nodes+2 >= int64(r.nodes.Len()) {
		r.in.Notef("read line %d (%s) as an edge, though it may count the nodes and edges; %v skips it", top.Line, message.Quote(top.String()), wording.WithHeader)
	}
	return nil
}
