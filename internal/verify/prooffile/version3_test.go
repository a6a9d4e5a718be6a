package prooffile

import (
	"archive/zip"
	"bytes"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// The sample is for the modularity of 270 nodes, with a link of each kind. Its first part has a
// join, and a low-rank leaf with stars, patches and floors, one of them negative. Its second has an SDP leaf.
const thirdSamplePath = "testdata/version3.npz"

func TestVersion3StillOpens(t *testing.T) {
	p := stored(t, thirdSamplePath)
	if testing.Short() {
		t.Skip("skipping: a run of Lanczos")
	}
	res, err := verify.Check(t.Context(), p, prooftest.Budget)
	require.NoError(t, err)
	assert.InDelta(t, 0.9779159, res.Bound, 1e-7)
	assert.Equal(t, operator.Risk, res.Risk)
	outcome := prooftest.RunScript(t, []string{thirdSamplePath})[0]
	assert.Contains(t, outcome.Stdout, "passed a false bound is at most 1e-18", outcome.Refusal)
	testTypesAndShapes(t, thirdSamplePath, 40)
}

// Each sample is a ratio on one graph of 8 nodes, with one leaf of its kind.
func TestVersion3LeavesOfARatioStillOpen(t *testing.T) {
	for name, bound := range map[string]float64{"low-rank": 9.0012223, "additive": 9, "row-sums": 10.5} {
		path := "testdata/version3-" + name + ".npz"
		res, err := verify.Check(t.Context(), stored(t, path), prooftest.Budget)
		require.NoError(t, err)
		assert.InDelta(t, bound, res.Bound, 1e-6)
		if !testing.Short() {
			assert.Empty(t, prooftest.RunScript(t, []string{path})[0].Refusal)
		}
	}
}

func TestBothCheckersRefuseBadLeavesOfARatio(t *testing.T) {
	prooftest.Script(t)
	leaf := func(name string, alter func(leaf *verify.Leaf)) []byte {
		p := stored(t, "testdata/version3-"+name+".npz")
		alter(p.Tree[0].Leaf)
		return encode(t, p)
	}
	for fault, both := range refusals(t, map[string][]byte{
		"no masses of its own":  leaf("low-rank", func(l *verify.Leaf) { l.Masses = slices.Repeat([]float64{1}, len(l.Y)) }),
		"above its tau":         leaf("low-rank", func(l *verify.Leaf) { l.G = nil }),
		"may stay unassigned":   leaf("low-rank", func(l *verify.Leaf) { l.Y[0] = -1e-30 }),
		"is not forbidden":      leaf("low-rank", func(l *verify.Leaf) { l.Floors = []verify.Floor{{I: 0, J: 1, Xi: -1e-30}} }),
		"negative multiplier":   leaf("low-rank", func(l *verify.Leaf) { l.High[0] = -1e-30 }),
		"eigenvalue.*its tau":   leaf("additive", func(l *verify.Leaf) { l.Tau = -2 }),
		"above the claimed":     leaf("additive", func(l *verify.Leaf) { l.Tau += 5 }),
		"cluster.* is empty":    leaf("additive", func(l *verify.Leaf) { clear(l.Patches) }),
		"is too large":          leaf("additive", func(l *verify.Leaf) { l.Patches = []int32{0, 0, 0, 0, 0, 0, 0, 1} }),
		"cluster.*out of range": leaf("additive", func(l *verify.Leaf) { l.Patches[0] = 2 }),
		"clusters do not fit":   leaf("additive", func(l *verify.Leaf) { l.Patches = l.Patches[1:] }),
		"its clusters and tau":  leaf("additive", func(l *verify.Leaf) { l.Y = []float64{0} }),
		"has high and tau":      leaf("row-sums", func(l *verify.Leaf) { l.Low = l.High }),
		"do not fit its":        leaf("row-sums", func(l *verify.Leaf) { l.High = l.High[1:] }),
		"a negative multiplier": leaf("row-sums", func(l *verify.Leaf) { l.High[0] = -1e-30 }),
	}) {
		assert.Regexp(t, fault, both[0])
		assert.Regexp(t, fault, both[1])
	}
}

func TestReadingLowRankLeavesKeepsToItsBudget(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: 20,000 nodes")
	}
	large, many := prooftest.Network(t, rand.New(rand.NewPCG(1, 2)), 20_000, 20_000, 1000, 1000), stored(t, thirdSamplePath)
	large.Subsets[0].Tree[0].Leaf.Floors = make([]verify.Floor, 200_000)
	many.Subsets[1].Tree = make([]verify.Branch, 50_000)
	for _, p := range []*verify.Proof{large, many} {
		file := bytes.NewReader(encode(t, p))
		var refusal *verify.MemoryError
		_, err := Read(t.Context(), file, file.Size(), verify.Budget{MaxMemory: 1})
		require.ErrorAs(t, err, &refusal)
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		back, err := Read(t.Context(), file, file.Size(), verify.Budget{MaxMemory: refusal.Need})
		require.NoError(t, err)
		runtime.GC()
		runtime.ReadMemStats(&after)
		assert.Less(t, int64(after.HeapAlloc-before.HeapAlloc), refusal.Need)
		runtime.KeepAlive([]*verify.Proof{p, back})
		runtime.KeepAlive(file)
	}
}

