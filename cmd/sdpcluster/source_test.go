package main

import (
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
)

// Two groups on a line. Each has the sum of squares 14 about its mean.
var positions = []float64{0, 1, 2, 5, 100, 101, 102, 105}

var twoGroups = []int{0, 0, 0, 0, 1, 1, 1, 1}

func pointsTable() string {
	table := "name,x,same,class\n"
	for i, x := range positions {
		table += fmt.Sprintf("p%d,%g,7,%d\n", i, x, 1000*(i%2))
	}
	return table
}

func distanceMatrix() (matrix string) {
	for _, x := range positions {
		for _, y := range positions {
			matrix += fmt.Sprint(math.Abs(x-y), " ")
		}
		matrix += "\n"
	}
	return matrix
}

func TestEveryAffinityFindsTheGroups(t *testing.T) {
	for input, flags := range map[string]string{pointsTable(): "-points -drop class", distanceMatrix(): "-distances"} {
		for affinity, objective := range map[string]string{"knn -neighbors 3": "normalized", "gaussian -neighbors 2": "normalized", "linear": "density"} {
			r := reportOf(t, input, "cluster -k 2 - "+flags+" -affinity "+affinity)
			assert.Equal(t, twoGroups, r.Labels, flags, affinity)
			assert.Equal(t, objective, r.Objective)
			assert.Equal(t, affinity == "linear", r.AssignAll)
			assert.Equal(t, affinity == "linear", r.SumOfSquares != nil)
		}
	}
	assert.Equal(t, "density", reportOf(t, pointsTable(), "cluster -k 2 - -points -objective density").Objective)
}

func TestFewItemsAreNotAllLinkedAlike(t *testing.T) {
	assert.Equal(t, twoGroups, reportOf(t, distanceMatrix(), "cluster -k 2 - -distances").Labels)
	assert.Contains(t, succeed(t, pointsTable(), "cluster -k 2 - -points").stderr, "its 3 nearest")
}

func TestLinearAffinityIsKMeans(t *testing.T) {
	const line = "cluster -k 2 - -points -drop 4 -affinity linear"
	squares := reportOf(t, pointsTable(), line).SumOfSquares
	assert.InDelta(t, 28, float64(squares.Value), 1e-9)
	assert.InDelta(t, 28, float64(squares.LowerBound), 1e-6)
	assert.LessOrEqual(t, squares.LowerBound, squares.Value)
	assert.Contains(t, succeed(t, pointsTable(), line).stderr, "the sum of squares is 28, and none with k = 2 is below 28")

	// The column's variance is 2503.5, and the constant one counts for nothing.
	assert.InDelta(t, 28/2503.5, float64(reportOf(t, pointsTable(), line+" -standardize").SumOfSquares.Value), 1e-12)
	assert.Contains(t, succeed(t, pointsTable(), line+" -standardize").stderr, `1 constant column to 0 (first: "same")`)
}

func TestDistancesGivenAsWeightsGetAWarning(t *testing.T) {
	assert.Contains(t, succeed(t, distanceMatrix(), "cluster -k 2 -quiet -").stderr, "use -distances")
	assert.Empty(t, succeed(t, distanceMatrix(), "cluster -k 2 -quiet -distances -neighbors 3 -").stderr)
}

func TestFaultyDistances(t *testing.T) {
	for input, want := range map[string]string{
		",a,b\na,0,-1\nb,-1,0\n":   `from "[ab]" to "[ab]": .*negative`,
		",a,b\na,1,0.5\nb,0.5,1\n": `from "a" to "a"`,
		"a b 1\nb c 2\n":           `needs every pair.*"a" and "c"`,
	} {
		o := invoke(t, input, "cluster -k 1 -distances -")
		assert.Equal(t, exitBadInput, o.status)
		assert.Regexp(t, want, o.stderr)
	}
	assert.Equal(t, []int{0, 0, 1}, reportOf(t, "a b 1\nb c 9\na c 9\n", "cluster -k 2 -distances -affinity linear -").Labels)
}

