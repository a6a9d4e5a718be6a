package sdpcluster_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// signedGraph returns weights from −9 to 9 with no structure, whose proof needs branches.
func signedGraph(n int, seed uint64) *linalg.Dense {
	rng, w := rand.New(rand.NewPCG(seed, 1)), linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i {
			w.Set(i, j, float64(rng.IntN(19)-9))
		}
	}
	w.MirrorLower()
	return w
}

// pieces returns how many connected pieces each cluster has, not counting whole components beside others.
func pieces(w linalg.Matrix, labels []int) map[int]int {
	rows, seen, count := measure.RowsOf(w), make([]bool, len(labels)), map[int]int{}
	for root, q := range labels {
		if seen[root] {
			continue
		}
		cut := false
		seen[root] = true
		for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
			cols, weights := rows.Row(queue[0])
			for e, j := range cols {
				if cut = cut || weights[e] > 0 && labels[j] != q; weights[e] > 0 && labels[j] == q && !seen[j] {
					seen[j], queue = true, append(queue, int(j))
				}
			}
		}
		if cut {
			count[q]++
		}
	}
	return count
}

func assertConnected(t *testing.T, w linalg.Matrix, labels []int) {
	t.Helper()
	for q, count := range pieces(w, labels) {
		assert.Equal(t, 1, count, "the pieces of cluster %d", q)
	}
}

func saveProof(t *testing.T, proof *sdpcluster.ProofTree) string {
	var file bytes.Buffer
	_, err := proof.WriteTo(&file)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "proof.npz")
	require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
	return path
}

func sharedRows(t *testing.T, folder, table string) [][]string {
	text, err := os.ReadFile(testenv.Shared(t, "data", folder, table))
	require.NoError(t, err)
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	require.NoError(t, err)
	return rows[1:]
}

func TestPairSumsMatchExhaustiveSearch(t *testing.T) {
	cases := testenv.BySize(12, 60, 240)
	var proofs [][]string
	signs := map[int]int{}
	for seed := range uint64(cases) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n, unit := 4+rng.IntN(5), []float64{1, 1, 0.1, 1e-30}[rng.IntN(4)]
		opts := sdpcluster.Options{Objective: sdpcluster.Correlation, KeepProof: true}
		w := mapped(signedGraph(n, seed), func(i, j int, x float64) float64 { return unit * float64(int(x)/3) })
		if seed%3 > 0 {
			opts.Objective, opts.Resolution = sdpcluster.NewmanModularity, []float64{1, 1, 0.5, 0.3, 2, 5}[rng.IntN(6)]
			w = mapped(w, func(i, j int, x float64) float64 { return max(x, -x*float64(seed%2)) })
		}
		w.Set(0, 0, unit*float64(1+rng.IntN(3)))
		var limits exhaustive.Limits
		if rng.IntN(2) == 0 {
			limits = exhaustive.Limits{Together: [][2]int{{0, 1}}, Apart: [][2]int{{1, 2}, {2, 3}}}
			opts.Links = []sdpcluster.Link{{A: 0, B: 1}, {A: 1, B: 2, Apart: true}, {A: 2, B: 3, Apart: true}}
		}
		truth := exhaustive.NewPairSum(w, opts.Resolution)
		best := truth.Best(limits)
		res, err := sdpcluster.Cluster(t.Context(), w, 0, opts)
		require.NoError(t, err, seed)
		require.True(t, limits.Allow(res.Labels), seed)
		require.Equal(t, sdpcluster.Optimal, res.Verdict, seed)
		require.False(t, truth.Beats(best, res.Labels) && opts.Resolution != 0.3 && unit == 1, seed)
		scale := map[bool]float64{true: unit, false: 1}[opts.Resolution == 0]
		require.InDelta(t, truth.Value(best), res.Value, 1e-12*scale, seed)
		require.Equal(t, sdpcluster.Optimal, res.ProofTree.Verdict(), seed)
		proofs = append(proofs, []string{"-objective", opts.Objective.String(), saveProof(t, res.ProofTree)})
		if optimum := truth.Value(best); opts.Resolution > 0 {
			signs[int(max(min(optimum*1e9, 1), -1))]++
		}
	}
	if testenv.Long() {
		assert.Len(t, signs, 3, "some optima of modularity are negative, some 0 and some positive")
	}
	for seed, outcome := range prooftest.RunScript(t, proofs...) {
		assert.Empty(t, outcome.Refusal, seed)
		assert.Contains(t, outcome.Stdout, "optimal:", seed)
	}
}

