package graphio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// pajekReader reads Pajek's .net format (Batagelj and Mrvar, "Pajek Reference
// Manual"), Infomap's dialect of it, and the first network of a .paj project.
type pajekReader struct {
	in      *input.File
	numbers numeral.Reader
	words   table.Splitter
	arcs    *build.Arcs

	section      string // in lower case, without its star
	vertices     pajekVertices
	rowNodes     int   // of a two-mode network, whose matrix joins them to the rest
	firstFeature int64 // the least id on Infomap's second side, or 0
	cell         int64 // of the matrix

	// skipVertices says that the next *Vertices starts a partition or a vector.
	skipVertices bool

	edges, networks int
	unweighted      message.Tally
}

var pajekStart = text.Pattern(`(?im)^[ \t]*\*(?:vertices(?:[ \t].*)?|(?:edges|arcs|links|edgeslist|arcslist|bipartite|states|multilayer|intra)(?:[ \t]+\d+)?[ \t]*)$`)

func isPajek(start []byte) bool { return bytes.IndexByte(start, '*') >= 0 && pajekStart().Match(start) }

func readPajek(in *source) (*build.Graph, error) {
	r := &pajekReader{in: in.File, numbers: in.PlainNumbers(), words: table.Splitter{Separator: ' '}, arcs: build.NewArcs(in.File)}
	r.vertices.in, r.vertices.arcs = r.in, r.arcs
	for line, ok := in.Text.Next(); ok; line, ok = in.Text.Next() {
		if err := r.readLine(bytes.TrimSpace(line)); err != nil {
			return nil, r.locate(err)
		}
	}
	if r.networks == 0 {
		return nil, in.Text.Errorf("the file ends without a line *Vertices")
	}
	if err := r.endSection(); err != nil {
		return nil, r.locate(err)
	}
	in.noteOtherGraphs(r.networks)
	if err := cmp.Or(in.ReportUnweighted(r.unweighted, r.edges), in.CheckDeclaredSize(int64(r.vertices.n), 0, 0)); err != nil {
		return nil, err
	}
	r.arcs.Sides = r.sides()
	return r.arcs.Graph(r.vertices.names(&in.Notices))
}

// sides returns those that the file declares, if any.
func (r *pajekReader) sides() []int {
	v := &r.vertices
	switch {
	case r.rowNodes > 0:
		return build.SidesOf(v.n, func(i int) bool { return i >= r.rowNodes })
	case r.firstFeature == 0:
		return nil
	case v.places != nil:
		return build.SidesOf(v.n, func(i int) bool { return v.listed[i].id >= r.firstFeature })
	}
	return build.SidesOf(v.n, func(i int) bool { return v.first()+int64(i) >= r.firstFeature })
}

// locate puts an error on the line last read, unless it is about an earlier vertex.
func (r *pajekReader) locate(err error) error {
	return message.LineError(cmp.Or(r.vertices.faultyLine, r.in.Text.Line()), "%w", err)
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
		return r.vertices.list(words)
	case "edges", "arcs", "links", "bipartite":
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
	case "edges", "arcs", "edgeslist", "arcslist", "matrix", "links", "bipartite":
		if r.networks == 0 && (name == "links" || name == "bipartite") { // Infomap needs no list of vertices.
			r.networks, r.vertices.places, r.vertices.open = 1, map[int64]int32{}, true
		}
		if r.networks == 0 {
			return fmt.Errorf("expected *Vertices before *%s", words[0])
		}
		if r.networks == 1 {
			r.section, r.arcs.BothWays = name, name == "matrix"
			r.arcs.Direction = map[string]build.Direction{"arcs": build.OneWay, "arcslist": build.OneWay, "edges": build.TwoWay, "edgeslist": build.TwoWay}[name]
			if name == "bipartite" && len(words) > 1 {
				r.firstFeature, _ = numeral.ParseCount(words[1])
			}
		}
	case "partition", "vector", "permutation", "cluster", "hierarchy":
		r.skipVertices = name != "cluster"
	case "states", "multilayer", "multiplex", "intra", "inter":
		return fmt.Errorf("the section *%s of Infomap describes more than a graph: keep *Vertices and one list of *Links", words[0])
	case "network":
	default:
		if previous != "" {
			return fmt.Errorf("expected *Edges, *Arcs, *Links, *Edgeslist, *Arcslist or *Matrix, found %s", message.Quote("*"+name))
		}
	}
	return nil
}

func (r *pajekReader) endSection() error {
	if r.section == "vertices" {
		return r.vertices.settle()
	}
	if rows, cols := r.matrixSize(); r.section == "matrix" && r.cell < rows*cols {
		return fmt.Errorf("the matrix ends after %d of its %d×%d entries", r.cell, rows, cols)
	}
	return nil
}

func (r *pajekReader) readCount(words [][]byte) error {
	if len(words) == 0 || words[0][0] == '%' || words[0][0] == '#' {
		return nil
	}
	n, ok := numeral.ParseCount(words[0])
	if !ok {
		return fmt.Errorf("expected the number of vertices, found %s", message.Quote(words[0]))
	}
	if err := r.in.CheckDeclaredSize(n, 0, 0); err != nil {
		return err
	}
	r.vertices.n, r.vertices.counted = int(n), true
	if len(words) > 1 {
		if rowNodes, ok := numeral.ParseCount(words[1]); ok && rowNodes < n {
			r.rowNodes = int(rowNodes)
		}
	}
	return nil
}

func (r *pajekReader) readEdge(words [][]byte) error {
	if len(words) > 0 && bytes.HasSuffix(words[0], []byte{':'}) { // the number of a relation
		words = words[1:]
	}
	if len(words) < 2 {
		return fmt.Errorf("expected two vertices, found %s", message.QuoteWords(words))
	}
	r.vertices.noticeZero(words[:2])
	from, err := r.vertices.find(words[0])
	if err != nil {
		return err
	}
	to, err := r.vertices.find(words[1])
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
		return wording.Errorf("the weight: %w", err)
	}
	return r.arcs.Add(from, to, weight)
}

func (r *pajekReader) readNeighbours(words [][]byte) error {
	if r.in.Distances {
		return input.ErrNoDistances
	}
	r.vertices.noticeZero(words)
	from, err := r.vertices.find(words[0])
	for i := 1; i < len(words) && err == nil; i++ {
		var to int32
		if to, err = r.vertices.find(bytes.TrimPrefix(words[i], []byte{'-'})); err == nil { // Pajek ignores the sign.
			err = r.arcs.Add(from, to, 1)
		}
	}
	return err
}

func (r *pajekReader) matrixSize() (rows, cols int64) {
	if r.rowNodes > 0 {
		return int64(r.rowNodes), int64(r.vertices.n - r.rowNodes)
	}
	return int64(r.vertices.n), int64(r.vertices.n)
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
