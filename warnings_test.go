package sdpcluster_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestResultsCarryTheirWarnings(t *testing.T) {
	cliques := func(sizes ...int) *linalg.Dense {
		var owner []int
		for q, size := range sizes {
			for range size {
				owner = append(owner, q)
			}
		}
		w := linalg.NewDense(len(owner), len(owner), make([]float64, len(owner)*len(owner)))
		for i, a := range owner {
			for j, b := range owner {
				if a == b && i != j {
					w.Row(i)[j] = 1
				}
			}
		}
		return w
	}
	for _, c := range []struct {
		w    *linalg.Dense
		opts sdpcluster.Options
		want string
	}{
		{cliques(4, 4), sdpcluster.Options{}, `^null$`},
		{cliques(18, 2), sdpcluster.Options{}, `^\[{"kind":"giant_cluster","message":"one cluster holds 90% of the nodes; .*Options.MinSize[^}]*}]$`},
		{cliques(5, 5, 2, 1), sdpcluster.Options{}, `"many_unassigned".*23% .*Options.AssignAll.*"many_components".*3 components beside 1 isolated node,`},
		{linalg.NewDense(4, 2, []float64{1, 100, 2, 900, 3, 200, 4, 800}), sdpcluster.Options{Input: sdpcluster.KMeansPoints}, `"dominant_column".*column 2 holds 99%`},
	} {
		res, err := sdpcluster.Cluster(t.Context(), c.w, 2, c.opts)
		require.NoError(t, err)
		text, err := json.Marshal(res.Report(nil).Warnings)
		require.NoError(t, err)
		assert.Regexp(t, c.want, string(text))

		chosen, _, err := sdpcluster.CompareK(t.Context(), c.w, 2, 2, c.opts)
		require.NoError(t, err)
		assert.Equal(t, res.Warnings, chosen.Warnings)
	}
}
