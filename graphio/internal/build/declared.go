package build

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sdpcluster/sdpcluster/graphio/internal/input"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/naming"
	"github.com/sdpcluster/sdpcluster/graphio/internal/numeral"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// Declared gathers a graph from a format in which nodes and edges are
// records with attributes, and an edge may come before its nodes.
type Declared struct {
	// Direction is that of the edges to come. Under TwoWay, b–a repeats a–b.
	Direction Direction
	// OwnKeys are those of a record's id and then an edge's ends, if the format lists them among the attributes. They are not kept.
	OwnKeys []string

	in      *input.File
	numbers numeral.Reader
	ids     *Nodes // in order of first mention
	nodes   []declaredNode
	order   []int32 // of declaration
	arcs    *Arcs
	kept    Kept

	// Until an edge has a "weight", those with only a "value" are weighted by
	// that. Both lists then grow side by side.
	byValue    *Arcs
	valueErr   error
	textValues int

	key                      string // of the weights
	edges                    int
	unweighted, withoutValue message.Tally
	numericKeys              []string
}

type declaredNode struct {
	label, name string
	line        int // of its declaration, or else its first mention
	declared    bool
	// side is 0, 1 or −1 for none, by networkx's attribute and by igraph's.
	side [2]int8
}

// NewDeclared returns an empty graph, held to the file's options and limits.
func NewDeclared(in *input.File) *Declared {
	g := &Declared{in: in, numbers: in.PlainNumbers(), ids: NewNodes(), arcs: NewArcs(in), key: cmp.Or(in.Weight, "weight")}
	if in.Weight == "" && !in.Distances {
		g.byValue = NewArcs(in)
	}
	return g
}

func (g *Declared) mention(id string, line int) (int32, error) {
	index := g.ids.Index(text.Clean(id))
	if int(index) < len(g.nodes) {
		return index, nil
	}
	return index, cmp.Or(g.ids.CheckSize(g.in), input.Append(g.in, &g.nodes, declaredNode{line: line}, 0, "the nodes"))
}

// AddNode declares a node. Nodes keep the order of their declarations.
func (g *Declared) AddNode(id string, a *Attributes, line int) error {
	if id == "" {
		return message.LineError(line, "expected an id for the node")
	}
	index, err := g.mention(id, line)
	if err != nil {
		return message.LineError(line, "%w", err)
	}
	if node := g.nodes[index]; node.declared {
		return message.LineError(line, "expected a new id, but node %s was declared on line %d", message.Quote(id), node.line)
	}
	node := declaredNode{label: a.Get("label"), name: a.Get("name"), line: line, declared: true}
	for at, key := range []string{"bipartite", "type"} {
		node.side[at] = int8(slices.Index([]string{"0", "1", "false", "true", "0.0", "1.0"}, strings.ToLower(a.Get(key))) % 2)
	}
	g.nodes[index] = node
	if err := input.Append(g.in, &g.order, index, len(node.label)+len(node.name), "the nodes"); err != nil {
		return message.LineError(line, "%w", err)
	}
	return g.keep(&g.kept.Nodes, index, index, a, line)
}

// DeclareType records the type of an attribute of the class "node", "edge" or "all".
func (g *Declared) DeclareType(class, key, kind string) {
	if class == "node" || class == "all" {
		g.kept.Nodes.Declare(key, kind)
	}
	if class == "edge" || class == "all" {
		g.kept.Edges.Declare(key, kind)
	}
}

func (g *Declared) keep(records *Records, from, to int32, a *Attributes, line int) error {
	if !g.in.KeepAttributes {
		return nil
	}
	skipped := g.OwnKeys
	if records == &g.kept.Nodes {
		skipped = skipped[:min(len(skipped), 1)]
	}
	if err := records.Add(g.in, from, to, a, skipped...); err != nil {
		return message.LineError(line, "%w", err)
	}
	return nil
}

// AddEdge adds an edge between two ids, which may be declared later.
func (g *Declared) AddEdge(source, target string, a *Attributes, line int) error {
	if source == "" || target == "" {
		return message.LineError(line, "expected a source and a target for the edge")
	}
	from, err := g.mention(source, line)
	if err != nil {
		return message.LineError(line, "%w", err)
	}
	to, err := g.mention(target, line)
	if err != nil {
		return message.LineError(line, "%w", err)
	}
	if g.arcs.Direction = g.Direction; g.byValue != nil {
		g.byValue.Direction = g.Direction
	}
	if g.Direction == TwoWay && from > to && !g.in.TwoMode {
		from, to = to, from
	}
	g.edges++
	g.noteKeys(a)
	if g.edges == 1 && g.in.Distances && g.in.Weight == "" {
		if err := g.findDistance(a); err != nil {
			return message.LineError(line, "%w", err)
		}
	}
	weight, err := g.weight(a, g.key, line, &g.unweighted)
	if err != nil {
		return err
	}
	if g.unweighted.Count < g.edges {
		g.byValue = nil
	}
	if g.byValue != nil {
		value, err := g.weight(a, "value", line, &g.withoutValue)
		if g.valueErr = cmp.Or(g.valueErr, err); err != nil && numeral.IsText(a.Get("value")) {
			g.textValues++
		}
		if err := g.byValue.Add(from, to, value); err != nil {
			return message.LineError(line, "%w", err)
		}
	}
	if err := g.arcs.Add(from, to, weight); err != nil {
		return message.LineError(line, "%w", err)
	}
	return g.keep(&g.kept.Edges, from, to, a, line)
}

