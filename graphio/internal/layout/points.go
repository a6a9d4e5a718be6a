package layout

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/table"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// FindPointsHeader returns the first row that is not a title, and the first row of measurements.
// If they differ, the former is the header. A row above the data that has the given names is.
func FindPointsHeader(s *table.Sample, in *input.File, names []string) (top, first int) {
	if in.Header == input.NoHeader {
		return 0, 0
	}
	sh, body := s.Shape(), list.LaterHalf(s.Rows)
	if top := s.Rows[0]; len(top.Cells) <= 2 && len(top.Cells) != sh.Narrowest && list.All(top.Cells, numeral.IsCount) && countsRows(s, 0, 0) {
		NoteCounts(in, top)
		s.Rows, s.Skipped = s.Rows[1:], top.Line
		return FindPointsHeader(s, in, names)
	}
	var numeric []int
	for c := range sh.Widest {
		if numeral.AreMeasured(table.Column(body, c)) {
			numeric = append(numeric, c)
		}
	}
	over := func(i int) []string { return table.CellsAt(s.Rows[i].Cells, numeric) }
	fits := func(r table.Row) bool {
		isProse := r.Filled() < min(2, sh.Widest) || s.Separator == ' ' && len(r.Cells) > sh.Widest
		return !isProse && (r.Width >= sh.Widest || r.Width == sh.Widest-1 && couldNameRows(table.Column(body, 0)))
	}
	// A row with a slip among its numbers is still data, and so is one of gaps below a header.
	data, worded, candidates := 0, -1, min(len(s.Rows), table.MaxTitleRows+2)
	for ; data < candidates; data++ {
		numbers, words := list.Count(over(data), numeral.IsNumber), list.Count(over(data), numeral.IsWord)
		if numbers > 0 && (words == 0 || numbers >= words && s.Rows[data].Width == body[0].Width) {
			break
		} else if words > 0 || worded >= 0 && worded == data-1 && strings.Trim(s.Rows[data].String(), "-–=+: ") == "" { // a rule, or no units
			worded = data
		}
	}
	if data == candidates {
		data = worded + 1
	}
	for i, r := range s.Rows[:min(data+1, len(s.Rows))] {
		if len(names) > 0 && (i < data || numeric == nil || list.All(names, numeral.IsNumber)) &&
			list.All(names, func(name string) bool { return list.IndexFold(r.Cells, name) >= 0 }) {
			return i, max(i, worded) + 1
		}
	}
	if top = worded; top >= 0 && fits(s.Rows[top]) {
		for top > 0 && (areUnits(over(top)) || s.Rows[top].Filled() < s.Rows[top-1].Filled() && list.All(over(top-1), numeral.IsWord)) && fits(s.Rows[top-1]) && !slices.Contains(over(top-1), "") {
			top--
		}
		if !slices.Contains(over(top), "") || data == len(s.Rows) || !isNumericHeader(s, in, data, sh) {
			return top, worded + 1
		}
	} else if data == len(s.Rows) {
		return 0, 0 // Reading will say what is wrong.
	} else if in.Header != input.WithHeader && !isNumericHeader(s, in, data, sh) {
		return data, data
	}
	return data, data + 1
}

// areUnits reports whether a row below the columns' names would only describe them.
func areUnits(cells []string) bool {
	return !list.AreDistinct(cells) || !list.All(cells, numeral.IsWord) || 2*list.Count(cells, unitName().MatchString) >= len(cells)
}

// NoteCounts tells of a first row that was taken for the table's size.
func NoteCounts(in *input.File, r table.Row) {
	in.Notef("skipped line %d (%s), which counts the rows below it; %v reads it as measurements", r.Line, message.Quote(r.String()), wording.NoHeader)
}

