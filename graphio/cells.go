package graphio

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

// splitter cuts a line into cells, without their padding and quotes.
type splitter struct {
	separator byte // a space stands for any run of spaces and tabs
	cells     [][]byte
	unescaped []byte // backs the cells that held an escaped quote
	stray     bool   // a cell kept an opening quote that nothing closes
}

// split fills s.cells, with at most one past maxColumns. It reports false if the
// line ends inside double quotes.
func (s *splitter) split(line []byte) (closed bool) {
	s.cells, s.unescaped, s.stray = s.cells[:0], s.unescaped[:0], false
	for i := 0; ; i++ {
		for i < len(line) && s.isPadding(line[i]) {
			i++
		}
		if s.separator == ' ' && (i >= len(line) || s.startsComment(line[i:])) {
			return true
		}
		cell, length, closed := s.cut(line[i:])
		if !closed {
			return false
		}
		s.cells = append(s.cells, trim(cell))
		if i += length; i == len(line) || len(s.cells) > maxColumns {
			return true
		}
	}
}

func (s *splitter) isPadding(c byte) bool {
	return c == ' ' || c == '\t' && s.separator != '\t'
}

func (s *splitter) isSeparator(c byte) bool {
	return c == s.separator || c == '\t' && s.separator == ' '
}

// startsComment reports whether the rest of a line is a comment after its data.
func (s *splitter) startsComment(rest []byte) bool {
	return len(s.cells) >= 2 && (rest[0] == '#' || rest[0] == '%') && (len(rest) == 1 || isBlank(rest[1]))
}

// cut returns the cell at the start of rest, and how far it is to the separator.
func (s *splitter) cut(rest []byte) (cell []byte, length int, closed bool) {
	if len(rest) == 0 {
		return nil, 0, true
	}
	switch rest[0] {
	case '"', '\'':
		cell, length, closed = s.cutQuoted(rest, false)
		if length == 0 && closed { // R's write.table has its own escape.
			if cell, length, _ = s.cutQuoted(rest, true); length > 0 {
				return cell, length, true
			}
		}
		if length > 0 || !closed && rest[0] == '"' {
			return cell, length, closed
		}
	case '{': // networkx ends a line with a dictionary of attributes
		if len(s.cells) == 2 && bytes.HasSuffix(trim(rest), []byte{'}'}) {
			return rest, len(rest), true
		}
	}
	for length < len(rest) && !s.isSeparator(rest[length]) {
		length++
	}
	if hash := bytes.IndexByte(rest[:length], '#'); hash > 0 && len(s.cells) > 0 && isBlank(rest[hash-1]) {
		// "1 # a remark" ends a line, but "Room #1" is a name.
		if length == len(rest) && hash+1 < length && isBlank(rest[hash+1]) || isNumber(string(trim(rest[:hash]))) {
			return rest[:hash], len(rest), true
		}
	}
	s.stray = s.stray || rest[0] == '"' && !bytes.HasSuffix(trim(rest[:length]), rest[:1])
	return rest[:length], length, true
}

// cutQuoted reads a cell that starts with a quote. A quote inside it is doubled
// or, if backslashed is set, follows a backslash. The length is 0 if text
// follows the closing quote, so that the quotes belong to the cell.
func (s *splitter) cutQuoted(rest []byte, backslashed bool) (cell []byte, length int, closed bool) {
	mark, start, copied := rest[0], len(s.unescaped), 1
	for i := 1; i < len(rest); i++ {
		if rest[i] != mark {
			continue
		}
		end := i + 1
		for end < len(rest) && s.separator != ' ' && s.isPadding(rest[end]) {
			end++
		}
		switch {
		case backslashed && rest[i-1] == '\\':
			s.unescaped, copied = append(s.unescaped, rest[copied:i-1]...), i
		case s.endsCell(rest, end) && copied == 1:
			return rest[1:i], end, true
		case s.endsCell(rest, end):
			s.unescaped = append(s.unescaped, rest[copied:i]...)
			return s.unescaped[start:], end, true
		case rest[i+1] == mark:
			s.unescaped, copied = append(s.unescaped, rest[copied:i]...), i+1
			i++
		default:
			return nil, 0, true
		}
	}
	return nil, 0, false
}

func (s *splitter) endsCell(line []byte, i int) bool {
	return i == len(line) || s.isSeparator(line[i])
}

// trim removes white space, the no-break and zero-width kinds too.
func trim(cell []byte) []byte {
	if !isPadded(cell) {
		return cell
	}
	return bytes.TrimFunc(cell, isSpace)
}

func isPadded(cell []byte) bool {
	isGraphicASCII := func(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
	if len(cell) == 0 || isGraphicASCII(cell[0]) && isGraphicASCII(cell[len(cell)-1]) {
		return false
	}
	first, _ := utf8.DecodeRune(cell)
	last, _ := utf8.DecodeLastRune(cell)
	return isSpace(first) || isSpace(last)
}

func isSpace(r rune) bool { return r == '\u200b' || unicode.IsSpace(r) }
