package main

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster"
)

func TestLimitsAndLinksShapeTheClustersAndTheClaims(t *testing.T) {
	links := tempFile(t, "links.csv", "a,b,apart\nd,e,together\n")
	const line = "cluster -k 2 -max-size 2 -"
	r := reportOf(t, triangles, line, "-links", links)
	assert.EqualValues(t, 2, r.Value)
	assert.Equal(t, []int{0, 2, 2}, []int{r.MinSize, r.MaxSize, r.Links})
	assert.Equal(t, r.Labels[3], r.Labels[4])

	summary := succeed(t, triangles, line, "-links", links).stderr
	assert.Contains(t, summary, "Sizes:    from 1 to 2 nodes in a cluster; 2 clusters at the -max-size limit\nLinks:    1 together, 1 apart\n")
	assert.Contains(t, summary, "no clustering with k = 2 that meets the size limits and links has")
	assert.Contains(t, succeed(t, "0\n1\n2\n9\n", "cluster -k 2 -points -affinity linear -min-size 2 -").stderr,
		"the sum of squares is 25, and none with k = 2 that meets the size limits is below")
}

func TestLimitErrorsNameFlagsAndNodes(t *testing.T) {
	labels, apart := tempFile(t, "labels.csv", trianglesAsCSV), tempFile(t, "links.csv", "a,b,apart\nb,c,apart\na,c,apart\n")
	for want, args := range map[string][]string{
		"no clustering meets -min-size 4: k = 2 with a minimum size of 4 needs 8 nodes": {"cluster", "-k=2", "-min-size=4", "-"},
		`nodes "a", "b" and "c" must all be in different clusters`:                      {"cluster", "-k=2", "-assign-all", "-links", apart, "-"},
		`the labels break -min-size: the cluster of node "a" has size 3`:                {"certify", "-min-size=4", "-", labels},
		`the labels break -max-size: the cluster of node "a" has size 3`:                {"certify", "-max-size=2", "-", labels},
		`the labels break -links: nodes "a" and "b" are linked apart`:                   {"certify", "-links", apart, "-", labels},
	} {
		o := invoke(t, triangles, "", args...)
		assert.Equal(t, exitBadInput, o.status, want)
		assert.Contains(t, o.stderr, want)
	}
	assert.Contains(t, invoke(t, triangles, "cluster -k 2 - -links", apart, "-o", apart).stderr, "would overwrite the input")
	assert.Contains(t, invoke(t, triangles, "cluster -k 2 - -links -").stderr, "cannot share standard input")
}

func TestDualPointsToProof(t *testing.T) {
	dual := filepath.Join(t.TempDir(), "dual.npz")
	for _, flags := range []string{"-method exact", "-min-size 2", "-max-size 4", "-links pairs.csv"} {
		o := invoke(t, triangles, "cluster -k 2 - "+flags, "-dual", dual)
		assert.Equal(t, exitBadUsage, o.status, flags)
		assert.Regexp(t, flags+"; use -proof FILE.npz", o.stderr)
	}
	assert.Contains(t, succeed(t, triangles, "cluster -k 2 - -min-size 1 -dual", dual).stderr, "note: -dual turns cuts and branching off")
	assert.NotContains(t, succeed(t, triangles, "cluster -k 2 - -method admm -dual", dual).stderr, "note:")
}

func TestASavedProofIsVerified(t *testing.T) {
	const cycle = "a b 1 2\nb c 1 2\nc d 1 2\nd e 1 2\ne a 1 2\n"
	proof := filepath.Join(t.TempDir(), "proof.npz")
	r := reportOf(t, cycle, "cluster -k 2 -method exact -weight 4 -min-size 2 -", "-proof", proof)
	assert.Equal(t, "optimal", r.Verdict)
	assert.InDelta(t, 2+8.0/3, float64(r.Value), 1e-12)
	assert.Positive(t, r.Branches)
	assert.Regexp(t, `(?s)Read by:  -weight 4\n.*at least 2 nodes.*Verified optimal`, succeed(t, cycle, "verify -", proof).stdout)
	assert.Equal(t, exitBadInput, invoke(t, strings.Replace(cycle, "2", "3", 1), "verify -", proof).status)
}

func TestAGapPointsToExact(t *testing.T) {
	stopped := &sdpcluster.Result{K: 2, Gap: 0.01, Proof: sdpcluster.BranchAndCut, Status: sdpcluster.WorkLimit}
	assert.Contains(t, strings.Join(explain(stopped, sdpcluster.Options{}), "\n"), "-method exact goes on")
	stopped.Status = sdpcluster.IterationLimit
	assert.NotContains(t, strings.Join(explain(stopped, sdpcluster.Options{Method: sdpcluster.Exact}), "\n"), "-method exact")

	var terminal strings.Builder
	(&progressLine{terminal: &terminal}).update(sdpcluster.Progress{Phase: sdpcluster.Branching, Gap: 0.01, OpenBranches: 7, Elapsed: time.Second})
	assert.Contains(t, terminal.String(), "gap 1%  open branches 7")
}
