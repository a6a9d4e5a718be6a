package graphio_test

import (
	"strings"
	"testing"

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
		{"named weight", general + "2 2 0\n", `-weight "w": the format mtx has no named weights`, graphio.Options{Weight: "w"}},
	})
}

func TestGML(t *testing.T) {
	const nodes = `graph [ node [ id 7 label "a" ] node [ id 3 label " b&amp;&#99; " graphics [ label "x" id 1 ] ] node [ id 5 label "c" ] `
	testReadings(t, graphio.GML, []reading{
		{"weight before value", nodes + `edge [ source 7 target 3 value 9 Weight 2.5 ] ]`, "a b&c c: a-b&c=2.5", "", defaults},
		{"value", "Creator \"me\"\n# comment\n" + nodes + `edge [ source 7 target 5 value -2 ] ]`, "a b&c c: a-c=-2", "", defaults},
		{"a late weight", nodes + `edge [ source 7 target 3 value "x" ] edge [ source 7 target 5 weight 2 ] ]`, "a b&c c: a-b&c=1 a-c=2", "gave weight 1 to 1 edge", defaults},
		{"other attribute", nodes + `edge [ source 7 target 5 cost 4 ] ]`, "a b&c c: a-c=1", `"cost"; -weight`, defaults},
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
		{"own entities", `<!DOCTYPE g [<!ENTITY e "x">]><graphml><graph><node id="&e;"/></graph></graphml>`, `well-formed XML.*&e;`, defaults},
		{"other XML", `<?xml version="1.0"?><gexf/>`, `expected the element graphml, found "gexf"`, defaults},
		{"nested too deep", "<graphml>" + strings.Repeat("<a>", 2000), `limit of 1000`, defaults},
	})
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
		{"two modes", "*Vertices 3 1\n*Matrix\n4 5\n", "1 2 3: 1-2=4 1-3=5", "", defaults},
		{"project", "*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n", "1 2: 1-2=1", "", defaults},
	})
	testRefusals(t, []refusal{
		{"out of range", "*Vertices 2\n*Edges\n1 3\n", `line 3: expected a node number from 1 to 2, found "3"`, defaults},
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
		{"a cycle is also a table", "4 4\n2 4\n1 3\n2 4\n1 3\n", "1 2 3 4: 1-2=1 1-4=1 2-3=1 3-4=1", "-format edges", defaults},
	})
	metis := graphio.Options{Format: graphio.METIS}
	testRefusals(t, []refusal{
		{"wrong count", "4 5\n2 3 4\n1 3\n1 2\n1\n", `8 neighbours, but the METIS header promises 5 edges`, defaults},
		{"out of range", "4 4\n2 3 4\n1 3\n1 2\n9\n", `line 5: read as METIS: expected a node number from 1 to 4`, defaults},
		{"too many lines", "2 1\n2\n1\n1\n", `line 4: found more than the 2 nodes`, metis},
		{"no weight", "2 1 1\n2\n1 1\n", `line 2: .*expected a weight after each`, metis},
		{"bad format", "2 1 2\n", `line 1: expected a METIS format`, metis},
	})
}
