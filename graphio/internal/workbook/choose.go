package workbook

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

func (w *workbook) names() (names []string) {
	for _, s := range w.sheets {
		names = append(names, s.name)
	}
	return names
}

func (w *workbook) chosen() (*sheet, error) {
	want := w.in.Sheet
	i := list.IndexFold(w.names(), want)
	if number, err := strconv.Atoi(want); i < 0 && err == nil && number <= len(w.sheets) {
		i = max(number, 0) - 1
	}
	if i < 0 {
		return nil, wording.Errorf("%v %s: no such sheet among %s", wording.Sheet, message.Quote(want), message.QuoteList(w.names()))
	}
	s, err := w.readSheet(w.sheets[i])
	if err == nil && len(s.cells) == 0 {
		err = fmt.Errorf("the sheet %s is empty", message.Quote(s.name))
	}
	return s, err
}

// firstWithData passes over hidden sheets, and over notes if a table follows them.
func (w *workbook) firstWithData() (best *sheet, err error) {
	for _, entry := range w.likeliestFirst() {
		s, err := w.readSheet(entry)
		if err != nil {
			return nil, err
		}
		if s.isTable() {
			best = s
			break
		}
		if best == nil && len(s.cells)+s.unsaved.Count > 0 {
			best = s
		}
	}
	if best == nil {
		return nil, fmt.Errorf("the workbook is empty: no visible sheet among %s holds data", message.QuoteList(w.names()))
	}
	if len(w.sheets) > 1 {
		w.in.Notef("read the sheet %s of %s; %v picks another", message.Quote(best.name), message.QuoteList(w.names()), wording.Sheet)
	}
	return best, nil
}

var (
	asideSheet = text.Pattern(`^((data|variable|column|field)s?)?(descriptions?|dictionary|definitions?)$|^(readme|notes?|about|info|metadata|codebook|legend|contents|variables)$`)
	nodeSheet  = text.Pattern(`^(nodes?|vertices|vertex)(list|table)?$`)

	errEnough = errors.New("enough cells were read")
)

// likeliestFirst lists the visible sheets. Those that only describe another come last:
// a list of its columns or, where a graph is sought, of its nodes.
func (w *workbook) likeliestFirst() []sheetEntry {
	const sheetsWeighed, cellsWeighed = 12, 400
	visible := slices.DeleteFunc(slices.Clone(w.sheets), func(entry sheetEntry) bool { return entry.hidden || entry.part == "" })
	if len(visible) < 2 {
		return visible
	}
	tops := make([]*sheet, min(len(visible), sheetsWeighed))
	for i := range tops {
		tops[i] = &sheet{workbook: w, name: visible[i].name, most: cellsWeighed}
		_ = tops[i].read(visible[i].part) // Reading it in full tells of any fault.
	}
	var likely, asides []sheetEntry
	for i, s := range tops {
		name := naming.Plain(s.name)
		listsNodes := w.in.ForGraph && !s.listsEdges() && (nodeSheet().MatchString(name) || s.hasColumn("id", "name", "label") && slices.ContainsFunc(tops, (*sheet).listsEdges))
		if listsNodes || asideSheet().MatchString(name) || slices.ContainsFunc(tops, s.listsColumnsOf) {
			asides = append(asides, visible[i])
		} else {
			likely = append(likely, visible[i])
		}
	}
	return slices.Concat(likely, visible[len(tops):], asides)
}

// header returns the first row with two cells, and the cells below it.
func (s *sheet) header() (names []string, below []cell) {
	for i, c := range s.cells {
		if i > 0 && c.row != s.cells[i-1].row {
			if len(names) > 1 {
				return names, s.cells[i:]
			}
			names = nil
		}
		names = append(names, naming.Plain(c.text))
	}
	return names, nil
}

func (s *sheet) hasColumn(names ...string) bool {
	header, _ := s.header()
	return slices.ContainsFunc(header, func(name string) bool { return slices.Contains(names, name) })
}

func (s *sheet) listsEdges() bool {
	return s.hasColumn("source", "from", "vertex1", "node1") && s.hasColumn("target", "to", "vertex2", "node2")
}

// listsColumnsOf reports whether most of another sheet's header stands below this one's, and not in it.
func (s *sheet) listsColumnsOf(other *sheet) bool {
	names, _ := other.header()
	own, below := s.header()
	listed := list.Count(names, func(name string) bool {
		return numeral.IsText(name) && !slices.Contains(own, name) && slices.ContainsFunc(below, func(c cell) bool { return c.column < 3 && naming.Plain(c.text) == name })
	})
	_, theirs := other.header()
	// The names of a matrix stand beside its rows too, and so in any other table of its nodes.
	isMatrix := len(theirs) > 0 && slices.Contains(names, naming.Plain(theirs[0].text))
	return other != s && !isMatrix && listed > 1 && 4*listed >= 3*len(names)
}
