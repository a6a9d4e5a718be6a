// Package xmlscan walks XML element by element, within the limits on nesting and
// length. Entities that a DOCTYPE defines are neither fetched nor expanded.
package xmlscan

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// Element is an element whose start has been read.
type Element xml.StartElement

// Attribute returns the value of an attribute in any namespace, or "".
func (e Element) Attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// Scanner reads one document.
type Scanner struct {
	text     *text.Reader
	source   *tokenSource
	xml      *xml.Decoder
	depth    int
	encoding string // as declared, unless it is UTF-8
}

// tokenSource stops a token that grows past the limit.
type tokenSource struct {
	*bufio.Reader
	tokenBytes, longest int
}

var errLongToken = errors.New("token too long")

func (s *tokenSource) ReadByte() (byte, error) {
	if s.tokenBytes++; s.tokenBytes > s.longest {
		return 0, errLongToken
	}
	return s.Reader.ReadByte()
}

// New returns a scanner at the start of the text.
func New(t *text.Reader) *Scanner {
	s := &Scanner{text: t, source: &tokenSource{Reader: bufio.NewReader(t), longest: t.Longest}}
	s.xml = xml.NewDecoder(s.source)
	s.xml.Entity = xml.HTMLEntity
	s.xml.CharsetReader = func(name string, decoded io.Reader) (io.Reader, error) {
		s.encoding = name
		return decoded, nil
	}
	return s
}

// ErrEncoding ends the error for an encoding that is not known.
var ErrEncoding = errors.New("save the file as UTF-8")

// westernEncoding matches the encodings for which Windows-1252 is the best reading.
var westernEncoding = text.Pattern(`(?i)^$|1252|8859[-_]?15?$|latin[-_]?[19]$|ascii|ansi|utf`)

// Document reads the whole text, and hands each child of the root to readChild.
func (s *Scanner) Document(root string, readChild func(Element) error) error {
	err := s.Children(func(e Element) error {
		if e.Name.Local != root {
			return message.LineError(s.Line(), "expected the element %s, found %s", root, message.Quote(e.Name.Local))
		}
		return s.Children(readChild)
	})
	if s.text.LegacyWord() != "" && !westernEncoding().MatchString(s.encoding) {
		return message.LineError(1, "the encoding %s is not a known one: %w", message.Quote(s.encoding), ErrEncoding)
	}
	return cmp.Or(s.text.Err(), err)
}

// Line returns the line that has been reached.
func (s *Scanner) Line() int {
	line, _ := s.xml.InputPos()
	return line
}

// Content reads to the end of the open element and returns its text before any
// child. It hands each child to readChild, which must read all of it.
func (s *Scanner) Content(readChild func(Element) error) (string, error) {
	if s.depth > input.MaxNesting {
		return "", message.LineError(s.Line(), "elements nest deeper than the limit of %d", input.MaxNesting)
	}
	var content []byte
	hasChild, outer := false, s.source.tokenBytes // The open elements hold their tags and text too.
	for {
		s.source.tokenBytes = outer + len(content)
		token, err := s.xml.Token()
		if err != nil {
			return "", s.explain(err)
		}
		switch token := token.(type) {
		case xml.EndElement:
			s.depth--
			return string(content), nil
		case xml.CharData:
			if !hasChild {
				content = append(content, token...)
			}
		case xml.StartElement:
			s.depth++
			if err := readChild(Element(token)); err != nil {
				return "", err
			}
			hasChild = true
		}
	}
}

func (s *Scanner) explain(err error) error {
	var syntax *xml.SyntaxError
	switch {
	case err == io.EOF:
		return nil
	case err == errLongToken:
		return s.text.TooLong(s.Line(), "element")
	case errors.As(err, &syntax):
		return message.LineError(syntax.Line, "expected well-formed XML: %s", message.Quote(syntax.Msg))
	}
	return message.LineError(s.Line(), "%w", err)
}

// Children is Content without the text.
func (s *Scanner) Children(readChild func(Element) error) error {
	_, err := s.Content(readChild)
	return err
}

// Each reads to the end of the open element. It hands the children of one name
// to readChild, and skips the others.
func (s *Scanner) Each(name string, readChild func(Element) error) error {
	return s.Children(s.Only(name, readChild))
}

// Only wraps readChild so that it sees only elements of one name.
func (s *Scanner) Only(name string, readChild func(Element) error) func(Element) error {
	return func(e Element) error {
		if e.Name.Local != name {
			return s.Skip()
		}
		return readChild(e)
	}
}

// Text reads to the end of the open element, and returns its text before any child.
func (s *Scanner) Text() (string, error) { return s.Content(func(Element) error { return s.Skip() }) }

// Skip reads to the end of the open element.
func (s *Scanner) Skip() error {
	_, err := s.Text()
	return err
}
