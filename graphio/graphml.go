package graphio

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/build"
	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

// graphMLReader reads GraphML (graphml.graphdrawing.org). Nested graphs are
// flattened. Entities that a DOCTYPE defines are neither fetched nor expanded.
type graphMLReader struct {
	in     *input.File
	source *tokenSource
	xml    *xml.Decoder
	graph  *build.Declared
	graphs int

	keyNames map[string]string            // by id
	defaults map[string]*build.Attributes // by the kind of element
}

// tokenSource stops a token that grows past the limit.
type tokenSource struct {
	*bufio.Reader
	tokenBytes int
}

var errLongToken = errors.New("token too long")

func (s *tokenSource) ReadByte() (byte, error) {
	if s.tokenBytes++; s.tokenBytes > text.MaxLineBytes {
		return 0, errLongToken
	}
	return s.Reader.ReadByte()
}

var xmlStart = text.Pattern(`^<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml|gexf|html)`)

// isXML takes any XML, so that the reader's error names the root element of another format.
func isXML(start []byte) bool { return xmlStart().Match(start) }

func readGraphML(in *source) (*build.Graph, error) {
	r := &graphMLReader{
		in: in.File, source: &tokenSource{Reader: bufio.NewReader(in.Text)}, graph: build.NewDeclared(in.File),
		keyNames: map[string]string{}, defaults: map[string]*build.Attributes{"node": {}, "edge": {}},
	}
	r.xml = xml.NewDecoder(r.source)
	r.xml.Entity = xml.HTMLEntity
	// Whatever the declaration says, the text is UTF-8 by now.
	r.xml.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	_, err := r.readContent(0, func(root xml.StartElement) error {
		if root.Name.Local != "graphml" {
			return message.LineError(r.line(), "expected the element graphml, found %s", message.Quote(root.Name.Local))
		}
		_, err := r.readContent(1, r.readTopElement)
		return err
	})
	if err != nil {
		return nil, err
	}
	in.noteOtherGraphs(r.graphs)
	return r.graph.Graph()
}

func (r *graphMLReader) line() int {
	line, _ := r.xml.InputPos()
	return line
}

// readContent reads to the end of the open element and returns its text
// before any child. It hands each child to readChild, which must read all of it.
func (r *graphMLReader) readContent(depth int, readChild func(xml.StartElement) error) (string, error) {
	if depth > input.MaxNesting {
		return "", message.LineError(r.line(), "elements nest deeper than the limit of %d", input.MaxNesting)
	}
	var content []byte
	hasChild := false
	for {
		r.source.tokenBytes = len(content)
		token, err := r.xml.Token()
		var syntax *xml.SyntaxError
		switch {
		case err == io.EOF:
			return "", nil
		case err == errLongToken:
			return "", text.TooLong(r.line(), "element")
		case errors.As(err, &syntax):
			return "", message.LineError(syntax.Line, "expected well-formed XML: %s", message.Quote(syntax.Msg))
		case err != nil:
			return "", message.LineError(r.line(), "%w", err)
		}
		switch token := token.(type) {
		case xml.EndElement:
			return string(content), nil
		case xml.CharData:
			if !hasChild {
				content = append(content, token...)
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
	if r.keyNames[id] = name; len(r.keyNames) > input.MaxAttributes {
		return message.LineError(r.line(), "the file has more keys than the limit of %d", input.MaxAttributes)
	}
	_, err := r.readContent(2, func(child xml.StartElement) error {
		text, _, err := r.readText(3)
		// Other defaults cannot matter, and would be copied to every record.
		matters := r.in.Options.WeightIndex([]string{name}) == 0 || list.IndexFold([]string{"label", "name"}, name) >= 0
		for kind, defaults := range r.defaults {
			if child.Name.Local == "default" && matters && (domain == kind || domain == "all") && defaults.Get(name) == "" {
				defaults.Add(name, text)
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
			return message.LineError(r.line(), "expected edges between two nodes, found a hyperedge")
		}
		return r.skip(depth + 1)
	})
	return err
}

func (r *graphMLReader) readRecord(element xml.StartElement, depth int) error {
	var record build.Attributes
	line, drawnLabel := r.line(), ""
	_, err := r.readContent(depth, func(child xml.StartElement) error {
		if child.Name.Local == "graph" {
			return r.readGraph(depth + 1)
		}
		text, label, err := r.readText(depth + 1)
		if key := attribute(child, "key"); child.Name.Local == "data" && strings.TrimSpace(text) != "" {
			record.Add(cmp.Or(r.keyNames[key], key), text)
		}
		if err := record.CheckSize(); err != nil {
			return message.LineError(line, "%w", err)
		}
		drawnLabel = cmp.Or(drawnLabel, label)
		return err
	})
	if err != nil {
		return err
	}
	// Of two attributes with one key the first counts, so these come last.
	if drawnLabel != "" {
		record.Add("label", drawnLabel)
	}
	defaults := r.defaults[element.Name.Local]
	record.AddAll(defaults)
	if element.Name.Local == "node" {
		return r.graph.AddNode(attribute(element, "id"), &record, line)
	}
	if weight := attribute(element, "weight"); weight != "" { // outside the specification, but written by hand
		record.Add("weight", weight)
	}
	return r.graph.AddEdge(attribute(element, "source"), attribute(element, "target"), &record, line)
}
