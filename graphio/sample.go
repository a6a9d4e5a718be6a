package graphio

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sdpcluster/sdpcluster/internal/display/bytesize"
)

// row is a row of a sample.
type row struct {
	line  int
	cells []string // without empty ones at the end
	width int      // with them
	loose bool     // as in table
}

func (r row) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) filled() int { return count(r.cells, func(cell string) bool { return cell != "" }) }

func (r row) String() string { return strings.TrimSpace(strings.Join(r.cells, " ")) }

// sample is the first rows of a table, from which its layout is told before
// the table is read.
type sample struct {
	dialect
	rows    []row // at least one
	whole   bool  // the table has no others
	picked  []int // if not nil, the only columns that count, in their new order
	comment row   // the last comment above them, as cells
}

const (
	// maxTitleRows is how many rows may stand above a table's header.
	maxTitleRows = 12

	// A sample has up to sampleRows rows, and fewer if they are long.
	sampleRows  = 1000
	sampleCells = 10_000
)

// sampleTable samples the text without consuming any row of it.
func (in *input) sampleTable() (*sample, error) {
	if in.sample != nil {
		return in.sample, nil
	}
	head, whole := in.text.head()
	s := &sample{dialect: dialect{separator: in.opts.Separator.char()}}
	if declared := excelSeparator().FindSubmatch(head); declared != nil {
		s.separator, head = declared[1][0], head[len(declared[0])-len(declared[2]):]
	} else if in.opts.Separator == DetectSeparator {
		s.separator = detectSeparator(head)
	}
	// Lines that start with # are data if other names do too, or if all rows do.
	s.hashNames = true
	err := s.take(head, whole)
	if err != nil || !s.hasHashNames() {
		s.hashNames = false
		err = s.take(head, whole)
	}
	if err != nil {
		return nil, err
	}
	if s.findGaps(); s.indent > 0 || s.aligned {
		err = s.take(head, whole)
	}
	if err != nil {
		return nil, err
	}
	s.rejoinTitles()
	in.sample = s
	return s, nil
}

// rejoinTitles makes one cell again of each line of prose above rows with tabs.
func (s *sample) rejoinTitles() {
	last := s.rows[len(s.rows)-1]
	for i := 0; s.rows[i].loose && !last.loose; i++ {
		r := &s.rows[i]
		isProse := slices.ContainsFunc(r.cells, func(word string) bool { return strings.HasSuffix(word, ",") })
		if isProse || len(r.cells) != len(last.cells) && count(r.cells, isText) > len(r.cells)/2 {
			r.cells, r.width = []string{r.String()}, 1
		}
	}
}

func (s *sample) take(head []byte, whole bool) error {
	s.rows, s.comment = nil, row{}
	t := &table{dialect: s.dialect, text: textOf(head)}
	t.onComment = func(line []byte) {
		if len(s.rows) == 0 {
			s.comment = s.commentRow(line)
		}
	}
	cells := 0
	for t.next() {
		if len(s.rows) == sampleRows || cells > sampleCells && len(s.rows) > maxTitleRows+4 {
			whole = false
			break
		}
		s.rows = append(s.rows, row{line: t.line, cells: toStrings(t.cells), width: t.width, loose: t.loose})
		cells += t.width
	}
	s.whole = whole && t.err == nil
	switch {
	case t.err != nil && (whole || len(s.rows) == 0):
		return t.err
	case len(s.rows) == 0 && !whole:
		return fmt.Errorf("found no data within the limit of %d lines or %s", maxLeadingLines, bytesize.Format(maxLineBytes))
	case len(s.rows) == 0:
		return errEmpty
	}
	return nil
}

// commentRow splits a comment as the table's rows are, or else into words.
func (d dialect) commentRow(line []byte) row {
	words := splitter{separator: d.separator}
	line = bytes.TrimLeft(line, "#%/ ")
	if !words.split(line) || len(words.cells) < 2 || d.separator == ' ' {
		words.cells = bytes.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;|\"", r) })
	}
	return row{cells: toStrings(words.cells), width: len(words.cells)}
}

func toStrings(cells [][]byte) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}

