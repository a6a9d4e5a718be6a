package graphio

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
)

// edgeReader reads a table with one edge a row.
type edgeReader struct {
	*table
	edgeColumns
	in      *input
	numbers numberReader
	nodes   *nodeIndex
	weights []float64 // of the edges whose nodes are queued
	arcs    *arcList

	header          []string
	mayRepeatHeader bool

	unweighted, headers, spaced tally
}

func readEdgeList(in *input) (*Graph, error) {
	s, err := in.sampleTable()
	if err != nil {
		return nil, err
	}
	top, first := s.findEdgeHeader(in)
	r := &edgeReader{in: in, nodes: newNodeIndex(), arcs: &arcList{in: in}}
	if first > top {
		r.header = s.rows[top].cells
		r.mayRepeatHeader = isText(r.header[0]) || r.header[0] == ""
	}
	if r.edgeColumns, err = s.findEdgeColumns(in, r.header, s.rows[first:]); err != nil {
		return nil, err
	}
	r.numbers = s.numbers(in, first, func(column int) bool { return column == r.weight })
	r.table = s.open(in, top, first)
	if err := r.readRows(); err != nil {
		return nil, err
	}
	if err := r.report(s.rows[top], first == top); err != nil {
		return nil, err
	}
	names := r.nodes.names()
	in.noteLookalikes(names)
	return r.arcs.graph(names)
}

func (r *edgeReader) readRows() error {
	plain := r.source == 0 && r.target == 1 && (r.weight == 2 || r.weight < 0) && r.indent == 0
	for {
		if plain {
			if err := r.readPlainLines(); err != nil {
				return err
			}
		}
		if !r.next() {
			return cmp.Or(r.err, r.flush())
		}
		if err := r.readRow(); err != nil {
			return r.errorf("%w", err)
		}
		if len(r.weights) >= batchEdges || len(r.nodes.longNames) > chunkBytes {
			if err := r.flush(); err != nil {
				return err
			}
		}
	}
}

// batchEdges is how many edges wait for their nodes to be looked up together.
const batchEdges = 128

func (r *edgeReader) flush() error {
	ends := r.nodes.flush()
	err := r.nodes.checkSize(r.in)
	for i := 0; i < len(r.weights) && err == nil; i++ {
		err = r.arcs.add(ends[2*i], ends[2*i+1], r.weights[i])
	}
	if r.weights = r.weights[:0]; err != nil {
		return r.text.errorf("%w", err)
	}
	return nil
}

func (r *edgeReader) readRow() error {
	source, target := r.cell(r.source), r.cell(r.target)
	switch {
	case len(source) == 0 || len(target) == 0:
		return fmt.Errorf("expected two nodes, in columns %d and %d, found %s", r.source+1, r.target+1, quoteWords(r.cells))
	case r.widest > 0 && len(r.cells) > r.widest:
		return fmt.Errorf("expected at most the %d columns that the header names, found %d: quote a cell that holds the separator", r.widest, len(r.cells))
	case r.mayRepeatHeader && r.repeatsHeader():
		r.headers.addLine(r.line)
		return nil
	}
	if r.loose {
		r.spaced.addLine(r.line)
	}
	weight, err := r.readWeight()
	if err != nil {
		return fmt.Errorf("the weight in %s: %w", columnName(r.names, r.weight), err)
	}
	r.nodes.push(source)
	r.nodes.push(target)
	r.weights = append(r.weights, weight)
	return nil
}

// repeatsHeader finds the seams of files that were joined.
func (r *edgeReader) repeatsHeader() bool {
	return slices.EqualFunc(r.cells, r.header, func(cell []byte, name string) bool { return string(cell) == name })
}

func (r *edgeReader) readWeight() (float64, error) {
	if r.weight < 0 {
		return 1, nil
	}
	cell := r.cell(r.weight)
	if len(cell) > 0 && cell[0] == '{' {
		cell = r.weightIn(cell)
	}
	if len(cell) == 0 || cell[0] == '#' && len(cell) > 1 && cell[1] >= 'a' { // a remark, not Excel's #N/A
		r.unweighted.addLine(r.line)
		return 1, nil
	}
	return r.numbers.parse(cell)
}

// dictionaryItem matches 'key': value, where NumPy 2 writes np.float64(value).
var dictionaryItem = pattern(`['"]([^'"]*)['"]\s*:\s*(?:np\.\w+\()?['"]?([^,}'")]*)`)

// weightIn returns the weight in a dictionary of attributes, as networkx writes them.
func (r *edgeReader) weightIn(dictionary []byte) []byte {
	if len(dictionary) == len("{}") {
		return nil
	}
	if value, ok := bytes.CutPrefix(dictionary, []byte("{'weight': ")); ok && r.in.opts.Weight == "" && !bytes.ContainsAny(value, ",'(") {
		return value[:len(value)-1]
	}
	items := dictionaryItem().FindAllSubmatch(dictionary, -1)
	keys := make([]string, len(items))
	for i, item := range items {
		keys[i] = string(item[1])
	}
	i := r.in.opts.weightIndex(keys)
	if i < 0 {
		return nil
	}
	return trim(items[i][2])
}

func (r *edgeReader) report(top row, topIsEdge bool) error {
	edges := r.arcs.count + len(r.arcs.last.arcs)
	if r.unweighted.count < edges {
		r.in.report(r.unweighted, "gave weight 1 to", "edge", " without one", "-weight none does so for all")
	} else if edges > 0 && r.in.opts.Weight != "" {
		return fmt.Errorf("-weight %s: no edge has one", quote(r.in.opts.Weight))
	}
	r.in.report(r.headers, "skipped", "repeat", " of the header", "")
	r.table.report(r.in)
	r.in.report(r.spaced, "split", "line", " at spaces, for want of a tab", "")
	r.numbers.report(r.in)
	nodes, _ := parseCount([]byte(top.cells[0]))
	if topIsEdge && r.in.opts.Header == DetectHeader && edges > 3 && top.cells[len(top.cells)-1] == fmt.Sprint(edges-1) &&
		nodes+2 >= int64(r.nodes.len()) {
		r.in.notef("read line %d (%s) as an edge, though it may count the nodes and edges; -header yes skips it", top.line, quote(top.String()))
	}
	return nil
}
