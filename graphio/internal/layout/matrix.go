package layout

import (
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
)

// Matrix is one way to read a table as a square matrix.
type Matrix struct {
	Top, First int // the first row below any title, and the first row of weights
	N          int
	Columns    []string // their names, or nil
	RowNames   bool     // the first cell of each row is its name
}

// Evidence says how well a layout suits a table.
type Evidence int

const (
	Unsuited     Evidence = iota
	OnlySquare            // but so is a short edge list
	LikelyMatrix          // its numbers or its size speak against an edge list
	SurelyMatrix          // its rows and columns have the same names
)

// WidestEdgeList is the most columns for which a square of whole numbers is
// still more likely a list of edges, with weights and times.
const WidestEdgeList = 4

// FindMatrix returns the layout that suits the table best. If none does, it is
// the one that the top row suggests, with which reading will find the fault.
func FindMatrix(s *table.Sample, header input.Header) (best Matrix, found Evidence) {
	for top := 0; top <= table.MaxTitleRows && top < len(s.Rows); top++ {
		r := s.Rows[top]
		for _, layout := range layoutsAt(s, top, header) {
			if e := judge(s, layout, header); e > found || best.N == 0 && (r.Filled() > 1 || len(s.Rows) == 1) {
				best, found = layout, e
			}
		}
		if header == input.NoHeader || !mayBeTitle(s, top) {
			break
		}
	}
	return best, found
}

// mayBeTitle reports whether row i is mostly words, and no edge list's header.
func mayBeTitle(s *table.Sample, i int) bool {
	r := s.Rows[i]
	if _, _, named := namedEnds(r.Cells); named && r.Filled() >= widestFrom(s, i+1) {
		return false
	}
	return r.Filled() < 2 || list.Count(r.Cells, numeral.IsText) > list.Count(r.Cells, numeral.IsNumber)/2
}

// layoutsAt lists the layouts that start at a row, the most natural first.
func layoutsAt(s *table.Sample, top int, header input.Header) (layouts []Matrix) {
	r, below := s.Rows[top], s.Rows[top+1:]
	if header != input.WithHeader && list.Count(r.Cells[1:], numeral.IsText) <= (len(r.Cells)+1)/4 {
		if numeral.IsText(r.Cells[0]) {
			layouts = append(layouts, Matrix{top, top, widestFrom(s, top) - 1, nil, true})
		} else {
			layouts = append(layouts, Matrix{top, top, widestFrom(s, top), nil, false})
		}
	}
	if header == input.NoHeader || len(below) == 0 {
		return layouts
	}
	corner := Matrix{top, top + 1, len(r.Cells) - 1, r.Cells[1:], true}
	short := Matrix{top, top + 1, len(r.Cells), r.Cells, true}
	columnsOnly := Matrix{top, top + 1, len(r.Cells), r.Cells, false}
	switch {
	case r.Cells[0] == "":
		return append([]Matrix{corner}, layouts...)
	case widestFrom(s, top+1) > len(r.Cells):
		return append(layouts, short)
	case numeral.IsText(below[0].Cells[0]):
		return append(layouts, corner)
	case numeral.IsNumber(r.Cells[0]) && header != input.WithHeader:
		// A symmetric matrix of numbers would pass for one with a corner.
		return append(layouts, columnsOnly)
	}
	return append(layouts, columnsOnly, corner)
}

// widestFrom returns the most cells in any row from the given one on.
func widestFrom(s *table.Sample, first int) (widest int) {
	for _, r := range s.Rows[first:] {
		widest = max(widest, len(r.Cells))
	}
	// A triangle with no diagonal leaves its last column empty.
	if rows := len(s.Rows) - first; s.Whole && rows == widest+1 && s.Rows[first].Width == rows && len(s.Rows[first].Cells) < widest {
		return rows
	}
	return widest
}

// Offset is the number of cells before a row's weights.
func (l Matrix) Offset() int {
	if l.RowNames {
		return 1
	}
	return 0
}

func judge(s *table.Sample, l Matrix, header input.Header) Evidence {
	top, body := s.Rows[l.Top], s.Rows[l.First:]
	if l.N < 2 || !l.holdsWeights(body) {
		return Unsuited
	}
	firsts := table.Column(body, 0)
	square := len(body) == l.N || !s.Whole && len(body) < l.N
	if l.RowNames && l.Columns != nil && (square || l.N > 2 && !numeral.CountUp(firsts)) && sharesNames(firsts, l.Columns) {
		return SurelyMatrix
	}
	_, _, named := namedEnds(top.Cells)
	patterned := isPatterned(func(i, j int) string { return body[i].Cell(j + l.Offset()) }, min(len(body), l.N))
	numericHeader := l.Columns != nil && top.Cells[0] != "" && header != input.WithHeader && !slices.ContainsFunc(l.Columns, numeral.IsText)
	switch {
	case !square, named && l.Columns != nil, l.Top > 0 && areAlike(s.Rows[l.Top-1], top):
		return Unsuited
	case l.RowNames && l.Columns == nil && !list.AreDistinct(firsts):
		return Unsuited
	case numericHeader && !(l.N > 2 && list.AreDistinct(l.Columns) && (patterned || numeral.CountUp(l.Columns))):
		return Unsuited
	case l.N > WidestEdgeList, patterned && (l.N > 2 || l.Columns != nil && l.RowNames), numeral.HaveFractions(table.Column(body, l.Offset())):
		return LikelyMatrix
	}
	return OnlySquare
}

// holdsWeights reports whether the rows are long enough and full of numbers.
// A few slips are allowed, so that reading refuses them as a matrix's.
func (l Matrix) holdsWeights(body []table.Row) bool {
	cells, text, missing, longRows := 0, 0, 0, 0
	for _, r := range body {
		weights := r.Cells[l.Offset():]
		cells += len(weights)
		text += list.Count(weights, func(cell string) bool { return numeral.IsText(cell) && !numeral.IsBoolean(cell) })
		missing += list.Count(weights, func(cell string) bool { return cell != "" && numeral.IsMissing(cell) })
		if r.Width >= l.Offset()+l.N {
			longRows++
		}
	}
	return longRows > 0 && text <= min(l.N-2, 1)+cells/10 && missing < max(cells, 1)
}

// areAlike reports whether two rows have as many cells, and as many of text.
func areAlike(a, b table.Row) bool {
	return a.Filled() == b.Filled() && list.Count(a.Cells, numeral.IsText) == list.Count(b.Cells, numeral.IsText)
}

// sharesNames reports whether most rows have a name of their own that is also a column's.
func sharesNames(rows, columns []string) bool {
	free := make(map[string]int)
	for _, name := range columns {
		free[naming.Loose(name)]++
	}
	matches := list.Count(rows, func(name string) bool {
		free[naming.Loose(name)]--
		return free[naming.Loose(name)] >= 0
	})
	return matches >= 2 && 4*matches > 3*min(len(rows), len(columns))
}

// isPatterned reports whether a square has a zero diagonal or is symmetric,
// apart from cells that hold no number.
func isPatterned(at func(i, j int) string, n int) bool {
	symmetric, hollow := true, true
	for i := range n {
		hollow = hollow && strings.Trim(at(i, i), "0.,e+") == ""
		for j := range i {
			symmetric = symmetric && (at(i, j) == at(j, i) || !numeral.IsNumber(at(i, j)) || !numeral.IsNumber(at(j, i)))
		}
	}
	return symmetric || hollow
}
