package sdpcluster

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// verifyFile checks a saved proof against its own copy of the data.
func verifyFile(t *testing.T, path string) error {
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	proof, err := ReadProofTree(t.Context(), bytes.NewReader(file), int64(len(file)), 0)
	if err == nil {
		_, err = Verify(t.Context(), proof.proof.Data, proof, Options{})
	}
	return err
}

func TestFalseProofsOfAReleaseAreRefused(t *testing.T) {
	for _, c := range []struct{ name, fault, scriptFault string }{
		{"giant_false.npz", "leaves a gap", "leaves a gap"},
		{"giant_zero_optimal.npz", "leaves a gap", "leaves a gap"},
		{"column_high.npz", `array "high": expected the type <f8, 1 axes`, "high has the wrong shape"},
		{"fractional_labels.npz", `array "labels": expected the type <i4`, "labels has the wrong type"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := testenv.Shared(t, "data", "faults", "proofs", c.name)
			assert.ErrorContains(t, verifyFile(t, path), c.fault)
			assert.Contains(t, prooftest.RunScript(t, []string{path})[0].Refusal, c.scriptFault)
		})
	}
}

// dwarfed returns problems in which a giant has no part in the best clustering,
// which is {0, 1, 2} and {3, 4, 5}, with node 6 left out or alone.
func dwarfed(giant float64) map[string]verify.Problem {
	graph := func(alter func(p *verify.Problem, w *linalg.Dense)) verify.Problem {
		w := linalg.NewDense(7, 7, nil)
		for i := range 6 {
			for j := i / 3 * 3; j < i; j++ {
				w.Set(i, j, 1)
			}
		}
		p := verify.Problem{Objective: verify.OwnMasses, Data: w, Masses: slices.Repeat([]float64{1}, 7), K: 2}
		alter(&p, w)
		w.MirrorLower()
		return p
	}
	return map[string]verify.Problem{
		"an apart pair": graph(func(p *verify.Problem, w *linalg.Dense) {
			w.Set(3, 0, giant)
			p.Apart = [][2]int32{{0, 3}}
		}),
		"a pair over the size limit": graph(func(p *verify.Problem, w *linalg.Dense) {
			w.Set(6, 3, giant)
			p.Together, p.MaxSize = [][2]int32{{3, 4}, {4, 5}}, 3
		}),
		"a loop that is out": graph(func(p *verify.Problem, w *linalg.Dense) {
			w.Set(6, 6, giant)
			p.Apart = [][2]int32{{6, 6}}
		}),
		"a negative weight": graph(func(_ *verify.Problem, w *linalg.Dense) { w.Set(6, 0, -giant) }),
		"a negative loop":   graph(func(_ *verify.Problem, w *linalg.Dense) { w.Set(6, 6, -giant) }),
		"a mass":            graph(func(p *verify.Problem, _ *linalg.Dense) { p.Masses[6] = giant }),
		"a far point": {
			Objective: verify.Points, Data: linalg.NewDense(7, 1, []float64{0, 1, 2, 10, 11, 12, giant}),
			Masses: slices.Repeat([]float64{1}, 7), K: 3, AssignAll: true,
		},
	}
}

func writeProof(t *testing.T, p verify.Proof) string {
	var file bytes.Buffer
	_, err := (&ProofTree{proof: p}).WriteTo(&file)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "proof.npz")
	require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
	return path
}

func TestNoGiantClosesAGap(t *testing.T) {
	var names []string
	var lines [][]string
	for _, giant := range []float64{1e12, 1e15, 1e100} {
		for kind, problem := range dwarfed(giant) {
			name := fmt.Sprint(kind, " of ", giant)
			p := verify.Proof{Problem: problem, Labels: []int32{0, 0, verify.None, 1, 1, 1, verify.None}}
			if p.AssignAll {
				p.Labels = []int32{0, 0, 1, 1, 1, 1, 2}
			}
			prooftest.Grower{Rng: rand.New(rand.NewPCG(0, 0)), Iterations: 500}.Grow(t, &p)
			assert.False(t, p.Optimal, name)
			p.Optimal = true
			path := writeProof(t, p)
			assert.ErrorContains(t, verifyFile(t, path), "leaves a gap", name)
			names, lines = append(names, name), append(lines, []string{path})
		}
	}
	for at, outcome := range prooftest.RunScript(t, lines...) {
		assert.Contains(t, outcome.Refusal, "leaves a gap", names[at])
	}
}

func TestAForbiddenGiantCostsTheBoundNothing(t *testing.T) {
	var lines [][]string
	for _, kind := range []string{"an apart pair", "a pair over the size limit", "a loop that is out"} {
		// With no iterations R is absent, and the triangles' eigenvalues are the bound.
		for _, iterations := range []int{0, 2000} {
			p := verify.Proof{Problem: dwarfed(1e100)[kind], Labels: []int32{0, 0, 0, 1, 1, 1, verify.None}}
			prooftest.Grower{Rng: rand.New(rand.NewPCG(0, 0)), Iterations: iterations}.Grow(t, &p)
			assert.True(t, p.Optimal, "%s, after %d iterations", kind, iterations)
			path := writeProof(t, p)
			assert.NoError(t, verifyFile(t, path), kind)
			lines = append(lines, []string{path})
		}
	}
	for _, outcome := range prooftest.RunScript(t, lines...) {
		assert.Contains(t, outcome.Stdout, "optimal: value 4.0,", outcome.Refusal)
	}
}

func TestOnlyForbiddenPositiveWeightsGiveABoundOfZero(t *testing.T) {
	p := verify.Proof{Labels: []int32{0, verify.None, verify.None}, Problem: verify.Problem{
		Objective: verify.Density, Data: linalg.NewDense(3, 3, []float64{0, 1e100, -1, 1e100, 0, 0, -1, 0, 0}),
		Masses: []float64{1, 1, 1}, K: 1, Apart: [][2]int32{{0, 1}},
	}}
	prooftest.Grower{}.Grow(t, &p)
	assert.Zero(t, p.Bound)
	assert.True(t, p.Optimal)

	p.Bound = 1e-6 // as an earlier release would have padded it
	path := writeProof(t, p)
	assert.NoError(t, verifyFile(t, path))
	assert.Contains(t, prooftest.RunScript(t, []string{path})[0].Stdout, "optimal: value 0.0, bound 0.0,")
}
