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
		text = contentOf(t, testenv.Shared(t, "data", filepath.Base(filepath.Dir(path)), labelsFile))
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

// Each case is a row of faults/files/expected.tsv.
func TestFilesThatWereOnceMisread(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: clusters real data sets")
	}
	folder := testenv.Shared(t, "data", "faults", "files")
	file := func(name string) string { return filepath.Join(folder, name) }
	for _, c := range []struct {
		line         string
		nodes, edges int
		weight       float64 // 0 where none is known
		notice       string
	}{
		{"galFiltered.sif", 330, 358, 359, "SIF"},
		{"baboons.txt.gz", 13, 78, 63095, "columns 2 and 3"},
		{"hospital.dat.gz", 75, 1139, 32424, "columns 2 and 3"},
		{"string_interactions.tsv", 21, 156, 156, "combined_score"},
		{"string_interactions.tsv -weight combined_score", 21, 156, 132.683, ""},
		{"school_day1.gexf.gz", 236, 5899, 5899, `"duration", "count"`},
		{"school_day1.gexf.gz -weight duration", 236, 5899, 0, ""},
		{"school_day1.gexf.gz -weight count", 236, 5899, 0, ""},
		{"miserables.json", 77, 254, 820, ""},
		{"infomap_bipartite.net", 5, 4, 3.25, ""},
		{"infomap_links.net", 6, 7, 19.5, ""},
		{"from_zero.net", 3, 2, 5, ""},
		{"suitesparse.tar.gz", 34, 78, 0, ""},
		{"tij_header.tsv", 6, 6, 6, "columns 2 and 3"},
		{"node1_type_node2.tsv", 6, 7, 19.5, "columns 1 and 3"},
		{"id_name_pairs.csv", 6, 7, 19.5, "columns 1 and 3"},
		{"db_source.csv", 6, 7, 19.5, ""},
		{"sif_num.sif", 6, 7, 7, "SIF"},
		{"arrows.txt", 6, 7, 7, "columns 1 and 3"},
		{"biogrid.tsv", 6, 7, 7, "columns 2 and 3"},
		{"stack.csv", 3, 3, 6, "as a header"},
		{"pct.csv", 5, 4, 7, "as rows"},
		{"gephi_adjnum.csv", 6, 5, 12, "adjacency lists"},
		{"gephi_adjnum.csv -format adjlist", 6, 7, 7, ""},
		{"snap_temporal.txt", 6, 7, 0, "-weight none"},
		{"score.edgelist", 4, 3, 3, `"score"`},
		{"nbsp.csv", 4, 3, 3, "spelled almost the same"},
		{"diag_nan.csv", 6, 15, 0, ""},
	} {
		t.Run(c.line, func(t *testing.T) {
			name, flags, _ := strings.Cut(c.line, " ")
			line := "cluster -k 1 -method quick " + flags
			got := reportOf(t, "", line, file(name)).Graph
			assert.Equal(t, []int{c.nodes, c.edges}, []int{got.Nodes, int(got.Edges)})
			if c.weight != 0 {
				assert.InEpsilon(t, c.weight, float64(got.TotalWeight), 1e-9)
			}
			if c.notice != "" {
				assert.Contains(t, succeed(t, "", line, file(name)).stderr, c.notice)
			}
		})
	}
	for name, want := range map[string]string{
		"tuples.txt": "tuples", "nx_grid.edgelist": "tuples", "ig_int.lgl": "LGL", "ring2m.graph": "METIS header counts each edge twice",
		"lfs.csv": "Git LFS", "declared_cp1251.graphml": "windows-1251", "within50M.mtx": "line 2: .*-max-memory",
	} {
		o := invoke(t, "", "cluster -k 2", file(name))
		assert.Equal(t, exitBadInput, o.status, name)
		assert.Regexp(t, want, o.stderr)
	}
	halves := []int{0, 0, 0, 1, 1, 1}
	for name, flag := range map[string]string{"dist_named.csv": "-distances", "phylip_lt.dist": "-distances", "nd_points.txt": "-points"} {
		assert.Equal(t, halves, reportOf(t, "", "cluster -k 2 "+flag, file(name)).Labels, name)
	}
	for _, name := range []string{"mcl.out", "dict.json"} {
		assert.Equal(t, halves, reportOf(t, "", "certify", file("gn.txt"), file(name)).Labels, name)
	}
	assert.Regexp(t, `(?s)text column.*"class".*178 nodes.*13 columns`, succeed(t, "", "cluster -k 3 -method quick -points", file("wine.arff")).stderr)
	assert.Regexp(t, "not 0, 1, 2, ….*-by-number", succeed(t, "", "certify -method quick", file("karate.txt"), file("karate_labels.npy")).stderr)
}
