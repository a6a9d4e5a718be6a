package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// pajekReader reads Pajek's .net format (Batagelj and Mrvar, "Pajek Reference
// Manual"), and the first network of a .paj project.
type pajekReader struct {
	in      *input.File
	numbers numeral.Reader
	words   table.Splitter
	arcs    *build.Arcs

	section  string // in lower case, without its star
	n        int
	counted  bool // the *Vertices line gave n
	rowNodes int  // of a two-mode network, whose matrix joins them to the rest
	labels   map[int32]string
	byLabel  map[string]int32
	cell     int64 // of the matrix

	// skipVertices says that the next *Vertices starts a partition or a vector.
	skipVertices bool

	edges, networks int
	unweighted      message.Tally
}

var pajekStart = text.Pattern(`(?im)^[ \t]*\*vertices(?:[ \t]+\d+)*[ \t]*(?:%.*)?$`)

func isPajek(start []byte) bool { return bytes.IndexByte(start, '*') >= 0 && pajekStart().Match(start) }

func readPajek(in *source) (*build.Graph, error) {
	r := &pajekReader{in: in.File, numbers: in.PlainNumbers(), words: table.Splitter{Separator: ' '}, arcs: build.NewArcs(in.File), labels: map[int32]string{}}
	for line, ok := in.Text.Next(); ok; line, ok = in.Text.Next() {
		if err := r.readLine(bytes.TrimSpace(line)); err != nil {
			return nil, in.Text.Errorf("%w", err)
		}
	}
	if r.networks == 0 {
		return nil, in.Text.Errorf("the file ends without a line *Vertices")
	}
	if err := r.endSection(); err != nil {
		return nil, in.Text.Errorf("%w", err)
	}
	in.noteOtherGraphs(r.networks)
	if r.unweighted.Count < r.edges {
		in.Report(r.unweighted, "gave weight 1 to", "edge", " without one", "-weight none does so for all")
	}
	ids, labels := naming.Numbered(1, r.n), make([]string, r.n)
	for index, label := range r.labels {
		labels[index] = label
	}
	return r.arcs.Graph(naming.Choose(&in.Notices, ids, labels))
}

func (r *pajekReader) readLine(line []byte) error {
	switch {
	case len(line) == 0 || line[0] == '%' || line[0] == '#':
		return nil
	case line[0] == '*':
		return r.startSection(text.SplitWords(nil, line[1:]))
	case r.section == "": // prose, or a part of a project that is no network
		return nil
	}
	if !r.words.Split(line) {
		return errors.New("a quote opens here and never closes")
	}
	if len(r.words.Cells) > input.MaxColumns {
		return table.ErrTooWide
	}
	switch words := r.words.Cells; r.section {
	case "vertices":
		return r.readVertex(words)
	case "edges", "arcs":
		return r.readEdge(words)
	case "matrix":
		return r.readMatrixRow(words)
	default:
		return r.readNeighbours(words)
	}
}

func (r *pajekReader) startSection(words [][]byte) error {
	if err := r.endSection(); err != nil || len(words) == 0 {
		return err
	}
	name, previous := strings.ToLower(string(words[0])), r.section
	r.section, r.cell = "", 0
	switch name {
	case "vertices":
		if r.skipVertices {
			r.skipVertices = false
		} else if r.networks++; r.networks == 1 {
			r.section = name
			return r.readCount(words[1:])
		}
	case "edges", "arcs", "edgeslist", "arcslist", "matrix":
		if r.networks == 0 {
			return fmt.Errorf("expected *Vertices before *%s", words[0])
		}
		if r.networks == 1 {
			r.section, r.arcs.BothWays = name, name == "matrix"
		}
	case "partition", "vector", "permutation", "cluster", "hierarchy":
		r.skipVertices = name != "cluster"
	case "network":
	default:
		if previous != "" {
			return fmt.Errorf("expected *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix, found %s", message.Quote("*"+name))
		}
	}
	return nil
}

func (r *pajekReader) endSection() error {
	if rows, cols := r.matrixSize(); r.section == "matrix" && r.cell < rows*cols {
		return fmt.Errorf("the matrix ends after %d of its %d×%d entries", r.cell, rows, cols)
	}
	return nil
}

