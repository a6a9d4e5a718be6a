package sdpcluster_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// networkOf returns the one of n nodes with so many edges.
func networkOf(tb testing.TB, n, edges int, edge func(e int) (i, j int, weight float64)) *linalg.Sparse {
	entries := make([]linalg.Entry, edges)
	for e := range entries {
		entries[e].Row, entries[e].Col, entries[e].Value = edge(e)
	}
	w, err := linalg.NewSparse(n, entries)
	require.NoError(tb, err)
	return w
}

func pathOf(tb testing.TB, n int, weight func(e int) float64) *linalg.Sparse {
	return networkOf(tb, n, n-1, func(e int) (int, int, float64) { return e, e + 1, weight(e) })
}

func evenWeight(int) float64     { return 1 }
func risingWeight(e int) float64 { return float64(e + 1) }

// pollsOf returns how often a call looks at its context, which it does at even steps of its work.
func pollsOf(t *testing.T, call func(context.Context)) int {
	ctx := testenv.CancelAfter(t.Context(), math.MaxInt)
	call(ctx)
	return ctx.Polls()
}

func TestAGradientOfWeightsCostsLittleMoreThanNone(t *testing.T) {
	testenv.SkipIfShort(t)
	const n = 40_000
	search := func(weight func(int) float64) (value float64, polls int) {
		polls = pollsOf(t, func(ctx context.Context) {
			res, err := sdpcluster.Modularity(ctx, pathOf(t, n, weight), sdpcluster.Options{Method: sdpcluster.Quick})
			require.NoError(t, err)
			value = res.Value
		})
		return value, polls
	}
	_, even := search(evenWeight)
	for name, weight := range map[string]func(int) float64{
		"rising": risingWeight, "falling": func(e int) float64 { return float64(n - e) }, "geometric": func(e int) float64 { return math.Pow(1.0001, float64(e)) },
	} {
		value, polls := search(weight)
		assert.Greater(t, value, 0.985, name)
		assert.Less(t, polls, 3*even, name)
	}
}

func TestASearchThatIsCutShortGivesUsefulClusters(t *testing.T) {
	w := pathOf(t, 1000, risingWeight)
	for limit := range 4 {
		res, err := sdpcluster.Modularity(testenv.CancelAfter(t.Context(), 1+2*limit), w, sdpcluster.Options{})
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.Canceled, res.Status)
		assert.Greater(t, res.Value, 0.9)
		assertConnected(t, w, res.Labels)
	}
}

func TestAnInterruptionAtAnyMomentLeavesAllowedClustersAndATrueBound(t *testing.T) {
	testenv.SkipIfShort(t)
	w, _ := draw(t, evenModel(7, 100, 0.05, 0.003), 1)
	for _, c := range []struct {
		k    int
		opts sdpcluster.Options
	}{
		{0, sdpcluster.Options{Objective: sdpcluster.NewmanModularity, MaxSize: 150, Links: []sdpcluster.Link{{A: 0, B: 1, Apart: true}}}},
		{7, sdpcluster.Options{}.ForCommunities(700)},
	} {
		c.opts.MaxIter, c.opts.Threads = 24, 1
		var best float64
		polls := pollsOf(t, func(ctx context.Context) {
			res, err := sdpcluster.Cluster(ctx, w, c.k, c.opts)
			require.NoError(t, err)
			best = res.Value
		})
		for limit := 1; limit < polls; limit += 1 + min(2*limit, polls/4) {
			res, err := sdpcluster.Cluster(testenv.CancelAfter(t.Context(), limit), w, c.k, c.opts)
			require.NoError(t, err)
			assert.GreaterOrEqual(t, res.Bound, best, limit)
			_, err = sdpcluster.Certify(testenv.CancelAfter(t.Context(), 1), w, res.Labels, c.opts)
			assert.NoError(t, err, limit)
		}
	}
}

func TestLargeCommunitiesThatAreCutShortMeetTheirLimits(t *testing.T) {
	testenv.SkipIfShort(t)
	const n = 60_000
	w := pathOf(t, n, risingWeight)
	for _, k := range []int{0, 10} {
		res, err := sdpcluster.Communities(testenv.CancelAfter(t.Context(), 1), w, k, sdpcluster.Options{})
		require.NoError(t, err)
		assert.GreaterOrEqual(t, res.Clusters[res.K-1].Size, res.MinSize)
		assert.True(t, res.K == k || k == 0 && res.K*res.K <= n, res.K)
	}
}

