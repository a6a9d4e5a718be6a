package sdpcluster_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// verified saves a result's proof, reads it back and checks it.
func verified(t *testing.T, w linalg.Matrix, res *sdpcluster.Result) *sdpcluster.Verification {
	t.Helper()
	var file bytes.Buffer
	_, err := res.ProofTree.WriteTo(&file)
	require.NoError(t, err)
	tree, err := sdpcluster.ReadProofTree(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), 0)
	require.NoError(t, err)
	v, err := sdpcluster.Verify(t.Context(), w, tree, sdpcluster.Options{})
	require.NoError(t, err)
	return v
}

// noiseGraph has no clusters to find, so that a proof takes many branches.
func noiseGraph(n int, seed uint64) *linalg.Dense {
	rng, w := rand.New(rand.NewPCG(seed, 5)), linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i {
			w.Set(i, j, float64(rng.IntN(4)/3))
		}
	}
	w.MirrorLower()
	return w
}

func TestExactProvesEveryTinyProblem(t *testing.T) {
	trials := testenv.BySize(15, 200, 600)
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w, k, opts := tinyProblem(seed)
			n, _ := w.Dims()
			if seed%2 == 0 {
				opts = withLimits(opts, n, k, seed)
			}
			opts.Method, opts.MaxIter, opts.MaxMemory, opts.KeepDual, opts.KeepProof = sdpcluster.Exact, 0, 0, false, true
			res, err := sdpcluster.Cluster(t.Context(), w, k, opts)
			if err != nil {
				require.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
				return
			}
			checkResult(t, w, k, opts, res)
			truth := exhaustive.SolveWithin(w, res.Masses, k, opts.AssignAll, limitsOf(opts))
			rounding := 1e-14 * exhaustive.Value(mapped(w, func(_, _ int, x float64) float64 { return math.Abs(x) }), res.Masses, truth.Labels)
			require.Equal(t, sdpcluster.Optimal, res.Verdict)
			require.GreaterOrEqual(t, res.Bound, truth.Best-rounding)
			v := verified(t, w, res)
			require.GreaterOrEqual(t, v.Bound, truth.Best-rounding)
			require.Equal(t, res.Labels, v.Labels)
			// Where the diagonal's constant is the whole value, only uniqueness closes the gap.
			require.True(t, v.Verdict == sdpcluster.Optimal || res.Unique && v.Bound-v.Value < 1e-12*math.Abs(v.Value), "gap %g", v.Gap)
		})
	}
}

func TestExactDoesNotDependOnTheThreads(t *testing.T) {
	n := 32
	if testing.Short() {
		n = 12
	}
	w, opts := noiseGraph(n, 0), sdpcluster.Options{Method: sdpcluster.Exact, Threads: 1}
	one := cluster(t, w, 4, opts)
	assert.Equal(t, sdpcluster.Optimal, one.Verdict)
	assert.True(t, testing.Short() || one.Relaxation.Branches > 8, "%+v", one.Relaxation)
	opts.Threads = 3
	assert.Equal(t, one, cluster(t, w, 4, opts))
}

func TestEveryEarlyEndLeavesAProofOfItsBound(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it takes a search with many branches")
	}
	const n, k = 32, 4
	w := noiseGraph(n, 0)
	optimum, quick := cluster(t, w, k, sdpcluster.Options{Method: sdpcluster.Exact}), cluster(t, w, k, sdpcluster.Options{Method: sdpcluster.Quick})
	check := func(ctx context.Context, opts sdpcluster.Options) *sdpcluster.Result {
		opts.KeepProof = true
		res, err := sdpcluster.Cluster(ctx, w, k, opts)
		require.NoError(t, err)
		assert.GreaterOrEqual(t, res.Bound, optimum.Value)
		assert.GreaterOrEqual(t, res.Value, quick.Value)
		assert.LessOrEqual(t, res.Bound, quick.Bound)
		v := verified(t, w, res)
		assert.InEpsilon(t, res.Bound, v.Bound, 1e-9)
		assert.Equal(t, res.Verdict, v.Verdict)
		return res
	}
	for _, method := range []sdpcluster.Method{sdpcluster.Auto, sdpcluster.ADMM, sdpcluster.Exact} {
		for _, iterations := range []int{1, 13, 155} {
			res := check(t.Context(), sdpcluster.Options{Method: method, MaxIter: iterations, Tol: 1e-12})
			assert.Equal(t, sdpcluster.IterationLimit, res.Status)
			assert.Equal(t, iterations, res.Relaxation.Iterations)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	res := check(ctx, sdpcluster.Options{Method: sdpcluster.Exact, Progress: func(p sdpcluster.Progress) {
		if p.OpenBranches > 2 {
			cancel()
		}
	}})
	assert.Equal(t, sdpcluster.Canceled, res.Status)

	var statuses []sdpcluster.Status
	least, err := sdpcluster.Memory(n, n*n, k, sdpcluster.Options{Method: sdpcluster.Quick, Threads: 1})
	require.NoError(t, err)
	for memory := least + 1e5; !slices.Contains(statuses, sdpcluster.Proved); memory += memory / 2 {
		statuses = append(statuses, check(t.Context(), sdpcluster.Options{Method: sdpcluster.Exact, MaxMemory: memory}).Status)
	}
	assert.Equal(t, sdpcluster.MemoryLimit, statuses[0])
}

func TestCertifyProvesOrBeatsByBranching(t *testing.T) {
	w := noiseGraph(14, 3)
	best := cluster(t, w, 3, sdpcluster.Options{})
	require.Equal(t, sdpcluster.BranchAndCut, best.Proof)
	res, err := sdpcluster.Certify(t.Context(), w, best.Labels, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)

	res, err = sdpcluster.Certify(t.Context(), w, []int{0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1}, sdpcluster.Options{Method: sdpcluster.Exact, KeepProof: true})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Proved, res.Status)
	assert.InDelta(t, best.Value, res.Better.Value, 1e-12)
	assert.Equal(t, res.Better.Labels, verified(t, w, res).Labels)
}

func TestOneDualCannotStateCuts(t *testing.T) {
	w := noiseGraph(14, 3)
	assert.Equal(t, sdpcluster.Bounded, cluster(t, w, 3, sdpcluster.Options{KeepDual: true}).Verdict)
	_, err := sdpcluster.Cluster(t.Context(), w, 3, sdpcluster.Options{KeepDual: true, Method: sdpcluster.Exact})
	assert.ErrorContains(t, err, "KeepProof")
}
