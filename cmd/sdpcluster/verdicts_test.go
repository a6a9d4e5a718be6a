package main

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

const verdicts = "testdata/verdicts/"

func TestOutliersDoNotHideTheSumOfSquares(t *testing.T) {
	for line, least := range map[string]float64{
		"-k 3 " + verdicts + "km4.csv": 0.5, "-k 4 " + verdicts + "km6.csv": 2,
		"-k 5 " + verdicts + "km8.csv": 0, "-k 2 " + verdicts + "kmlb.csv": 79.0 / 6,
	} {
		r := reportOf(t, "", "cluster -points -affinity linear "+line)
		assert.InDelta(t, least, float64(r.SumOfSquares.Value), 1e-14*least, line)
		assert.LessOrEqual(t, float64(r.SumOfSquares.LowerBound), least, line)
		assert.Equal(t, "optimal", r.Verdict, line)
	}
	summary := succeed(t, "", "cluster -points -affinity linear -k 2 "+verdicts+"kmlb.csv").stderr
	assert.Contains(t, summary, "is 13.1666667, and none with k = 2 is below 13.1666666\n")
}

func TestIrisWithAnOutlier(t *testing.T) {
	r := reportOf(t, "", "cluster -k 8 -method quick -points -affinity linear", testenv.Shared(t, "data", "faults", "verdicts", "iris_99999.csv"))
	assert.LessOrEqual(t, float64(r.SumOfSquares.Value), 34.25)
	assert.Equal(t, "bounded", r.Verdict)
}

func TestConstantDiagonalDoesNotEndTheSearch(t *testing.T) {
	assert.GreaterOrEqual(t, float64(reportOf(t, "", "cluster -k 5 -keep-loops -method quick "+verdicts+"loops.mtx").Value), 5e8+19.638)
}

func TestHeavyClusterDoesNotHideABetterClustering(t *testing.T) {
	line := "certify " + verdicts + "heavy.csv " + verdicts + "heavy.lab"
	r := reportOf(t, "", line)
	assert.Equal(t, "bounded", r.Verdict)
	require.NotNil(t, r.Better)
	assert.Equal(t, 4.0, float64(r.Better.Value-r.Value))
	assert.Regexp(t, `Not optimal.*\n.*higher by about 4`, succeed(t, "", line).stderr)
}

func TestASummaryStatesEachCaveatOnce(t *testing.T) {
	var wide strings.Builder
	rng := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		for range 50 {
			fmt.Fprintf(&wide, "%.3f ", rng.NormFloat64())
		}
		wide.WriteString("\n")
	}
	for _, c := range []struct{ input, line, caveat string }{
		{triangles + "c d\n", "modularity -method quick -", `goes on|may narrow`},
		{noiseEdges(20), "modularity -max-iter 2 -", `iteration limit`},
		{wide.String(), "kmeans -k 4 -method quick -", `no sign of poor|nearer the best`},
	} {
		summary := succeed(t, c.input, c.line).stderr
		assert.Len(t, regexp.MustCompile(c.caveat).FindAllString(summary, -1), 1, summary)
	}
}
