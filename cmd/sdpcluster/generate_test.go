package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
)

func TestGeneratedClustersAreRecovered(t *testing.T) {
	for _, name := range []string{"g.txt", "g.mtx", "g.npy", "g.npy.gz"} {
		path := filepath.Join(t.TempDir(), name)
		truth := succeed(t, "", "generate -sizes 20,15,12 -unassigned 3 -p 0.95 -q 0.02 -shuffle -seed 4 -o", path).stdout
		r := reportOf(t, "", "cluster -k 3", path)
		want, err := graphio.ReadLabels(t.Context(), strings.NewReader(truth), r.Nodes, graphio.Options{})
		require.NoError(t, err, name)
		assert.True(t, partition.Same(want.Labels, r.Labels), name)
		assert.Equal(t, "optimal", r.Verdict, name)
	}
}

func TestGenerateFollowsItsFlags(t *testing.T) {
	const labelsOnly = "generate -labels - "
	discard := filepath.Join(t.TempDir(), "g")
	assert.Equal(t, "node,cluster\n0,0\n1,0\n2,1\n3,-1\n", succeed(t, "", labelsOnly+"-n 4 -k 2 -unassigned 1 -o", discard).stdout)
	assert.Equal(t, "node,cluster\n1,0\n2,0\n3,0\n4,1\n5,1\n", succeed(t, "", labelsOnly+"-model sparse -n 5 -size 2 -format mtx -o", discard).stdout)

	seeded := succeed(t, "", "generate -seed 1").stdout
	assert.Equal(t, seeded, succeed(t, "", "generate -seed 1").stdout)
	assert.NotEqual(t, seeded, succeed(t, "", "generate -seed 2").stdout)

	// 1000 nodes with 10 noise edges each have 5000, give or take 71.
	assert.InDelta(t, 5000, strings.Count(succeed(t, "", "generate -n 1000 -k 2 -p 0 -noise 10").stdout, "\n"), 300)
	assert.Equal(t, exitBadInput, invoke(t, "", "generate -n 1000000 -format npy").status)
}
