package graphio_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func TestMatrixMarket(t *testing.T) {
	const banner = "%%MatrixMarket matrix "
	const want = "1 2 3: 1-2=4 1-3=5 2-3=6"
	testReadings(t, graphio.MatrixMarket, []reading{
		{"symmetric", banner + "coordinate real symmetric\n% c\n\n3 3 3\n2 1 4\n3 1 5e0\n 3  2\t6.\n", want, "", defaults},
		{"general", banner + "coordinate integer general\n3 3 4\n1 2 4\n2 1 4\n3 1 5\n2 3 6\n", want, "", defaults},
		{"pattern, with a node alone", "%MatrixMarket MATRIX Coordinate Pattern Symmetric\n3 3 1\n2 1\n", "1 2 3: 1-2=1", "", defaults},
		{"array", banner + "array real general\n3 3\n0\n4\n5\n4\n0\n6\n5\n6\n0\n", want, "", defaults},
		{"array by columns", banner + "array real general\n2 2\n0\n1\n7\n0\n", "1 2: 1-2=7", `"1" → "2" is 7, the reverse 1`, defaults},
		{"symmetric array", banner + "array real symmetric\n3 3\n1\n4\n5\n2\n6\n3\n", "1 2 3: 1-1=1 1-2=4 1-3=5 2-2=2 2-3=6 3-3=3", "", graphio.Options{KeepLoops: true}},
		{"skew array", banner + "array real skew-symmetric\n3 3\n4\n-5\n6\n", want, `"1" → "2" is -4, the reverse 4`, graphio.Options{KeepLoops: true}},
		{"skew", banner + "coordinate real skew-symmetric\n3 3 3\n2 1 4\n3 1 -5\n3 2 6\n", want, "3 pairs", defaults},
	})
	const general = banner + "coordinate real general\n"
	testRefusals(t, []refusal{
		{"complex", banner + "coordinate complex hermitian\n1 1 0\n", `line 1: .*"complex"`, defaults},
		{"vector", "%%MatrixMarket vector array real general\n", `line 1: expected "%%MatrixMarket matrix`, defaults},
		{"no size", general, `ends before the numbers of rows`, defaults},
		{"oblong", general + "2 3 0\n", `line 2: expected a square matrix`, defaults},
		{"no nodes", general + "0 0 0\n", `empty`, defaults},
		{"from zero", general + "2 2 1\n0 1 1\n", `line 3: expected a node number from 1 to 2, found "0"`, defaults},
		{"no value", general + "2 2 1\n2 1\n", `line 3: expected a row, a column and a value`, defaults},
		{"NaN", general + "2 2 1\n2 1 NaN\n", `line 3: expected a finite number`, defaults},
		{"cut short", general + "2 2 2\n2 1 1\n", `ends after 1 of the 2 entries`, defaults},
		{"too long", general + "2 2 1\n2 1 1\n1 2 1\n", `line 4: found more entries than the 1`, defaults},
		{"array cut short", banner + "array real general\n2 2\n1\n", `ends after 1 of the 4`, defaults},
		{"named weight", general + "2 2 0\n", `Options.Weight "w": the format mtx has no named weights`, graphio.Options{Weight: "w"}},
	})
}

