package search

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// expected returns the rows of a folder's table of right answers.
func expected(t *testing.T, folder string) (rows [][]string) {
	if testing.Short() {
		t.Skip("skipping real data in a short test")
	}
	table, err := os.ReadFile(testenv.Shared(t, "data", folder, "expected.tsv"))
	require.NoError(t, err)
	for line := range strings.Lines(string(table)) {
		rows = append(rows, strings.Split(strings.TrimSpace(line), "\t"))
	}
	return rows[1:]
}

func number(t *testing.T, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	require.NoError(t, err)
	return x
}

func readGraph(t *testing.T, file string, normalized bool) (*problem.Input, []string) {
	g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", file), graphio.Options{})
	require.NoError(t, err)
	mass := slices.Repeat([]float64{1}, len(g.Names))
	if normalized {
		mass, err = kkt.NormalizedMasses(g.Weights)
		require.NoError(t, err)
	}
	in, err := problem.FromWeights(g.Weights, mass)
	require.NoError(t, err)
	return in, g.Names
}

func readPoints(t *testing.T, file string) *problem.Input {
	points, err := graphio.ReadPointsFile(t.Context(), testenv.Shared(t, "data", file), graphio.Options{})
	require.NoError(t, err)
	items, err := geometry.FromPoints(points.Values)
	require.NoError(t, err)
	in, err := problem.FromItems(items)
	require.NoError(t, err)
	return in
}

func TestProvedOptimaAreFound(t *testing.T) {
	for _, row := range expected(t, "exact") {
		flags := strings.Fields(row[2])
		limit := func(flag string) int {
			if at := slices.Index(flags, flag); at >= 0 {
				return int(number(t, flags[at+1]))
			}
			return 0
		}
		rules := problem.Rules{Objective: problem.Ratio(int(number(t, row[1])), slices.Contains(flags, "-assign-all")), MinSize: limit("-min-size"), MaxSize: limit("-max-size")}
		optimum := number(t, row[3])
		var in *problem.Input
		if slices.Contains(flags, "-points") {
			in, rules.AssignAll, optimum = readPoints(t, row[0]), true, -optimum
		} else {
			in, _ = readGraph(t, row[0], slices.Contains(flags, "normalized"))
		}
		src := in.Pose(rules, 1)
		c := deepest(t.Context(), New(src.Problem, 0, parallel.NewPool(0)))
		assert.InEpsilon(t, optimum, src.Describe(c.Labels, c.Value, src.Rounding(c.Labels)).Net, 1e-8, "%v", row[:3])
	}
}

func TestKnownValuesUnderALeastSize(t *testing.T) {
	for _, row := range expected(t, "communities") {
		if number(t, row[1]) >= testenv.BySize[float64](0, 400, 1200) { // The search takes seconds on the larger ones.
			continue
		}
		in, _ := readGraph(t, "communities/"+row[0], true)
		src := in.Pose(problem.Rules{Objective: problem.Ratio(int(number(t, row[2])), true), MinSize: int(number(t, row[3]))}, 1)
		c := deepest(t.Context(), New(src.Problem, 0, parallel.NewPool(0)))
		assert.GreaterOrEqual(t, src.Describe(c.Labels, c.Value, src.Rounding(c.Labels)).Value, number(t, row[4]), row[0])
	}
}
