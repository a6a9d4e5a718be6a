package graphio_test

import (
	"encoding/xml"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func awkwardExport(t *testing.T, names ...string) graphio.Export {
	var b graphio.Builder
	b.AddEdge(names[0], names[1], 0.1)
	b.AddEdge(names[1], names[2], -1e-300)
	b.AddEdge(names[2], names[2], 3)
	g, err := b.Graph(t.Context(), graphio.Options{KeepLoops: true})
	require.NoError(t, err)
	return graphio.Export{Graph: g, Labels: []int{0, 1, -1}, RunnersUp: []int{1, -1, 0}, Margins: []float64{0.25, math.NaN(), -2}}
}

func TestExportedTableKeepsNamesAsText(t *testing.T) {
	export := awkwardExport(t, "007", "=1+1", `a,"b"`)
	var text strings.Builder
	require.NoError(t, export.WriteCSV(&text))
	assert.Equal(t, "node,cluster,runner_up,margin\n\"007\",0,1,0.25\n\"'=1+1\",1,,\n\"a,\"\"b\"\"\",-1,0,-2\n", text.String())
	read, err := graphio.ReadLabels(t.Context(), strings.NewReader(text.String()), export.Graph.Names, graphio.Options{})
	require.NoError(t, err)
	assert.Equal(t, export.Labels, read.Labels)

	export.Margins = export.Margins[:1]
	assert.ErrorContains(t, export.WriteCSV(io.Discard), "1 margins")
}

func TestExportedGraphMLReadsBack(t *testing.T) {
	export := awkwardExport(t, "007", `<a & "b">`, "two\nlines, %d")
	var text strings.Builder
	require.NoError(t, export.WriteGraphML(&text))
	assert.Contains(t, text.String(), `<data key="cluster">0</data><data key="runner_up">1</data><data key="margin">0.25</data>`)
	assert.Contains(t, text.String(), `<data key="cluster">1</data></node>`)
	read, err := graphio.Read(t.Context(), strings.NewReader(text.String()), graphio.Options{KeepLoops: true})
	require.NoError(t, err)
	assert.Equal(t, export.Graph.Names, read.Names)
	assert.Equal(t, export.Graph.Weights, read.Weights)
}

func TestExportedGEXFIsWellFormedForAnyName(t *testing.T) {
	var text strings.Builder
	require.NoError(t, awkwardExport(t, "a\x1b", `a\x1b`, "\xff\t&").WriteGEXF(&text))
	type item struct {
		ID     string  `xml:"id,attr"`
		Source string  `xml:"source,attr"`
		Weight float64 `xml:"weight,attr"`
	}
	var file struct {
		Nodes []item `xml:"graph>nodes>node"`
		Edges []item `xml:"graph>edges>edge"`
	}
	require.NoError(t, xml.Unmarshal([]byte(text.String()), &file))
	assert.Equal(t, []item{{ID: `a\x1b'`}, {ID: `a\x1b`}, {ID: "\\xff\t&"}}, file.Nodes)
	assert.Equal(t, []item{{"0", `a\x1b'`, 0.1}, {"1", `a\x1b`, -1e-300}, {"2", "\\xff\t&", 3}}, file.Edges)
}

func TestExportKeepsTheInputsAttributes(t *testing.T) {
	for name, file := range map[string]string{
		"GraphML": `<graphml><key id="t" for="node" attr.name="home town"><default>Hull</default></key><key id="z" for="node" attr.name="zip"/>
			<key id="c" for="node" attr.name="cluster"/><key id="y" for="edge" attr.name="year"/><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected">
			<edge source="b" target="a"><data key="y">1999</data><data key="w">2.0</data></edge><edge source="b" target="c"/>
			<node id="a"><data key="t">A &amp; "B"</data><data key="z">007</data><data key="c">1.5</data></node><node id="b"/><node id="c"/></graph></graphml>`,
		"GEXF": `<gexf><graph><attributes class="node"><attribute id="0" title="home town"><default>Hull</default></attribute><attribute id="1" title="zip"/><attribute id="2" title="cluster"/></attributes>
			<attributes class="edge"><attribute id="0" title="year"/></attributes><nodes><node id="1" label="a"><attvalues><attvalue for="0" value='A &amp; "B"'/><attvalue for="1" value="007"/>
			<attvalue for="2" value="1.5"/></attvalues></node><node id="2" label="b"/><node id="3" label="c"/></nodes>
			<edges><edge source="2" target="1" weight="2"><attvalues><attvalue for="0" value="1999"/></attvalues></edge><edge source="2" target="3"/></edges></graph></gexf>`,
		"JSON": `{"nodes": [{"id": "a", "home town": "A & \"B\"", "zip": "007", "cluster": 1.5}, {"id": "b", "home town": "Hull"}, {"id": "c", "home town": "Hull"}],
			"links": [{"source": "b", "target": "a", "year": 1999, "weight": 2}, {"source": "b", "target": "c"}]}`,
	} {
		g, err := graphio.Read(t.Context(), strings.NewReader(file), graphio.Options{KeepAttributes: true})
		require.NoError(t, err, name)
		export := graphio.Export{Graph: g, Labels: []int{0, 0, 1}}
		const table = "node,cluster,home town,zip,input_cluster\n\"a\",0,\"A & \"\"B\"\"\",\"007\",1.5\n\"b\",0,\"Hull\",,\n\"c\",1,\"Hull\",,\n"
		assert.Equal(t, table, exported(t, export.WriteCSV), name)
		assert.Contains(t, exported(t, export.WriteGraphML), `for="edge" attr.name="year" attr.type="int"`, name)
		assert.Contains(t, exported(t, export.WriteGEXF), `title="input_cluster" type="double"`, name)
		for _, text := range []string{exported(t, export.WriteGraphML), exported(t, export.WriteGEXF)} {
			assert.NotContains(t, text, "input_weight", name)
			years, err := graphio.Read(t.Context(), strings.NewReader(text), graphio.Options{Weight: "year", KeepAttributes: true})
			require.NoError(t, err, name)
			assert.Equal(t, 1999.0, years.Weights.At(0, 1), name)
			again := graphio.Export{Graph: years, Labels: export.Labels}
			assert.Contains(t, exported(t, again.WriteCSV), `0,0,"A & ""B""","007",1.5`, name)
			assert.Contains(t, exported(t, again.WriteGEXF), `title="input_weight"`, name)
		}
	}
}

// Gephi shows a node's label, and otherwise its id.
func TestExportedGraphMLKeepsLabels(t *testing.T) {
	for _, second := range []string{"New York", "York"} {
		file := `graph [ node [ id 1 label "New York" ] node [ id 2 label "` + second + `" ] edge [ source 1 target 2 ] ]`
		g, err := graphio.Read(t.Context(), strings.NewReader(file), graphio.Options{KeepAttributes: true})
		require.NoError(t, err)
		text := exported(t, graphio.Export{Graph: g, Labels: []int{0, 1}}.WriteGraphML)
		assert.Contains(t, text, `<data key="cluster">1</data><data key="label">`+second+`</data>`)
		again, err := graphio.Read(t.Context(), strings.NewReader(text), graphio.Options{})
		require.NoError(t, err)
		assert.Equal(t, g.Names, again.Names)
	}
}

func TestExportKeepsAnEdgeListsNamedColumns(t *testing.T) {
	const file = "source,target,weight,kind\na,b,2,friend\nc,b,1,\nb,a,2,cousin\n"
	for keep, count := range map[bool]int{true: 1, false: 0} {
		g, err := graphio.Read(t.Context(), strings.NewReader(file), graphio.Options{KeepAttributes: keep})
		require.NoError(t, err)
		text := exported(t, graphio.Export{Graph: g, Labels: []int{0, 0, 1}}.WriteGraphML)
		assert.Equal(t, count, strings.Count(text, `<edge source="a" target="b"><data key="weight">2</data><data key="kind">friend</data></edge>`))
		assert.Contains(t, text, `<edge source="b" target="c"><data key="weight">1</data></edge>`)
	}
}

func exported(t *testing.T, write func(io.Writer) error) string {
	var text strings.Builder
	require.NoError(t, write(&text))
	return text.String()
}
