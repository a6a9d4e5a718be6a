package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFlagsThatDoNotApplyGetAWarning(t *testing.T) {
	start := tempFile(t, "start.csv", trianglesAsCSV)
	for line, want := range map[string]string{
		"cluster -k 2 -method quick -max-iter 5": "-max-iter does not apply with -method quick, which never iterates",
		"cluster -k 2 -connected":                "-connected does not apply without -assign-all",
		"modularity -tol 0.01":                   "-tol does not apply to modularity: it is the accuracy of the paper's relaxation, which needs a k; -gap says how near the bound must come",
		"communities -connected -init " + start:  "-connected does not apply to the search from -init, which starts from those labels alone",
	} {
		assert.Contains(t, succeed(t, triangles, line+" -quiet -").stderr, "warning: "+want+"\n")
		warnings := reportOf(t, triangles, line+" -").Warnings
		assert.Equal(t, [2]string{"ignored_option", want}, [2]string{warnings[0].Kind, warnings[0].Message})
	}
	for _, line := range []string{
		"modularity -method quick", "communities", "communities -k 2", "communities -k 2-3", "communities -k 2 -assign-all=false", "communities -init " + start,
	} {
		assert.NotContains(t, succeed(t, triangles, line+" -").stderr, "does not apply", line)
	}
}