func (s *sample) hasHashNames() bool {
	body := laterHalf(s.rows)
	width := len(body[len(body)-1].cells)
	return slices.ContainsFunc(s.rows, func(r row) bool {
		return len(r.cells) == width && isHashName(r.cell(1)) && !isSpreadsheetError(r.cell(1))
	}) || len(body) > 1 && width > 1 && all(body, func(r row) bool { return len(r.cells) == width && isHashName(r.cells[0]) }) &&
		count(s.rows, func(r row) bool { return !isHashName(r.cells[0]) }) <= 1
}

// findGaps looks for empty columns that are only layout.
func (s *sample) findGaps() {
	rows := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.filled() < 2 })
	if len(rows) == 0 {
		return
	}
	for all(rows, func(r row) bool { return r.cell(s.indent) == "" }) {
		s.indent++
	}
	body := laterHalf(rows)
	s.aligned = s.separator == '\t' && all(body, func(r row) bool { return r.filled() == body[0].filled() }) &&
		(slices.ContainsFunc(rows, func(r row) bool {
			return r.filled() == body[0].filled() && r.width != body[0].width && r.cell(s.indent) != ""
		}) ||
			all(body, func(r row) bool { return r.cell(s.indent+1) == "" }))
}

// shape describes the columns of the later rows, which are surely data.
type shape struct {
	narrowest, widest int
	numeric           []bool // the column has no more text than numbers
}

func (s *sample) shape() shape {
	body := laterHalf(s.rows)
	sh := shape{narrowest: len(body[0].cells)}
	for _, r := range body {
		sh.narrowest, sh.widest = min(sh.narrowest, len(r.cells)), max(sh.widest, len(r.cells))
	}
	sh.numeric = make([]bool, sh.widest)
	for c := range sh.numeric {
		sh.numeric[c] = isNumeric(column(body, c))
	}
	return sh
}

func isNumeric(cells []string) bool { return count(cells, isText) <= count(cells, isNumber) }

// textOverNumbers counts the row's cells that hold text in a numeric column.
func (sh shape) textOverNumbers(r row) (n int) {
	for c, numeric := range sh.numeric {
		if numeric && isText(r.cell(c)) {
			n++
		}
	}
	return n
}

func column(rows []row, c int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.cell(c)
	}
	return cells
}

// countsUp reports whether the cells are 0, 1, 2… or 1, 2, 3….
func countsUp(cells []string) bool {
	first := 0
	if len(cells) > 0 && cells[0] == "1" {
		first = 1
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// repeated returns a name that is empty or comes twice, if there is one.
func repeated(names []string) (name string, found bool) {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if name == "" || seen[name] {
			return name, true
		}
		seen[name] = true
	}
	return "", false
}

func areDistinct(names []string) bool {
	_, found := repeated(names)
	return !found
}

// titles returns the rows above the given one, for a notice.
func (s *sample) titles(top int) tally {
	return tally{top, "line " + strconv.Itoa(s.rows[0].line) + ", " + quote(s.rows[0].String())}
}

// open returns the table, about to read the sample's row first. The rows above
// row top are reported as a title; one between the two is the header.
func (s *sample) open(in *input, top, first int) *table {
	in.report(s.titles(top), "skipped", "title row", " above the table", "-header no reads every row")
	t := &table{dialect: s.dialect, text: in.text}
	words, width := splitter{separator: s.separator}, len(s.rows[len(s.rows)-1].cells)
	t.onComment = func(line []byte) {
		if t.line > s.rows[0].line && isHashName(line) && words.split(line) && len(words.cells) == width {
			t.commented.addLine(t.line)
		}
	}
	if first > 0 {
		t.skipTo(s.rows[first-1].line)
		t.next()
	} else if head, _ := in.text.head(); excelSeparator().Match(head) {
		t.skipTo(2)
	}
	return t
}

// numbers returns a reader that knows the decimal mark if the given columns show it.
func (s *sample) numbers(in *input, first int, holdsNumbers func(column int) bool) numberReader {
	r := numberReader{decimal: in.opts.Decimal, commaLikely: s.separator == ';'}
	for _, row := range s.rows[first:] {
		for c, cell := range row.cells {
			if r.decimal != DetectDecimal {
				return r
			}
			if holdsNumbers(c) {
				r.decimal = decimalShown(cell)
			}
		}
	}
	return r
}
