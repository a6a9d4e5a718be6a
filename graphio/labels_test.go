package graphio_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func TestLabelsFromAnyTool(t *testing.T) {
	names := []string{"a", "b", "c", "d"}
	for name, text := range map[string]string{
		"ours":              "node,cluster\na,0\nb,0\nc,1\nd,-1\n",
		"pairs":             "d -1\nc 7\nb 3\na 3\n",
		"words":             "a\tred team\nb\tred team\nc\tblue\nd\tNA\n",
		"words with header": "who,team\na,red\nb,red\nc,blue\nd,\n",
		"reversed columns":  "cluster;name\n5;a\n5;b\n2;c\n-1;d\n",
		"title":             "Louvain, run 3\n\nnode,cluster\na,0\nb,0\nc,1\nd,-1\n",
		"Gephi":             "Id,Label,timeset,modularity_class\n0,a,,4\n1,b,,4\n2,c,,0\n3,d,,-1\n",
		"R's write.csv":     "\"\",\"x\"\n\"a\",1\n\"b\",1\n\"c\",2\n\"d\",NA\n",
		"R's write.table":   "\"x\"\n\"a\" 1\n\"b\" 1\n\"c\" 2\n\"d\" NA\n",
		"pandas":            ",node,cluster\n0,a,0.0\n1,b,0.0\n2,c,1.0\n3,d,\n",
		"pandas's series":   ",0\na,0\nb,0\nc,1\nd,-1\n",
		"one a line":        "2\r\n2\r\n1\r\n-1\r\n",
		"under a header":    "cluster\n2\n2\n1\n-1\n",
		"words a line":      "kind\nred\nred\nblue\nNA\n",
		"phrases a line":    "class A\nclass A\nclass B\nNA\n",
		"savetxt":           "1.000e+00\n1\n0.000e+00\n-1.000e+00\n",
		"Pajek's partition": "*Vertices 4\n1\n1\n2\n-1\n",
		"one line":          "0 0 1 -1\n",
		"our JSON":          `{"nodes": ["d", "c", "b", "a"], "labels": [-1, 0, 1, 1], "k": 2}`,
		"a JSON list":       `["x", "x", "y", null]`,
		"a JSON object":     `{"d": null, "c": "y", "b": 5, "a": 5.0}`,
		"JSON clusters":     `[["b", "a"], ["c"]]`,
		"JSON records":      `[{"node": "a", "cluster": 1}, {"node": "b", "cluster": 1}, {"node": "c", "cluster": 0}, {"node": "d", "cluster": -1}]`,
		"a cluster a line":  "# MCL\nb\ta\nc\n",
		"in an archive":     zipped(t, "labels.csv", "d -1\nc 7\nb 3\na 3\n"),
		"NumPy":             npyFile("<i8", "False", "4,", []int64{3, 3, 0, -1}),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := graphio.ReadLabels(t.Context(), strings.NewReader(text), names, defaults)
			require.NoError(t, err)
			assert.Equal(t, []int{0, 0, 1, -1}, got.Labels)
		})
	}
	for text, want := range map[string]string{
		"a,0\nb,0\nd,1\n":                    `no label for the node "c"`,
		"a,0\n":                              `no label for the node "b"`,
		"a,0\nb,0\nc,1\nd,1\ne,1\n":          `line 5: the graph has no node "e"`,
		"e,1\na,0\nb,0\nc,1\nd,1\n":          `line 1: the graph has no node "e"`,
		"node,cluster\ne,x\na,0\nb,0\nc,1\n": `line 2: the graph has no node "e"`,
		"a,0\nb,0\nc,1\nd,1\na,1\n":          `line 5: the node "a" has two different labels`,
		"a,0\nb\nc,1\nd,1\n":                 `line 2: expected a node and its label`,
		"1\n1\n2\n":                          `no label for the node "d"`,
		"1\n1\n2\n2\n2\n":                    `more labels than the graph's 4 nodes`,
		"0\n0\n1\n1\n1\n":                    `more labels than the graph's 4 nodes`,
		"a b c\nc d\n":                       `line 2: read as a cluster on each line: the node "c" comes twice`,
		"a b c\nd e\n":                       `line 2: read as a cluster on each line: the graph has no node "e"`,
		`{"a": 0, "e": 1}`:                   `the graph has no node "e"`,
		`{"nodes": ["a"], "labels": []}`:     `equally long`,
	} {
		_, err := graphio.ReadLabels(t.Context(), strings.NewReader(text), names, defaults)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLabelsOfNumberedNodes(t *testing.T) {
	byNumber := graphio.Options{ByNumber: true}
	for _, c := range []struct {
		nodes, text string
		opts        graphio.Options
		want        []int
		notice      string
	}{
		{"0 2 1 3", "5\n5\n7\n7\n", defaults, []int{0, 0, 1, 1}, "not 0, 1, 2, …: node 2 comes before 1; Options.ByNumber"},
		{"0 2 1 3", "[5, 5, 7, 7]", defaults, []int{0, 0, 1, 1}, "Options.ByNumber"},
		{"0 2 1 3", npyFile("<i8", "False", "4,", []int64{5, 5, 7, 7}), defaults, []int{0, 0, 1, 1}, "Options.ByNumber"},
		{"0 2 1 3", npyFile("<i8", "False", "4,", []int64{5, 5, 7, 7}), byNumber, []int{0, 1, 0, 1}, ""},
		{"1 10 2 3", "5\n5\n7\n7\n", byNumber, []int{0, 1, 0, 1}, ""},
		{"1 4 2", "9\n5\n7\n9\n5\n", byNumber, []int{0, 0, 1}, "counted the labels from 0, and passed over 2"},
		{"1 4 2", "5\n7\n9\n5\n", byNumber, []int{0, 0, 1}, "counted the labels from 1"},
		{"0 1 2 3", "0 2\n1 3\n", defaults, []int{0, 1, 0, 1}, "one cluster"},
		{"0 1 2 3", "3\t1\t0\n2\n", defaults, []int{0, 0, 1, 0}, "one cluster"},
		{"0 1 2 3", "0 1\n1 1\n2 0\n3 0\n", defaults, []int{0, 0, 1, 1}, ""},
	} {
		got, err := graphio.ReadLabels(t.Context(), strings.NewReader(c.text), strings.Fields(c.nodes), c.opts)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, got.Labels, c.text)
		assertNotice(t, c.notice, got.Notices)
	}
	_, err := graphio.ReadLabels(t.Context(), strings.NewReader("1\n2\n"), []string{"1", "b"}, byNumber)
	assert.ErrorContains(t, err, `whole numbers, but one is "b"`)
	_, err = graphio.ReadLabels(t.Context(), strings.NewReader("1\n2\n"), []string{"0", "1", "2"}, byNumber)
	assert.ErrorContains(t, err, `each of the 3 nodes`)
}

