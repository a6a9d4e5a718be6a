package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// pairsOfPoints has three pairs, each with a sum of squares of 2.
const pairsOfPoints = "x,y\n0,0\n0,2\n20,0\n20,2\n9,30\n9,32\n"

func TestCommunitiesPrintsSettingsThatClusterRepeats(t *testing.T) {
	testenv.SkipIfShort(t)
	graph := succeed(t, "", "generate -n 24 -k 3 -p 1 -q 0.05").stdout
	o := succeed(t, graph, "communities -")
	const settings = "-k 3 -objective normalized -assign-all -min-size 4 -connected -method auto"
	assert.Contains(t, o.stderr, "Settings: "+settings+"\n")
	assert.Contains(t, o.stderr, "with k = 3 that meets the size limits")
	assert.Equal(t, o.stdout, succeed(t, graph, "cluster - "+settings).stdout)

	const overrides = "-k 2 -objective density -assign-all=false -min-size 1 -connected -method quick"
	assert.Contains(t, succeed(t, graph, "communities - "+overrides).stderr, "Settings: "+overrides+"\n")
	r := reportOf(t, graph, "communities -k 2 -method quick -")
	assert.Equal(t, []any{"normalized", true, 6}, []any{r.Objective, r.AssignAll, r.MinSize})
}

// settingsIn returns the flags on a summary's line of settings.
func settingsIn(t *testing.T, summary string) []string {
	line := regexp.MustCompile(`(?m)^Settings: (.*)$`).FindStringSubmatch(summary)
	require.NotNil(t, line, summary)
	return noteWords(line[1])
}

// blobs returns a table of points around four centres.
func blobs(rows int) string {
	rng, table := rand.New(rand.NewPCG(1, 1)), []byte("x,y,shoe size\n")
	for i := range rows {
		table = fmt.Appendf(table, "%.3f,%.3f,%d\n", float64(i%2*4)+rng.NormFloat64(), float64(i/2%2*4)+rng.NormFloat64(), 35+rng.IntN(9))
	}
	return string(table)
}

func TestSettingsRepeatEachPresetsResult(t *testing.T) {
	const crumbs = "p q\nr s\ns u\n"
	files := map[string][2]string{"small": {
		succeed(t, "", "generate -n 30 -k 3 -p 0.7 -q 0.08").stdout + crumbs, blobs(24),
	}}
	if testenv.Long() {
		files["large"] = [2]string{succeed(t, "", "generate -n 2400 -k 8 -p 0.015 -noise 2 -shuffle").stdout + crumbs, blobs(2000)}
	}
	for size, contents := range files {
		network, table := tempFile(t, "edges.txt", strings.ReplaceAll(contents[0], "\t", " ")), tempFile(t, "table.csv", contents[1])
		for _, args := range [][]string{
			{"communities", network}, {"communities", "-k", "5", "-seed", "3", "-max-size", "900", "-max-iter", "60", network},
			{"modularity", network}, {"modularity", "-resolution", "1.5", "-seed", "2", "-weight", "none", network},
			{"kmeans", "-k", "auto", "-gap", "3%", "-standardize", "-drop", "shoe size", table}, {"kmeans", "-k", "5", "-method", "quick", "-min-size", "3", table},
		} {
			if testing.Short() && args[0] != "modularity" {
				continue
			}
			first, file := succeed(t, "", "", args...), args[len(args)-1]
			again := succeed(t, "", "cluster", append(settingsIn(t, first.stderr), file)...)
			assert.True(t, first.stdout == again.stdout, "%s %v", size, args)
			claims := regexp.MustCompile(`(?m)^(Not proved|Proved).*$`)
			assert.Equal(t, claims.FindString(first.stderr), claims.FindString(again.stderr), "%s %v", size, args)
			if size == "small" {
				assert.Equal(t, first.stdout, succeed(t, "", "cluster -preset", args...).stdout, args)
			}
		}
	}
}

func TestCertifyWithAPresetCallsItsProvedResultOptimal(t *testing.T) {
	network := tempFile(t, "edges.txt", bridged+"a x\nb x\nc x\nd y\ne y\nf y\nf z\nd z\ny z\nx w\na w\nb w\np q\n")
	for _, args := range [][]string{{"communities", network}, {"communities", "-k", "2", network}, {"modularity", network}, {"kmeans", "-k", "3", tempFile(t, "table.csv", pairsOfPoints)}} {
		found := succeed(t, "", "", args...)
		require.Contains(t, found.stderr, "Proved optimal", args)
		judged := succeed(t, found.stdout, "certify -preset", args[0], args[len(args)-1], "-")
		assert.Contains(t, judged.stderr, "Proved optimal", args)
		assert.Equal(t, settingsIn(t, found.stderr), settingsIn(t, judged.stderr), args)
	}
	assert.Contains(t, invoke(t, "", "cluster -preset leiden -").stderr, "expected modularity, communities or kmeans")
}

