package graphio

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

// graphMLReader reads GraphML (graphml.graphdrawing.org). Nested graphs are
// flattened. Entities that a DOCTYPE defines are neither fetched nor expanded.
type graphMLReader struct {
	in     *input
	source *tokenSource
	xml    *xml.Decoder
	graph  *declaredGraph
	graphs int

	keyNames map[string]string      // by id
	defaults map[string]*attributes // by the kind of element
}

// tokenSource stops a token that grows past the limit.
type tokenSource struct {
	*bufio.Reader
	tokenBytes int
}

var errLongToken = errors.New("token too long")

func (s *tokenSource) ReadByte() (byte, error) {
	if s.tokenBytes++; s.tokenBytes > maxLineBytes {
		return 0, errLongToken
	}
	return s.Reader.ReadByte()
}

func readGraphML(in *input) (*Graph, error) {
	r := &graphMLReader{
		in: in, source: &tokenSource{Reader: bufio.NewReader(in.text)}, graph: newDeclaredGraph(in),
		keyNames: map[string]string{}, defaults: map[string]*attributes{"node": {}, "edge": {}},
	}
	r.xml = xml.NewDecoder(r.source)
	r.xml.Entity = xml.HTMLEntity
	// Whatever the declaration says, the text is UTF-8 by now.
	r.xml.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	_, err := r.readContent(0, func(root xml.StartElement) error {
		if root.Name.Local != "graphml" {
			return lineError(r.line(), "expected the element graphml, found %s", quote(root.Name.Local))
		}
		_, err := r.readContent(1, r.readTopElement)
		return err
	})
	if err != nil {
		return nil, err
	}
	in.noteOtherGraphs(r.graphs)
	return r.graph.graph()
}

func (r *graphMLReader) line() int {
	line, _ := r.xml.InputPos()
	return line
}

// readContent reads to the end of the open element and returns its text
// before any child. It hands each child to readChild, which must read all of it.
func (r *graphMLReader) readContent(depth int, readChild func(xml.StartElement) error) (string, error) {
	if depth > maxNesting {
		return "", lineError(r.line(), "elements nest deeper than the limit of %d", maxNesting)
	}
	var text []byte
	hasChild := false
	for {
		r.source.tokenBytes = len(text)
		token, err := r.xml.Token()
		var syntax *xml.SyntaxError
		switch {
		case err == io.EOF:
			return "", nil
		case err == errLongToken:
			return "", tooLong(r.line(), "element")
		case errors.As(err, &syntax):
			return "", lineError(syntax.Line, "expected well-formed XML: %s", quote(syntax.Msg))
		case err != nil:
			return "", lineError(r.line(), "%w", err)
		}
		switch token := token.(type) {
		case xml.EndElement:
			return string(text), nil
		case xml.CharData:
			if !hasChild {
				text = append(text, token...)
			}
		case xml.StartElement:
			if err := readChild(token); err != nil {
				return "", err
			}
			hasChild = true
		}
	}
}

// readText returns an element's text. From yEd's drawing instructions it takes the node's label.
func (r *graphMLReader) readText(depth int) (text, label string, err error) {
	text, err = r.readContent(depth, func(child xml.StartElement) error {
		childText, childLabel, err := r.readText(depth + 1)
		if child.Name.Local == "NodeLabel" {
			childLabel = childText
		}
		label = cmp.Or(label, childLabel)
		return err
	})
	return text, label, err
}

func (r *graphMLReader) skip(depth int) error {
	_, _, err := r.readText(depth)
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (r *graphMLReader) readTopElement(element xml.StartElement) error {
	switch element.Name.Local {
	case "key":
		return r.readKey(element)
	case "graph":
		if r.graphs++; r.graphs == 1 {
			return r.readGraph(2)
		}
	}
	return r.skip(2)
}

func (r *graphMLReader) readKey(key xml.StartElement) error {
	id, domain := attribute(key, "id"), cmp.Or(attribute(key, "for"), "all")
	name := cmp.Or(attribute(key, "attr.name"), id)
	if r.keyNames[id] = name; len(r.keyNames) > maxAttributes {
		return lineError(r.line(), "the file has more keys than the limit of %d", maxAttributes)
	}
	_, err := r.readContent(2, func(child xml.StartElement) error {
		text, _, err := r.readText(3)
		// Other defaults cannot matter, and would be copied to every record.
		matters := r.in.opts.weightIndex([]string{name}) == 0 || indexFold([]string{"label", "name"}, name) >= 0
		for kind, defaults := range r.defaults {
			if child.Name.Local == "default" && matters && (domain == kind || domain == "all") && defaults.get(name) == "" {
				defaults.add(name, text)
			}
		}
		return err
	})
	return err
}

func (r *graphMLReader) readGraph(depth int) error {
	_, err := r.readContent(depth, func(child xml.StartElement) error {
		switch child.Name.Local {
		case "node", "edge":
			return r.readRecord(child, depth+1)
		case "hyperedge":
			return lineError(r.line(), "expected edges between two nodes, found a hyperedge")
		}
		return r.skip(depth + 1)
	})
	return err
}

func (r *graphMLReader) readRecord(element xml.StartElement, depth int) error {
	var record attributes
	line, drawnLabel := r.line(), ""
	_, err := r.readContent(depth, func(child xml.StartElement) error {
		if child.Name.Local == "graph" {
			return r.readGraph(depth + 1)
		}
		text, label, err := r.readText(depth + 1)
		if key := attribute(child, "key"); child.Name.Local == "data" && strings.TrimSpace(text) != "" {
			record.add(cmp.Or(r.keyNames[key], key), text)
		}
		if err := record.checkSize(); err != nil {
			return lineError(line, "%w", err)
		}
		drawnLabel = cmp.Or(drawnLabel, label)
		return err
	})
	if err != nil {
		return err
	}
	// Of two attributes with one key the first counts, so these come last.
	if drawnLabel != "" {
		record.add("label", drawnLabel)
	}
	defaults := r.defaults[element.Name.Local]
	record.keys, record.values = append(record.keys, defaults.keys...), append(record.values, defaults.values...)
	if element.Name.Local == "node" {
		return r.graph.addNode(attribute(element, "id"), &record, line)
	}
	if weight := attribute(element, "weight"); weight != "" { // outside the specification, but written by hand
		record.add("weight", weight)
	}
	return r.graph.addEdge(attribute(element, "source"), attribute(element, "target"), &record, line)
}
