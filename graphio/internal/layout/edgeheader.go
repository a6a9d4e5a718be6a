package layout

import (
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

var (
	// These name an edge's ends only if the rest of the file does not use them as nodes.
	shortNames = []string{"u v", "i j", "x y", "head tail", "parent child", "left right", "first second", "row col", "row column", "subject object"}
	stemSuffix = text.Pattern(`(0|1|2|a|b|x|y|i|j|one|two)$`)
)

// headerFinder tells an edge list's title and header from its first edge.
type headerFinder struct {
	*table.Sample
	in    *input.File
	shape table.Shape
}

// findEdgeHeader returns the first row that is not a title, and the first
// edge. If they differ, the former is the header.
func findEdgeHeader(s *table.Sample, in *input.File) (top, first int) {
	if in.Header == input.NoHeader {
		return 0, 0
	}
	f := headerFinder{s, in, s.Shape()}
	candidates := min(len(s.Rows), table.MaxTitleRows+1)
	if f.isPrintedByPandas() {
		return 0, 1
	}
	if i := slices.IndexFunc(s.Rows[:candidates], func(r table.Row) bool { return hasChosenNames(in, r.Cells) && f.fits(r) }); i >= 0 {
		return i, i + 1
	}
	header := -1
	for i := 0; i < candidates && !f.namesNodes(i); i++ {
		if f.hasKnownNames(s.Rows[i]) && (header < 0 || !slices.Equal(s.Rows[i].Cells, s.Rows[header].Cells)) {
			header = i
		}
	}
	if header >= 0 {
		return header, header + 1
	}
	for first < candidates && !f.isEdge(first) {
		first++
	}
	switch {
	case first == candidates:
		return 0, 0 // Reading will say what is wrong with the first row.
	case first > 0 && f.fits(s.Rows[first-1]):
		f.noteHeader(s.Rows[first-1])
		return first - 1, first
	case first+1 < candidates && !f.namesNodes(first) && f.hasPairedNames(first+1):
		f.noteHeader(s.Rows[first+1])
		return first + 1, first + 2
	case in.Header == input.WithHeader || f.isLikelyHeader(first):
		f.noteHeader(s.Rows[first])
		return first, first + 1
	}
	return first, first
}

// isPrintedByPandas reports whether numbers for the columns stand above
// numbers for the rows, with only spaces in the corner.
func (f headerFinder) isPrintedByPandas() bool {
	top := f.Rows[0].Cells
	return f.Separator == ' ' && len(f.Rows) > 2 && len(top) > 1 && len(top) == f.shape.Narrowest-1 &&
		top[0] == "0" && numeral.CountUp(top) && numeral.CountUp(table.Column(f.Rows[1:], 0)) && !f.shape.Numeric[1]
}

// namesNodes reports whether row i starts with a name that later rows use as a
// node, and has nothing that only a header would have.
func (f headerFinder) namesNodes(i int) bool {
	r := f.Rows[i]
	if r.Filled() < 2 || f.hasKnownNames(r) && f.shape.TextOverNumbers(r) > 0 {
		return false
	}
	return slices.ContainsFunc(f.Rows[i+1:], func(later table.Row) bool {
		isEnd := func(name string) bool { return name != "" && (name == later.Cell(0) || name == later.Cell(1)) }
		return (isEnd(r.Cells[0]) || isEnd(r.Cells[1])) && !f.hasKnownNames(later)
	})
}

// fits reports whether the row could be a header of the rows below.
func (f headerFinder) fits(r table.Row) bool {
	return r.Filled() >= 2 && (f.Separator != ' ' || len(r.Cells) <= f.shape.Widest)
}

func (f headerFinder) hasKnownNames(r table.Row) bool {
	_, _, named := namedEnds(r.Cells)
	weight := f.in.WeightIndex(r.Cells)
	return f.fits(r) && (named || weight >= 0 && len(r.Cells) >= 3 && numeral.IsText(r.Cells[weight]))
}

func (f headerFinder) isEdge(i int) bool {
	r := f.Rows[i]
	switch {
	case r.Filled() < 2:
		return false
	case r.Cells[0] == "": // a header's corner, unless a whole header stands above
		comesAgain := func(later table.Row) bool { return slices.Contains(later.Cells, r.Cells[1]) }
		return i > 0 && f.Rows[i-1].Filled() == len(r.Cells) && len(r.Cells) > 2 && slices.ContainsFunc(f.Rows[i+1:], comesAgain)
	case len(r.Cells) == 2 && f.shape.Narrowest > 2 && countsRows(f.Sample, i, 1):
		return false
	case f.namesNodes(i):
		return true
	case r.Loose && numeral.IsText(r.Cells[0]):
		return false
	}
	// In a column of numbered nodes, one name is still a node.
	text := f.shape.TextOverNumbers(r)
	return len(r.Cells) >= f.shape.Narrowest && f.fits(r) && (text == 0 || text == 1 && numeral.IsNumber(r.Cells[0]) != numeral.IsNumber(r.Cells[1]))
}

// countsRows reports whether a cell of row i may be the number of rows below it.
func countsRows(s *table.Sample, i, column int) bool {
	rows, ok := numeral.ParseCount([]byte(s.Rows[i].Cells[column]))
	below := int64(len(s.Rows) - i - 1)
	return ok && below > 0 && (rows == below || !s.Whole && rows > below)
}

// isLikelyHeader judges a first row whose cells are of the same kinds as the
// rest. Where it cannot tell, it says so and lets the row be an edge.
func (f headerFinder) isLikelyHeader(i int) bool {
	r, body := f.Rows[i], f.Rows[i+1:]
	if len(body) == 0 || f.namesNodes(i) {
		return false
	}
	if numeral.IsNumber(r.Cells[0]) { // pandas numbers the columns that have no name
		return r.Cells[0] == "0" && numeral.CountUp(r.Cells) && !f.shape.Numeric[0]
	}
	if third, err := numeral.ParseAlone(r.Cell(2)); len(r.Cells) == 3 && err == nil && third == 0 && r.Cells[0] != r.Cells[1] { // and so the values of a stacked table
		if arePairedNames(r.Cells[:2], body) || r.Cells[2] == "0" && list.All(table.Column(body, 2), func(cell string) bool { return strings.Contains(cell, ".") }) {
			return true
		}
	} else if slices.ContainsFunc(r.Cells, numeral.IsNumber) && !arePairedNames(r.Cells, body) {
		return false
	}
	hasSpace := func(cell string) bool { return strings.Contains(cell, " ") }
	wordsBelow := len(body) > 2 && list.All(body, func(r table.Row) bool { return !slices.ContainsFunc(r.Cells, hasSpace) })
	if f.hasPairedNames(i) || namesColumns(r, body) || list.All(r.Cells, hasSpace) && wordsBelow {
		return true
	}
	f.in.Notef("read line %d (%s) as an edge, though its names do not come again soon; %v reads it as a header", r.Line, message.Quote(r.String()), wording.WithHeader)
	return false
}

// namesColumns reports whether a row of three or more cells has words that head
// columns, such as "time" or "gene A" and "gene B", which do not come again below.
func namesColumns(r table.Row, body []table.Row) bool {
	if len(r.Cells) < 3 || slices.ContainsFunc(r.Cells, numeral.IsNumber) || repeatsBelow(r, 1, body) {
		return false
	}
	t := newEvidence(nil, body)
	isNew := func(c int) bool { return !t.column(c).values[r.Cells[c]] }
	for c, name := range r.Cells[:min(len(r.Cells), mostColumnsWeighed)] {
		if isNew(c) && (len(name) > 3 && asideName().MatchString(naming.Plain(name)) || !dateOrTime().MatchString(name) && t.column(c).holdsDates()) {
			return true
		}
	}
	return slices.ContainsFunc(pairedNames(r.Cells), func(p namePair) bool {
		isAlike := func(cell string) bool { return strings.HasPrefix(naming.Plain(cell), p.stem) }
		return isNew(p.a) && isNew(p.b) && len(p.stem) > 1 && !slices.ContainsFunc(t.column(p.a).cells, isAlike)
	})
}

// repeatsBelow reports whether a cell from the given column on comes again in
// its column, as the relation of "BRCA1 pp BRCA2" does and a header's does not.
func repeatsBelow(r table.Row, from int, body []table.Row) bool {
	return slices.ContainsFunc(body, func(later table.Row) bool {
		for c := from; c < min(len(r.Cells), len(later.Cells)) && later.Cells[0] != r.Cells[0]; c++ {
			if r.Cells[c] != "" && later.Cells[c] == r.Cells[c] {
				return true
			}
		}
		return false
	})
}

// hasPairedNames reports whether row i is like "gene1, gene2" or "u, v", and the nodes below it are not.
func (f headerFinder) hasPairedNames(i int) bool {
	r, body := f.Rows[i], f.Rows[i+1:]
	if len(body) == 0 || r.Filled() < 2 || slices.ContainsFunc(r.Cells, numeral.IsNumber) || f.namesNodes(i) {
		return false
	}
	return arePairedNames(r.Cells, body) && !repeatsBelow(r, 2, body)
}

func arePairedNames(cells []string, body []table.Row) bool {
	first, second := naming.Plain(cells[0]), naming.Plain(cells[1])
	stem := stemSuffix().ReplaceAllString(first, "")
	paired := stem != "" && first != second && stem == stemSuffix().ReplaceAllString(second, "")
	return (paired || slices.Contains(shortNames, first+" "+second)) && !slices.ContainsFunc(body, func(later table.Row) bool {
		name := naming.Plain(later.Cell(0))
		return paired && (strings.HasPrefix(name, stem) || len(stem) == 1 && len(name) == 2) || !paired && len(name) == 1
	})
}

// noteHeader tells of a header that could also be an edge.
func (f headerFinder) noteHeader(r table.Row) {
	if f.in.Header == input.DetectHeader && r.Cells[0] != "" && (!f.shape.Numeric[0] || numeral.IsNumber(r.Cells[0])) {
		f.in.Notef("read line %d (%s) as a header; %v reads it as an edge", r.Line, message.Quote(r.String()), wording.NoHeader)
	}
}
