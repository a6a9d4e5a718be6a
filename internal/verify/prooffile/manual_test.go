package prooffile

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// pathProof is the one that docs/proofs.md works by hand.
func pathProof() *verify.Proof {
	w := linalg.NewDense(4, 4, []float64{
		0, 12, 0, 0,
		12, 0, 18, 0,
		0, 18, 0, 12,
		0, 0, 12, 0,
	})
	return &verify.Proof{
		Problem: verify.Problem{Objective: verify.Density, Data: w, Masses: []float64{1, 1, 1, 1}, K: 2},
		Labels:  []int32{0, 0, 1, 1}, Bound: 24.000001, Optimal: true,
		Tree: []verify.Branch{
			{Split: true, I: 1, J: 2, Leaf: &verify.Leaf{Kind: verify.SDP, Y: []float64{0, 0, 0, 0}}},
			{Leaf: &verify.Leaf{Kind: verify.LP, Y: []float64{0.5, 10, 0.5}, Cuts: []verify.Cut{verify.Star(2, 1, 0, 2)}, Tau: -1}},
			{Leaf: &verify.Leaf{Kind: verify.SDP, Y: []float64{0, 0, 0, 0}}},
		},
	}
}

func TestTheManualsProofHasItsNumbers(t *testing.T) {
	p := pathProof()
	res, err := verify.Check(t.Context(), p, prooftest.Budget)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{30, 20, 24}, res.Tree.Own, 1e-11)
	assert.Equal(t, 24.0, res.Value)
	assert.InDelta(t, 4.17e-8, res.Gap, 1e-10)
	assert.Equal(t, p.Labels, prooftest.Exactly(&p.Problem).Best())
}

func TestTheManualsProgramWritesThatProof(t *testing.T) {
	python, _ := prooftest.Script(t)
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "proofs.md"))
	require.NoError(t, err)
	_, program, _ := strings.Cut(string(page), "```python\n")
	program, _, _ = strings.Cut(program, "```")
	cmd := exec.Command(python, "-c", program)
	cmd.Dir = t.TempDir()
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, string(output))

	path := filepath.Join(cmd.Dir, "path.npz")
	assert.Equal(t, encode(t, pathProof()), encode(t, stored(t, path)))
	outcome := prooftest.RunScript(t, []string{"-k", "2", "-objective", "density", path})[0]
	require.Contains(t, outcome.Stdout, "optimal: ", outcome.Refusal)
	assert.Empty(t, outcome.Stderr)
	for line := range strings.Lines(outcome.Stdout) {
		assert.Contains(t, string(page), line)
	}
}
