package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCompareMatchesNodesByName(t *testing.T) {
	classes := tempFile(t, "classes.csv", "f,blue\nz,red\ne,blue\nd,NA\nc,red\nb,red\na,red\n")
	o := succeed(t, trianglesAsCSV, "compare -", classes)
	assert.Equal(t, `ARI:      0.7059
AMI:      0.7276
Nodes:    6 in both files
Rows:     standard input, with 2 clusters
Columns:  `+classes+`, with 2 clusters; its 1 unassigned node (-1) as one more

     red  blue  -1
  0    3     .   .
  1    .     2   1
`, o.stdout)
	assert.Contains(t, o.stderr, "left out 1 node that only "+classes+` has (first: "z")`)

	var r comparisonReport
	result := succeed(t, triangles, "cluster -k 2 -json -").stdout
	require.NoError(t, json.Unmarshal([]byte(succeed(t, result, "compare -json", classes, "-").stdout), &r))
	assert.InDelta(t, 12.0/17, float64(r.ARI), 1e-15)
	assert.Equal(t, sideReport{Clusters: 2, Unassigned: 1, LeftOut: 1}, r.A)
	assert.Equal(t, []overlapReport{{"-1", "1", 1}, {"blue", "1", 2}, {"red", "0", 3}}, r.Overlaps)
}

func TestCompareLetsEachFileExplainTheOther(t *testing.T) {
	ours := tempFile(t, "ours.csv", "node,cluster\na,0\nb,1\nc,1\n")
	for _, other := range []string{"a,red\nb,blue\nc,blue\n", "kind\nred\nblue\nblue\n", "5\n2\n2\n", "Id,Label,modularity_class\n0,c,4\n1,b,4\n2,a,0\n"} {
		for _, args := range [][]string{{ours, "-"}, {"-", ours}} {
			assert.Contains(t, succeed(t, other, "compare -json", args...).stdout, `{"ari":1,"ami":1,"nodes":3,`, other)
		}
	}
}

func TestCompareRefusesFilesThatDoNotMatch(t *testing.T) {
	ours := tempFile(t, "ours.csv", trianglesAsCSV)
	for other, want := range map[string]string{
		"x,0\ny,1\n": "no node in common", "0\n1\n1\n": "but it has 3, and " + ours + " has 6", "": "standard input: the file is empty",
	} {
		o := invoke(t, other, "compare -", ours)
		assert.Equal(t, exitBadInput, o.status)
		assert.Contains(t, o.stderr, want)
	}
	assert.Equal(t, exitBadUsage, invoke(t, "", "compare - -").status)
	assert.Contains(t, succeed(t, "0 0\n1 0\n2 1\n", "compare -", tempFile(t, "b.txt", "1 0\n2 0\n3 1\n")).stderr, "from 0 and the other from 1")
}
