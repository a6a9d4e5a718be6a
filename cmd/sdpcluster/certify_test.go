package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCertifyProvesAnOptimum(t *testing.T) {
	graph := tempFile(t, "t.txt", triangles)
	for _, labels := range []string{trianglesAsCSV, "f x\ne x\nd x\nc y\nb y\na y\n", "7\n7\n7\n3\n3\n3\n", succeed(t, triangles, "cluster -k 2 -json -").stdout} {
		o := succeed(t, labels, "certify -k 2", graph, "-")
		assert.Equal(t, trianglesAsCSV, o.stdout)
		assert.Contains(t, o.stderr, "Proved optimal and unique")
	}
}

func TestCertifyNamesABetterClustering(t *testing.T) {
	graph, better := tempFile(t, "t.txt", triangles), filepath.Join(t.TempDir(), "better.csv")
	const oneMoved = "a 0\nb 0\nc 1\nd 1\ne 1\nf 1\n"
	o := succeed(t, oneMoved, "certify", graph, "-", "-better", better)
	assert.Equal(t, "node,cluster\na,1\nb,1\nc,0\nd,0\ne,0\nf,0\n", o.stdout)
	assert.Contains(t, o.stderr, "Not optimal: the search found a better clustering with k = 2. The gap to the bound is 37.5%.\n"+
		`The better one has the value 4, which is optimal. It moves 1 node: "c".`)
	assert.Equal(t, trianglesAsCSV, contentOf(t, better))

	r := reportOf(t, oneMoved, "certify", graph, "-")
	assert.Equal(t, "bounded", r.Verdict)
	assert.EqualValues(t, 2.5, r.Value)
	require.NotNil(t, r.Better)
	assert.Equal(t, []int{0, 0, 0, 1, 1, 1}, r.Better.Labels)
}

func TestCertifyNamesTheFaultyNode(t *testing.T) {
	for _, c := range []struct{ flags, labels, want string }{
		{"", strings.Replace(trianglesAsCSV, "e,1\n", "", 1), `labels.csv: no label for the node "e"`},
		{"", trianglesAsCSV + "ghost,1\n", `labels.csv: line 8: the graph has no node "ghost"`},
		{"", strings.Replace(trianglesAsCSV, "e,1", "E,1", 1), `compare "E" and "e"`},
		{"-assign-all", strings.Replace(trianglesAsCSV, "e,1", "e,-1", 1), `the node "e" is unassigned`},
		{"-k 3", trianglesAsCSV, "the labels have 2 clusters, but -k is 3"},
		{"", strings.Repeat("-1\n", 6), "every node unassigned"},
	} {
		o := invoke(t, triangles, "certify - "+c.flags, tempFile(t, "labels.csv", c.labels))
		assert.Equal(t, exitBadInput, o.status)
		assert.Contains(t, o.stderr, c.want)
	}
	labels := tempFile(t, "labels.csv", trianglesAsCSV)
	assert.Contains(t, invoke(t, triangles, "certify -", labels, "-better", labels).stderr, "would overwrite the input")
}

func TestGuardedNamesReachCertify(t *testing.T) {
	graph := tempFile(t, "t.txt", strings.NewReplacer("a", "=1+1", "b", "@b", "c", "-c", "d", "'=1+1").Replace(triangles))
	labels := succeed(t, "", "cluster -k 2", graph).stdout
	assert.NotRegexp(t, `(?m)^"?[=+@-]`, labels)
	assert.Equal(t, "optimal", reportOf(t, labels, "certify", graph, "-").Verdict)
}

func TestMovedNodes(t *testing.T) {
	assert.Empty(t, movedNodes([]int{0, 0, 1, -1}, []int{1, 1, 0, -1}))
	assert.Equal(t, []int{2, 5, 6}, movedNodes([]int{0, 0, 0, 1, 1, 1, -1}, []int{1, 1, 0, 0, 0, -1, 1}))
}
