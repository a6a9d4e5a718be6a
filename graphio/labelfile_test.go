package graphio_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
)

func TestLabelListsNeedNoGraph(t *testing.T) {
	read := func(text string, likely ...string) *graphio.LabelList {
		list, err := graphio.ReadLabelList(t.Context(), strings.NewReader(text), likely, graphio.Options{})
		require.NoError(t, err, text)
		assert.Equal(t, []int{0, 0, 1, -1}, list.Labels, text)
		return list
	}
	names := []string{"a", "b", "c", "=d"}
	for _, text := range []string{
		"node,cluster\na,7\nb,7.0\nc,3\n\"'=d\",-1\na,7\n", "a 7\nb 7\nc 3\n=d -2\n", "who,team\na,7\nb,7\nc,3\n=d,\n",
		"cluster;name\n7;a\n7;b\n3;c\n-1;=d\n", "Run 3\n\nnode,class\na,7\nb,7\nc,3\n=d,NA\n", "\"x\"\n\"a\" 7\n\"b\" 7\n\"c\" 3\n\"=d\" NA\n",
		",node,cluster\n0,a,7\n1,b,7\n2,c,3\n3,=d,\n", `{"nodes": ["a", "b", "c", "=d"], "labels": [7, 7, 3, -1]}`,
	} {
		list := read(text)
		assert.Equal(t, names, list.Nodes, text)
		assert.Equal(t, []string{"7", "3"}, list.Clusters, text)
		assert.False(t, list.Numbered, text)
	}
	for _, text := range []string{
		"2\n2\n1\n-1\n", "cluster\nx\nx\ny\nNA\n", "class A\nclass A\nclass B\nNA\n", "*Vertices 4\n1\n1\n2\n-1\n", "0 0 1 -1\n",
		`["x", "x", "y", null]`, npyFile("<i8", "False", "4,", []int64{3, 3, 0, -1}),
	} {
		list := read(text)
		assert.Equal(t, []string{"1", "2", "3", "4"}, list.Nodes, text)
		assert.True(t, list.Numbered, text)
	}
	read("kind\nred\nred\nblue\nNA\n", names...)
	assert.Equal(t, names, read("Id,Label,timeset,modularity_class\n0,a,,4\n1,b,,4\n2,c,,0\n3,=d,,-1\n", names...).Nodes)

	for text, want := range map[string]string{
		"a,0\nb,0\na,1\n":                `line 3: the node "a" has two different labels`,
		"a,0\nb\nc,1\nd,1\n":             "line 2: expected a node and its label",
		"a b c d e\nc f\ng h i\nj\n":     `line 2: read as a cluster on each line: the node "c" comes twice`,
		"a,0\n,1\nb,1\n":                 "line 2: a label's node has no name",
		"node,cluster\n":                 "no labels",
		`{"nodes": ["a"], "labels": []}`: "equally long",
	} {
		_, err := graphio.ReadLabelList(t.Context(), strings.NewReader(text), nil, graphio.Options{})
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLabelListsHaveEveryFormThatLabelsDo(t *testing.T) {
	const csv = "node,cluster\na,0\nb,0\nc,0\nd,1\ne,1\nf,1\n"
	names, want := strings.Fields("a b c d e f"), []int{0, 0, 0, 1, 1, 1}
	var rows string
	for _, line := range strings.Fields(csv) {
		node, label, _ := strings.Cut(line, ",")
		rows += `<row><c t="str"><v>` + node + `</v></c><c t="str"><v>` + label + `</v></c></row>`
	}
	for _, text := range []string{
		"a\tb\tc\nd\te\tf\n", "# from SNAP\na b c\nd e f\n", "a,b,c\nd,e,f\n", `[["a", "b", "c"], ["d", "e", "f"]]`,
		`{"a": 0, "b": 0, "c": 0, "d": 1, "e": 1, "f": 1}`, `{"x": {"a": 0, "b": 0, "c": 0, "d": 1, "e": 1, "f": 1}}`,
		"@relation r\n@attribute name string\n@attribute class {0,1}\n@data\n" + strings.TrimPrefix(csv, "node,cluster\n"),
		gzipped(t, csv), zipped(t, "README", "p q", "labels.csv", csv), workbookOf(t, rows),
	} {
		given, err := graphio.ReadLabels(t.Context(), strings.NewReader(text), names, defaults)
		require.NoError(t, err, text)
		assert.Equal(t, want, given.Labels, text)
		for _, likely := range [][]string{nil, names, {"a", "b", "x"}, {"1", "2", "3", "4", "5", "6"}} {
			list, err := graphio.ReadLabelList(t.Context(), strings.NewReader(text), likely, defaults)
			require.NoError(t, err, text)
			assert.Equal(t, names, list.Nodes, text)
			assert.Equal(t, *given, list.Labeling, text)
		}
	}
}

func TestLabelListsTellClustersFromTables(t *testing.T) {
	for _, c := range []struct{ text, likely, nodes, notice string }{
		{"1 2 3 4\n5 6\n7\n", "", "1/2/3/4/5/6/7", "one cluster"},
		{"a 1 c\nd e\n", "", "a/1/c/d/e", "one cluster"},
		{"a b\nc\n", "", "a/b/c", "one cluster"},
		{"a b\nc d\n", "a b c d", "a/b/c/d", "one cluster"},
		{"a b\nc d\n", "", "a/c", ""},
		{"Mme de R,0\nJean V,1\nJavert,2\n", "", "Mme de R/Jean V/Javert", ""},
		{"node,cluster,margin\na,0,0.5\nb,1,0.7\n", "", "a/b", ""},
		{"a,0,0.5\nb,1,0.7\n", "a b", "a/b", "ignored the other columns"},
		{"a,0,0.5\nb,0,0.7\n", "", "a/b", "ignored the other columns"},
	} {
		list, err := graphio.ReadLabelList(t.Context(), strings.NewReader(c.text), strings.Fields(c.likely), defaults)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.nodes, strings.Join(list.Nodes, "/"), c.text)
		assertNotice(t, c.notice, list.Notices)
	}
}