func TestManySmallComponentsAreProvedByDefault(t *testing.T) {
	cycles := 2000
	if testing.Short() {
		cycles = 125
	}
	w := networkOf(t, 5*cycles, 5*cycles, func(e int) (int, int, float64) { return e, e/5*5 + (e+1)%5, 1 })
	res, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)
	assert.InDelta(t, 1-1/float64(cycles), res.Value, 1e-12)
}

func TestAStarIsProvedByDefault(t *testing.T) {
	testenv.SkipIfShort(t)
	const n = 50_000
	res, err := sdpcluster.Modularity(t.Context(), networkOf(t, n, n-1, func(e int) (int, int, float64) { return 0, e + 1, 1 }), sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)
	assert.Equal(t, 1, res.K)
}

func TestALeafWithASlightShareOfTheDegreesJoinsItsHub(t *testing.T) {
	testenv.SkipIfShort(t)
	const leaves = 700
	// The heavy pair leaves each leaf a share of 5e-8.
	w := networkOf(t, leaves+3, leaves+1, func(e int) (int, int, float64) {
		if e == leaves {
			return leaves + 1, leaves + 2, 1e7
		}
		return leaves, e, 1
	})
	res, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{KeepProof: true})
	require.NoError(t, err)
	assert.Nil(t, res.Relaxation, "the joins leave nothing to solve")
	v, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, v.Verdict)
}

func TestNoStepsAreSpentOnALongPath(t *testing.T) {
	testenv.SkipIfShort(t)
	res, err := sdpcluster.Modularity(t.Context(), pathOf(t, 8000, evenWeight), sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.NodeLimit, res.Status)
	assert.Nil(t, res.Relaxation)
}

func TestANegativeOptimumIsProved(t *testing.T) {
	w := linalg.NewDense(8, 8, []float64{
		0, 2, 0, 0, 1, 2, 3, 0,
		2, 0, 2, 0, 0, 1, 4, 0,
		0, 2, 0, 0, 2, 1, 3, 1,
		0, 0, 0, 0, 3, 0, 0, 4,
		1, 0, 2, 3, 0, 1, 0, 0,
		2, 1, 1, 0, 1, 0, 1, 4,
		3, 4, 3, 0, 0, 1, 0, 1,
		0, 0, 1, 4, 0, 4, 1, 0,
	})
	res, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{Method: sdpcluster.Exact, Resolution: 1.7})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)
	assert.InDelta(t, -0.0533564815, res.Value, 1e-10)
}

// The room for a proof is a share of the value, so it shrinks as better clusters bring a negative value towards 0.
func TestOptimaNearZeroAreProvedFromPoorLabels(t *testing.T) {
	for seed := range testenv.BySize[uint64](1, 60, 60) {
		rng := rand.New(rand.NewPCG(seed, 3))
		n := 8
		w := mapped(signedGraph(n, seed), func(_, _ int, x float64) float64 { return math.Abs(x) * math.Pi })
		resolution := 1 + rng.Float64()
		start := slices.Repeat([]int{0}, n)
		res, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{Method: sdpcluster.Exact, Resolution: resolution, Init: start, KeepProof: true})
		require.NoError(t, err)
		truth := exhaustive.NewPairSum(w, resolution)
		assert.InDelta(t, truth.Value(truth.Best(exhaustive.Limits{})), res.Value, 1e-12, seed)
		assert.Equal(t, sdpcluster.Optimal, res.Verdict, seed)
		assert.Equal(t, sdpcluster.Optimal, res.ProofTree.Verdict(), seed)
	}
}

// BenchmarkPath should take at most five times as long with rising weights, and have a modularity over 0.9 within its time limit.
func BenchmarkPath(b *testing.B) {
	for _, c := range []struct {
		name   string
		weight func(int) float64
		opts   sdpcluster.Options
	}{
		{"even", evenWeight, sdpcluster.Options{}},
		{"rising", risingWeight, sdpcluster.Options{}},
		{"rising/3s", risingWeight, sdpcluster.Options{TimeLimit: 3 * time.Second}},
		{"rising/1ms", risingWeight, sdpcluster.Options{TimeLimit: time.Millisecond}},
	} {
		b.Run(c.name, func(b *testing.B) {
			w := pathOf(b, 1_000_000, c.weight)
			for b.Loop() {
				res, err := sdpcluster.Modularity(b.Context(), w, c.opts)
				require.NoError(b, err)
				b.ReportMetric(res.Value, "modularity")
			}
		})
	}
	b.Run("communities", func(b *testing.B) {
		w := pathOf(b, 200_000, evenWeight)
		for b.Loop() {
			res, err := sdpcluster.Communities(b.Context(), w, 0, sdpcluster.Options{})
			require.NoError(b, err)
			b.ReportMetric(res.Gap, "gap")
		}
	})
}
