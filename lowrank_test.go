package sdpcluster_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// largeNetwork returns copies of a blurred network that is too large for Auto's branch and cut, with each edge's weight.
func largeNetwork(t *testing.T, copies int, weight func(i, j int) float64) (_ *linalg.Sparse, planted []int) {
	if testing.Short() {
		t.Skip("skipping a large network in a short test")
	}
	one, planted := draw(t, evenModel(7, 100, 0.06, 0.002), 1)
	var entries []linalg.Entry
	for copy := range copies {
		for i := range planted {
			cols, _ := one.Row(i)
			for _, j := range cols {
				if int(j) < i {
					entries = append(entries, linalg.Entry{Row: copy*len(planted) + i, Col: copy*len(planted) + int(j), Value: weight(i, int(j))})
				}
			}
		}
	}
	w, err := linalg.NewSparse(copies*len(planted), entries)
	require.NoError(t, err)
	return w, planted
}

func unweighted(int, int) float64 { return 1 }

// bounded solves a pair sum, and has its proof checked.
func bounded(t *testing.T, ctx context.Context, w linalg.Matrix, opts sdpcluster.Options) *sdpcluster.Result {
	t.Helper()
	if opts.KeepProof = true; opts.Objective == sdpcluster.Density {
		opts.Objective = sdpcluster.NewmanModularity
	}
	res, err := sdpcluster.Cluster(ctx, w, 0, opts)
	require.NoError(t, err)
	v, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, sdpcluster.Options{MaxMemory: 512 << 20})
	require.NoError(t, err)
	assert.InEpsilon(t, res.Bound, v.Bound, 1e-6)
	return res
}

func TestALargeNetworkGetsALowRankBound(t *testing.T) {
	w, planted := largeNetwork(t, 1, unweighted)
	var gaps []float64
	res := bounded(t, t.Context(), w, sdpcluster.Options{Threads: 1, Progress: func(p sdpcluster.Progress) { gaps = append(gaps, p.Gap) }})
	assert.Equal(t, sdpcluster.LowRankBound, res.Proof)
	assert.Equal(t, sdpcluster.WorkLimit, res.Status)
	assert.Less(t, res.Gap, 0.01)
	assert.True(t, res.FailureProbability > 0 && res.FailureProbability < 1e-12)
	assertConnected(t, w, res.Labels)
	gaps = slices.Compact(gaps)
	assert.True(t, len(gaps) > 3 && slices.IsSortedFunc(gaps, func(a, b float64) int { return int(math.Copysign(1, b-a)) }), "the gap falls: %v", gaps)

	// Neither the threads, a proof nor given labels change the bound.
	judged, err := sdpcluster.Certify(t.Context(), w, planted, sdpcluster.Options{Objective: sdpcluster.NewmanModularity, Threads: 3})
	require.NoError(t, err)
	assert.Equal(t, res.Bound, judged.Bound)

	assert.Contains(t, prooftest.RunScript(t, []string{saveProof(t, res.ProofTree)})[0].Stdout, "bounded:")
}

func TestALowRankBoundStopsEarlyAndGoesOn(t *testing.T) {
	w, _ := largeNetwork(t, 1, unweighted)
	edges := bounded(t, t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick})
	early := bounded(t, t.Context(), w, sdpcluster.Options{Gap: 0.04})
	assert.Equal(t, sdpcluster.GapReached, early.Status)
	assert.True(t, early.Gap <= 0.04 && early.Gap > 0.02, early.Gap)

	counted := bounded(t, t.Context(), w, sdpcluster.Options{MaxIter: 40})
	assert.Equal(t, sdpcluster.IterationLimit, counted.Status)
	assert.Equal(t, 40, counted.Relaxation.Iterations)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var saved *sdpcluster.ProofTree
	cut := bounded(t, ctx, w, sdpcluster.Options{
		Checkpoint: func(proof *sdpcluster.ProofTree) { saved = proof }, CheckpointInterval: time.Nanosecond,
		Progress: func(p sdpcluster.Progress) {
			if p.Iteration == 50 {
				cancel()
			}
		},
	})
	assert.Equal(t, sdpcluster.Canceled, cut.Status)
	assert.Less(t, cut.Bound, edges.Bound)

	merged := bounded(t, t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick, Resume: []*sdpcluster.ProofTree{edges.ProofTree, saved}})
	assert.InDelta(t, cut.Bound, merged.Bound, 1e-7)
	assert.Positive(t, merged.FailureProbability)

	further := bounded(t, t.Context(), w, sdpcluster.Options{MaxIter: 40, Resume: []*sdpcluster.ProofTree{counted.ProofTree}})
	assert.Less(t, further.Gap, 0.8*counted.Gap)
}

func TestALowRankBoundKeepsToItsMemory(t *testing.T) {
	w, _ := largeNetwork(t, 1, unweighted)
	opts := sdpcluster.Options{MaxIter: 40, MaxMemory: 6 << 20}
	assert.Equal(t, sdpcluster.LowRankBound, bounded(t, t.Context(), w, opts).Proof)
	opts.MaxMemory = 1 << 20
	res := bounded(t, t.Context(), w, opts)
	assert.Equal(t, sdpcluster.EdgeBound, res.Proof)
	assert.Equal(t, sdpcluster.MemoryLimit, res.Status)
}

