package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAFileWithoutACommandGetsAHint(t *testing.T) {
	for line, want := range map[string]string{
		"edges.csv":           `"sdpcluster communities edges.csv" for a network, "sdpcluster kmeans -k K edges.csv" for points`,
		"-k 3 edges.csv":      `"sdpcluster cluster -k 3 edges.csv"`,
		"-json":               `"sdpcluster communities FILE"`,
		"a.csv b.csv":         `"sdpcluster compare a.csv b.csv"`,
		"edges.csv proof.npz": `"sdpcluster verify edges.csv proof.npz"`,
	} {
		o := invoke(t, "", line)
		assert.Equal(t, exitBadUsage, o.status, line)
		assert.Contains(t, o.stderr, want)
	}
}
