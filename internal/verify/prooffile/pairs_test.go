package prooffile

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// The first has two parts, a loop, joins and links of both kinds, at resolution 1/2. The
// second has splits. The third has two small components.
const modularitySample, correlationSample, componentsSample = "testdata/modularity.npz", "testdata/correlation.npz", "testdata/components.npz"

func stored(t *testing.T, path string) *verify.Proof {
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	p, err := decode(t, file)
	require.NoError(t, err)
	return p
}

func TestStoredProofsOfPairSumsAndComponentsStillOpen(t *testing.T) {
	values := map[string]float64{}
	for _, path := range []string{modularitySample, correlationSample, componentsSample} {
		p := stored(t, path)
		res, err := verify.Check(t.Context(), p, prooftest.Budget)
		require.NoError(t, err, path)
		assert.True(t, p.Optimal, path)
		values[path] = res.Value
	}
	p := stored(t, modularitySample)
	truth := exhaustive.NewPairSum(p.Data, 0.5)
	links := exhaustive.Limits{Together: [][2]int{{int(p.Together[0][0]), int(p.Together[0][1])}}, Apart: [][2]int{{int(p.Apart[0][0]), int(p.Apart[0][1])}}}
	assert.InDelta(t, truth.Value(truth.Best(links)), values[modularitySample], 1e-15)
	for _, outcome := range prooftest.RunScript(t, []string{modularitySample}, []string{correlationSample}, []string{componentsSample}) {
		assert.Contains(t, outcome.Stdout, "optimal:", outcome.Refusal)
	}
}

func TestBothCheckersRefuseBadProofsOfPairSums(t *testing.T) {
	files := map[string][]byte{}
	for path, changes := range map[string]map[string]func(p *verify.Proof){
		modularitySample: {
			"another resolution":       func(p *verify.Proof) { p.Resolution = 4 },
			"a resolution of 0":        func(p *verify.Proof) { p.Resolution = 0 },
			"a k":                      func(p *verify.Proof) { p.K = 3 },
			"a size limit":             func(p *verify.Proof) { p.MaxSize = 5 },
			"a main tree":              func(p *verify.Proof) { p.Tree = []verify.Branch{{}} },
			"a mass":                   func(p *verify.Proof) { p.Masses[0] = 2 },
			"no apart link":            func(p *verify.Proof) { p.Apart = nil },
			"an unassigned node":       func(p *verify.Proof) { p.Labels[8] = verify.None },
			"a gap in the labels":      func(p *verify.Proof) { p.Labels[8] = 8 },
			"a part twice":             func(p *verify.Proof) { p.Subsets = append(p.Subsets, p.Subsets[0]); p.Bound, p.Optimal = 9, false },
			"a part with no tree":      func(p *verify.Proof) { p.Subsets[0].Tree = nil },
			"a join of a joiner":       func(p *verify.Proof) { p.Subsets[0].Joins[0], p.Subsets[0].Joins[1] = 1, 0 },
			"a bound a little too low": func(p *verify.Proof) { p.Bound, p.Optimal = p.Bound*(1-1e-9), false },
			"a least component that sets clusters aside": func(p *verify.Proof) { p.MinComponent = 1000 },
		},
		correlationSample: {
			"a join that is not sure": func(p *verify.Proof) {
				p.Subsets[0].Joins[0], p.Subsets[0].Tree, p.Bound, p.Optimal = 1, []verify.Branch{{}}, 1e9, false
			},
			"no parts":         func(p *verify.Proof) { p.Subsets = nil },
			"a missing branch": func(p *verify.Proof) { p.Subsets[0].Tree = p.Subsets[0].Tree[:len(p.Subsets[0].Tree)-1] },
			"no stars":         func(p *verify.Proof) { eachLeaf(p, func(leaf *verify.Leaf) { leaf.Cuts = nil }) },
			"no R":             func(p *verify.Proof) { eachLeaf(p, func(leaf *verify.Leaf) { leaf.R = nil }) },
			"a lower y":        func(p *verify.Proof) { eachLeaf(p, func(leaf *verify.Leaf) { leaf.Y[0] -= 50 }) },
			"worse labels":     func(p *verify.Proof) { p.Labels[slices.Index(p.Labels, 0)] = 1 },
		},
		componentsSample: {
			"a small component in a cluster": func(p *verify.Proof) { p.Labels[len(p.Labels)-1], p.K = 0, p.K-1 },
			"no rule for components":         func(p *verify.Proof) { p.MinComponent = 0 },
			"every component small":          func(p *verify.Proof) { p.MinComponent = 99 },
			"a linked component":             func(p *verify.Proof) { p.Apart = [][2]int32{{0, int32(len(p.Labels) - 1)}} },
		},
	} {
		for name, change := range changes {
			p := stored(t, path)
			change(p)
			files[name] = encode(t, p)
		}
	}
	for name, why := range refusals(t, files) {
		assert.Contains(t, why[1], "The proof does not hold", name)
		assert.NotRegexp(t, "index|broadcast|attribute", why[1], name)
	}
}

func eachLeaf(p *verify.Proof, change func(*verify.Leaf)) {
	for _, b := range p.Subsets[0].Tree {
		if !b.Leaf.IsEmpty() {
			change(b.Leaf)
		}
	}
}

// Each checker must accept the bound that the other finds, and refuse one that is a little lower.
func TestBothCheckersFindTheSameBoundsOfPairSums(t *testing.T) {
	var lines [][]string
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p := stored(t, []string{modularitySample, correlationSample}[seed%2])
		// Weights that are not whole leave no rounding down to hide a difference.
		_, _, weights := p.Data.(*linalg.Sparse).Raw()
		for at, w := range weights {
			weights[at] = w + 1e-3*math.Sqrt(math.Abs(w)+1)
		}
		eachLeaf(p, func(leaf *verify.Leaf) {
			for _, numbers := range [][]float64{leaf.Y, leaf.R} {
				numbers[rng.IntN(len(numbers))] *= 1 + 0.01*rng.NormFloat64()
			}
		})
		require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
		lines = append(lines, []string{saved(t, encode(t, p))})
		p.Bound *= 1 - 1e-9
		lines = append(lines, []string{saved(t, encode(t, p))})
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Equal(t, at%2 == 1, outcome.Refusal != "", "%d: %s", at, outcome.Refusal)
	}
}