func TestKMeansSpeaksOfSumsOfSquares(t *testing.T) {
	proof := filepath.Join(t.TempDir(), "proof.npz")
	o := succeed(t, pairsOfPoints, "kmeans -k 3 - -proof", proof)
	assert.Contains(t, o.stderr, "the sum of squares is 6\n")
	assert.NotRegexp(t, "density|Value|edges", o.stderr)
	assert.Contains(t, succeed(t, pairsOfPoints, "verify -", proof).stdout, "Verified optimal")
	assert.Equal(t, 3, reportOf(t, pairsOfPoints, "kmeans -k auto -").K)

	// The same numbers come from the Gram matrix itself when k-means is not recognised.
	gram, points := reportOf(t, pairsOfPoints, "cluster -k 3 -points -affinity linear -assign-all=false -").Graph, reportOf(t, pairsOfPoints, "kmeans -k 3 -").Graph
	assert.Equal(t, gram.Edges, points.Edges)
	assert.InEpsilon(t, float64(gram.TotalWeight), float64(points.TotalWeight), 1e-12)
}

func TestKMeansNeedsNoRoomForPairs(t *testing.T) {
	var table strings.Builder
	for i := range 400 {
		fmt.Fprintf(&table, "%d,%d\n", i%2*9+i/2%8, i%5)
	}
	assert.Contains(t, succeed(t, table.String(), "kmeans -k 2 -max-memory 1MiB -").stderr, "Clusters: 2, of size 200")
	assert.Regexp(t, "would not fit in memory.*-max-memory", succeed(t, table.String(), "kmeans -k 2 -method exact -max-memory 1MiB -").stderr)
	assert.Regexp(t, "ADMM.*400 points.*-max-memory", invoke(t, table.String(), "kmeans -k 2 -method admm -max-memory 1MiB -").stderr)
}

func TestPresetsRefuseWhatTheyCannotDo(t *testing.T) {
	for line, want := range map[string]string{
		"kmeans -":                               "-k is required",
		"kmeans -k 2 -affinity knn -":            "cluster -points",
		"kmeans -k 2 -objective normalized -":    "sum of squares",
		"kmeans -k 2 -assign-all=false -":        "assigns every point",
		"communities -points -affinity linear -": "sdpcluster kmeans",
		"communities -dual d.npz -":              "use -proof",
		"communities -k 3-2 -":                   "a rising range",
		"communities -k 0-2 -":                   "a rising range",
	} {
		o := invoke(t, pairsOfPoints, line)
		assert.Equal(t, exitBadUsage, o.status, line)
		assert.Contains(t, o.stderr, want, line)
	}
}

func TestARangeOfKPrintsATable(t *testing.T) {
	o := succeed(t, triangles, "cluster -k 1-3 -")
	assert.Equal(t, trianglesAsCSV, o.stdout)
	assert.Regexp(t, `\n  k +value +gap +modularity\n  1 +2 +optimal .*\n  2 +4 +optimal +0.5000 +chosen\n  3 +3 +optimal .*\n`, o.stderr)
	assert.Regexp(t, `k +sum of squares +gap\n  2 +406 +optimal\n  3 +6 +optimal +chosen\n  4 +4 +optimal\n`, succeed(t, pairsOfPoints, "kmeans -k 2-4 -").stderr)
	assert.Contains(t, succeed(t, triangles, "cluster -k 2-4 -min-size 2 -").stderr, "Left out: 1 value of k")
	assert.Contains(t, invoke(t, triangles, "cluster -k 2-7 -").stderr, "k is 2-7, but the graph has only 6 nodes")

	candidates := reportOf(t, triangles, "communities -k 1-2 -").Candidates
	require.Len(t, candidates, 2)
	assert.Equal(t, []int{2, 2, 1, 3}, []int{candidates[0].K, candidates[0].MinSize, candidates[1].K, candidates[1].MinSize})
}

func TestWarningsNameWhatHelps(t *testing.T) {
	giant := succeed(t, "", "generate -n 20 -k 1 -p 1").stdout + "100 101\n"
	assert.Regexp(t, `warning: one cluster holds 90% .*sdpcluster communities.*-min-size`, succeed(t, giant, "cluster -k 2 -").stderr)
	assert.Regexp(t, `warning: the graph has 3 components, more than k = 2.*higher -k`, succeed(t, triangles+"g h\n", "cluster -k 2 -").stderr)
	const incomes = "age,income\n20,10000\n30,90000\n60,20000\n70,80000\n"
	assert.Regexp(t, `warning: the column "income" holds 99% .*-standardize`, succeed(t, incomes, "kmeans -k 2 -").stderr)

	for _, c := range []struct{ input, line, kind string }{
		{giant, "cluster -k 2", "giant_cluster"}, {triangles + "g h\n", "cluster -k 2", "many_components"},
		{incomes, "kmeans -k 2", "dominant_column"}, {incomes, "cluster -points -k 2", "dominant_column"},
		{incomes, "certify -points -affinity linear", "dominant_column"},
	} {
		args := []string{"-"}
		if strings.HasPrefix(c.line, "certify") {
			args = append(args, tempFile(t, "labels", "0\n1\n0\n1\n"))
		}
		o := succeed(t, c.input, c.line+" -quiet -json", args...)
		assert.Contains(t, o.stdout, `{"kind":"`+c.kind+`","message":"`)
		assert.Contains(t, o.stderr, "warning: ")
		assert.NotRegexp(t, namedOption, o.stdout+o.stderr)
	}
	for line, input := range map[string]string{
		"kmeans -k 2 -standardize -": incomes, "kmeans -k 2 -drop age -": incomes, "kmeans -k 3 -": pairsOfPoints, "cluster -k 2 -": triangles + "g g\n",
	} {
		assert.NotContains(t, succeed(t, input, line).stderr, "warning", line)
	}
}