func TestGML(t *testing.T) {
	const nodes = `graph [ node [ id 7 label "a" ] node [ id 3 label " b&amp;&#99; " graphics [ label "x" id 1 ] ] node [ id 5 label "c" ] `
	testReadings(t, graphio.GML, []reading{
		{"weight before value", nodes + `edge [ source 7 target 3 value 9 Weight 2.5 ] ]`, "a b&c c: a-b&c=2.5", "", defaults},
		{"value", "Creator \"me\"\n# comment\n" + nodes + `edge [ source 7 target 5 value -2 ] ]`, "a b&c c: a-c=-2", "", defaults},
		{"a late weight", nodes + `edge [ source 7 target 3 value "x" ] edge [ source 7 target 5 weight 2 ] ]`, "a b&c c: a-b&c=1 a-c=2", "gave weight 1 to 1 edge", defaults},
		{"other attribute", nodes + `edge [ source 7 target 5 cost 4 ] ]`, "a b&c c: a-c=1", `"cost"; Options.Weight`, defaults},
		{"chosen attribute", nodes + `edge [ source 7 target 5 cost 4 weight 2 ] ]`, "a b&c c: a-c=4", "", graphio.Options{Weight: "cost"}},
		{"edges first", `graph[edge[source 2 target 3]node[id 1]node[id 2]node[id 3]]`, "1 2 3: 2-3=1", "", defaults},
		{"names where labels repeat", `graph [ node [ id 1 label "x" name "p" ] node [ id 2 label "x" name "q?a&copy=1" ] ]`, "p q?a&copy=1:", "", defaults},
		{"ids where labels repeat", `graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] ]`, "1 2:", `"x" comes twice`, defaults},
		{"two graphs", `graph [ node [ id 1 ] ] graph [ node [ id 2 ] ]`, "1:", "first of the file's 2 graphs", defaults},
	})
	testRefusals(t, []refusal{
		{"unknown node", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", `line 3: .*node "2", which the file does not declare`, defaults},
		{"id twice", "graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", `line 3: .*declared on line 2`, defaults},
		{"no id", "graph [\nnode [ label \"a\" ]\n]", `line 2: expected an id`, defaults},
		{"no target", "graph [\nnode [ id 1 ]\nedge [ source 1 ]\n]", `line 3: expected a source and a target`, defaults},
		{"cut short", "graph [\nnode [ id 1 ]\n", `list that opens on line 1`, defaults},
		{"open string", "graph [\nnode [ label \"a ]\n]", `line 2: a quote opens`, defaults},
		{"infinite", nodes + "\nedge [ source 7 target 3 value +INF ] ]", `line 2: the edge's "value": expected a finite number`, defaults},
		{"no such attribute", nodes + "edge [ source 7 target 3 cost 1 ] ]", `no such numeric edge attribute among "cost"`, graphio.Options{Weight: "w"}},
		{"nested too deep", "graph [ " + strings.Repeat("a [ ", 2000), `limit of 1000`, defaults},
	})
}

func TestGraphML(t *testing.T) {
	file := func(keys, graph string) string {
		return `<?xml version="1.0" encoding="ISO-8859-1"?>` + "\n" + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + keys + "<graph>\n" + graph + "</graph></graphml>"
	}
	const weightKey = `<key id="w" for="edge" attr.name="weight"><default>3</default></key>`
	testReadings(t, graphio.GraphML, []reading{
		{"default weight", file(weightKey, `<node id="a"/><node id="b"/><node id="c"/><node id="d"/><edge source="a" target="b"/>`+
			`<edge source="b" target="c"><data key="w"> 0.5 </data></edge>`), "a b c d: a-b=3 b-c=0.5", "", defaults},
		{"networkx's key for each type", file(`<key id="d0" for="edge" attr.name="weight" attr.type="long"/><key id="d1" for="edge" attr.name="weight" attr.type="double"/>`,
			`<node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"><data key="d0">2</data></edge><edge source="b" target="c"><data key="d1">0.5</data></edge>`),
			"a b c: a-b=2 b-c=0.5", "", defaults},
		{"labels", file(`<key id="k" for="node" attr.name="Label"/>`, `<node id="0"><data key="k">R&amp;D</data></node><node id="1"><data key="k"><![CDATA[<é>]]></data></node>`),
			"R&D <é>:", "", defaults},
		{"Latin-1", file("", "<node id=\"caf\xe9\"/>"), "café:", "Windows-1252", defaults},
		{"yEd", file(`<key id="d6" for="node" yfiles.type="nodegraphics"/>`, `<node id="n0"><data key="d6"><y:ShapeNode><y:NodeLabel>Ann<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>`),
			"Ann:", "", defaults},
		{"nested", file("", `<node id="a"><graph><node id="a:1"/><edge source="a:1" target="b"/></graph></node><node id="b"/>`), "a:1 a b: a:1-b=1", "", defaults},
	})
	testRefusals(t, []refusal{
		{"unknown node", file("", `<node id="a"/><edge source="a" target="b"/>`), `line 3: .*"b"`, defaults},
		{"hyperedge", file("", `<hyperedge/>`), `line 3: .*hyperedge`, defaults},
		{"cut short", "<graphml>\n<graph><node id=\"a\">", `line 2: expected well-formed XML`, defaults},
		{"other encoding", "<?xml version='1.0' encoding='KOI8-R'?><graphml><graph><node id='\xe1'/></graph></graphml>", `encoding "KOI8-R".*UTF-8`, defaults},
		{"own entities", `<!DOCTYPE g [<!ENTITY e "x">]><graphml><graph><node id="&e;"/></graph></graphml>`, `well-formed XML.*&e;`, defaults},
		{"other XML", `<?xml version="1.0"?><sbml/>`, `expected the element graphml, found "sbml".*Options.Format`, defaults},
		{"nested too deep", "<graphml>" + strings.Repeat("<a>", 2000), `limit of 1000`, defaults},
	})
}

func TestGEXF(t *testing.T) {
	file := func(edges string) string {
		return `<?xml version="1.0"?><!-- c --><gexf xmlns="http://gexf.net/1.3"><graph><attributes class="node"><attribute id="0" title="age"/></attributes>` +
			`<attributes class="edge"><attribute id="0" title="calls"><default>9</default></attribute></attributes>` +
			`<nodes><node id="1" label="a"/><node id="2" label="b"/><node id="3" label="c"/></nodes>` + "\n<edges>" + edges + "</edges></graph></gexf>"
	}
	const edges = `<edge source="1" target="2" weight="2.5"><attvalues><attvalue for="0" value="4"/></attvalues></edge><edge source="2" target="3"/>`
	testReadings(t, graphio.GEXF, []reading{
		{"weights", file(edges), "a b c: a-b=2.5 b-c=1", "gave weight 1 to 1 edge", defaults},
		{"an attribute and its default", file(edges), "a b c: a-b=4 b-c=9", "", graphio.Options{Weight: "calls"}},
		{"over time", file(`<edge source="1" target="2"><attvalues><attvalue for="weight" value="4" start="1"/><attvalue for="weight" value="5" start="2"/></attvalues></edge>`),
			"a b c: a-b=4", "several over time", defaults},
		{"a hierarchy", `<gexf><graph><nodes><node id="p"><nodes><node id="q"/></nodes></node></nodes></graph></gexf>`, "q p:", "", defaults},
	})
	testRefusals(t, []refusal{
		{"unknown node", file(`<edge source="1" target="4"/>`), `line 2: .*"4".*GEXF`, defaults},
		{"cut short", file(edges)[:400], `well-formed XML.*GEXF`, defaults},
		{"nested too deep", "<gexf><graph>" + strings.Repeat("<nodes>", 2000), `limit of 1000`, defaults},
	})
}

func TestNodeLinkJSON(t *testing.T) {
	const want = "a b c: a-c=2"
	testReadings(t, graphio.NodeLinkJSON, []reading{
		{"d3 by place", `{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 2, "target": 0, "value": 2}]}`, want, "", defaults},
		{"places beside ids", `{"links": [{"source": 2, "target": 0, "weight": 2}], "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c", "x": NaN}]}`, want, "", defaults},
		{"pasted", "```json\n// mine\n" + `{"nodes": ["a", "b", "c"], /* one */ "links": [["a", "c", 2]]}` + "\n```\n", want, "", defaults},
		{"numbered ids", `{"nodes": [{"id": 2}, {"id": 1}, {"id": 0}], "edges": [{"source": 0, "target": 1}]}`, "2 1 0: 1-0=1", "", defaults},
		{"after a simulation", `{"nodes": ["a", "b", "\u0063"], "links": [{"source": {"id": "a"}, "target": {"id": "c"}, "value": "2"}]}`, want, "", defaults},
		{"Cytoscape's flat list", `[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "c"}}, {"data": {"source": "a", "target": "c", "weight": 2}}]`, want, "", defaults},
		{"the JSON Graph Format", `{"graph": {"nodes": {"1": {"label": "a"}, "2": {"label": "b"}, "3": {"label": "c"}}, "edges": [{"source": "1", "target": "3", "metadata": {"weight": 2}}]}}`, want, "", defaults},
		{"tuples", `{"nodes": [{"id": [0, 1]}, {"id": [1, 1]}], "links": [{"source": [0, 1], "target": [1, 1]}]}`, "(0, 1) (1, 1): (0, 1)-(1, 1)=1", "", defaults},
		{"another attribute", `{"edges": [{"from": "a", "to": "b", "id": 5, "source": "db", "cost": 3}]}`, "a b: a-b=1", `attributes "cost"; Options.Weight`, defaults},
		{"edges under another key", `{"nodes": ["a"], "ties": []}`, "a:", "no edges", defaults},
	})
	testRefusals(t, []refusal{
		{"unknown node", `{"nodes": [{"id": 1}, {"id": 2}], "links": [` + "\n" + `{"source": 3, "target": 1}]}`, `line 2: .*"3", which the file does not declare`, defaults},
		{"place out of range", `{"nodes": [{"name": "a"}], "links": [{"source": 0, "target": 1}]}`, `place from 0 to 0, found "1"`, defaults},
		{"cut short", `{"nodes": [{"id": 1},` + "\n", `line 2: the JSON ends`, defaults},
		{"Python's quotes", `{'nodes': []}`, `key in double quotes.*JSON`, defaults},
		{"NaN", `[{"source": 1, "target": 2, "weight": NaN}]`, `finite`, defaults},
		{"two documents", `{"nodes": ["a"]}{"nodes": ["b"]}`, `expected no more`, defaults},
		{"no graph", `{"a": 1}`, `"nodes" and "links"`, defaults},
		{"nested too deep", `{"a": ` + strings.Repeat("[", 2000), `limit of 1000`, defaults},
		{"past the memory", `{"nodes": [` + strings.Repeat("1,", 1000) + "1]}", `Options.MaxMemory`, graphio.Options{MaxMemory: 64 << 10}},
	})
}

func TestSIFAndAdjacencyLists(t *testing.T) {
	testReadings(t, graphio.SIF, []reading{
		{"several targets and none", "a pp b c\nb pd c\nd\n", "a b c d: a-b=1 a-c=1 b-c=1", "as SIF", defaults},
		{"numbered", "1\tx\t2\n1\tx\t3\n2\tx\t3\n3\tx\t4\n", numbered, "as SIF", defaults},
		{"repeats", "a pp b\na pp b\na pd b\n", "a b: a-b=2", "ignored 1 repeat", defaults},
		{"spaces between tabs", "a a\tpp\tb\nc c\nb\tpp\td\nd\tpp\ta a\n", "a a b c c d: a a-b=1 a a-d=1 b-d=1", "as SIF", defaults},
		{"many relations", "a eats b\na sees c\nb hears c\nd\n", "a b c d: a-b=1 a-c=1 b-c=1", "as SIF", defaults},
		{"signs", "a 1 b\na -1 c\nb 1 c\nc 1 d\n", unweighted, "as SIF", defaults},
	})
	testReadings(t, graphio.AdjacencyList, []reading{
		{"names", "a;b;c\nb;a;c\nc;d;a\nd\n", unweighted, "adjacency list", defaults},
		{"told", "1 2 3\n2 3\n3 4\n", numbered, "", graphio.Options{Format: graphio.AdjacencyList}},
	})
	testRefusals(t, []refusal{{"no target", "a pp b\nb pp c\nc pp\n", `line 3: expected a node, a relation and.*SIF`, defaults}})
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"version https://git-lfs.github.com/spec/v1\nsize 1\n": "Git LFS",
		"# 0\n1 0.5\n2 4\n# 1\n2 3\n":                          "LGL",
		"#NEXUS\nbegin taxa;\n":                                "NEXUS",
		"1 Ann\n2 Bob\n#\n1 2\n":                               "Trivial Graph Format",
		"<graph label=\"x\">\n<node id=\"1\"/></graph>":        "element graphml",
		"node [ id 1 ]\nnode [ id 2 ]\n]\n":                    "GML",
		"% note\n%%MatrixMarket matrix array real general\n":   "Matrix Market",
		"\x80\x04\x95....":                                     "pickle",
		"(1, 2)\n(2, 3)\n":                                     "tuples",
		"(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n":                 "tuples",
		"Ann Lee Bo Ray {}\nBo Ray Cy {}\n":                    "hold spaces",
		"New York -> Boston\nBoston -> Salem\n":                "hold spaces",
	} {
		_, err := graphio.Read(t.Context(), strings.NewReader(text), defaults)
		assert.ErrorContains(t, err, want, text)
	}
	assert.Equal(t, numbered, describe(read(t, "# 2019\n1 2\n1 3\n# 2020\n2 3\n3 4\n", defaults)))
}

