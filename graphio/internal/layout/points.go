package layout

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/display/wording"
)

// PointColumns says what the columns of a table of measurements hold.
type PointColumns struct {
	Header           []string // nil if there is none
	Columns          int
	Numeric, Textual []int // those not dropped

	Naming int // the first of the text columns whose values look distinct, or -1

	MayHaveIndex bool // the first column is whole numbers, and not the only numeric one
	IndexIsNamed bool // and its name, such as "id", says that it measures nothing
}

// FindPointsHeader returns the first row that is not a title, and the first
// row of measurements. If they differ, the former is the header.
func FindPointsHeader(s *table.Sample, in *input.File) (top, first int) {
	if in.Header == input.NoHeader {
		return 0, 0
	}
	sh := s.Shape()
	if top := s.Rows[0]; len(top.Cells) <= 2 && len(top.Cells) != sh.Narrowest && list.All(top.Cells, numeral.IsCount) && countsRows(s, 0, 0) {
		NoteCounts(in, top)
		s.Rows, s.Skipped = s.Rows[1:], top.Line
		return FindPointsHeader(s, in)
	}
	// A row with a slip among its numbers is still data, to be refused as such.
	isData := func(r table.Row) bool {
		numbers := 0
		for c, numeric := range sh.Numeric {
			if numeric && (numeral.IsNumber(r.Cell(c)) || r.Cell(c) != "" && !numeral.IsText(r.Cell(c))) {
				numbers++
			}
		}
		text := sh.TextOverNumbers(r)
		return numbers > 0 && (text == 0 || numbers >= text && r.Width == s.Rows[len(s.Rows)-1].Width)
	}
	first = max(0, slices.IndexFunc(s.Rows[:min(len(s.Rows), table.MaxTitleRows+2)], isData))
	if first > 0 {
		above := s.Rows[first-1]
		wideEnough := above.Width >= sh.Widest || above.Width == sh.Widest-1 && couldNameRows(table.Column(s.Rows[first:], 0))
		isProse := above.Filled() < min(2, sh.Widest) || s.Separator == ' ' && len(above.Cells) > sh.Widest
		if wideEnough && !isProse {
			return first - 1, first
		}
	}
	if in.Header == input.WithHeader || isNumericHeader(s, in, first, sh) {
		return first, first + 1
	}
	return first, first
}

// NoteCounts tells of a first row that was taken for the table's size.
func NoteCounts(in *input.File, r table.Row) {
	in.Notef("skipped line %d (%s), which counts the rows below it; %v reads it as measurements", r.Line, message.Quote(r.String()), wording.NoHeader)
}

// isNumericHeader judges a first row of numbers, such as pandas's 0, 1, 2… or years.
func isNumericHeader(s *table.Sample, in *input.File, i int, sh table.Shape) bool {
	r, body := s.Rows[i], s.Rows[i+1:]
	start := slices.IndexFunc(r.Cells, numeral.IsNumber)
	if start < 0 || len(body) < 2 {
		return false
	}
	end := len(r.Cells) - list.Count(r.Cells[start:], numeral.IsText)
	names := r.Cells[start:end]
	rises := func(r table.Row) bool { return len(r.Cells) >= end && isProgression(r.Cells[start:end]) }
	corner := r.Cells[0] == "" && len(names) > 1 && (numeral.CountUp(table.Column(body, 0)) || !sh.Numeric[0])
	if !corner && (!rises(r) || slices.ContainsFunc(body, rises)) {
		return false
	}
	below := table.Column(body, start)
	years := len(names[0]) == 4 && !slices.ContainsFunc(below, func(cell string) bool { return len(cell) == 4 && cell[:2] == names[0][:2] })
	overFloats := names[0] == "0" && list.All(below, func(cell string) bool { return strings.ContainsAny(cell, ".,") })
	if corner || years || overFloats || sh.TextOverNumbers(r) > 0 || len(names) > longestChance {
		in.Notef("read line %d (%s) as a header; %v reads it as measurements", r.Line, message.Quote(r.String()), wording.NoHeader)
		return true
	}
	if names[0] == "0" {
		in.Notef("read line %d (%s) as measurements; %v reads it as a header", r.Line, message.Quote(r.String()), wording.WithHeader)
	}
	return false
}

