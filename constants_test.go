package sdpcluster_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A constant in the value must change neither the clusters nor the verdict.
// Each case adds one, and perhaps two nodes, to a random graph whose optimum is known.
func TestConstantsHideNothing(t *testing.T) {
	const n, k = 8, 3
	trials := 32
	if testing.Short() {
		trials = 3
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 4))
		core := linalg.NewDense(n, n, nil)
		for i := range n {
			for j := range i {
				core.Set(i, j, float64(rng.IntN(3)*rng.IntN(4)))
			}
		}
		core.MirrorLower()
		huge := math.Pow(10, float64(8+rng.IntN(14)))
		plain := cluster(t, core, k, sdpcluster.Options{})
		truth := exhaustive.Solve(core, plain.Masses, k, false)
		for name, c := range map[string]struct {
			loop, outerEdge float64
			nodes, k        int
		}{
			"constant diagonal":  {huge, 0, n, k},
			"negative diagonal":  {-huge, 0, n, k},
			"most of a diagonal": {huge, 0, n + 2, k},
			"heavy pair":         {0, huge, n + 2, k + 1},
		} {
			w := graphOf(n+2, [3]float64{n, n + 1, c.outerEdge}).View(0, 0, c.nodes, c.nodes)
			for i := range n {
				copy(w.Row(i), core.Row(i))
				w.Set(i, i, c.loop)
			}
			res := cluster(t, w, c.k, sdpcluster.Options{})
			assert.InDelta(t, truth.Best, coreValue(core, res.Labels), 1e-12, "seed %d: %s", seed, name)
			if plain.Gap > 1e-3 {
				assert.Greater(t, res.Gap, 1e-4, "seed %d: %s", seed, name)
			}

			poor := []int{0, 1, 2, 0, 1, 2, 0, 1, -1, -1}[:c.nodes]
			if c.k > k {
				poor[n], poor[n+1] = k, k
			}
			judged, err := sdpcluster.Certify(t.Context(), w, poor, sdpcluster.Options{})
			require.NoError(t, err)
			if coreValue(core, poor) < truth.Best-1e-9 {
				require.Equal(t, sdpcluster.Bounded, judged.Verdict, "seed %d: %s", seed, name)
				require.NotNil(t, judged.Better, "seed %d: %s", seed, name)
				assert.InDelta(t, truth.Best, coreValue(core, judged.Better.Labels), 1e-12, "seed %d: %s", seed, name)
			}
		}
	}
}

// coreValue returns the value of the clusters that lie among core's nodes.
func coreValue(core *linalg.Dense, labels []int) float64 {
	n, _ := core.Dims()
	inner, size, value := map[int]float64{}, map[int]float64{}, 0.0
	for i, q := range labels[:n] {
		size[q]++
		for j, t := range labels[:n] {
			if q == t && q != sdpcluster.Unassigned {
				inner[q] += core.At(i, j)
			}
		}
	}
	for q := range inner {
		value += inner[q] / size[q]
	}
	return value
}