func (r *pajekReader) readCount(words [][]byte) error {
	if len(words) == 0 || words[0][0] == '%' {
		return nil
	}
	n, ok := numeral.ParseCount(words[0])
	if !ok {
		return fmt.Errorf("expected the number of vertices, found %s", message.Quote(words[0]))
	}
	if err := r.in.CheckGraphSize(n, 0); err != nil {
		return err
	}
	r.n, r.counted = int(n), true
	if len(words) > 1 {
		if rowNodes, ok := numeral.ParseCount(words[1]); ok && rowNodes < n {
			r.rowNodes = int(rowNodes)
		}
	}
	return nil
}

// node reads a node's number or, as Pajek allows in edges, its label.
func (r *pajekReader) node(word []byte) (int32, error) {
	limit := r.n
	if !r.counted {
		limit = input.MaxNodes
	}
	index, err := numeral.ParseIndex(word, limit)
	if err == nil && int(index) >= r.n {
		r.n = int(index) + 1
	}
	if err == nil || r.section == "vertices" {
		return index, err
	}
	if r.byLabel == nil {
		r.byLabel = make(map[string]int32, len(r.labels))
		for index, label := range r.labels {
			if _, shared := r.byLabel[label]; shared {
				index = -1
			}
			r.byLabel[label] = index
		}
	}
	if index, found := r.byLabel[string(word)]; found && index >= 0 && !numeral.IsNumber(string(word)) {
		return index, nil
	}
	return 0, err
}

func (r *pajekReader) readVertex(words [][]byte) error {
	index, err := r.node(words[0])
	if err != nil || len(words) < 2 {
		return err
	}
	if _, found := r.labels[index]; found {
		return fmt.Errorf("expected a new vertex, but %d was listed before", index+1)
	}
	r.labels[index] = text.DecodeEntities(string(words[1]))
	return nil
}

func (r *pajekReader) readEdge(words [][]byte) error {
	if len(words) > 0 && bytes.HasSuffix(words[0], []byte{':'}) { // the number of a relation
		words = words[1:]
	}
	if len(words) < 2 {
		return fmt.Errorf("expected two vertices, found %s", message.QuoteWords(words))
	}
	from, err := r.node(words[0])
	if err != nil {
		return err
	}
	to, err := r.node(words[1])
	if err != nil {
		return err
	}
	r.edges++
	// Drawing parameters come in pairs such as "c Blue", and times in brackets.
	if len(words) == 2 || len(words) > 3 && numeral.IsText(string(words[2])) || bytes.HasPrefix(words[2], []byte{'['}) {
		r.unweighted.AddLine(r.in.Text.Line())
		return r.arcs.Add(from, to, 1)
	}
	weight, err := r.numbers.Parse(words[2])
	if err != nil {
		return fmt.Errorf("the weight: %w", err)
	}
	return r.arcs.Add(from, to, weight)
}

func (r *pajekReader) readNeighbours(words [][]byte) error {
	from, err := r.node(words[0])
	for i := 1; i < len(words) && err == nil; i++ {
		var to int32
		if to, err = r.node(bytes.TrimPrefix(words[i], []byte{'-'})); err == nil { // Pajek ignores the sign.
			err = r.arcs.Add(from, to, 1)
		}
	}
	return err
}

func (r *pajekReader) matrixSize() (rows, cols int64) {
	if r.rowNodes > 0 {
		return int64(r.rowNodes), int64(r.n - r.rowNodes)
	}
	return int64(r.n), int64(r.n)
}

func (r *pajekReader) readMatrixRow(words [][]byte) error {
	rows, cols := r.matrixSize()
	if r.cell+int64(len(words)) > rows*cols {
		return fmt.Errorf("found more than the matrix's %d×%d entries", rows, cols)
	}
	for _, word := range words {
		weight, err := r.numbers.Parse(word)
		if err == nil && weight != 0 {
			err = r.arcs.Add(int32(r.cell/cols), int32(r.cell%cols)+int32(r.rowNodes), weight)
		}
		if err != nil {
			return err
		}
		r.cell++
	}
	return nil
}
