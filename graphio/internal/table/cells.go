package table

import (
	"bytes"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Splitter cuts a line into cells, without their padding and quotes.
type Splitter struct {
	Separator byte // a space stands for any run of spaces and tabs
	Cells     [][]byte
	unescaped []byte // backs the cells that held an escaped quote
	stray     bool   // a cell kept an opening quote that nothing closes
}

// Split fills s.Cells, with at most one past MaxColumns. It reports false if the
// line ends inside double quotes.
func (s *Splitter) Split(line []byte) (closed bool) {
	s.Cells, s.unescaped, s.stray = s.Cells[:0], s.unescaped[:0], false
	for i := 0; ; i++ {
		if end := s.plainEnd(line, i); end > i && len(s.Cells) < input.MaxColumns {
			if s.Cells, i = append(s.Cells, line[i:end]), end; i == len(line) {
				return true
			}
			continue
		}
		for i < len(line) && s.isPadding(line[i]) {
			i++
		}
		if s.Separator == ' ' && (i >= len(line) || s.startsComment(line[i:])) {
			return true
		}
		cell, length, closed := s.cut(line[i:])
		if !closed {
			return false
		}
		s.Cells = append(s.Cells, text.Trim(cell))
		if i += length; i == len(line) || len(s.Cells) > input.MaxColumns {
			return true
		}
	}
}

// plainEnd returns where a cell of the usual kind ends, or else its start: such a cell
// has only printed ASCII, and no space, quote, brace or mark of a comment.
func (s *Splitter) plainEnd(line []byte, start int) int {
	for i := start; i < len(line); i++ {
		if c := line[i]; c == s.Separator {
			return i
		} else if c <= '\'' || c >= '{' {
			return start
		}
	}
	return len(line)
}

func (s *Splitter) isPadding(c byte) bool {
	return c == ' ' || c == '\t' && s.Separator != '\t'
}

func (s *Splitter) isSeparator(c byte) bool {
	return c == s.Separator || c == '\t' && s.Separator == ' '
}

// startsComment reports whether the rest of a line is a comment after its data.
func (s *Splitter) startsComment(rest []byte) bool {
	return len(s.Cells) >= 2 && (rest[0] == '#' || rest[0] == '%') && (len(rest) == 1 || text.IsBlank(rest[1]))
}

// cut returns the cell at the start of rest, and how far it is to the separator.
func (s *Splitter) cut(rest []byte) (cell []byte, length int, closed bool) {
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
		if len(s.Cells) == 2 && bytes.HasSuffix(text.Trim(rest), []byte{'}'}) {
			return rest, len(rest), true
		}
	}
	for length < len(rest) && !s.isSeparator(rest[length]) {
		length++
	}
	if hash := bytes.IndexByte(rest[:length], '#'); hash > 0 && len(s.Cells) > 0 && text.IsBlank(rest[hash-1]) {
		// "1 # a remark" ends a line, but "Room #1" is a name.
		if length == len(rest) && hash+1 < length && text.IsBlank(rest[hash+1]) || numeral.IsNumber(string(text.Trim(rest[:hash]))) {
			return rest[:hash], len(rest), true
		}
	}
	s.stray = s.stray || rest[0] == '"' && !bytes.HasSuffix(text.Trim(rest[:length]), rest[:1])
	return rest[:length], length, true
}

// cutQuoted reads a cell that starts with a quote. A quote inside it is doubled
// or, if backslashed is set, follows a backslash. The length is 0 if text
// follows the closing quote, so that the quotes belong to the cell.
func (s *Splitter) cutQuoted(rest []byte, backslashed bool) (cell []byte, length int, closed bool) {
	mark, start, copied := rest[0], len(s.unescaped), 1
	for i := 1; i < len(rest); i++ {
		if rest[i] != mark {
			continue
		}
		end := i + 1
		for end < len(rest) && s.Separator != ' ' && s.isPadding(rest[end]) {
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

func (s *Splitter) endsCell(line []byte, i int) bool {
	return i == len(line) || s.isSeparator(line[i])
}