func TestChoosingK(t *testing.T) {
	graph := succeed(t, "", "generate -n 60 -k 5 -p 0.95 -q 0.03").stdout
	r := reportOf(t, graph, "cluster -k auto -")
	assert.Equal(t, 5, r.K)
	require.Greater(t, len(r.Candidates), 1)
	assert.Equal(t, 5, r.Candidates[0].K)
	assert.Regexp(t, `Chose k = 5. The choice of k is not proved.*\n  k = 5 .*proved optimal with margin .*\n  k = `, succeed(t, graph, "cluster -k auto -").stderr)
}

func TestReadingFlagsSettleAFile(t *testing.T) {
	r := reportOf(t, "p q n\na;1 b 1.000\nb a;1 3.000\n",
		"cluster -k 1 - -format edges -separator space -header yes -decimal comma -weight n -symmetrize mean")
	assert.Equal(t, []string{"a;1", "b"}, r.Nodes)
	assert.Equal(t, graphReport{Nodes: 2, Edges: 1, TotalWeight: 2000}, r.Graph)
}

func TestChoosingColumnsAndLabelOrder(t *testing.T) {
	assert.Equal(t, []string{"b", "a"}, reportOf(t, "p,q,r\nx,a,b\n", "cluster -k 1 - -nodes r,2").Nodes)
	assert.Contains(t, invoke(t, triangles, "cluster -k 1 - -nodes 1").stderr, "two columns")
	assert.Contains(t, invoke(t, triangles, "cluster -k 1 - -sheet 1").stderr, "not an .xlsx workbook")
	assert.Contains(t, invoke(t, "a b\nb c\na c\n", "cluster -k 1 - -distances").stderr, "needs a number for each pair")

	labels := filepath.Join(t.TempDir(), "labels")
	require.NoError(t, os.WriteFile(labels, []byte("5\n6\n5\n6\n"), 0o600))
	assert.Equal(t, []int{0, 1, 0, 1}, reportOf(t, "0 2\n1 3\n", "certify -", labels).Labels)
	assert.Equal(t, []int{0, 0, 1, 1}, reportOf(t, "0 2\n1 3\n", "certify -by-number -", labels).Labels)
}

// The reader must refuse no size that the solver would take, and let none of much more pass.
func TestSearchMemoryIsTheSolversLeast(t *testing.T) {
	graph, err := graphio.Read(t.Context(), strings.NewReader("%%MatrixMarket matrix coordinate pattern symmetric\n900 900 2\n2 1\n3 1\n"), graphio.Options{})
	require.NoError(t, err)
	_, err = sdpcluster.Cluster(t.Context(), graph.Weights, 2, sdpcluster.Options{MaxMemory: 1})
	var refused *sdpcluster.MemoryError
	require.ErrorAs(t, err, &refused)
	assert.LessOrEqual(t, searchMemory(900, 2), float64(refused.Need))
	assert.InEpsilon(t, float64(refused.Need), searchMemory(900, 2), 0.1)

	o := invoke(t, "%%MatrixMarket matrix coordinate real general\n20000 20000 1\n1 2 1\n", "cluster -k 2 -max-memory 8MiB -")
	assert.Regexp(t, `line 2: searching a graph of 20000 nodes.*-max-memory`, o.stderr)
}

func TestPlots(t *testing.T) {
	const hostile = `<script>&`
	svg, picture := filepath.Join(t.TempDir(), "p.svg"), filepath.Join(t.TempDir(), "p.png")
	for input, flags := range map[string]string{
		strings.ReplaceAll(triangles, "a", hostile): "", strings.Replace(pointsTable(), "x", hostile, 1): "-points -drop 4",
	} {
		succeed(t, input, "cluster -k 2 - "+flags, "-plot", svg)
		assert.NoError(t, xml.Unmarshal([]byte(contentOf(t, svg)), new(struct{})))
		assert.Contains(t, contentOf(t, svg), "&lt;script&gt;&amp;")

		succeed(t, input, "cluster -k 2 - "+flags, "-plot", picture)
		_, err := png.Decode(strings.NewReader(contentOf(t, picture)))
		assert.NoError(t, err)
	}
}