func TestDeclaredSizesMustLeaveRoomToWork(t *testing.T) {
	opts := graphio.Options{MaxMemory: 1 << 20, WorkingMemory: func(nodes, _ int64) float64 { return 1024 * float64(nodes) }}
	testRefusals(t, []refusal{
		{"Matrix Market", "%%MatrixMarket matrix coordinate real general\n1025 1025 1\n1 2 1\n", `line 2: searching a graph of 1025 nodes.*Options.MaxMemory`, opts},
		{"Pajek", "*Vertices 1025\n", `line 1: searching`, opts},
		{"METIS", "1025 1\n2\n1\n", `line 1: searching`, opts},
	})
	assert.Len(t, read(t, "*Vertices 1024\n", opts).Names, 1024)
}

func TestPajek(t *testing.T) {
	const vertices = "*Vertices 4\n1 \"a a\" 0.1 0.2\n2 b\n3 \"c\" box\n4 d\n"
	testReadings(t, graphio.Pajek, []reading{
		{"edges and arcs", "Some prose.\n*Network x\n" + vertices + "*Arcs :1 \"likes\"\n1 2 2.5 c Blue\n*EDGES\n2 3 c Red\n", "a a b c d: a a-b=2.5 b-c=1", "gave weight 1 to 1 edge", defaults},
		{"lists", vertices + "*Edgeslist\n1 2 3\n2 -3\n", "a a b c d: a a-b=1 a a-c=1 b-c=1", "", defaults},
		{"labels in edges", vertices + "*Edges\n\"a a\" d\n", "a a b c d: a a-d=1", "", defaults},
		{"no labels", "*vertices 3\n*edges\n1 2\n", "1 2 3: 1-2=1", "", defaults},
		{"some labels", "*vertices 2\n1 a\n", "1 2:", `node "2" has none`, defaults},
		{"no count", "*Vertices\n1 a\n2 b\n*Edges\n1 2\n", "a b: a-b=1", "", defaults},
		{"matrix", "*Vertices 2\n*Matrix\n0 3\n3 0\n", "1 2: 1-2=3", "", defaults},
		{"Infomap's links", "*Vertices 2\n1 a 0.5\n2 b 0.5\n*Links 1\n1 2 3\n", "a b: a-b=3", "", defaults},
		{"Infomap's two modes", "*Vertices 3\n*Bipartite 3\n1 3 2\n2 3 1\n", "1 2 3: 1-3=2 2-3=1", "", defaults},
		{"from 0", "*Vertices 3\n0 a\n1 b\n2 c\n*Edges\n0 2\n", "a b c: a-c=1", "", defaults},
		{"from 0 in a later edge", "*Vertices 4\n*Edges\n1 2 5\n3 0 7\n", "0 1 2 3: 0-3=7 1-2=5", "", defaults},
		{"ids with gaps", "*Vertices 2\n30 a\n10 b\n*Links\n10 30\n", "a b: a-b=1", "", defaults},
		{"only links", "*Links\n7 20\n20 0\n", "7 20 0: 7-20=1 20-0=1", "", defaults},
		{"two modes", "*Vertices 3 1\n*Matrix\n4 5\n", "1 2 3: 1-2=4 1-3=5", "", defaults},
		{"project", "*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n", "1 2: 1-2=1", "", defaults},
	})
	testRefusals(t, []refusal{
		{"out of range", "*Vertices 2\n*Edges\n1 3\n", `line 3: expected a node number from 1 to 2, found "3"`, defaults},
		{"from 0 and up to n", "*Vertices 2\n*Edges\n1 2\n0 1\n", `line 4: expected a node number from 1 to 2, found "0"`, defaults},
		{"a vertex out of range", "*Vertices 3\n1 a\n9 b\n*Edges\n", `line 3: .*from 1 to 3, found "9"`, defaults},
		{"no vertices", "*Edges\n1 2\n", `expected \*Vertices.*Pajek`, defaults},
		{"layers", "*Vertices 2\n*Multilayer\n1 1 1 2\n", `line 2: .*Infomap`, defaults},
		{"bad weight", "*Vertices 2\n*Edges\n1 2 x\n", `line 3: the weight: expected a number`, defaults},
		{"short matrix", "*Vertices 2\n*Matrix\n0 1\n", `ends after 2 of its 2×2`, defaults},
		{"unknown section", "*Vertices 2\n*Edgs\n1 2\n", `line 2: expected \*Edges`, defaults},
	})
}

