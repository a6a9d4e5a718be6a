package graphio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// LinkKind is what a link asks of its two nodes.
type LinkKind int

// The kinds of link.
const (
	Together LinkKind = iota // one cluster, or both unassigned
	Apart                    // never one cluster
)

// Link is a demand on two different nodes, given by their indices.
type Link struct {
	A, B int
	Kind LinkKind
}

// Links is a list of links read from a file.
type Links struct {
	// Pairs has the links in the file's order. They may contradict each other.
	Pairs []Link

	// Notices and Notes are as in Graph.
	Notices []string
	Notes   []Note
}

// ReadLinks reads rows "a,b,together" and "a,b,apart" on the named nodes, from
// a table with a header or none. The word may stand in any of the three
// columns, and "must-link" and "cannot-link" mean the same.
//
// An unknown node or word is an error that names it and its line.
func ReadLinks(ctx context.Context, r io.Reader, names []string, opts Options) (*Links, error) {
	in, err := open(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	l := &linkReader{in: in.File, nodes: nodeFinder{names: names}}
	if err := in.Finish(l.read(in)); err != nil {
		return nil, err
	}
	return &Links{Pairs: l.pairs, Notices: in.Notices.Lines(), Notes: in.Notices}, nil
}

var (
	linkWords = map[string]LinkKind{"together": Together, "mustlink": Together, "apart": Apart, "cannotlink": Apart}

	linkColumnNames = []string{"kind", "link", "type", "linktype", "relation", "constraint", "rule"}
)

func isLinkWord(cell string) bool {
	_, found := linkWords[naming.Plain(cell)]
	return found
}

type linkReader struct {
	in         *input.File
	nodes      nodeFinder
	a, b, word int // columns
	pairs      []Link
	loops      message.Tally
}

func (l *linkReader) read(in *source) error {
	if l.in.Text == nil {
		return errors.New("expected a table with rows such as a,b,together, found a NumPy file")
	}
	if err := in.refuseOtherThanTable("links"); err != nil {
		return err
	}
	s, err := table.TakeSample(l.in)
	if err != nil {
		return err
	}
	l.findColumns(s.Rows)
	first := l.findFirst(s.Rows)
	t := s.Open(l.in, max(first-1, 0), first)
	for t.Next() {
		if err := l.readRow(t); err != nil {
			return t.Errorf("%w", err)
		}
	}
	t.Report(l.in)
	l.in.Report(l.loops, "skipped", "link", " of a node with itself", "")
	return t.Err
}

// findColumns takes the nodes from the two columns before the word, or else beside it.
func (l *linkReader) findColumns(rows []table.Row) {
	words := func(c int) int { return list.Count(table.Column(rows, c), isLinkWord) }
	l.word = 2
	for _, c := range []int{3, 0, 1} { // The fourth follows a column of row numbers.
		if words(c) > words(l.word) {
			l.word = c
		}
	}
	ends := [...][2]int{{1, 2}, {0, 2}, {0, 1}, {1, 2}}[l.word]
	l.a, l.b = ends[0], ends[1]
}

// findFirst returns the first row below any title and header. A row with a
// slip in it is still a link, to be refused as such.
func (l *linkReader) findFirst(rows []table.Row) int {
	if l.in.Header == input.NoHeader {
		return 0
	}
	rows = rows[:min(len(rows), table.MaxTitleRows+2)]
	isHeader := func(r table.Row) bool { return findNamed(r.Cells, linkColumnNames) >= 0 }
	first := slices.IndexFunc(rows, func(r table.Row) bool {
		return slices.ContainsFunc(r.Cells, isLinkWord) || !isHeader(r) && (l.nodes.has(r.Cell(l.a)) || l.nodes.has(r.Cell(l.b)))
	})
	if first <= 0 && (l.in.Header == input.WithHeader || first < 0 && isHeader(rows[0])) {
		return 1
	}
	return max(first, 0)
}

func (l *linkReader) readRow(t *table.Rows) error {
	if len(t.Cell(l.a)) == 0 || len(t.Cell(l.b)) == 0 || len(t.Cell(l.word)) == 0 {
		return fmt.Errorf(`expected two nodes and "together" or "apart", found %s`, message.QuoteWords(t.Cells))
	}
	kind, found := linkWords[naming.Plain(string(t.Cell(l.word)))]
	if !found {
		return fmt.Errorf(`expected "together" or "apart", found %s`, message.Quote(t.Cell(l.word)))
	}
	a, err := l.nodes.require(string(t.Cell(l.a)))
	if err != nil {
		return err
	}
	b, err := l.nodes.require(string(t.Cell(l.b)))
	switch {
	case err != nil:
		return err
	case a == b && kind == Apart:
		return fmt.Errorf("the node %s cannot be apart from itself", message.Quote(t.Cell(l.a)))
	case a == b:
		l.loops.AddLine(t.Line)
		return nil
	}
	return input.Append(l.in, &l.pairs, Link{a, b, kind}, 0, "the links")
}
