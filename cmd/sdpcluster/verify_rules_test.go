package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// warningOf returns the line that lists the rules, or nothing if there are none.
func warningOf(rules string) string {
	if rules == "" {
		return ""
	}
	return "warning: the proof holds only under rules that the flags do not name: " + rules + "\n"
}

func TestBothCheckersWarnOfUnnamedRules(t *testing.T) {
	const pairs, table = "a b 1\nc d 1\n", "x\n0\n2\n10\n14\n"
	graphProof := proofFile(t, verify.Density, linalg.NewDense(4, 4, []float64{0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0}), "", 0)
	pointsProof := proofFile(t, verify.Points, linalg.NewDense(4, 1, []float64{0, 2, 10, 14}), "", 0)
	cases := []struct{ data, proof, flags, rules string }{
		{triangles, storedProof, "", "2 links (-links), -min-size 2, -max-size 4, -k 2, -objective density"},
		{triangles, storedProof, "-k 2 -objective density -min-size 2 -max-size 4", "2 links (-links)"},
		{pairs, graphProof, "-k 2 -objective density", "-assign-all"},
		{pairs, graphProof, "-k 2 -objective density -assign-all", ""},
		{table, pointsProof, "-k 2 -objective density", "k-means (-points)"},
		{table, pointsProof, "-k 2 -points", ""},
	}
	var lines [][]string
	for _, c := range cases {
		stdout, stderr, err := runVerify(t, c.data, "-quiet "+c.flags, "-", c.proof)
		require.NoError(t, err)
		assert.Equal(t, warningOf(c.rules), stdout+stderr)
		lines = append(lines, append(strings.Fields("-quiet "+c.flags), c.proof))
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Equal(t, prooftest.Outcome{Stderr: warningOf(cases[at].rules)}, outcome)
	}
}

func TestQuietNamesTheColumnsThatAProofDrops(t *testing.T) {
	proof := proofFile(t, verify.Points, linalg.NewDense(4, 1, []float64{0, 2, 10, 14}), "-drop y", 0)
	_, stderr, err := runVerify(t, "x,y\n0,7\n2,70\n10,8\n14,80\n", "-quiet -k 2 -", proof)
	require.NoError(t, err)
	assert.Equal(t, warningOf("k-means (-points), reading with -drop y"), stderr)
}

func TestLinksThatForceTheAnswerGetAWarning(t *testing.T) {
	const flags = "-quiet -k 2 -objective density"
	proof := testenv.Shared(t, "data", "faults", "proofs", "pinned_by_links.npz")
	_, stderr, err := runVerify(t, "", flags, testenv.Shared(t, "data", "networks", "karate.graphml"), proof)
	require.NoError(t, err)
	assert.Contains(t, stderr, "do not name: 32 links (-links)")
	assert.Equal(t, prooftest.Outcome{Stderr: stderr}, prooftest.RunScript(t, append(strings.Fields(flags), proof))[0])
}

func TestAGiantKeptApartVerifiesNoFalseOptimum(t *testing.T) {
	for graph, proof := range map[string]string{"giant_1e12.txt": "giant_false.npz", "giant_1e15.txt": "giant_zero_optimal.npz"} {
		_, _, err := runVerify(t, "", "", testenv.Shared(t, "data", "faults", "proofs", graph), testenv.Shared(t, "data", "faults", "proofs", proof))
		assert.ErrorContains(t, err, "leaves a gap", proof)
	}
}
