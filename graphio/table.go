package graphio

import (
	"bytes"
	"slices"
)

// dialect is how a file writes a table.
type dialect struct {
	separator byte
	indent    int  // empty columns to the left of the table
	aligned   bool // runs of tabs line the columns up
	hashNames bool // "#name" at the start of a line is data, not a comment
}

// table reads the rows of a table, passing over comments and empty rows.
type table struct {
	dialect
	text *text

	cells [][]byte // of the current row, without empty ones at its end
	width int      // with them
	line  int      // where it starts
	loose bool     // it has spaces where the other rows have tabs
	err   error

	// onComment sees each comment line.
	onComment func(line []byte)
	commented tally // those that could be rows, with a name such as #go

	splitter splitter
	joined   []byte
}

// next moves to the next row. At the end it reports false; check t.err then.
func (t *table) next() bool {
	for t.err == nil {
		line, ok := t.text.next()
		if !ok {
			break
		}
		t.line = t.text.line
		if t.isComment(line) {
			t.onComment(line)
		} else if t.split(line) && len(t.cells) > 0 {
			return true
		}
	}
	return false
}

func (d dialect) isComment(line []byte) bool {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && d.separator != '\t') {
		line = line[1:]
	}
	switch {
	case len(line) == 0:
		return false
	case line[0] == '#':
		return !(d.hashNames && isHashName(line)) && !isSpreadsheetError(line)
	}
	return line[0] == '%' || bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// isSpreadsheetError reports whether the text starts with what a failed formula shows.
func isSpreadsheetError[T string | []byte](text T) bool {
	return slices.ContainsFunc([]string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"}, func(shown string) bool {
		return len(text) >= len(shown) && string(text[:len(shown)]) == shown
	})
}

func isHashName[T string | []byte](cell T) bool {
	return len(cell) > 1 && cell[0] == '#' && cell[1] != '#' && !isBlank(cell[1])
}

func (t *table) split(line []byte) bool {
	t.splitter.separator = t.separator
	if t.loose = t.separator == '\t' && t.indent == 0 && bytes.IndexByte(line, '\t') < 0; t.loose {
		t.splitter.separator = ' '
	}
	if !t.splitter.split(line) && !t.splitLines(line) {
		return false
	}
	cells := t.splitter.cells
	if len(cells) > maxColumns {
		t.err = t.errorf("%w", errTooWide)
		return false
	}
	if t.aligned {
		cells = slices.DeleteFunc(cells, func(cell []byte) bool { return len(cell) == 0 })
	}
	for i := 0; i < t.indent && len(cells) > 0 && len(cells[0]) == 0; i++ {
		cells = cells[1:]
	}
	t.width = len(cells)
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	t.cells = cells
	return true
}

// splitLines splits a row in which a quoted cell runs on past the first line.
func (t *table) splitLines(first []byte) bool {
	t.splitter.separator = t.separator
	t.joined = append(t.joined[:0], first...)
	for range maxQuotedLines {
		line, ok := t.text.next()
		if !ok || len(t.joined) > maxLineBytes {
			break
		}
		t.joined = append(append(t.joined, '\n'), line...)
		if bytes.IndexByte(line, '"') < 0 || !t.splitter.split(t.joined) {
			continue
		}
		// A cell that kept its opening quote met the start of another, not its own end.
		if t.splitter.stray {
			break
		}
		return true
	}
	t.err = t.errorf("a quote opens here and never closes")
	return false
}

// skipTo passes over the lines before the given one.
func (t *table) skipTo(line int) {
	for t.text.line+1 < line {
		if _, ok := t.text.next(); !ok {
			return
		}
	}
}

// cell returns the cell in a column of the current row, which may be short.
func (t *table) cell(column int) []byte {
	if column >= len(t.cells) {
		return nil
	}
	return t.cells[column]
}

// report tells of the comments that could have been rows.
func (t *table) report(in *input) {
	in.report(t.commented, "skipped", "line", " starting with # as a comment", "put such a name in double quotes")
}

func (t *table) errorf(format string, args ...any) error { return lineError(t.line, format, args...) }
