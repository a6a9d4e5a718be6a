// Package jsonscan walks JSON (RFC 8259) within the limits on nesting and
// memory. Unlike encoding/json it knows its line, keeps numbers as they are
// written, and lets Python's NaN pass where it does no harm.
package jsonscan

import (
	"bufio"
	"bytes"
	"encoding/json"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
)

// Scanner reads one document.
type Scanner struct {
	in    *input.File
	r     *bufio.Reader
	line  int
	depth int
	token []byte
	held  float64 // bytes in the value that is being read
}

// New returns a scanner at the start of the file's text.
func New(in *input.File) *Scanner { return &Scanner{in: in, r: bufio.NewReader(in.Text), line: 1} }

// Peek returns the next byte that is not white space, or 0 at the end. It also
// passes over the comments and Markdown fences that people leave in JSON.
func (s *Scanner) Peek() byte {
	for {
		c, err := s.r.ReadByte()
		switch {
		case err != nil:
			return 0 // The text keeps any error but its end.
		case c == '\n':
			s.line++
		case c == '/', c == '#', c == '`':
			s.skipComment(c)
		case c > ' ':
			s.r.UnreadByte()
			return c
		}
	}
}

// skipComment reads past a comment whose first byte is behind.
func (s *Scanner) skipComment(first byte) {
	next, _ := s.r.Peek(1)
	isBlock := first == '/' && string(next) == "*"
	for previous := byte(0); ; {
		c, err := s.r.ReadByte()
		if c == '\n' {
			s.line++
		}
		if err != nil || !isBlock && c == '\n' || isBlock && previous == '*' && c == '/' {
			return
		}
		previous = c
	}
}

// take consumes the next byte if it is c.
func (s *Scanner) take(c byte) bool {
	if s.Peek() != c {
		return false
	}
	s.r.Discard(1)
	return true
}

func (s *Scanner) expected(what string) error {
	if s.Peek() == 0 {
		return message.LineError(s.line, "the JSON ends where %s was expected", what)
	}
	rest, _ := s.r.Peek(20)
	rest, _, _ = bytes.Cut(rest, []byte{'\n'})
	return message.LineError(s.line, "expected %s in the JSON, found %s", what, message.Quote(rest))
}

// End checks that nothing follows the document.
func (s *Scanner) End() error {
	if s.Peek() != 0 {
		return s.expected("no more")
	}
	return nil
}

// Array reads an array. It calls readItem before each item, to read all of it.
func (s *Scanner) Array(readItem func() error) error { return s.sequence('[', ']', readItem) }

// Object reads an object. It calls readValue before each value, to read all of it.
func (s *Scanner) Object(readValue func(key string) error) error {
	return s.sequence('{', '}', func() error {
		if !s.take('"') {
			return s.expected("a key in double quotes")
		}
		key, err := s.readString()
		if err != nil {
			return err
		}
		if !s.take(':') {
			return s.expected(`":"`)
		}
		return readValue(key)
	})
}

func (s *Scanner) sequence(opening, closing byte, readItem func() error) error {
	if !s.take(opening) {
		return s.expected(`"` + string(opening) + `"`)
	}
	if s.depth++; s.depth > input.MaxNesting {
		return message.LineError(s.line, "the JSON nests deeper than the limit of %d", input.MaxNesting)
	}
	for !s.take(closing) {
		if err := readItem(); err != nil {
			return err
		}
		if !s.take(',') && s.Peek() != closing {
			return s.expected(`"," or "` + string(closing) + `"`)
		}
	}
	s.depth--
	return nil
}

// readString reads a string whose opening quote is behind.
func (s *Scanner) readString() (string, error) {
	s.token = append(s.token[:0], '"')
	for escaped := false; len(s.token) <= s.in.Text.Longest; {
		c, err := s.r.ReadByte()
		if err != nil || c == '\n' {
			return "", message.LineError(s.line, "a quote opens here in the JSON and never closes")
		}
		if s.token = append(s.token, c); c == '"' && !escaped {
			return s.unquote()
		}
		escaped = c == '\\' && !escaped
	}
	return "", s.in.Text.TooLong(s.line, "string")
}

func (s *Scanner) unquote() (value string, err error) {
	if bytes.IndexByte(s.token, '\\') < 0 {
		return string(s.token[1 : len(s.token)-1]), nil
	}
	if json.Unmarshal(s.token, &value) != nil {
		return "", message.LineError(s.line, "expected a JSON string, found a faulty escape in %s", message.Quote(s.token))
	}
	return value, nil
}

// readWord reads a number or a literal.
func (s *Scanner) readWord() (string, error) {
	const longest = 1000
	ahead, _ := s.r.Peek(min(max(s.r.Buffered(), 1), longest))
	end := bytes.IndexAny(ahead, ",]} \t\n")
	if end < 0 {
		ahead, _ = s.r.Peek(longest)
		if end = bytes.IndexAny(ahead, ",]} \t\n"); end < 0 {
			end = len(ahead)
		}
	}
	if word := string(ahead[:end]); json.Valid(ahead[:end]) || word == "NaN" || strings.TrimPrefix(word, "-") == "Infinity" {
		s.r.Discard(end)
		return word, nil
	}
	return "", s.expected("a value")
}
