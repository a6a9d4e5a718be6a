package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// noiseEdges has no clusters to find, so that a proof takes many branches.
func noiseEdges(n int) string {
	var edges strings.Builder
	rng := rand.New(rand.NewPCG(1, 5))
	for i := range n {
		for j := range i {
			if rng.IntN(4) == 3 {
				fmt.Fprintf(&edges, "n%d n%d\n", i, j)
			}
		}
	}
	return edges.String()
}

func TestGapFlag(t *testing.T) {
	edges := noiseEdges(20)
	for _, gap := range []string{"0.07", "7%"} {
		assert.Contains(t, succeed(t, edges, "cluster -k 4 - -gap "+gap).stderr, "Stopped, as -gap 7% was reached.")
	}
	assert.Equal(t, "gap_reached", reportOf(t, edges, "cluster -k 4 -gap 7% -").Status)
	for _, flags := range []string{"-max-iter 1", "-method quick", "-max-iter 1 -quiet"} {
		assert.Contains(t, succeed(t, edges, "cluster -k 4 -gap 0.01% - "+flags).stderr, "-gap 0.01% was not reached.")
	}
	assert.NotContains(t, succeed(t, triangles, "cluster -k 2 -gap 0 -").stderr, "-gap")
	for _, gap := range []string{"1", "100%", "-1%", "NaN", "%", "wide"} {
		o := invoke(t, edges, "cluster -k 4 - -gap "+gap)
		assert.Equal(t, exitBadUsage, o.status)
		assert.Contains(t, o.stderr, "such as 0.01 or 1%")
	}
}
