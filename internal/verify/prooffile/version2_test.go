package prooffile

import (
	"archive/zip"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func secondSample(t *testing.T) *verify.Proof { return stored(t, secondSamplePath) }

// The sample is for nine weighted points, two of them equal. Its tree and its subsets
// have leaves of both kinds, stars of every size, and splits with multipliers.
func TestVersion2StillOpens(t *testing.T) {
	p := secondSample(t)
	res, err := verify.Check(t.Context(), p, prooftest.Budget)
	require.NoError(t, err)
	exact := prooftest.Exactly(&p.Problem)
	best, _ := exact.Value(exact.Best()).Float64()
	assert.InDelta(t, best, res.Value, 1e-12)
	assert.Greater(t, res.Bound, best)
	assert.InDeltaSlice(t, []float64{-11.0595959, math.Inf(1), -8.6168008}, res.Tree.Own, 1e-7)
	require.Len(t, res.Subsets, 3)
	assert.InDelta(t, -3.6844902, res.Subsets[2].Bound, 1e-7)
	assert.Empty(t, prooftest.RunScript(t, []string{secondSamplePath})[0].Refusal)
}

// refusals returns why each checker refuses a file.
func refusals(t *testing.T, files map[string][]byte) map[string][2]string {
	var names []string
	var lines [][]string
	for name, file := range files {
		names, lines = append(names, name), append(lines, []string{saved(t, file)})
	}
	found := map[string][2]string{}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		p, err := decode(t, files[names[at]])
		if err == nil {
			_, err = verify.Check(t.Context(), p, prooftest.Budget)
		}
		require.Error(t, err, names[at])
		found[names[at]] = [2]string{err.Error(), outcome.Refusal}
	}
	return found
}

func TestBothCheckersRefuseBadProofsOfVersion2(t *testing.T) {
	altered := func(alter func(p *verify.Proof)) []byte {
		p := secondSample(t)
		alter(p)
		return encode(t, p)
	}
	// first changes the first byte of an array's content.
	first := func(name string, to byte) []byte {
		return rezip(t, secondSamplePath, func(header *zip.FileHeader, content string) string {
			if at := strings.IndexByte(content[10:], '\n') + 11; header.Name == name+".npy" {
				return content[:at] + string([]byte{to}) + content[at+1:]
			}
			return content
		})
	}
	for fault, both := range refusals(t, map[string][]byte{
		"more than once": altered(func(p *verify.Proof) {
			p.Subsets = append(p.Subsets, verify.Subset{Rows: []int32{4}, Weights: []float64{1e-6}})
		}),
		"use the point": altered(func(p *verify.Proof) { p.Data.(*linalg.Dense).Row(0)[0] += 1e-13 }),
		"comes twice": altered(func(p *verify.Proof) {
			p.Subsets[0].Rows[2] = p.Subsets[0].Rows[1]
			p.Subsets[0].Weights[1], p.Subsets[0].Weights[2] = 0.01, 0.01
		}),
		"weight.* out of range":      altered(func(p *verify.Proof) { p.Subsets[0].Weights[0] = -1 }),
		"mass.* out of range":        altered(func(p *verify.Proof) { p.Masses[0] = 1e101 }),
		"not on different":           altered(func(p *verify.Proof) { p.Tree[0].Leaf.Cuts[0] = verify.Star(0, 1, 2, 3, 4, 2) }),
		"negative group":             altered(func(p *verify.Proof) { p.Tree[0].Leaf.Cuts[0] = verify.Star(0, 1, 2, verify.None, 4) }),
		"R but is no SDP leaf":       altered(func(p *verify.Proof) { p.Tree[0].Leaf.Kind = verify.LP }),
		"is one and has tau":         altered(func(p *verify.Proof) { p.Tree[0].Leaf.Tau = 1 }),
		"or its multipliers":         altered(func(p *verify.Proof) { p.Tree, p.Subsets = []verify.Branch{{}}, nil }),
		"lacks a branch":             altered(func(p *verify.Proof) { p.Tree, p.Subsets = nil, nil }),
		"too many":                   first("tips", 7),
		"no_cone":                    first("no_cone", 2),
		"subset":                     first("subsets", 1),
		`.Xmeans_points. is unknown`: first("objective", 'X'),
		"has no place": rezip(t, secondSamplePath, func(header *zip.FileHeader, content string) string {
			header.Name = strings.Replace(header.Name, "subsets", "scaling", 1)
			return content
		}),
	}) {
		assert.Regexp(t, fault, both[0])
		assert.Regexp(t, fault, both[1])
	}
}

// These proofs fill several of the script's blocks of rows, and of the checker's indexes of stars.
func TestBothCheckersFindTheSameBoundsOfLargerProofs(t *testing.T) {
	const n, k = 600, 5
	var lines [][]string
	for seed, objective := range []verify.Objective{verify.Points, verify.Distances, verify.OwnMasses, verify.Points}[:testenv.BySize(1, 1, 4)] {
		rng := rand.New(rand.NewPCG(uint64(seed), 6))
		p := prooftest.Large(rng, n-k, k, 40000)
		wider := prooftest.Large(rand.New(rand.NewPCG(uint64(seed), 6)), n, k, 0)
		p.Problem, p.Labels = wider.Problem, wider.Labels
		if leaf := p.Tree[0].Leaf; seed == 3 {
			leaf.Kind, leaf.Tau, leaf.R = verify.SDP, 0, make([]float64, (n-k)*(n-k+1)/2)
		}
		if w := prooftest.Weights(&p.Problem, 0); objective != verify.Points {
			entries, _ := w.Raw()
			for at, x := range entries {
				if entries[at] = x + 0.01; objective == verify.Distances {
					entries[at] = math.Sqrt(-2 * x)
				}
			}
			p.Objective, p.Data = objective, w
		}
		for i := range int32(k) {
			p.Together, p.Apart, p.Masses[i] = append(p.Together, [2]int32{i, n - k + i}), append(p.Apart, [2]int32{500 + i, 501 + i}), 1.5
		}
		require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
		require.NotZero(t, p.Bound, seed)
		lower := *p
		lower.Bound -= 1e-8 * math.Abs(p.Bound)
		lines = append(lines, []string{saved(t, encode(t, p))}, []string{saved(t, encode(t, &lower))})
	}
	for pair := range slices.Chunk(prooftest.RunScript(t, lines...), 2) {
		assert.Empty(t, pair[0].Refusal)
		assert.Contains(t, pair[1].Refusal, "above the claimed")
	}
}

func TestWeightsThatPassByRoundingBuyNothing(t *testing.T) {
	const weight = 1 + 5e-10
	apart := &verify.Leaf{Y: []float64{-9, -9}, Kind: verify.LP, Tau: 18}
	p := verify.Proof{
		Problem: verify.Problem{Objective: verify.Points, Data: linalg.NewDense(2, 1, []float64{0, 2}), Masses: []float64{1, 1}, K: 1, AssignAll: true},
		Labels:  []int32{0, 0},
		Subsets: []verify.Subset{{Rows: []int32{0, 1}, Weights: []float64{weight, weight}, Tree: []verify.Branch{{Split: true, I: 0, J: 1}, {}, {Leaf: apart}}}},
	}
	p.Bound = -2 - 1e-12
	for _, refusal := range refusals(t, map[string][]byte{"": encode(t, &p)})[""] {
		assert.Contains(t, refusal, "above the claimed")
	}
	p.Bound = -2 + 1e-12
	assert.Empty(t, prooftest.RunScript(t, []string{saved(t, encode(t, &p))})[0].Refusal)
}