// isNumericHeader judges a first row of numbers, such as years, times or pandas's 0, 1, 2…
// They are names if they are in order and unlike those below. In doubt they are data, with a notice.
func isNumericHeader(s *table.Sample, in *input.File, i int, sh table.Shape) bool {
	const longestChance = 4 // of equal steps among measurements; twice as many may merely rise
	r, body := s.Rows[i], s.Rows[i+1:]
	start := slices.IndexFunc(r.Cells, numeral.IsNumber)
	if start < 0 || len(body) < 2 {
		return false
	}
	end := len(r.Cells) - list.Count(r.Cells[start:], numeral.IsText)
	names, below := r.Cells[start:end], slices.DeleteFunc(table.Column(body, end-1), numeral.IsGap)
	rises, evenly := numeral.Rise(names)
	rare := rises && !slices.ContainsFunc(body, func(r table.Row) bool {
		rises, _ := numeral.Rise(r.Cells[min(start, len(r.Cells)):min(end, len(r.Cells))])
		return rises
	})
	whole, fromZero := list.All(names, numeral.IsCount), rises && names[0] == "0"
	corner := r.Cells[0] == "" && len(names) > 1 && (numeral.CountUp(table.Column(body, 0)) || !sh.Numeric[0] && (rises || start == 1 && couldNameRows(table.Column(body, 0))))
	years := list.All(names, isYear) && list.AreDistinct(names) && (len(names) > 1 || start > 0)
	dated := func(r table.Row) bool { return len(r.Cells) >= end && list.All(r.Cells[start:end], isYear) }
	overValues := len(names) > 1 && !slices.ContainsFunc(below, isYear) || len(names) > 2 && rises && !slices.ContainsFunc(body, dated)
	overFractions := rises && whole && (fromZero || len(names) > 2) && list.All(below, func(cell string) bool { return strings.ContainsAny(cell, ".,") })
	switch {
	case corner, years && (overValues || sh.TextOverNumbers(r) > 0), overFractions && (rare || fromZero || start > 0),
		rare && (sh.TextOverNumbers(r) > 0 || evenly && len(names) > longestChance || len(names) > 2*longestChance):
		in.Notef("read line %d (%s) as a header; %v reads it as measurements", r.Line, message.Quote(r.String()), wording.NoHeader)
		return true
	case fromZero && whole, years, rises && len(names) > 2 && (start > 0 || whole && rare), sh.TextOverNumbers(r) > 0:
		in.Notef("read line %d (%s) as measurements; %v reads it as a header", r.Line, message.Quote(r.String()), wording.WithHeader)
	}
	return false
}

// PointsHeader returns the columns' names, which are nil if there are none, and their number.
func PointsHeader(s *table.Sample, top, first int) (header []string, columns int) {
	body, widths := s.Rows[first:], map[int]int{}
	for _, r := range body { // The commonest width, so that a stray cell is the error.
		if widths[len(r.Cells)]++; widths[len(r.Cells)] > widths[columns] {
			columns = len(r.Cells)
		}
	}
	for _, r := range body { // But columns that are mostly empty still count.
		if r.Width == body[0].Width && s.Separator != ' ' {
			columns = max(columns, len(r.Cells))
		}
	}
	if first > top {
		if header = s.Rows[top].Cells; s.Rows[top].Width == columns-1 && couldNameRows(table.Column(body, 0)) {
			header = append([]string{""}, header...) // R has no name for its row names.
		}
		columns = max(len(header), min(columns, s.Rows[top].Width))
	} else if names := s.Comment.Cells; len(names) == columns && !slices.ContainsFunc(names, numeral.IsNumber) {
		header = names // as NumPy's savetxt writes a header
	}
	return header, columns
}

// couldNameRows reports whether the cells are distinct, and are text or row numbers.
func couldNameRows(cells []string) bool {
	return list.AreDistinct(cells) && (!numeral.AreNumeric(cells) || list.All(cells, numeral.IsCount))
}

// HoldsIDs reports whether a column's whole numbers only identify the rows. Either its name
// says so, or it is the first column of numbers and counts the rows, or holds long codes of one length.
func HoldsIDs(header []string, c int, cells []string, isFirst bool) bool {
	const fewestInRun, fewestWithGaps = 10, 20 // Shorter runs are ordinary among small measurements.
	ids, whole := numeral.Wholes(cells)
	named, steps := c < len(header), 0
	for i := 1; i < len(ids); i++ {
		if ids[i] == ids[i-1]+1 {
			steps++
		}
	}
	switch n := len(ids); {
	case !whole || n == 0:
		return false
	case named && (idName().MatchString(header[c]) || serialName().MatchString(header[c]) && slices.Min(ids) >= 1000):
		return true
	case len(slices.Compact(slices.Sorted(slices.Values(ids)))) < n:
		return false
	case named && (serialName().MatchString(header[c]) || c == 0 && header[c] == ""):
		return true
	case c == 0 && n > 4 && slices.Min(ids) >= 1e7 && len(fmt.Sprint(slices.Min(ids))) == len(fmt.Sprint(slices.Max(ids))):
		return true
	case steps == n-1:
		return isFirst && n > 1 && (c == 0 && ids[0] <= 1 || n >= fewestInRun || n > 3 && ids[0] >= 100)
	default:
		return isFirst && n >= fewestWithGaps && (slices.IsSorted(ids) && 2*steps > n || slices.Max(ids)-slices.Min(ids) < int64(n+n/4))
	}
}

// HoldsDates judges a column of whole numbers. They surely are dates if they are large and its
// name says so, and may be if they all are a spreadsheet's days from 2000 to 2029.
func HoldsDates(name string, cells []string) (surely, maybe bool) {
	days, whole := numeral.Wholes(cells)
	if !whole || len(days) == 0 {
		return false, false
	}
	return slices.Min(days) > 10_000 && dateName().MatchString(name), len(days) > 2 && slices.Min(days) >= 36_526 && slices.Max(days) <= 47_483
}