// longestChance is the longest progression that measurements may form by chance.
const longestChance = 4

// isProgression reports whether the cells are whole numbers that rise by equal steps.
func isProgression(cells []string) bool {
	var previous, step int64
	for i, cell := range cells {
		n, ok := numeral.ParseCount([]byte(cell))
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

// FindPointColumns sorts the columns, given the rows that FindPointsHeader returned.
func FindPointColumns(s *table.Sample, in *input.File, top, first int) (PointColumns, error) {
	body, widths := s.Rows[first:], map[int]int{}
	var c PointColumns
	for _, r := range body { // The commonest width, so that a stray cell is the error.
		if widths[len(r.Cells)]++; widths[len(r.Cells)] > widths[c.Columns] {
			c.Columns = len(r.Cells)
		}
	}
	for _, r := range body { // But columns that are mostly empty still count.
		if r.Width == body[0].Width && s.Separator != ' ' {
			c.Columns = max(c.Columns, len(r.Cells))
		}
	}
	if first > top {
		c.Header = s.Rows[top].Cells
		if s.Rows[top].Width == c.Columns-1 && couldNameRows(table.Column(body, 0)) {
			c.Header = append([]string{""}, c.Header...) // R has no name for its row names.
		}
		c.Columns = max(len(c.Header), min(c.Columns, s.Rows[top].Width))
	}
	if names := s.Comment.Cells; first == top && len(names) == c.Columns && !slices.ContainsFunc(names, numeral.IsNumber) {
		c.Header = names // as NumPy's savetxt writes a header
	}
	dropped, err := FindDropped(in.Drop, c.Header, c.Columns)
	if err != nil {
		return c, err
	}
	for i := range c.Columns {
		switch cells := table.Column(body, i); {
		case dropped[i]:
		case slices.Contains(in.TextColumns, i):
			c.Textual = append(c.Textual, i)
		case list.All(cells, func(cell string) bool { return cell == "" }):
			in.Remarkf("skipped %s, which is empty", message.ColumnName(c.Header, i))
		case numeral.AreNumeric(cells):
			c.Numeric = append(c.Numeric, i)
		default:
			c.Textual = append(c.Textual, i)
		}
	}
	if len(c.Numeric) == 0 {
		return c, message.LineError(body[0].Line, "%w in %s", ErrNoMeasurements, message.Quote(body[0].String()))
	}
	c.Naming = slices.IndexFunc(c.Textual, func(i int) bool { return list.AreDistinct(table.Column(body, i)) })
	c.IndexIsNamed = c.Header != nil && slices.Contains([]string{"", "id", "index", "unnamed0"}, naming.Plain(c.Header[0]))
	c.MayHaveIndex = len(c.Numeric) > 1 && c.Numeric[0] == 0 && len(body) > 1 &&
		(numeral.CountUp(foldedAll(table.Column(body, 0))) || c.IndexIsNamed && couldNameRows(table.Column(body, 0)))
	return c, nil
}

// couldNameRows reports whether the cells are distinct, and are text or row numbers.
func couldNameRows(cells []string) bool {
	return list.AreDistinct(cells) && (!numeral.AreNumeric(cells) || list.All(cells, numeral.IsCount))
}

func foldedAll(names []string) []string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = naming.Folded(name)
	}
	return all
}

// ErrNoMeasurements is the error for a table without a column of numbers.
var ErrNoMeasurements = errors.New("expected a column of numbers, found none")

// FindDropped marks the columns that drop lists, by name or by number from 1.
func FindDropped(drop, header []string, width int) ([]bool, error) {
	dropped := make([]bool, width)
	for _, name := range drop {
		c := list.IndexFold(header, name)
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= width && (c < 0 || numeral.CountUp(header[1:])) {
			c = number - 1
		}
		switch {
		case c >= 0:
			dropped[c] = true
		case header == nil:
			return nil, wording.Errorf("%v %s: the table has no header, so expected a column number from 1 to %d", wording.Drop, message.Quote(name), width)
		default:
			return nil, wording.Errorf("%v %s: expected a column number from 1 to %d or one of %s", wording.Drop, message.Quote(name), width, message.QuoteList(header))
		}
	}
	return dropped, nil
}
