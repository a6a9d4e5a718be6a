package sdpcluster_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

func readNetwork(t *testing.T, file string) *graphio.Graph {
	t.Helper()
	if testing.Short() {
		t.Skip("skipping a real network in a short test")
	}
	g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", "networks", file), graphio.Options{})
	require.NoError(t, err)
	return g
}

func TestRealNetworksReachTheBestKnownValues(t *testing.T) {
	table, err := os.ReadFile(testenv.Shared(t, "data", "networks", "expected.tsv"))
	require.NoError(t, err)
	for _, line := range strings.Split(string(table), "\n")[1:] {
		row := strings.Split(line, "\t")
		if len(row) < 5 || row[3] == "" {
			continue
		}
		number := func(column int) float64 {
			x, err := strconv.ParseFloat(row[column], 64)
			require.NoError(t, err)
			return x
		}
		t.Run(row[0]+","+row[2], func(t *testing.T) {
			if row[0] == "lastfm.csv" {
				testenv.SkipUnlessLong(t)
			}
			var opts sdpcluster.Options
			require.NoError(t, opts.Objective.UnmarshalText([]byte(row[2])))
			res := cluster(t, readNetwork(t, row[0]).Weights, int(number(1)), opts)
			assert.GreaterOrEqual(t, res.Value, number(3)*(1-1e-8))
			assert.GreaterOrEqual(t, res.Bound, number(3)*(1-1e-8))
			if len(res.Labels) <= 120 {
				assert.Equal(t, sdpcluster.Optimal, res.Verdict)
			}
			if row[4] != "" {
				// A single dual leaves cuts out, and so cannot pass the relaxation's optimum.
				opts.KeepDual = true
				res = cluster(t, readNetwork(t, row[0]).Weights, int(number(1)), opts)
				assert.GreaterOrEqual(t, res.Bound, number(4)*(1-3e-7))
				assert.LessOrEqual(t, res.Bound-res.Value, 1.25*(number(4)-res.Value))
			}
		})
	}
}

func TestSchoolClassesAreFound(t *testing.T) {
	g := readNetwork(t, "school.tsv")
	truth, err := graphio.ReadLabelsFile(t.Context(), testenv.Shared(t, "data", "networks", "school.truth.csv"), g.Names, graphio.Options{})
	require.NoError(t, err)
	res := cluster(t, g.Weights, 11, sdpcluster.Options{Objective: sdpcluster.Normalized})
	assert.GreaterOrEqual(t, partition.AdjustedRand(truth.Labels, res.Labels), 0.87)
	assert.Less(t, res.Gap, 0.03)
}