// findDistance tells from the first edge which attribute holds the distances.
func (g *Declared) findDistance(a *Attributes) error {
	if i := g.in.WeightIndex(a.keys); i >= 0 {
		g.key = a.keys[i]
		return nil
	}
	if err := input.OnlyDistance(g.numericKeys); err != nil {
		return err
	}
	g.key = g.numericKeys[0]
	g.in.Remarkf("took the attribute %s as the distances", message.Quote(g.key))
	return nil
}

func (g *Declared) weight(a *Attributes, key string, line int, missing *message.Tally) (float64, error) {
	text := a.Get(key)
	if text == "" || g.in.Unweighted() {
		missing.AddLine(line)
		return 1, nil
	}
	weight, err := g.numbers.Parse([]byte(text))
	if err != nil {
		return 0, message.LineError(line, "the edge's %s: %w; %v picks another attribute, or none", message.Quote(key), err, wording.Weight)
	}
	return weight, nil
}

// noteKeys remembers which attributes of the first edges could be weights.
func (g *Declared) noteKeys(a *Attributes) {
	const firstEdges, mostKeys = 1000, 20
	for i, key := range a.keys {
		if g.edges <= firstEdges && len(g.numericKeys) < mostKeys && !slices.Contains(g.numericKeys, key) && numeral.IsNumber(a.values[i]) &&
			!slices.Contains([]string{"source", "target", "label"}, strings.ToLower(key)) && !naming.IsID(key) {
			g.numericKeys = append(g.numericKeys, key)
		}
	}
}

// sides returns those that every node declares, if any. "type" has other uses, so it counts only if two sides are wanted.
func (g *Declared) sides() []int {
	for at := range 2 {
		if (at == 0 || g.in.TwoMode) && !slices.ContainsFunc(g.nodes, func(node declaredNode) bool { return node.side[at] < 0 }) {
			return SidesOf(len(g.order), func(i int) bool { return g.nodes[g.order[i]].side[at] == 1 })
		}
	}
	return nil
}

// Graph chooses the weights and the names, and merges the edges.
func (g *Declared) Graph() (*Graph, error) {
	if g.byValue != nil && g.textValues > 0 && g.textValues+g.withoutValue.Count == g.edges {
		g.in.Notef(`took no weights from the attribute "value", which holds text; %v picks another`, wording.Weight)
	} else if g.byValue != nil {
		if g.valueErr != nil {
			return nil, g.valueErr
		}
		g.arcs, g.unweighted = g.byValue, g.withoutValue
	}
	switch in := g.in; {
	case g.unweighted.Count < g.edges:
		if err := g.in.ReportUnweighted(g.unweighted, g.edges); err != nil {
			return nil, err
		}
	case in.Unweighted():
	case in.Weight != "":
		return nil, input.NoSuchWeight(in.Weight, "numeric edge attribute", g.numericKeys)
	case len(g.numericKeys) > 0:
		g.in.Notef("gave every edge weight 1 and ignored the attributes %s; %v picks one", message.QuoteList(g.numericKeys), wording.Weight)
	}
	ids := g.ids.Names()
	for i, node := range g.nodes {
		if !node.declared {
			return nil, message.LineError(node.line, "the edge names the node %s, which the file does not declare", message.Quote(ids[i]))
		}
	}
	place := make([]int32, len(ids))
	labels, names, ordered := make([]string, len(ids)), make([]string, len(ids)), make([]string, len(ids))
	for i, index := range g.order {
		place[index] = int32(i)
		labels[i], names[i], ordered[i] = g.nodes[index].label, g.nodes[index].name, ids[index]
	}
	g.arcs.Renumber(place)
	g.kept.Nodes.Renumber(place)
	g.kept.Edges.Renumber(place)
	g.arcs.Sides = g.sides()
	graph, err := g.arcs.Graph(naming.Choose(&g.in.Notices, ordered, labels, names))
	if err == nil {
		graph.Kept = g.kept
	}
	return graph, err
}
