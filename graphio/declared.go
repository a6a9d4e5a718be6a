package graphio

import (
	"fmt"
	"slices"
	"strings"
)

// declaredGraph gathers a graph from a format in which nodes and edges are
// records with attributes, and an edge may come before its nodes.
type declaredGraph struct {
	in      *input
	numbers numberReader
	ids     *nodeIndex // in order of first mention
	nodes   []declaredNode
	order   []int32 // of declaration
	arcs    *arcList

	// Until an edge has a "weight", those with only a "value" are weighted by
	// that. Both lists then grow side by side.
	byValue  *arcList
	valueErr error

	edges                    int
	unweighted, withoutValue tally
	numericKeys              []string
}

type declaredNode struct {
	label, name string
	line        int // of its declaration, or else its first mention
	declared    bool
}

// attributes are the keys and values of one record.
type attributes struct{ keys, values []string }

func (a *attributes) reset() { a.keys, a.values = a.keys[:0], a.values[:0] }

func (a *attributes) add(key, value string) {
	a.keys, a.values = append(a.keys, key), append(a.values, string(asText(value)))
}

// asText cleans a value as the text layer cleans a file. An entity can bring in
// characters that the layer drops, and a name with one would not read back.
func asText(value string) []byte {
	if strings.ContainsAny(value, "\x00\r\ufeff") {
		value = textCleaner.Replace(value)
	}
	return trim([]byte(value))
}

var textCleaner = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\x00", "\ufffd")

// get returns the value of a key in any case, or "".
func (a *attributes) get(key string) string {
	if i := indexFold(a.keys, key); i >= 0 {
		return a.values[i]
	}
	return ""
}

func (a *attributes) checkSize() error {
	if len(a.keys) > maxAttributes {
		return fmt.Errorf("the record has more attributes than the limit of %d", maxAttributes)
	}
	return nil
}

func newDeclaredGraph(in *input) *declaredGraph {
	g := &declaredGraph{in: in, numbers: in.plainNumbers(), ids: newNodeIndex(), arcs: &arcList{in: in}}
	if in.opts.Weight == "" {
		g.byValue = &arcList{in: in}
	}
	return g
}

func (g *declaredGraph) mention(id string, line int) (int32, error) {
	index := g.ids.index(asText(id))
	if int(index) < len(g.nodes) {
		return index, nil
	}
	g.nodes = append(g.nodes, declaredNode{line: line})
	return index, g.ids.checkSize(g.in)
}

func (g *declaredGraph) addNode(id string, a *attributes, line int) error {
	if id == "" {
		return lineError(line, "expected an id for the node")
	}
	index, err := g.mention(id, line)
	if err != nil {
		return lineError(line, "%w", err)
	}
	if node := g.nodes[index]; node.declared {
		return lineError(line, "expected a new id, but node %s was declared on line %d", quote(id), node.line)
	}
	g.nodes[index] = declaredNode{label: a.get("label"), name: a.get("name"), line: line, declared: true}
	g.order = append(g.order, index)
	return nil
}

func (g *declaredGraph) addEdge(source, target string, a *attributes, line int) error {
	if source == "" || target == "" {
		return lineError(line, "expected a source and a target for the edge")
	}
	from, err := g.mention(source, line)
	if err != nil {
		return lineError(line, "%w", err)
	}
	to, err := g.mention(target, line)
	if err != nil {
		return lineError(line, "%w", err)
	}
	g.edges++
	g.noteKeys(a)
	key := g.in.opts.Weight
	if key == "" {
		key = "weight"
	}
	weight, err := g.weight(a, key, line, &g.unweighted)
	if err != nil {
		return err
	}
	if g.unweighted.count < g.edges {
		g.byValue = nil
	}
	if g.byValue != nil {
		value, err := g.weight(a, "value", line, &g.withoutValue)
		if g.valueErr == nil {
			g.valueErr = err
		}
		if err := g.byValue.add(from, to, value); err != nil {
			return lineError(line, "%w", err)
		}
	}
	if err := g.arcs.add(from, to, weight); err != nil {
		return lineError(line, "%w", err)
	}
	return nil
}

func (g *declaredGraph) weight(a *attributes, key string, line int, missing *tally) (float64, error) {
	text := a.get(key)
	if text == "" || g.in.opts.unweighted() {
		missing.addLine(line)
		return 1, nil
	}
	weight, err := g.numbers.parse([]byte(text))
	if err != nil {
		return 0, lineError(line, "the edge's %s: %w", quote(key), err)
	}
	return weight, nil
}

// noteKeys remembers which attributes of the first edges could be weights.
func (g *declaredGraph) noteKeys(a *attributes) {
	const mostKeys = 20
	for i, key := range a.keys {
		if g.edges <= sampleRows && len(g.numericKeys) < mostKeys && !slices.Contains(g.numericKeys, key) && isNumber(a.values[i]) &&
			!slices.Contains([]string{"id", "source", "target", "key", "label"}, strings.ToLower(key)) {
			g.numericKeys = append(g.numericKeys, key)
		}
	}
}

func (g *declaredGraph) graph() (*Graph, error) {
	if g.byValue != nil {
		if g.valueErr != nil {
			return nil, g.valueErr
		}
		g.arcs, g.unweighted = g.byValue, g.withoutValue
	}
	switch opts := g.in.opts; {
	case g.unweighted.count < g.edges:
		g.in.report(g.unweighted, "gave weight 1 to", "edge", " without one", "-weight none does so for all")
	case opts.unweighted():
	case opts.Weight != "":
		return nil, noSuchWeight(opts.Weight, "numeric edge attribute", g.numericKeys)
	case len(g.numericKeys) > 0:
		g.in.notef("gave every edge weight 1 and ignored the attributes %s; -weight picks one", quoteList(g.numericKeys))
	}
	ids := g.ids.names()
	for i, node := range g.nodes {
		if !node.declared {
			return nil, lineError(node.line, "the edge names the node %s, which the file does not declare", quote(ids[i]))
		}
	}
	place := make([]int32, len(ids))
	labels, names, ordered := make([]string, len(ids)), make([]string, len(ids)), make([]string, len(ids))
	for i, index := range g.order {
		place[index] = int32(i)
		labels[i], names[i], ordered[i] = g.nodes[index].label, g.nodes[index].name, ids[index]
	}
	g.arcs.renumber(place)
	return g.arcs.graph(g.in.chooseNames(ordered, labels, names))
}

// chooseNames returns the first of the candidates that gives each node a name
// of its own, or else the ids.
func (in *input) chooseNames(ids []string, candidates ...[]string) []string {
	var problem string
	for _, names := range candidates {
		name, found := repeated(names)
		switch {
		case !found:
			return names
		case name != "":
			problem = quote(name) + " comes twice"
		case slices.ContainsFunc(names, func(name string) bool { return name != "" }):
			problem = "node " + quote(ids[slices.Index(names, "")]) + " has none"
		}
	}
	if problem != "" {
		in.notef("named the nodes by their ids, not their labels, since %s", problem)
	}
	return ids
}
