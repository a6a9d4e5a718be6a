package main

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

// arcs has a mutual pair, and parallel arcs.
const arcs = "a b 2\nb a 1\nb c 1\nb c 1\nc a 1\nc d 1\nd e 3\ne f 1\nf d 1\n"

func TestValuesAreThoseOfIgraphAndLeidenalg(t *testing.T) {
	labels := tempFile(t, "labels.csv", trianglesAsCSV)
	assert.InDelta(t, 0.14795918367346955, float64(reportOf(t, arcs+"a a 2\n", "certify -preset modularity -directed -resolution 1.5 -", labels).Value), 1e-15)
	assert.InDelta(t, 18.4, float64(reportOf(t, arcs, "certify -objective cpm -symmetrize sum -resolution 0.3 -", labels).Value), 1e-14)
}

func TestDirectionsLastThroughProofsAndExports(t *testing.T) {
	file, dir := tempFile(t, "arcs.txt", arcs), t.TempDir()
	proof := filepath.Join(dir, "proof.npz")
	for _, name := range []string{"g.graphml", "g.gexf"} {
		export := filepath.Join(dir, name)
		first := reportOf(t, "", "modularity -directed", "-draw", filepath.Join(dir, "g.svg"), "-proof", proof, "-export", export, file)
		assert.Equal(t, first.Value, reportOf(t, "", "modularity -directed", export).Value)
		assert.Contains(t, succeed(t, "", "modularity -quiet", export).stderr, "dropped the directions")
	}
	assert.Contains(t, succeed(t, "", "verify", file, proof).stdout, "directed modularity")
	assert.Contains(t, invoke(t, "", "verify -symmetrize sum", file, proof).stderr, "read without directions")
	assert.Contains(t, invoke(t, strings.Replace(arcs, "c d", "d c", 1), "verify -", proof).stderr, "its directions or sides are not those given")
	for _, form := range []string{
		"0 2 0\n1 0 2\n1 0 0\n", "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 2\n2 1 1\n2 3 2\n3 1 1\n",
		"*Vertices 3\n*Edges\n1 2\n*Arcs\n1 2\n2 3 2\n3 1\n", "Source,Target,Type,Weight\n1,2,Undirected,1\n1,2,Directed,1\n2,3,Directed,2\n3,1,Directed,1\n",
	} {
		format := map[bool]string{true: "matrix", false: "auto"}[form[0] == '0']
		r := reportOf(t, form, "certify -preset modularity -directed -format "+format+" -", tempFile(t, "labels.txt", "0\n0\n1\n"))
		assert.InDelta(t, 3.0/6-(5.0*4+1*2)/36, float64(r.Value), 1e-15, form)
	}
}

func TestEveryFormOfTwoSidesIsOneNetwork(t *testing.T) {
	const edges = "1 1\n1 2\n2 1\n2 2\n2 3\n3 3\n3 4\n"
	const numbered = "1 4\n1 5\n2 4\n2 5\n2 6\n3 6\n3 7\n"
	for form, flags := range map[string]string{
		"user_id movie_id\n" + edges: "-two-mode", "% bip unweighted\n" + edges: "",
		"*Vertices 7 3\n*Edges\n" + numbered: "", "*Vertices 7\n*Bipartite 4\n" + numbered: "",
		",p,q,r,s\na,1,1,0,0\nb,1,1,1,0\nc,0,0,1,1\n": "-two-mode", "1 1 0 0\n1 1 1 0\n0 0 1 1\n": "-two-mode",
		"%%MatrixMarket matrix coordinate pattern general\n3 4 7\n" + edges:                   "-two-mode",
		"%%MatrixMarket matrix array real general\n3 4\n1\n1\n0\n1\n1\n0\n0\n1\n1\n0\n0\n1\n": "-two-mode",
	} {
		file, proof, export := tempFile(t, "two.txt", form), filepath.Join(t.TempDir(), "p.npz"), filepath.Join(t.TempDir(), "g.graphml")
		r := reportOf(t, "", "modularity "+flags, "-proof", proof, "-export", export, file)
		assert.Equal(t, []int{0, 0, 0, 1, 1, 1, 1}, r.Sides, form)
		assert.InDelta(t, 16.0/49, float64(r.Value), 1e-15, form)
		assert.Contains(t, succeed(t, "", "verify", file, proof).stdout, "two-mode modularity", form)
		assert.Equal(t, r.Sides, reportOf(t, "", "modularity", export).Sides, form)
	}
	assert.Contains(t, succeed(t, "user_id movie_id\n"+edges, "modularity -quiet -").stderr, "-two-mode keeps them apart")
	assert.Contains(t, invoke(t, "*Vertices 3\n*Edges\n1 2\n2 3\n", "modularity -two-mode -").stderr, "declares no sides")
}

func TestSouthernWomenAreProvedAtBarbersValue(t *testing.T) {
	const script = "import networkx as nx, sys; nx.write_gml(nx.davis_southern_women_graph(), sys.argv[1])"
	file := filepath.Join(t.TempDir(), "davis.gml")
	require.NoError(t, exec.Command(testenv.Python(t, "networkx"), "-c", script, file).Run())
	r := reportOf(t, "", "modularity", file)
	assert.InDelta(t, 0.34554, float64(r.Value), 5e-6)
	assert.Equal(t, "optimal", r.Verdict)
}