func TestPublishedOptimaOfPairSumsAreProved(t *testing.T) {
	prooftest.Script(t)
	for _, row := range sharedRows(t, "modularity", "expected.tsv") {
		if seconds, _ := strconv.ParseFloat(row[3], 64); seconds > 0.05 && !testenv.Long() {
			continue
		}
		if strings.Contains(row[0], "s838") { // It takes too long for a test.
			continue
		}
		flags := strings.Fields(row[1])
		opts, reading := sdpcluster.Options{KeepProof: true}, graphio.Options{}
		require.NoError(t, opts.Objective.UnmarshalText([]byte(flags[1])))
		if at := slices.Index(flags, "-resolution"); at >= 0 {
			opts.Resolution, _ = strconv.ParseFloat(flags[at+1], 64)
		} else if slices.Contains(flags, "-weight") {
			reading.Weight = "none"
		}
		g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", row[0]), reading)
		require.NoError(t, err)
		if opts.Objective == sdpcluster.Correlation || len(g.Names) > 200 {
			opts.Method = sdpcluster.Exact
		}
		res, err := sdpcluster.Cluster(t.Context(), g.Weights, 0, opts)
		require.NoError(t, err)
		optimum, _ := strconv.ParseFloat(row[2], 64)
		assert.InEpsilon(t, optimum, res.Value, 1e-9, row)
		assert.Equal(t, sdpcluster.Optimal, res.Verdict, row)
		v, err := sdpcluster.Verify(t.Context(), g.Weights, res.ProofTree, opts)
		require.NoError(t, err, row)
		assert.Equal(t, sdpcluster.Optimal, v.Verdict, row)
		assert.Contains(t, prooftest.RunScript(t, []string{saveProof(t, res.ProofTree)})[0].Stdout, "optimal:", row)
	}
}

func TestLoopsAndWeightsCountAsInIgraph(t *testing.T) {
	w, labels := triangles(6, [3]float64{2, 3, 0.5}, [3]float64{0, 0, 3}), []int{0, 0, 0, 1, 1, 1}
	// The degrees add up to 19: 12.5 on the first side, with the loop twice, and 6.5 on the second.
	for _, resolution := range []float64{1, 2} {
		res, err := sdpcluster.Certify(t.Context(), w, labels, sdpcluster.Options{Objective: sdpcluster.NewmanModularity, Resolution: resolution})
		require.NoError(t, err)
		assert.InDelta(t, 18.0/19-resolution*(12.5*12.5+6.5*6.5)/(19*19), res.Value, 1e-15)
	}
}

func TestCertifyShowsABetterPartition(t *testing.T) {
	w, opts := triangles(6, [3]float64{2, 3, 1}), sdpcluster.Options{Objective: sdpcluster.NewmanModularity}
	res, err := sdpcluster.Certify(t.Context(), w, []int{7, 7, 3, 3, 9, 9}, opts)
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Bounded, res.Verdict)
	require.NotNil(t, res.Better)
	assert.Equal(t, []int{0, 0, 0, 1, 1, 1}, res.Better.Labels)
	assert.InDelta(t, 5.0/14, res.Bound, 1e-15)

	res, err = sdpcluster.Certify(t.Context(), w, res.Better.Labels, opts)
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)
}

func TestMarginsOfAPairSumAreTheCostsOfMoves(t *testing.T) {
	w, labels := triangles(7, [3]float64{2, 3, 2}, [3]float64{5, 6, 1}, [3]float64{1, 1, 2}), []int{0, 0, 0, 1, 1, 1, 2}
	for _, opts := range []sdpcluster.Options{{Objective: sdpcluster.Correlation}, {Objective: sdpcluster.NewmanModularity, Resolution: 1.5}} {
		runnersUp, margins, err := sdpcluster.Margins(t.Context(), w, labels, opts)
		require.NoError(t, err)
		truth := exhaustive.NewPairSum(w, opts.Resolution)
		cost := func(i, to int) float64 {
			moved := slices.Clone(labels)
			moved[i] = (to + 4) % 4
			return truth.Value(labels) - truth.Value(moved)
		}
		for i, to := range runnersUp {
			assert.InDelta(t, cost(i, to), margins[i], 1e-14, i)
			for other := range 3 {
				assert.True(t, other == labels[i] || i == 6 && other == 0 || cost(i, other) >= margins[i]-1e-14, i)
			}
		}
	}
}

func TestQuickModularityOfALargeNetwork(t *testing.T) {
	size := 400
	if testing.Short() {
		size = 80
	}
	w, planted := draw(t, evenModel(10, size, 8.0/float64(size), 0.2/float64(size)), 1)
	res, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick, Threads: 1, KeepProof: true})
	require.NoError(t, err)
	known, err := sdpcluster.Describe(w, planted, sdpcluster.Options{})
	require.NoError(t, err)
	assert.GreaterOrEqual(t, res.Value, *known.Modularity)
	assert.Equal(t, sdpcluster.EdgeBound, res.Proof)
	assert.Equal(t, sdpcluster.NoIterations, res.Status)
	assert.Less(t, res.Bound, 1.0)
	assert.Empty(t, res.Warnings)
	assertConnected(t, w, res.Labels)
	v, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, sdpcluster.Options{})
	require.NoError(t, err)
	assert.InDelta(t, res.Bound, v.Bound, 1e-7)

	again, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick, Threads: 3})
	require.NoError(t, err)
	assert.Equal(t, res.Clustering, again.Clustering)

	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	res, err = sdpcluster.Modularity(canceled, w, sdpcluster.Options{Links: []sdpcluster.Link{{A: 0, B: slices.Index(planted[1:], planted[0]) + 1, Apart: true}}})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Canceled, res.Status)
	assert.GreaterOrEqual(t, res.Bound, again.Value)
	assertConnected(t, w, res.Labels)
}

