package main

import (
	"encoding/csv"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// classesOf reads a data set's published classes: a file of labels, or the table's last column.
func classesOf(t *testing.T, path, labelsFile string, nodes []string) []int {
	var text string
	if labelsFile != "" {
		text = contentOf(t, filepath.Join(filepath.Dir(path), labelsFile))
	} else {
		rows, err := csv.NewReader(strings.NewReader(contentOf(t, path))).ReadAll()
		require.NoError(t, err)
		for _, row := range rows[len(rows)-len(nodes):] {
			text += row[len(row)-1] + "\n"
		}
	}
	classes, err := graphio.ReadLabels(t.Context(), strings.NewReader(text), nodes, graphio.Options{})
	require.NoError(t, err)
	return classes.Labels
}

// The reference figures are those of an independent local search on the same objective.
func TestPublishedClassesAreFound(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: clusters real data sets")
	}
	const network = " -objective normalized"
	for _, c := range []struct {
		file, classes, flags string
		reference            float64
	}{
		{"points/iris.csv", "", "-points -k 3", 0.76},
		{"points/wine.csv", "", "-points -k 3 -standardize -drop 14", 0.86},
		{"points/digits.csv", "", "-points -k 10 -drop 65 -method quick", 0.82},
		{"points/hepta.data.gz", "hepta.labels0.gz", "-points -k auto", 1},
		{"points/chainlink.data.gz", "chainlink.labels0.gz", "-points -k 2 -method quick", 1},
		{"networks/karate.graphml", "karate.truth.csv", "-k 2" + network, 1},
		{"networks/dolphins.edges", "dolphins.truth.csv", "-k 2" + network, 0.93},
		{"networks/football.gml", "football.truth.csv", "-k 12" + network, 0.90},
	} {
		t.Run(c.file, func(t *testing.T) {
			path := testenv.Shared(t, "data", c.file)
			r := reportOf(t, "", "cluster "+c.flags, path)
			index := partition.AdjustedRand(classesOf(t, path, c.classes, r.Nodes), r.Labels)
			t.Logf("k = %d, adjusted Rand index %.3f", r.K, index)
			assert.GreaterOrEqual(t, index, c.reference-0.04)
		})
	}
	assert.Contains(t, []int{11, 12}, reportOf(t, "", "cluster -k auto", testenv.Shared(t, "data", "networks", "football.gml")).K)
}