func TestStoredProofsOfNewPairSumsStillHold(t *testing.T) {
	stored := filepath.Join(testenv.Root(t), "internal", "verify", "prooffile", "testdata")
	for name, want := range map[string]string{"directed.npz": "directed modularity", "cpm.npz": "cpm at resolution 0.3"} {
		proved := succeed(t, arcs, "verify -", filepath.Join(stored, name)).stdout
		assert.Regexp(t, "(?s)"+want+".*Verified optimal", proved)
		assert.Empty(t, prooftest.RunScript(t, []string{filepath.Join(stored, name)})[0].Refusal)
	}
}

func TestDirectedPolblogsIsBoundedClosely(t *testing.T) {
	testenv.SkipUnlessLong(t)
	r := reportOf(t, "", "modularity -directed", testenv.Shared(t, "data", "modularity", "polblogs-directed.txt.gz"))
	assert.GreaterOrEqual(t, float64(r.Value), 0.43236)
	assert.Less(t, float64(r.Gap), 0.007)
}

func TestKarateIsProvedAtEveryResolution(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it takes a second or two")
	}
	plot := filepath.Join(t.TempDir(), "profile.svg")
	o := succeed(t, "", "modularity -resolution 0.1-5 -plot", plot, testenv.Shared(t, "data", "modularity", "karate.net"))
	assert.Contains(t, o.stderr, "Proved optimal at every resolution from 0.1 to 5.")
	assert.Contains(t, contentOf(t, plot), "resolution")
}

func TestLevelsDivideEachCluster(t *testing.T) {
	const twice = bridged + "g h\nh i\ng i\nj k\nk l\nj l\ni j\n"
	r := reportOf(t, twice, "modularity -resolution 0.4 -levels 2 -")
	assert.Equal(t, [][]int{r.Labels, {0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3}}, r.Levels)
	assert.Equal(t, 2, r.K)
	csv := succeed(t, twice, "modularity -resolution 0.4 -levels 2 -").stdout
	assert.True(t, strings.HasPrefix(csv, "node,cluster,cluster_2\na,0,0\n"), csv)
	assert.Equal(t, r.Labels, reportOf(t, twice, "certify -preset modularity -", tempFile(t, "levels.csv", csv)).Labels)
}

func TestInitKeepsNumbersPlacesNodesAndRepairs(t *testing.T) {
	start := tempFile(t, "start.csv", "node,cluster\na,1\nb,1\nd,0\ne,0\nf,0\ngone,0\n")
	for _, command := range []string{"modularity", "communities", "cluster -assign-all", "cluster -objective cpm -resolution 0.5"} {
		assert.Equal(t, []int{1, 1, 1, 0, 0, 0}, reportOf(t, bridged, command+" -", "-init", start).Labels, command)
	}
	r := reportOf(t, bridged, "modularity -max-size 2 -", "-init", start)
	assert.Equal(t, "start_repaired", r.Warnings[0].Kind)
	assert.Equal(t, 3, r.K)
	assert.Contains(t, invoke(t, bridged, "modularity -", "-init", tempFile(t, "other.csv", "node,cluster\nx,0\ny,1\n")).stderr, "match no node")

	model := tempFile(t, "model.json", succeed(t, "x,y\n0,0\n1,0\n0,1\n9,9\n9,8\n", "kmeans -k 2 -json -").stdout)
	assert.Equal(t, []int{1, 1, 1, 0}, reportOf(t, "", "kmeans", "-init", model, tempFile(t, "new.csv", "y,x\n9,9.5\n8,8\n8,9\n1,1\n")).Labels)
}

func TestDeezerKeepsItsClustersWhenEdgesGo(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: it takes a second or two")
	}
	file := testenv.Shared(t, "data", "networks", "deezer.csv.gz")
	g, err := graphio.ReadFile(t.Context(), file, graphio.Options{})
	require.NoError(t, err)
	var all, fewer strings.Builder
	require.NoError(t, graphio.WriteEdgeList(&all, g.Weights))
	rng := rand.New(rand.NewPCG(1, 1))
	for line := range strings.Lines(all.String()) {
		if rng.IntN(100) > 0 {
			fewer.WriteString(line)
		}
	}
	old := reportOf(t, all.String(), "modularity -method quick -")
	labelOf, start := map[string]int{}, []byte("node,cluster\n")
	for i, name := range old.Nodes {
		labelOf[name], start = old.Labels[i], fmt.Appendf(start, "%s,%d\n", name, old.Labels[i])
	}
	now := reportOf(t, fewer.String(), "modularity -method quick -", "-init", tempFile(t, "start.csv", string(start)))
	before, kept := make([]int, len(now.Nodes)), 0.0
	for i, name := range now.Nodes {
		if before[i] = labelOf[name]; before[i] == now.Labels[i] {
			kept++
		}
	}
	agreement, err := sdpcluster.Compare(before, now.Labels)
	require.NoError(t, err)
	t.Log(agreement.ARI, kept/float64(len(before)))
	assert.GreaterOrEqual(t, agreement.ARI, 0.93)
	assert.GreaterOrEqual(t, kept, 0.9*float64(len(before)))
}