func TestEachComponentIsProvedByItself(t *testing.T) {
	const copies, size = 8, 9
	one := signedGraph(size, 3)
	w := mapped(linalg.NewDense(copies*size, copies*size, nil), func(i, j int, _ float64) float64 {
		if i%copies != j%copies {
			return -float64((i + j) % 2)
		}
		return one.At(i/copies, j/copies)
	})
	res, err := sdpcluster.Cluster(t.Context(), w, 0, sdpcluster.Options{Objective: sdpcluster.Correlation, KeepProof: true})
	require.NoError(t, err)
	truth := exhaustive.NewPairSum(one, 0)
	assert.Equal(t, copies*truth.Value(truth.Best(exhaustive.Limits{})), res.Value)
	v, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, v.Verdict)
	assert.Equal(t, copies, v.Subsets)
}

func TestAPairSumStopsAtAGapAndGoesOnInShards(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping a search with many branches")
	}
	w, opts := signedGraph(30, 1), sdpcluster.Options{Objective: sdpcluster.Correlation, Method: sdpcluster.Exact, KeepProof: true}
	solve := func(opts sdpcluster.Options) *sdpcluster.Result {
		res, err := sdpcluster.Cluster(t.Context(), w, 0, opts)
		require.NoError(t, err)
		return res
	}
	whole := solve(opts)
	require.Equal(t, sdpcluster.Optimal, whole.Verdict)
	require.Greater(t, whole.Relaxation.Branches, 2)

	opts.Gap = 0.2
	first := solve(opts)
	assert.Equal(t, sdpcluster.GapReached, first.Status)
	assert.True(t, first.Gap <= 0.2 && first.Bound > whole.Value)

	var shards []*sdpcluster.ProofTree
	for index := range 2 {
		opts.Gap, opts.Resume, opts.Shard = 0, []*sdpcluster.ProofTree{first.ProofTree}, sdpcluster.Shard{Index: index, Count: 2}
		shard := solve(opts)
		assert.Equal(t, sdpcluster.ShardDone, shard.Status)
		shards = append(shards, shard.ProofTree)
	}
	opts.Method, opts.Resume, opts.Shard = sdpcluster.Quick, shards, sdpcluster.Shard{}
	merged := solve(opts)
	assert.Equal(t, whole.Value, merged.Value)
	assert.Equal(t, sdpcluster.Optimal, merged.ProofTree.Verdict())
}

func TestPairSumsRefuseWhatHasNoMeaning(t *testing.T) {
	w := triangles(6, [3]float64{2, 3, 1})
	proved, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{KeepProof: true})
	require.NoError(t, err)
	for want, opts := range map[string]sdpcluster.Options{
		"follow from a k":          {AutoMinSize: true},
		"no number of clusters":    {MinSize: 4, MaxSize: 5},
		"both on side 0":           {Sides: []int{0, 0, 0, 1, 1, 1}},
		"the arcs of node 0":       {Arcs: []linalg.Entry{{Row: 0, Col: 1, Value: 1}}},
		"2 start labels for 6":     {Init: []int{0, 1}},
		"the resolution is -1":     {Resolution: -1},
		"paper's relaxation":       {Method: sdpcluster.ADMM},
		"Masses":                   {Masses: []float64{1, 1, 1, 1, 1, 1}},
		"its resolution is 1, not": {Resolution: 2, Resume: []*sdpcluster.ProofTree{proved.ProofTree}},
		"together links join them": {Links: []sdpcluster.Link{{A: 0, B: 1}, {A: 0, B: 1, Apart: true}}},
		"memory":                   {MaxMemory: 100},
	} {
		_, err := sdpcluster.Modularity(t.Context(), w, opts)
		assert.ErrorContains(t, err, want)
	}
	_, err = sdpcluster.Modularity(t.Context(), triangles(6, [3]float64{2, 3, -1}), sdpcluster.Options{})
	assert.ErrorContains(t, err, "weight (2, 3) is -1")
	_, err = sdpcluster.Modularity(t.Context(), graphOf(3), sdpcluster.Options{})
	assert.ErrorContains(t, err, "no edges")
	correlation := sdpcluster.Options{Objective: sdpcluster.Correlation}
	_, err = sdpcluster.Cluster(t.Context(), w, 2, correlation)
	assert.ErrorContains(t, err, "a k of 0")
	_, _, err = sdpcluster.ChooseK(t.Context(), w, correlation)
	assert.ErrorContains(t, err, "a k of 0")
	_, err = sdpcluster.Certify(t.Context(), w, []int{0, 0, 0, 1, 1, -1}, correlation)
	assert.ErrorContains(t, err, "node 5 is unassigned")
	_, err = sdpcluster.Cluster(t.Context(), w, 2, sdpcluster.Options{Resolution: 2})
	assert.ErrorContains(t, err, "only modularity and cpm have a resolution")
}