func TestLowRankLeavesRoundTrip(t *testing.T) {
	for seed := range uint64(3) {
		p, _ := prooftest.RandomLowRank(t, rand.New(rand.NewPCG(seed, 4)), 6, 2, 1)
		file := encode(t, p)
		back, err := decode(t, file)
		require.NoError(t, err)
		assert.Equal(t, file, encode(t, back))
		want, _ := verify.Check(t.Context(), p, prooftest.Budget)
		got, err := verify.Check(t.Context(), back, prooftest.Budget)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestBothCheckersRefuseBadLowRankLeaves(t *testing.T) {
	prooftest.Script(t)
	altered := func(alter func(p *verify.Proof, leaf *verify.Leaf)) []byte {
		p := stored(t, thirdSamplePath)
		alter(p, p.Subsets[0].Tree[0].Leaf)
		return encode(t, p)
	}
	leaf := func(alter func(leaf *verify.Leaf)) []byte {
		return altered(func(_ *verify.Proof, leaf *verify.Leaf) { alter(leaf) })
	}
	// edited sets the first byte of some arrays' content, and may give kinds another name.
	edited := func(kinds string, first map[string]byte) []byte {
		return rezip(t, thirdSamplePath, func(header *zip.FileHeader, content string) string {
			to, chosen := first[strings.TrimSuffix(header.Name, ".npy")]
			header.Name = strings.Replace(header.Name, "kinds", kinds, 1)
			if at := strings.IndexByte(content[10:], '\n') + 11; chosen {
				return content[:at] + string([]byte{to}) + content[at+1:]
			}
			return content
		})
	}
	ratio := secondSample(t)
	ratio.Tree[0].Leaf = &verify.Leaf{Kind: verify.LowRank, Y: ratio.Tree[0].Leaf.Y, Masses: ratio.Masses, Tau: 1e9}
	files := map[string][]byte{
		"cut.* multiplier":                leaf(func(l *verify.Leaf) { l.Cuts[0].Gamma = -1e-30 }),
		"theta has a negative multiplier": leaf(func(l *verify.Leaf) { l.Theta[0] = -1e-30 }),
		"its pair is not forbidden":       leaf(func(l *verify.Leaf) { l.Floors[0].Xi = -1e-30 }),
		"not forbidden":                   altered(func(p *verify.Proof, _ *verify.Leaf) { p.Apart = nil }),
		"negative weight in its patch":    leaf(func(l *verify.Leaf) { l.PatchWeights[5] = -1e-30 }),
		"cut.* not on different groups":   leaf(func(l *verify.Leaf) { l.Cuts[0] = verify.Star(0, 1, 2, 3, 2) }),
		"cut.* not on different":          leaf(func(l *verify.Leaf) { l.Cuts[0] = verify.Star(0, 1, 2, 1) }),
		"floor.* not on different groups": leaf(func(l *verify.Leaf) { l.Floors[0].J = l.Floors[0].I }),
		"floor.* not on different":        leaf(func(l *verify.Leaf) { l.Floors[0].J = int32(len(l.Y)) }),
		"theta is not symmetric":          leaf(func(l *verify.Leaf) { l.Theta[1] = math.Nextafter(l.Theta[1], 1) }),
		"patch of .* out of range":        leaf(func(l *verify.Leaf) { l.Patches[3] = int32(math.Sqrt(float64(len(l.Theta)))) }),
		"patch of .* is out of range":     leaf(func(l *verify.Leaf) { l.Patches[3] = -1 }),
		"a square theta":                  leaf(func(l *verify.Leaf) { l.Theta = l.Theta[1:] }),
		"a patch and a weight":            leaf(func(l *verify.Leaf) { l.PatchWeights = l.PatchWeights[1:] }),
		"a weight for each group":         leaf(func(l *verify.Leaf) { l.Theta = nil }),
		"masses is out of range":          leaf(func(l *verify.Leaf) { l.Masses[0] = 0 }),
		"for each y a mass":               leaf(func(l *verify.Leaf) { l.Masses = l.Masses[1:] }),
		"needs y":                         leaf(func(l *verify.Leaf) { *l = verify.Leaf{Kind: verify.LowRank} }),
		"has no G":                        leaf(func(l *verify.Leaf) { l.G = make([]float64, len(l.Y)) }),
		"each vector of G":                leaf(func(l *verify.Leaf) { l.G = []float64{0} }),
		"needs masses":                    leaf(func(l *verify.Leaf) { l.Masses = nil }),
		"not for a pair sum":              leaf(func(l *verify.Leaf) { *l = verify.Leaf{Kind: verify.Additive, Patches: l.Patches} }),
		"R but is no SDP leaf":            leaf(func(l *verify.Leaf) { l.R = []float64{0} }),
		"is not of low rank":              leaf(func(l *verify.Leaf) { l.Kind = verify.LP }),
		"do not fit its":                  altered(func(p *verify.Proof, _ *verify.Leaf) { p.Subsets[0].Joins[264] = verify.None }),
		"eigenvalue.* above its tau":      leaf(func(l *verify.Leaf) { l.Tau *= 0.52 }),
		"above its tau":                   leaf(func(l *verify.Leaf) { l.Y[7] -= 0.01 }),
		"too large to check": leaf(func(l *verify.Leaf) {
			l.Tau, l.Floors = 2, []verify.Floor{{I: 0, J: 1, Xi: 1e308}, {I: 1, J: 0, Xi: 1e308}}
		}),
		"above the claimed":                altered(func(p *verify.Proof, _ *verify.Leaf) { p.Bound *= 1 - 1e-9 }),
		"not for k-means":                  encode(t, ratio),
		"kinds":                            edited("kinds", map[string]byte{"kinds": 5}),
		"no_cone|no place":                 edited("no_cone", map[string]byte{"version": 2}),
		"has no place":                     edited("no_cone", map[string]byte{"version": 2, "kinds": 1}),
		"belong to no leaf|sum of its par": edited("kinds", map[string]byte{"low_rank": 0}),
	}
	for at, number := range []func(*verify.Leaf) *float64{
		func(l *verify.Leaf) *float64 { return &l.Tau },
		func(l *verify.Leaf) *float64 { return &l.Y[1] },
		func(l *verify.Leaf) *float64 { return &l.Masses[1] },
		func(l *verify.Leaf) *float64 { return &l.PatchWeights[1] },
		func(l *verify.Leaf) *float64 { return &l.Theta[0] },
		func(l *verify.Leaf) *float64 { return &l.Floors[1].Xi },
		func(l *verify.Leaf) *float64 { return &l.Cuts[1].Gamma },
	} {
		files["not finite|NaN"+strings.Repeat("|NaN", at)] = leaf(func(l *verify.Leaf) { *number(l) = math.NaN() })
	}
	for fault, both := range refusals(t, files) {
		assert.Regexp(t, fault, both[0])
		assert.Regexp(t, fault, both[1])
	}
}

// The script must accept what the checker seals, and refuse a claim or a Tau that is a little lower.
func TestBothCheckersFindTheSameLowRankBounds(t *testing.T) {
	prooftest.Script(t)
	var lines [][]string
	var faults []string
	add := func(p verify.Proof, fault string) {
		lines, faults = append(lines, []string{saved(t, encode(t, &p))}), append(faults, fault)
	}
	sizes := append(slices.Repeat([]int{2, 4, 6, 9, 14}, 24), 300, 310, 320)
	for seed, n := range sizes[:testenv.BySize(0, 40, len(sizes))] {
		scale := []float64{1, 1e-200, 1e200}[seed%3]
		p, places := prooftest.RandomLowRank(t, rand.New(rand.NewPCG(uint64(seed), 5)), n, seed%4%3, scale)
		if p.Objective == verify.Modularity {
			scale = 1
		}
		add(*p, "^$")
		// A bound near 0 may be nothing but allowances.
		if lower := *p; p.Bound > 1e-3*scale {
			lower.Bound *= 1 - 1e-9
			add(lower, "above the claimed")
		}
		if leaf := p.Subsets[0].Tree[0].Leaf; leaf != nil && len(leaf.Y) > 1 {
			top, _ := places[0].Spectrum(t, leaf)
			leaf.Tau = top - (leaf.Tau-top)/100
			add(*p, "above its tau")
		}
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Regexp(t, faults[at], outcome.Refusal, at)
	}
}

func TestBothCheckersTakeTheSameJoins(t *testing.T) {
	prooftest.Script(t)
	var lines [][]string
	var holds []bool
	add := func(p *verify.Proof, rows []int, i, j int) {
		p.Subsets, p.Bound = []verify.Subset{prooftest.PartOf(rows)}, 1e9
		p.Subsets[0].Joins[i], p.Subsets[0].Tree = int32(j), []verify.Branch{{}}
		_, err := verify.Check(t.Context(), p, prooftest.Budget)
		lines, holds = append(lines, []string{saved(t, encode(t, p))}), append(holds, err == nil)
	}
	for seed := range testenv.BySize[uint64](0, 10, 40) {
		rng := rand.New(rand.NewPCG(seed, 9))
		p := prooftest.RandomPairSum(rng, 3+rng.IntN(12), 1)
		rows := rng.Perm(len(prooftest.Linked(&p.Problem)))
		b := prooftest.PlaceIn(&p.Problem, prooftest.PartOf(rows), nil, nil).B
		for i := range rows {
			add(p, rows, i, slices.Index(b.Row(i), slices.Max(b.Row(i))))
		}
	}
	for _, loop := range []float64{0.2, 0.3} {
		add(prooftest.PairSum(linalg.NewDense(3, 3, []float64{1e30, 1, 0, 1, 0, 0, 0, 0, loop}), 2.0/3), []int{0, 1, 2}, 0, 1)
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Equal(t, holds[at], outcome.Refusal == "", "%d: %s", at, outcome.Refusal)
	}
}
