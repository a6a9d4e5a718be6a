package sdpcluster_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// tinyProblem draws up to 9 nodes with ties, zeros, loops and negative weights, in any mode.
func tinyProblem(seed uint64) (*linalg.Dense, int, sdpcluster.Options) {
	rng := rand.New(rand.NewPCG(seed, 1))
	n := 1 + rng.IntN(9)
	k := 1 + rng.IntN(n)
	if rng.IntN(2) == 0 {
		k = 1 + rng.IntN(min(n, 3))
	}
	weights := []func() float64{
		func() float64 { return 1 },
		func() float64 { return float64(rng.IntN(4)) },
		rng.Float64,
		func() float64 { return math.Exp(8 * rng.NormFloat64()) },
		func() float64 { return 1 + 1e-6*float64(rng.IntN(2)) },
		func() float64 { return float64(rng.IntN(5) - 2) },
		rng.NormFloat64,
		func() float64 { return -rng.Float64() },
		func() float64 { return []float64{1, 2, 1, -1e15}[rng.IntN(4)] },
	}
	kind, fill, loops, blocks := rng.IntN(len(weights)), rng.Float64()*1.3, rng.IntN(5) == 0, rng.IntN(2) == 0
	w := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i + 1 {
			if (i != j || loops) && (rng.Float64() < fill || blocks && i%k == j%k) {
				x := weights[kind]()
				w.Set(i, j, x)
				w.Set(j, i, x)
			}
		}
	}
	opts := sdpcluster.Options{
		AssignAll: rng.IntN(2) == 0, Method: sdpcluster.Method(rng.IntN(3)), Seed: seed, Threads: 1,
		MaxIter: []int{1, 7, 200}[rng.IntN(3)], KeepDual: true,
	}
	switch mode := rng.IntN(4); {
	case mode == 0:
		for range n {
			opts.Masses = append(opts.Masses, math.Exp(2*rng.NormFloat64()))
		}
	case mode == 1 && kind < 5:
		opts.Objective = sdpcluster.Normalized
	}
	// Too little memory for n×n arrays sends even a tiny graph down the sparse route.
	if opts.Method != sdpcluster.ADMM && rng.IntN(3) == 0 {
		opts.KeepDual = false
		least, _ := sdpcluster.Memory(n, n*n, k, sdpcluster.Options{Method: sdpcluster.Quick, Threads: 1})
		for opts.MaxMemory = least; rng.IntN(16) > 0; {
			probe := opts
			probe.MaxMemory -= probe.MaxMemory / 4
			if _, err := sdpcluster.Memory(n, n*n, k, probe); err != nil {
				break
			}
			opts = probe
		}
	}
	return w, k, opts
}

func TestAgainstExhaustiveSearch(t *testing.T) {
	trials := testenv.BySize(60, 500, 3000)
	var optimal, unique, bounded, missed int
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w, k, opts := tinyProblem(seed)
			res := cluster(t, w, k, opts)
			truth := exhaustive.Solve(w, res.Masses, k, opts.AssignAll)
			rounding := 1e-14 * exhaustive.Value(mapped(w, func(_, _ int, x float64) float64 { return math.Abs(x) }), res.Masses, truth.Labels)
			require.GreaterOrEqual(t, res.Bound, truth.Best-rounding, "bound from %v", res.Proof)
			if res.Value < truth.Best-1e-7*math.Abs(truth.Best)-rounding {
				missed++
				require.Equal(t, sdpcluster.Bounded, res.Verdict)
			}
			if res.Verdict == sdpcluster.Optimal {
				optimal++
			} else {
				bounded++
			}
			if res.Unique {
				unique++
				require.Less(t, truth.Second, truth.Best)
				require.True(t, partition.Same(truth.Labels, res.Labels))
				checkMovedNodeIsRefused(t, w, opts, res, seed)
			}
		})
	}
	t.Logf("%d optimal, %d of them unique; %d bounded; the search missed %d", optimal, unique, bounded, missed)
	assert.Greater(t, unique, trials/4)
	assert.Greater(t, optimal, unique)
	assert.Positive(t, bounded)
	assert.LessOrEqual(t, missed, trials/500)
}

// checkMovedNodeIsRefused moves one node of a unique optimum, where one can move.
func checkMovedNodeIsRefused(t *testing.T, w linalg.Matrix, opts sdpcluster.Options, best *sdpcluster.Result, seed uint64) {
	labels := slices.Clone(best.Labels)
	i := int(seed) % len(labels)
	switch from := labels[i]; {
	case from >= 0 && best.Clusters[from].Size == 1, best.K == 1 && opts.AssignAll:
		return
	case from == 0 && best.K == 1:
		labels[i] = sdpcluster.Unassigned
	default:
		labels[i] = (from + 1) % best.K
	}
	res, err := sdpcluster.Certify(t.Context(), w, labels, opts)
	require.NoError(t, err)
	checkResult(t, w, best.K, opts, res)
	require.False(t, res.Unique)
	// The optimum may lead by less than float64 can tell.
	if res.Value < best.Value-1e-11*math.Abs(best.Value) {
		require.Equal(t, sdpcluster.Bounded, res.Verdict)
		require.NotNil(t, res.Better)
	}
}
