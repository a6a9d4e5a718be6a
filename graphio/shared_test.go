package graphio_test

import (
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// sharedRows returns the rows below the header of a shared table.
func sharedRows(t *testing.T, separator rune, path ...string) [][]string {
	file, err := os.Open(testenv.Shared(t, path...))
	require.NoError(t, err)
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma, reader.FieldsPerRecord = separator, -1
	rows, err := reader.ReadAll()
	require.NoError(t, err)
	return rows[1:]
}

func TestFilesAsTheirAuthorsSavedThem(t *testing.T) {
	for _, want := range sharedRows(t, '\t', "data", "formats", "expected.tsv") {
		t.Run(want[0], func(t *testing.T) {
			g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", "formats", want[0]), graphio.Options{})
			require.NoError(t, err)
			t.Log(g.Format, g.Notices)
			edges, weight := g.Size()
			assert.Equal(t, want[1:3], []string{strconv.Itoa(len(g.Names)), strconv.Itoa(edges)})
			if total, err := strconv.ParseFloat(want[3], 64); err == nil {
				assert.InEpsilon(t, total, weight, 1e-9)
			}
		})
	}
}

func TestNetworksHaveTheNodesOfTheirClasses(t *testing.T) {
	for _, name := range []string{"karate.graphml", "dolphins.edges", "football.gml", "school.tsv", "polblogs.gml", "cora.txt", "lastfm.csv"} {
		t.Run(name, func(t *testing.T) {
			g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", "networks", name), graphio.Options{})
			require.NoError(t, err)
			t.Log(g.Format, g.Notices)
			stem, _, _ := strings.Cut(name, ".")
			var want []string
			for _, row := range sharedRows(t, ',', "data", "networks", stem+".truth.csv") {
				want = append(want, row[0])
			}
			assert.Equal(t, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(g.Names)))
		})
	}
}