func TestAwkwardNamesAreGuardedAndReadBack(t *testing.T) {
	guarded := map[string]string{
		"=1+1": `"'=1+1"`, "+cmd": `"'+cmd"`, "-2+3": `"'-2+3"`, "@sum": `"'@sum"`, "'=1+1": `"''=1+1"`, "#go": `"#go"`,
		"-1": "-1", "'t Hooft": `"'t Hooft"`, "a,b": `"a,b"`, `say "hi"`: `"say ""hi"""`, "two\nlines": "\"two\nlines\"",
		"node": "node", "a;b": `"a;b"`, `back\`: `back\`, `a\",b`: `"a\"",b"`, `c,\`: `"c,\"`, `d\"`: `"d\"""`, "x # y": "x # y",
	}
	var names []string
	var labels []int
	for name, want := range guarded {
		var text strings.Builder
		require.NoError(t, graphio.WriteLabels(&text, []string{name}, []int{0}))
		assert.Equal(t, "node,cluster\n"+want+",0\n", text.String())
		_, err := graphio.ReadLabels(t.Context(), strings.NewReader(text.String()), []string{name}, defaults)
		assert.NoError(t, err, name)
		names, labels = append(names, name), append(labels, len(labels))
	}
	var text strings.Builder
	require.NoError(t, graphio.WriteLabels(&text, names, labels))
	got, err := graphio.ReadLabels(t.Context(), strings.NewReader(text.String()), names, defaults)
	require.NoError(t, err)
	assert.Equal(t, labels, got.Labels)
}

func TestNamesMadeOfEntitiesReadBack(t *testing.T) {
	for label, want := range map[string]string{
		"a&#13;b": "a\nb", "&#65279;a": "a", "a&#10;%": "a\n%", "&quot;&#10;{": "\"\n{",
	} {
		g, err := graphio.Read(t.Context(), strings.NewReader(`graph [ node [ id 1 label "`+label+`" ] ]`), defaults)
		require.NoError(t, err)
		require.Equal(t, []string{want}, g.Names)
		var text strings.Builder
		require.NoError(t, graphio.WriteLabels(&text, g.Names, []int{0}))
		_, err = graphio.ReadLabels(t.Context(), strings.NewReader(text.String()), g.Names, defaults)
		assert.NoError(t, err, label)
	}
}

func TestNamesThatStartLikeCommentsReadBack(t *testing.T) {
	for mark := '!'; mark <= '~'; mark++ {
		for repeats := 1; repeats <= 3; repeats++ {
			start := strings.Repeat(string(mark), repeats)
			names := []string{start, "plain", start + " go"}
			var text strings.Builder
			require.NoError(t, graphio.WriteLabels(&text, names, []int{0, 1, 2}))
			got, err := graphio.ReadLabels(t.Context(), strings.NewReader(text.String()), names, defaults)
			require.NoError(t, err, start)
			assert.Equal(t, []int{0, 1, 2}, got.Labels, start)
		}
	}
}
