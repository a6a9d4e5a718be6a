package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// commentRow splits a comment as the table's rows are, or else into words.
func (d Dialect) commentRow(line []byte) Row {
	words := Splitter{Separator: d.Separator}
	line = bytes.TrimLeft(line, "#%/ ")
	if !words.Split(line) || len(words.Cells) < 2 || d.Separator == ' ' {
		words.Cells = bytes.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;|\"", r) })
	}
	return Row{Cells: ToStrings(words.Cells), Width: len(words.Cells)}
}

func (s *Sample) hasHashNames() bool {
	body := list.LaterHalf(s.Rows)
	width := len(body[len(body)-1].Cells)
	return slices.ContainsFunc(s.Rows, func(r Row) bool {
		return len(r.Cells) == width && isHashName(r.Cell(1)) && !numeral.IsSpreadsheetError(r.Cell(1))
	}) || len(body) > 1 && width > 1 && list.All(body, func(r Row) bool { return len(r.Cells) == width && isHashName(r.Cells[0]) }) &&
		list.Count(s.Rows, func(r Row) bool { return !isHashName(r.Cells[0]) }) <= 1
}

// cellsOf splits a comment as if it were a row.
func (s *Sample) cellsOf(line []byte) []string {
	words := Splitter{Separator: s.Separator}
	if !words.Split(line) {
		return nil
	}
	for len(words.Cells) > 0 && len(words.Cells[len(words.Cells)-1]) == 0 {
		words.Cells = words.Cells[:len(words.Cells)-1]
	}
	return ToStrings(words.Cells)
}

// hasValue reports whether a text is among the first cells of any row.
func (s *Sample) hasValue(cell string) bool {
	if s.values == nil {
		s.values = map[string]bool{}
		for _, r := range s.Rows {
			s.values[r.Cell(0)], s.values[r.Cell(1)] = true, true
		}
	}
	return s.values[cell]
}

// isLikeRows reports whether cells are as many as the last row's, with numbers in the same places after the first.
func (s *Sample) isLikeRows(cells []string) bool {
	last := s.Rows[len(s.Rows)-1].Cells
	return len(cells) == len(last) && len(cells) > 1 &&
		slices.EqualFunc(cells[1:], last[1:], func(a, b string) bool { return numeral.IsNumber(a) == numeral.IsNumber(b) })
}

// hasPercentNames reports whether all the lines that start with % are rows with
// a name such as %CD4. Tables with separators hardly have such comments, but a
// row that was struck out has a known name behind its mark.
func (s *Sample) hasPercentNames() bool {
	return s.Separator != ' ' && len(s.percentLines) > 0 && !s.Shape().Numeric[0] && list.All(s.percentLines, func(r Row) bool {
		name := strings.TrimSpace(strings.TrimPrefix(r.Cell(0), "%"))
		return s.isLikeRows(r.Cells) && name != "" && name[0] != '%' && !s.hasValue(name) && (r.Line > s.Rows[0].Line || s.hasValue(r.Cells[1]))
	})
}

// markOfRow returns the mark that starts a comment, if that could also be a row.
func (s *Sample) markOfRow(line []byte, number int) string {
	mark := string(line[:1])
	if bytes.HasPrefix(line, []byte("//")) {
		mark = "//"
	} else if mark != "#" && mark != "%" {
		return ""
	}
	attached := len(line) > len(mark) && line[len(mark)] != line[0] && !text.IsBlank(line[len(mark)])
	if !attached && s.Separator == ' ' {
		return ""
	}
	cells := s.cellsOf(line)
	if attached && number > s.Rows[0].Line && len(cells) == len(s.Rows[len(s.Rows)-1].Cells) || s.isLikeRows(cells) && s.hasValue(cells[1]) {
		return mark
	}
	return ""
}
