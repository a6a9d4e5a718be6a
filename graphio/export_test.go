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