func TestMETIS(t *testing.T) {
	testReadings(t, graphio.METIS, []reading{
		{"an empty line is a node", "% c\n4 2\n2 4\n1\n\n1\n", "1 2 3 4: 1-2=1 1-4=1", "", defaults},
		{"stripped last lines", "4 1\n2\n1", "1 2 3 4: 1-2=1", "", defaults},
		{"edge weights", "3 2 001\n2 5\n1 5 3 7\n2 7\n", "1 2 3: 1-2=5 2-3=7", "", defaults},
		{"sizes and two node weights", "2 1 111 2\n9 8 7 2 5\n9 8 7 1 5\n", "1 2: 1-2=5", "ignored the node weights", defaults},
		{"a cycle is also a table", "4 4\n2 4\n1 3\n2 4\n1 3\n", "1 2 3 4: 1-2=1 1-4=1 2-3=1 3-4=1", "Options.Format = EdgeList", defaults},
	})
	metis := graphio.Options{Format: graphio.METIS}
	testRefusals(t, []refusal{
		{"edges counted twice", "4 8\n2 4\n1 3\n2 4\n1 3\n", `METIS header counts each edge twice`, defaults},
		{"a ring cut short", "9 9\n2 9\n1 3\n2 4\n3 5\n4 6\n", `ends after 5 of 9 nodes`, defaults},
		{"wrong count", "4 5\n2 3 4\n1 3\n1 2\n1\n", `8 neighbours, but the METIS header promises 5 edges`, defaults},
		{"out of range", "4 4\n2 3 4\n1 3\n1 2\n9\n", `line 5: read as METIS: expected a node number from 1 to 4`, defaults},
		{"too many lines", "2 1\n2\n1\n1\n", `line 4: found more than the 2 nodes`, metis},
		{"no weight", "2 1 1\n2\n1 1\n", `line 2: .*expected a weight after each`, metis},
		{"bad format", "2 1 2\n", `line 1: expected a METIS format`, metis},
	})
}
