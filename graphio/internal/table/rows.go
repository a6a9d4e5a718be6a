package table

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Dialect is how a file writes a table.
type Dialect struct {
	Separator    byte
	Indent       int  // empty columns to the left of the table
	aligned      bool // runs of tabs line the columns up
	hashNames    bool // "#name" at the start of a line is data, not a comment
	percentNames bool // and so is "%name"
}

// Rows reads the rows of a table, passing over comments and empty rows.
type Rows struct {
	Dialect
	Text *text.Reader

	Cells [][]byte // of the current row, without empty ones at its end
	Width int      // with them
	Line  int      // where it starts
	Loose bool     // it has spaces where the other rows have tabs
	Err   error

	// Blank counts the empty lines that were passed over, and Hollow the rows of empty cells.
	Blank, Hollow int

	// onComment sees each comment line.
	onComment func(line []byte)
	commented map[string]*message.Tally // by their mark, those that could be rows, with a name such as #go

	splitter Splitter
	joined   []byte
}

// Next moves to the next row. At the end it reports false; check t.Err then.
func (t *Rows) Next() bool {
	for t.Err == nil {
		line, ok := t.Text.Next()
		if !ok {
			break
		}
		t.Line = t.Text.Line()
		if t.isComment(line) {
			t.onComment(line)
		} else if t.split(line) && len(t.Cells) > 0 {
			return true
		} else if len(bytes.Trim(line, " ")) == 0 {
			t.Blank++
		} else {
			t.Hollow++
		}
	}
	return false
}

func (d Dialect) isComment(line []byte) bool {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && d.Separator != '\t') {
		line = line[1:]
	}
	switch {
	case len(line) == 0:
		return false
	case line[0] == '#':
		return !(d.hashNames && isHashName(line)) && !numeral.IsSpreadsheetError(line)
	case line[0] == '%':
		return !d.percentNames
	}
	return bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

func isHashName[T string | []byte](cell T) bool {
	return len(cell) > 1 && cell[0] == '#' && cell[1] != '#' && !text.IsBlank(cell[1])
}

func (t *Rows) split(line []byte) bool {
	t.splitter.Separator = t.Separator
	if t.Loose = t.Separator == '\t' && t.Indent == 0 && bytes.IndexByte(line, '\t') < 0; t.Loose {
		t.splitter.Separator = ' '
	}
	if !t.splitter.Split(line) && !t.splitLines(line) {
		return false
	}
	cells := t.splitter.Cells
	if len(cells) > input.MaxColumns {
		t.Err = t.Errorf("%w", ErrTooWide)
		return false
	}
	if t.aligned {
		cells = slices.DeleteFunc(cells, func(cell []byte) bool { return len(cell) == 0 })
	}
	for i := 0; i < t.Indent && len(cells) > 0 && len(cells[0]) == 0; i++ {
		cells = cells[1:]
	}
	t.Width = len(cells)
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	t.Cells = cells
	return true
}

// splitLines splits a row in which a quoted cell runs on past the first line.
func (t *Rows) splitLines(first []byte) bool {
	t.splitter.Separator = t.Separator
	t.joined = append(t.joined[:0], first...)
	for range input.MaxQuotedLines {
		line, ok := t.Text.Next()
		if !ok || len(t.joined) > t.Text.Longest {
			break
		}
		t.joined = append(append(t.joined, '\n'), line...)
		if bytes.IndexByte(line, '"') < 0 || !t.splitter.Split(t.joined) {
			continue
		}
		// A cell that kept its opening quote met the start of another, not its own end.
		if t.splitter.stray {
			break
		}
		return true
	}
	t.Err = t.Errorf("a quote opens here and never closes")
	return false
}

// skipTo passes over the lines before the given one.
func (t *Rows) skipTo(line int) {
	for t.Text.Line()+1 < line {
		if _, ok := t.Text.Next(); !ok {
			return
		}
	}
}

// Cell returns the cell in a column of the current row, which may be short.
func (t *Rows) Cell(column int) []byte {
	if column >= len(t.Cells) {
		return nil
	}
	return t.Cells[column]
}

// Report tells of the comments that could have been rows.
func (t *Rows) Report(in *input.File) {
	for _, mark := range slices.Sorted(maps.Keys(t.commented)) {
		in.Report(*t.commented[mark], "skipped", "line", " starting with "+mark+" as a comment", "put such a name in double quotes")
	}
}

// Errorf returns an error on the line where the current row starts.
func (t *Rows) Errorf(format string, args ...any) error {
	return message.LineError(t.Line, format, args...)
}

// ErrTooWide is the error for a row past the limit on columns.
var ErrTooWide = fmt.Errorf("the row has more cells than the limit of %d", input.MaxColumns)

// CellsAt returns the cells in the given columns, which are empty past the row's end.
func CellsAt[T string | []byte](cells []T, columns []int) []T {
	picked := make([]T, len(columns))
	for i, c := range columns {
		if c < len(cells) {
			picked[i] = cells[c]
		}
	}
	return picked
}
