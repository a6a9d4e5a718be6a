package graphio

import (
	"slices"
	"strings"
)

// pointColumns says what the columns of a table of measurements hold.
type pointColumns struct {
	header           []string // nil if there is none
	columns          int
	numeric, textual []int // those not dropped

	naming int // the first of the text columns whose values look distinct, or -1

	mayHaveIndex bool // the first column is whole numbers, and not the only numeric one
	indexIsNamed bool // and its name, such as "id", says that it measures nothing
}

// findPointsHeader returns the first row that is not a title, and the first
// row of measurements. If they differ, the former is the header.
func (s *sample) findPointsHeader(in *input) (top, first int) {
	if in.opts.Header == NoHeader {
		return 0, 0
	}
	sh := s.shape()
	// A row with a slip among its numbers is still data, to be refused as such.
	isData := func(r row) bool {
		numbers := 0
		for c, numeric := range sh.numeric {
			if numeric && (isNumber(r.cell(c)) || r.cell(c) != "" && !isText(r.cell(c))) {
				numbers++
			}
		}
		text := sh.textOverNumbers(r)
		return numbers > 0 && (text == 0 || numbers >= text && r.width == s.rows[len(s.rows)-1].width)
	}
	first = max(0, slices.IndexFunc(s.rows[:min(len(s.rows), maxTitleRows+2)], isData))
	if first > 0 {
		above := s.rows[first-1]
		wideEnough := above.width >= sh.widest || above.width == sh.widest-1 && couldNameRows(column(s.rows[first:], 0))
		isProse := above.filled() < min(2, sh.widest) || s.separator == ' ' && len(above.cells) > sh.widest
		if wideEnough && !isProse {
			return first - 1, first
		}
	}
	if in.opts.Header == WithHeader || s.isNumericHeader(in, first, sh) {
		return first, first + 1
	}
	return first, first
}

// isNumericHeader judges a first row of numbers, such as pandas's 0, 1, 2… or years.
func (s *sample) isNumericHeader(in *input, i int, sh shape) bool {
	r, body := s.rows[i], s.rows[i+1:]
	start := slices.IndexFunc(r.cells, isNumber)
	if start < 0 || len(body) < 2 {
		return false
	}
	end := len(r.cells) - count(r.cells[start:], isText)
	names := r.cells[start:end]
	rises := func(r row) bool { return len(r.cells) >= end && isProgression(r.cells[start:end]) }
	corner := r.cells[0] == "" && len(names) > 1 && (countsUp(column(body, 0)) || !sh.numeric[0])
	if !corner && (!rises(r) || slices.ContainsFunc(body, rises)) {
		return false
	}
	below := column(body, start)
	years := len(names[0]) == 4 && !slices.ContainsFunc(below, func(cell string) bool { return len(cell) == 4 && cell[:2] == names[0][:2] })
	overFloats := names[0] == "0" && all(below, func(cell string) bool { return strings.ContainsAny(cell, ".,") })
	if corner || years || overFloats || sh.textOverNumbers(r) > 0 || len(names) > longestChance {
		in.notef("read line %d (%s) as a header; -header no reads it as measurements", r.line, quote(r.String()))
		return true
	}
	if names[0] == "0" {
		in.notef("read line %d (%s) as measurements; -header yes reads it as a header", r.line, quote(r.String()))
	}
	return false
}

// longestChance is the longest progression that measurements may form by chance.
const longestChance = 4

// isProgression reports whether the cells are whole numbers that rise by equal steps.
func isProgression(cells []string) bool {
	var previous, step int64
	for i, cell := range cells {
		n, ok := parseCount([]byte(cell))
		if i == 1 {
			step = n - previous
		}
		if !ok || i > 0 && (step <= 0 || n-previous != step) {
			return false
		}
		previous = n
	}
	return len(cells) > 1
}

func (s *sample) findPointColumns(in *input, top, first int) (pointColumns, error) {
	body, widths := s.rows[first:], map[int]int{}
	var c pointColumns
	for _, r := range body { // The commonest width, so that a stray cell is the error.
		if widths[len(r.cells)]++; widths[len(r.cells)] > widths[c.columns] {
			c.columns = len(r.cells)
		}
	}
	for _, r := range body { // But columns that are mostly empty still count.
		if r.width == body[0].width && s.separator != ' ' {
			c.columns = max(c.columns, len(r.cells))
		}
	}
	if first > top {
		c.header = s.rows[top].cells
		if s.rows[top].width == c.columns-1 && couldNameRows(column(body, 0)) {
			c.header = append([]string{""}, c.header...) // R has no name for its row names.
		}
		c.columns = max(len(c.header), min(c.columns, s.rows[top].width))
	}
	if names := s.comment.cells; first == top && len(names) == c.columns && !slices.ContainsFunc(names, isNumber) {
		c.header = names // as NumPy's savetxt writes a header
	}
	dropped, err := findDropped(in.opts.Drop, c.header, c.columns)
	if err != nil {
		return c, err
	}
	for i := range c.columns {
		switch cells := column(body, i); {
		case dropped[i]:
		case all(cells, func(cell string) bool { return cell == "" }):
			in.notef("skipped %s, which is empty", columnName(c.header, i))
		case isNumeric(cells):
			c.numeric = append(c.numeric, i)
		default:
			c.textual = append(c.textual, i)
		}
	}
	if len(c.numeric) == 0 {
		return c, lineError(body[0].line, "%w in %s", errNoMeasurements, quote(body[0].String()))
	}
	c.naming = slices.IndexFunc(c.textual, func(i int) bool { return areDistinct(column(body, i)) })
	c.indexIsNamed = c.header != nil && slices.Contains([]string{"", "id", "index", "unnamed0"}, plainName(c.header[0]))
	c.mayHaveIndex = len(c.numeric) > 1 && c.numeric[0] == 0 && len(body) > 1 &&
		(countsUp(foldedAll(column(body, 0))) || c.indexIsNamed && couldNameRows(column(body, 0)))
	return c, nil
}

// couldNameRows reports whether the cells are distinct, and are text or row numbers.
func couldNameRows(cells []string) bool {
	return areDistinct(cells) && (!isNumeric(cells) || all(cells, isCount))
}

func foldedAll(names []string) []string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = folded(name)
	}
	return all
}
