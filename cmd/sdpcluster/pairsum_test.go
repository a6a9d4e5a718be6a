package main

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

const bridged = triangles + "c d\n"

func TestModularityIsAPresetOfCluster(t *testing.T) {
	o := succeed(t, bridged, "modularity -")
	assert.Equal(t, trianglesAsCSV, o.stdout)
	assert.Contains(t, o.stderr, "Value:    0.357142857 (modularity)\n")
	assert.Contains(t, o.stderr, "Proved optimal: no clustering has a value higher")
	assert.Equal(t, o.stdout, succeed(t, bridged, "cluster -objective modularity -").stdout)

	r := reportOf(t, bridged, "modularity -resolution 0.1 -")
	assert.Equal(t, []string{"modularity", "optimal"}, []string{r.Objective, r.Verdict})
	assert.InDeltaSlice(t, []float64{1, 0.1, 0.9, 0}, []float64{float64(r.K), r.Resolution, float64(r.Value), *r.Modularity}, 1e-15)
	assert.EqualValues(t, 10, reportOf(t, "a b 3\nb c -4\na c 1\nc d 2\n", "cluster -objective correlation -").Value)
}

func TestModularityKeepsLoopsUnlessToldOtherwise(t *testing.T) {
	file, proof := tempFile(t, "edges.txt", bridged+"a a\n"), filepath.Join(t.TempDir(), "proof.npz")
	for flags, want := range map[string]float64{"": 14.0/16 - (81.0+49)/256, "-keep-loops=false": 5.0 / 14} {
		assert.InDelta(t, want, float64(reportOf(t, "", "modularity "+flags, "-proof", proof, file).Value), 1e-15)
		o := succeed(t, "", "verify -objective modularity "+flags, file, proof)
		assert.Contains(t, o.stdout, "Verified optimal")
		assert.NotContains(t, o.stderr, "warning")
	}
	assert.Contains(t, invoke(t, "", "verify -k 2", file, proof).stderr, "its objective is modularity, which has no k")
	assert.Contains(t, invoke(t, "", "verify -resolution 2", file, proof).stderr, "its resolution is not 2")
}

func TestALooseBoundDoesNotReadAsPoorClusters(t *testing.T) {
	var ring strings.Builder
	for i := range 700 {
		ring.WriteString("n" + strconv.Itoa(i) + " n" + strconv.Itoa((i+1)%700) + "\n")
	}
	summary := succeed(t, ring.String(), "modularity -method quick -").stderr
	assert.Contains(t, summary, "(from the edges alone)")
	assert.Regexp(t, "This bound is loose.* is no sign of poor clusters", summary)
}

func TestPairSumsRefuseFlagsWithNoMeaning(t *testing.T) {
	for line, want := range map[string]string{
		"modularity -k 2":                           "-k has no meaning under modularity",
		"cluster -objective correlation -k auto":    "-k has no meaning under correlation",
		"cluster -objective cpm":                    "-objective cpm needs -resolution",
		"cluster -k 2 -directed":                    "need -objective modularity",
		"communities -two-mode":                     "need -objective modularity",
		"cluster -k 2 -levels 2":                    "-levels needs -objective modularity, cpm or correlation",
		"modularity -directed -two-mode":            "rules out -directed",
		"modularity -directed -symmetrize sum":      "-symmetrize merges the directions",
		"modularity -resolution 2-1":                "expected a rising range",
		"modularity -resolution 1e-2-1 -init a.csv": "-init is for one resolution",
		"communities -k auto -init a.csv":           "-init is the start for one k",
		"modularity -method admm":                   "use -method exact",
		"modularity -dual d.npz":                    "use -proof FILE.npz",
		"modularity -resolution 0":                  "a number above 0",
		"modularity -objective density":             `"sdpcluster cluster" takes -objective density`,
		"modularity -assign-all=false":              "cannot be turned off",
		"cluster -k 2 -resolution 2":                "-resolution needs -objective modularity",
		"communities -objective modularity":         "communities has a k",
		"kmeans -k 2 -objective modularity -points": "k-means has its own objective",
	} {
		o := invoke(t, bridged, line+" -")
		assert.Equal(t, exitBadUsage, o.status, line)
		assert.Contains(t, o.stderr, want, line)
	}
	assert.Contains(t, invoke(t, "a b 1\nb c -2\n", "modularity -").stderr, `the weight between "b" and "c" is negative (-2)`)
}

func TestCommunitiesListsSmallComponentsInOneLine(t *testing.T) {
	testenv.SkipIfShort(t)
	const crumbs = bridged + "a x\nb x\nc x\nd y\ne y\nf y\np q\n"
	o := succeed(t, crumbs+"r r\n", "communities -")
	assert.Contains(t, o.stderr, "Small:    1 component of up to 1 node is a cluster of its own, beside 3 more\n")
	assert.Contains(t, o.stderr, "meets the size limits and rule for small components")
	assert.Equal(t, 1, reportOf(t, crumbs+"r r\n", "communities -").SmallComponents)
}