func TestShardsDivideTheLargeParts(t *testing.T) {
	for copies := 1; copies <= 2; copies++ {
		w, _ := largeNetwork(t, copies, unweighted)
		start := bounded(t, t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick})
		var shards []*sdpcluster.Result
		for index := range 2 {
			// There is no room for branches.
			opts := sdpcluster.Options{MaxIter: 40, MaxMemory: 30 << 20, Resume: []*sdpcluster.ProofTree{start.ProofTree}, Shard: sdpcluster.Shard{Index: index, Count: 2}}
			shards = append(shards, bounded(t, t.Context(), w, opts))
			assert.Equal(t, copies == 1, slices.ContainsFunc(shards[index].Warnings, func(w sdpcluster.Warning) bool { return w.Kind == "nothing_to_divide" }))
			assert.Equal(t, index < copies, shards[index].Bound < start.Bound-1e-3)
		}
		merged := bounded(t, t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick, Resume: []*sdpcluster.ProofTree{shards[0].ProofTree, shards[1].ProofTree}})
		assert.InDelta(t, shards[0].Bound+shards[1].Bound-start.Bound, merged.Bound, 1e-6)
	}
}

func TestALowRankBoundTakesAnyWeightsAndLinks(t *testing.T) {
	testenv.SkipUnlessLong(t)
	rng := rand.New(rand.NewPCG(1, 2))
	spread := func(orders float64) func(int, int) float64 {
		return func(int, int) float64 { return math.Pow(10, orders*(rng.Float64()-0.5)) }
	}
	signed := func(i, j int) float64 {
		if (i/100 == j/100) == (rng.IntN(10) > 0) {
			return 1
		}
		return -1
	}
	links := []sdpcluster.Link{{A: 0, B: 699}}
	for i := range 60 {
		links = append(links, sdpcluster.Link{A: 10 * i, B: 10*i + 1, Apart: true})
	}
	for name, c := range map[string]struct {
		weight func(int, int) float64
		opts   sdpcluster.Options
		// share is the most that may be left of the edge bound's gap.
		share float64
	}{
		"weights":         {spread(3), sdpcluster.Options{}, 0.3},
		"extreme weights": {spread(600), sdpcluster.Options{}, 1},
		"low resolution":  {unweighted, sdpcluster.Options{Resolution: 0.05}, 0.5},
		"high resolution": {unweighted, sdpcluster.Options{Resolution: 8}, 0.6},
		"links":           {unweighted, sdpcluster.Options{Links: links}, 0.3},
		"correlation":     {signed, sdpcluster.Options{Objective: sdpcluster.Correlation}, 0.5},
	} {
		w, _ := largeNetwork(t, 1, c.weight)
		c.opts.MaxIter = 90
		res := bounded(t, t.Context(), w, c.opts)
		c.opts.Method = sdpcluster.Quick
		edges := bounded(t, t.Context(), w, c.opts)
		assert.LessOrEqual(t, res.Bound-res.Value, c.share*(edges.Bound-edges.Value), name)
	}
}

func TestRealNetworksGetTheBaselinesGapAndLocalesValue(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping real data in a short test")
	}
	for _, row := range sharedRows(t, "modularity", "large.tsv") {
		// The table of bounds in bench/peers has the larger ones.
		if nodes, _ := strconv.Atoi(row[1]); nodes > testenv.BySize(0, 1300, 3400) {
			continue
		}
		g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", row[0]), graphio.Options{})
		require.NoError(t, err)
		res := bounded(t, t.Context(), g.Weights, sdpcluster.Options{})
		locale, _ := strconv.ParseFloat(row[5], 64)
		gap, _ := strconv.ParseFloat(row[7], 64)
		assert.GreaterOrEqual(t, res.Value, locale, row)
		assert.LessOrEqual(t, res.Gap, gap, row)
	}
}

func TestMemoryCountsTheLowRankSolverOnlyWhereItMayRun(t *testing.T) {
	memory := func(nodes, edges, k int, opts sdpcluster.Options) int64 {
		opts.Threads = 1
		bytes, err := sdpcluster.Memory(nodes, edges, k, opts)
		require.NoError(t, err)
		return bytes
	}
	small := func(opts sdpcluster.Options) int64 { return memory(30_000, 1_000_000, 100, opts) }
	large := func(opts sdpcluster.Options) int64 { return memory(100_000, 10_000_000, 1000, opts) }
	quick := sdpcluster.Options{Method: sdpcluster.Quick}
	assert.Less(t, large(quick), int64(500<<20))
	for _, opts := range []sdpcluster.Options{{}, {Method: sdpcluster.Quick, MinSize: 50}, {Method: sdpcluster.Quick, KeepProof: true}} {
		assert.Greater(t, small(opts), small(quick), "%+v", opts)
		if math.MaxInt > math.MaxInt32 { // 32 bits allow a run 1 GiB at most
			assert.Greater(t, large(opts), int64(1<<30), "%+v", opts)
		}
	}
}
