package graphio

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// matrixLayout is one way to read a table as a square matrix.
type matrixLayout struct {
	top, first int // the first row below any title, and the first row of weights
	n          int
	columns    []string // their names, or nil
	rowNames   bool     // the first cell of each row is its name
}

// evidence says how well a layout suits a table.
type evidence int

const (
	unsuited     evidence = iota
	onlySquare            // but so is a short edge list
	likelyMatrix          // its numbers or its size speak against an edge list
	surelyMatrix          // its rows and columns have the same names
)

// widestEdgeList is the most columns for which a square of whole numbers is
// still more likely a list of edges, with weights and times.
const widestEdgeList = 4

// findMatrix returns the layout that suits the table best. If none does, it is
// the one that the top row suggests, with which reading will find the fault.
func (s *sample) findMatrix(header Header) (best matrixLayout, found evidence) {
	for top := 0; top <= maxTitleRows && top < len(s.rows); top++ {
		r := s.rows[top]
		for _, layout := range s.layoutsAt(top, header) {
			if e := s.judge(layout, header); e > found || best.n == 0 && (r.filled() > 1 || len(s.rows) == 1) {
				best, found = layout, e
			}
		}
		if header == NoHeader || !s.mayBeTitle(top) {
			break
		}
	}
	return best, found
}

// mayBeTitle reports whether row i is mostly words, and no edge list's header.
func (s *sample) mayBeTitle(i int) bool {
	r := s.rows[i]
	if _, _, named := namedEnds(r.cells); named && r.filled() >= s.widestFrom(i+1) {
		return false
	}
	return r.filled() < 2 || count(r.cells, isText) > count(r.cells, isNumber)/2
}

// layoutsAt lists the layouts that start at a row, the most natural first.
func (s *sample) layoutsAt(top int, header Header) (layouts []matrixLayout) {
	r, below := s.rows[top], s.rows[top+1:]
	if header != WithHeader && count(r.cells[1:], isText) <= (len(r.cells)+1)/4 {
		if isText(r.cells[0]) {
			layouts = append(layouts, matrixLayout{top, top, s.widestFrom(top) - 1, nil, true})
		} else {
			layouts = append(layouts, matrixLayout{top, top, s.widestFrom(top), nil, false})
		}
	}
	if header == NoHeader || len(below) == 0 {
		return layouts
	}
	corner := matrixLayout{top, top + 1, len(r.cells) - 1, r.cells[1:], true}
	short := matrixLayout{top, top + 1, len(r.cells), r.cells, true}
	columnsOnly := matrixLayout{top, top + 1, len(r.cells), r.cells, false}
	switch {
	case r.cells[0] == "":
		return append([]matrixLayout{corner}, layouts...)
	case s.widestFrom(top+1) > len(r.cells):
		return append(layouts, short)
	case isText(below[0].cells[0]):
		return append(layouts, corner)
	case isNumber(r.cells[0]) && header != WithHeader:
		// A symmetric matrix of numbers would pass for one with a corner.
		return append(layouts, columnsOnly)
	}
	return append(layouts, columnsOnly, corner)
}

// widestFrom returns the most cells in any row from the given one on.
func (s *sample) widestFrom(first int) (widest int) {
	for _, r := range s.rows[first:] {
		widest = max(widest, len(r.cells))
	}
	// A triangle with no diagonal leaves its last column empty.
	if rows := len(s.rows) - first; s.whole && rows == widest+1 && s.rows[first].width == rows && len(s.rows[first].cells) < widest {
		return rows
	}
	return widest
}

// offset is the number of cells before a row's weights.
func (l matrixLayout) offset() int {
	if l.rowNames {
		return 1
	}
	return 0
}

func (s *sample) judge(l matrixLayout, header Header) evidence {
	top, body := s.rows[l.top], s.rows[l.first:]
	if l.n < 2 || !l.holdsWeights(body) {
		return unsuited
	}
	firsts := column(body, 0)
	square := len(body) == l.n || !s.whole && len(body) < l.n
	if l.rowNames && l.columns != nil && (square || l.n > 2 && !countsUp(firsts)) && sharesNames(firsts, l.columns) {
		return surelyMatrix
	}
	_, _, namesEnds := namedEnds(top.cells)
	patterned := isPatterned(func(i, j int) string { return body[i].cell(j + l.offset()) }, min(len(body), l.n))
	numericHeader := l.columns != nil && top.cells[0] != "" && header != WithHeader && !slices.ContainsFunc(l.columns, isText)
	switch {
	case !square, namesEnds && l.columns != nil, l.top > 0 && areAlike(s.rows[l.top-1], top):
		return unsuited
	case l.rowNames && l.columns == nil && !areDistinct(firsts):
		return unsuited
	case numericHeader && !(l.n > 2 && areDistinct(l.columns) && (patterned || countsUp(l.columns))):
		return unsuited
	case l.n > widestEdgeList, patterned && (l.n > 2 || l.columns != nil && l.rowNames), hasFractions(column(body, l.offset())):
		return likelyMatrix
	}
	return onlySquare
}

// holdsWeights reports whether the rows are long enough and full of numbers.
// A few slips are allowed, so that reading refuses them as a matrix's.
func (l matrixLayout) holdsWeights(body []row) bool {
	cells, text, missing, longRows := 0, 0, 0, 0
	for _, r := range body {
		weights := r.cells[l.offset():]
		cells += len(weights)
		text += count(weights, func(cell string) bool { return isText(cell) && !isBoolean(cell) })
		missing += count(weights, func(cell string) bool { return cell != "" && isMissing(cell) })
		if r.width >= l.offset()+l.n {
			longRows++
		}
	}
	return longRows > 0 && text <= min(l.n-2, 1)+cells/10 && missing < max(cells, 1)
}

// areAlike reports whether two rows have as many cells, and as many of text.
func areAlike(a, b row) bool {
	return a.filled() == b.filled() && count(a.cells, isText) == count(b.cells, isText)
}

// sharesNames reports whether most rows have a name of their own that is also a column's.
func sharesNames(rows, columns []string) bool {
	free := make(map[string]int)
	for _, name := range columns {
		free[looseName(name)]++
	}
	matches := count(rows, func(name string) bool {
		free[looseName(name)]--
		return free[looseName(name)] >= 0
	})
	return matches >= 2 && 4*matches > 3*min(len(rows), len(columns))
}

// looseName is what a row's name and its column's still share after one has
// been retyped, or rewritten by R's read.csv, which makes "7 up" into "X7.up".
func looseName(name string) string {
	name = folded(name)
	if rest, found := strings.CutPrefix(name, "x"); found && strings.IndexFunc(rest, unicode.IsLetter) != 0 {
		name = rest
	}
	return strings.TrimRight(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '.'
	}, name), ".")
}

// isPatterned reports whether a square has a zero diagonal or is symmetric,
// apart from cells that hold no number.
func isPatterned(at func(i, j int) string, n int) bool {
	symmetric, hollow := true, true
	for i := range n {
		hollow = hollow && strings.Trim(at(i, i), "0.,e+") == ""
		for j := range i {
			symmetric = symmetric && (at(i, j) == at(j, i) || !isNumber(at(i, j)) || !isNumber(at(j, i)))
		}
	}
	return symmetric || hollow
}

// hasFractions reports whether a third of the cells are numbers with a fraction, as node ids hardly are.
func hasFractions(cells []string) bool {
	return 3*count(cells, func(cell string) bool {
		value, err := (&numberReader{commaLikely: true}).parse([]byte(cell))
		return err == nil && value != math.Trunc(value)
	}) >= len(cells)
}

func isBoolean(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}
