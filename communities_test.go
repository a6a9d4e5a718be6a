package sdpcluster_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// cliques returns some of the given sizes. An edge joins each of the first few to the next.
func cliques(chained int, sizes ...int) (w *linalg.Dense, labels []int) {
	var edges [][3]float64
	for q, size := range sizes {
		first := len(labels)
		if q > 0 && q < chained {
			edges = append(edges, [3]float64{float64(first - 1), float64(first), 1})
		}
		for i := range size {
			for j := range i {
				edges = append(edges, [3]float64{float64(first + i), float64(first + j), 1})
			}
			labels = append(labels, q)
		}
	}
	return graphOf(len(labels), edges...), labels
}

func TestSmallComponentsAreClustersOfTheirOwn(t *testing.T) {
	w, want := cliques(3, 8, 8, 8, 3, 2, 1)
	opts := sdpcluster.Options{KeepProof: true}
	res, err := sdpcluster.Communities(t.Context(), w, 0, opts)
	require.NoError(t, err)
	assert.Equal(t, want, res.Labels)
	assert.Equal(t, []int{6, 3, 4, 4}, []int{res.K, res.SmallComponents, res.MinComponent, res.MinSize})
	assert.InDelta(t, exhaustive.Value(w, res.Masses, want), res.Value, 1e-12)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)

	preset := opts.ForCommunities(len(want))
	v, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, preset)
	require.NoError(t, err)
	assert.Equal(t, []int{6, 4}, []int{v.K, v.MinComponent})
	assert.InDelta(t, res.Value, v.Value, 1e-12)
	assert.InDelta(t, res.Value, v.Bound, 1e-6)

	judged, err := sdpcluster.Certify(t.Context(), w, want, preset)
	require.NoError(t, err)
	assert.Equal(t, []int{3, int(sdpcluster.Optimal)}, []int{judged.SmallComponents, int(judged.Verdict)})

	stated := sdpcluster.Options{Objective: sdpcluster.Normalized, AssignAll: true, MinSize: 4, MinComponent: 4, Resume: []*sdpcluster.ProofTree{res.ProofTree}}
	resumed, err := sdpcluster.Cluster(t.Context(), w, 6, stated)
	require.NoError(t, err)
	assert.Equal(t, want, resumed.Labels)

	stated.Resume, want[24] = nil, 0
	_, err = sdpcluster.Certify(t.Context(), w, want, stated)
	assert.ErrorContains(t, err, "the component of node 24 has size 3, below 4, but is not a cluster of its own")
	_, err = sdpcluster.Cluster(t.Context(), w, 3, stated)
	assert.ErrorContains(t, err, "the components of under 4 nodes make 3 clusters")

	outcome := prooftest.RunScript(t, []string{"-k", "6", "-min-component", "4", saveProof(t, res.ProofTree)})[0]
	assert.Contains(t, outcome.Stdout, "optimal: value "+strconv.FormatFloat(res.Value, 'f', 12, 64)[:10])
}

// With so many components the least size falls to 1, and sets none aside.
func TestComponentsShareNoClusterWhenKIsFree(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, sizes := range [][]int{append(slices.Repeat([]int{2, 3}, 100), 30, 30, 30, 30), slices.Repeat([]int{10, 15, 20, 25, 30}, 60)}[:testenv.BySize(0, 1, 2)] {
		var entries []linalg.Entry
		var trees []int
		rng := rand.New(rand.NewPCG(1, 2))
		for tree, size := range sizes {
			root := len(trees)
			for i := 1; i < size; i++ {
				entries = append(entries, linalg.Entry{Row: root + i, Col: root + rng.IntN(i), Value: 1})
			}
			trees = append(trees, slices.Repeat([]int{tree}, size)...)
		}
		w, err := linalg.NewSparse(len(trees), entries)
		require.NoError(t, err)
		res, err := sdpcluster.Communities(t.Context(), w, 0, sdpcluster.Options{})
		require.NoError(t, err)
		for i, q := range res.Labels {
			require.Equal(t, trees[slices.Index(res.Labels, q)], trees[i], "the tree of cluster %d", q)
		}
	}
}

func TestManyComponentsAreGatheredEvenly(t *testing.T) {
	w, components := cliques(0, slices.Repeat([]int{2}, 256)...)
	res, err := sdpcluster.Communities(t.Context(), w, 8, sdpcluster.Options{MinSize: 1, Method: sdpcluster.Quick})
	require.NoError(t, err)
	for i := 0; i < len(components); i += 2 {
		require.Equal(t, res.Labels[i], res.Labels[i+1])
	}
	assert.Equal(t, []int{64, 64}, []int{res.Clusters[0].Size, res.Clusters[7].Size})
}

func TestAStarIsOneCommunity(t *testing.T) {
	var spokes [][3]float64
	for leaf := range 100 {
		spokes = append(spokes, [3]float64{100, float64(leaf), 1})
	}
	res, err := sdpcluster.Communities(t.Context(), graphOf(101, spokes...), 0, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, 1, res.K)
}

func TestALinkedComponentIsNotSetAside(t *testing.T) {
	testenv.SkipIfShort(t)
	w, _ := cliques(2, 8, 8, 3, 2)
	res, err := sdpcluster.Communities(t.Context(), w, 0, sdpcluster.Options{Links: []sdpcluster.Link{{A: 0, B: 16}}})
	require.NoError(t, err)
	assert.Equal(t, 1, res.SmallComponents)
	assert.Equal(t, res.Labels[0], res.Labels[16])
}

