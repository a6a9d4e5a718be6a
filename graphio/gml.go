package graphio

import (
	"bufio"
	"html"
	"strings"
)

// gmlReader reads the Graph Modelling Language (Himsolt, "GML: A portable
// Graph File Format"): lists of keys and values, where a value may be a list.
type gmlReader struct {
	r      *bufio.Reader
	line   int
	token  []byte
	graph  *declaredGraph
	graphs int
	record attributes
}

// gmlToken is a kind of token.
type gmlToken int

const (
	gmlEnd gmlToken = iota
	gmlOpen
	gmlClose
	gmlWord
	gmlString
)

func readGML(in *input) (*Graph, error) {
	r := &gmlReader{r: bufio.NewReader(in.text), line: 1, graph: newDeclaredGraph(in)}
	if err := r.readList("", 0); err != nil {
		return nil, err
	}
	if r.graphs == 0 {
		return nil, lineError(r.line, "the file ends without \"graph [\"")
	}
	in.noteOtherGraphs(r.graphs)
	return r.graph.graph()
}

func (in *input) noteOtherGraphs(graphs int) {
	if graphs > 1 {
		in.notef("read only the first of the file's %d graphs", graphs)
	}
}

// readList reads a list whose opening bracket is behind. Its kind is "graph",
// "node" or "edge" where it is one that matters.
func (r *gmlReader) readList(kind string, depth int) error {
	opened := r.line
	for {
		token, err := r.next()
		switch {
		case err != nil:
			return err
		case token == gmlEnd && depth > 0:
			return lineError(r.line, "the file ends inside the list that opens on line %d: expected \"]\"", opened)
		case token == gmlEnd, token == gmlClose && depth > 0:
			return nil
		case token != gmlWord || r.token[0]-'0' <= 9:
			return lineError(r.line, "expected a key, found %s", quote(r.token))
		}
		if err := r.readValue(kind, string(r.token), depth); err != nil {
			return err
		}
	}
}

func (r *gmlReader) readValue(kind, key string, depth int) error {
	token, err := r.next()
	switch {
	case err != nil:
		return err
	case token == gmlOpen:
		return r.readInnerList(kind, strings.ToLower(key), depth+1)
	case token != gmlWord && token != gmlString:
		return lineError(r.line, "expected a value after %s", quote(key))
	case kind == "node" || kind == "edge":
		r.record.add(key, decodeEntities(string(r.token)))
		if err := r.record.checkSize(); err != nil {
			return lineError(r.line, "%w", err)
		}
	}
	return nil
}

func (r *gmlReader) readInnerList(outer, key string, depth int) error {
	if depth > maxNesting {
		return lineError(r.line, "lists nest deeper than the limit of %d", maxNesting)
	}
	if depth == 1 && key == "graph" {
		if r.graphs++; r.graphs == 1 {
			return r.readList(key, depth)
		}
	}
	if outer != "graph" || key != "node" && key != "edge" {
		return r.readList("", depth)
	}
	line := r.line
	r.record.reset()
	if err := r.readList(key, depth); err != nil {
		return err
	}
	if key == "node" {
		return r.graph.addNode(r.record.get("id"), &r.record, line)
	}
	return r.graph.addEdge(r.record.get("source"), r.record.get("target"), &r.record, line)
}

// next reads a token, and leaves its text in r.token.
func (r *gmlReader) next() (gmlToken, error) {
	for inComment := false; ; {
		c, err := r.r.ReadByte()
		r.token = append(r.token[:0], c)
		switch {
		case err != nil:
			return gmlEnd, nil // The text keeps any error but its end.
		case c == '\n':
			r.line++
			inComment = false
		case inComment, c <= ' ':
		case c == '#':
			inComment = true
		case c == '[':
			return gmlOpen, nil
		case c == ']':
			return gmlClose, nil
		case c == '"':
			return gmlString, r.readString()
		default:
			return gmlWord, r.readWord()
		}
	}
}

func (r *gmlReader) readWord() error {
	for len(r.token) <= maxLineBytes {
		c, err := r.r.ReadByte()
		if err != nil {
			return nil
		}
		if c <= ' ' || c == '[' || c == ']' || c == '"' {
			return r.r.UnreadByte()
		}
		r.token = append(r.token, c)
	}
	return tooLong(r.line, "word")
}

// readString reads up to the closing quote. GML has no escapes but entities.
func (r *gmlReader) readString() error {
	opened := r.line
	for r.token = r.token[:0]; len(r.token) <= maxLineBytes; {
		c, err := r.r.ReadByte()
		switch {
		case err != nil:
			return lineError(opened, "a quote opens here and never closes")
		case c == '"':
			return nil
		case c == '\n':
			r.line++
		}
		r.token = append(r.token, c)
	}
	return tooLong(opened, "string")
}

var entity = pattern(`&#?\w+;`)

// decodeEntities decodes only whole entities: HTML's rules would also find
// "&copy" in the query of a web address.
func decodeEntities(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return entity().ReplaceAllStringFunc(text, func(name string) string {
		if decoded := html.UnescapeString(name); len(decoded) == 1 || !strings.HasSuffix(decoded, ";") {
			return decoded
		}
		return name
	})
}