func TestAGivenLeastSizeHoldsForEveryCluster(t *testing.T) {
	testenv.SkipIfShort(t)
	w, _ := cliques(2, 8, 8, 3)
	res, err := sdpcluster.Communities(t.Context(), w, 0, sdpcluster.Options{MinSize: 4})
	require.NoError(t, err)
	assert.GreaterOrEqual(t, res.Clusters[res.K-1].Size, 4)
}

func TestANetworkWithNoCommunitiesGetsAWarning(t *testing.T) {
	clique, _ := cliques(1, 12)
	var spokes [][3]float64
	for leaf := range 20 {
		spokes = append(spokes, [3]float64{20, float64(leaf), 1})
	}
	random, _ := draw(t, evenModel(1, 120, 0.1, 0), 1)
	warned := func(res *sdpcluster.Result, err error) bool {
		require.NoError(t, err)
		return slices.ContainsFunc(res.Warnings, func(w sdpcluster.Warning) bool { return w.Kind == "no_communities" })
	}
	quick := sdpcluster.Options{Method: sdpcluster.Quick}
	for at, w := range []linalg.Matrix{triangles(6, [3]float64{2, 3, 1}), clique, graphOf(21, spokes...), random}[:testenv.BySize(2, 4, 4)] {
		assert.Equal(t, at > 0, warned(sdpcluster.Communities(t.Context(), w, 0, quick)), at)
		assert.Equal(t, at > 0, warned(sdpcluster.Modularity(t.Context(), w, quick)), at)
	}
	assert.False(t, warned(sdpcluster.Communities(t.Context(), triangles(6, [3]float64{2, 3, 1}), 1, quick)), "one cluster has no modularity, but the network has")
}

func TestCommunitiesAreConnectedWithinTheirLimits(t *testing.T) {
	w, _ := draw(t, evenModel(6, 100, 0.03, 0.001), 2)
	for _, c := range []struct {
		k    int
		opts sdpcluster.Options
	}{{2, sdpcluster.Options{}}, {9, sdpcluster.Options{MaxSize: 110}}, {30, sdpcluster.Options{Links: []sdpcluster.Link{{A: 0, B: 1, Apart: true}}}}} {
		if testing.Short() && c.k != 9 {
			continue
		}
		c.opts.Threads, c.opts.MaxMemory = 1, 4<<20
		res, err := sdpcluster.Communities(t.Context(), w, c.k, c.opts)
		require.NoError(t, err)
		checkResult(t, w, c.k, c.opts.ForCommunities(600), res)
		assertConnected(t, w, res.Labels)
		c.opts.Threads = 3
		again, err := sdpcluster.Communities(t.Context(), w, c.k, c.opts)
		require.NoError(t, err)
		assert.Equal(t, res.Labels, again.Labels)
	}
}

// sharedNetwork reads one, and its known classes if it has a name for them.
func sharedNetwork(t *testing.T, file, truth string) (*graphio.Graph, []int) {
	if testing.Short() {
		t.Skip("skipping large networks")
	}
	g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", file), graphio.Options{})
	require.NoError(t, err)
	if truth == "" {
		return g, nil
	}
	classes, err := graphio.ReadLabelsFile(t.Context(), testenv.Shared(t, "data", truth), g.Names, graphio.Options{})
	require.NoError(t, err)
	return g, classes.Labels
}

func TestAGiantComponentBesideCrumbs(t *testing.T) {
	testenv.SkipUnlessLong(t)
	g, truth := sharedNetwork(t, "faults/networks/crumbs.txt.gz", "faults/networks/crumbs.truth.csv.gz")
	res, err := sdpcluster.Communities(t.Context(), g.Weights, 0, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Greater(t, partition.AdjustedRand(truth, res.Labels), 0.9)
	assert.Equal(t, 250, res.SmallComponents)
}

func TestCommunitiesMatchKnownClasses(t *testing.T) {
	testenv.SkipUnlessLong(t)
	rows, told := sharedRows(t, "communities", "expected.tsv"), 0.0
	for _, row := range rows {
		g, truth := sharedNetwork(t, "communities/"+row[0], "communities/"+strings.Replace(row[0], ".mtx", ".truth.csv", 1))
		k, _ := strconv.Atoi(row[2])
		known, _ := strconv.ParseFloat(row[4], 64)
		res, err := sdpcluster.Communities(t.Context(), g.Weights, k, sdpcluster.Options{Method: sdpcluster.Quick})
		require.NoError(t, err)
		assertConnected(t, g.Weights, res.Labels)
		// The known values are an annealer's, whose clusters have stray pieces.
		assert.GreaterOrEqual(t, res.Value, 0.95*known, row[0])
		told += partition.AdjustedRand(truth, res.Labels) / float64(len(rows))
	}
	assert.GreaterOrEqual(t, told, 0.55)
}

func TestCommunitiesOfALargeNetworkKeepItsModularity(t *testing.T) {
	g, _ := sharedNetwork(t, "networks/deezer.csv.gz", "")
	best, err := sdpcluster.Modularity(t.Context(), g.Weights, sdpcluster.Options{Method: sdpcluster.Quick})
	require.NoError(t, err)
	assert.Greater(t, best.Value, 0.7005, "the best of eight runs of igraph's Leiden")
	res, err := sdpcluster.Communities(t.Context(), g.Weights, 0, sdpcluster.Options{Method: sdpcluster.Quick})
	require.NoError(t, err)
	described, err := sdpcluster.Describe(g.Weights, res.Labels, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Greater(t, *described.Modularity, 0.9*best.Value)
	assert.Less(t, res.Clusters[0].Size, len(res.Labels)/2)
	assertConnected(t, g.Weights, res.Labels)
}
