package sdpcluster

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// savedProof proves the labels by one leaf, and returns the proof's file.
func savedProof(t *testing.T, problem verify.Problem, labels ...int32) *bytes.Reader {
	tree := &ProofTree{Note: "a note", proof: verify.Proof{Problem: problem, Labels: labels}}
	prooftest.Grower{Rng: rand.New(rand.NewPCG(0, 0)), Iterations: 2000}.Grow(t, &tree.proof)
	var file bytes.Buffer
	_, err := tree.WriteTo(&file)
	require.NoError(t, err)
	return bytes.NewReader(file.Bytes())
}

func TestVerifyStatesTheProblemAndRefusesAnother(t *testing.T) {
	w := linalg.NewDense(4, 4, []float64{0, 3, 0, 0, 3, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0})
	file := savedProof(t, verify.Problem{
		Objective: verify.Density, Data: w, Masses: []float64{1, 1, 1, 1}, K: 2, MinSize: 2, Apart: [][2]int32{{0, 3}},
	}, 0, 0, 1, 1)
	proof, err := ReadProofTree(t.Context(), file, file.Size(), 0)
	require.NoError(t, err)
	assert.Equal(t, "a note", proof.Note)
	v, err := Verify(t.Context(), w, proof, Options{MinSize: 2, Links: []Link{{A: 3, B: 0, Apart: true}}})
	require.NoError(t, err)
	assert.Equal(t, &Verification{
		K: 2, MinSize: 2, Links: []Link{{A: 0, B: 3, Apart: true}}, Labels: []int{0, 0, 1, 1}, Value: 4, Bound: v.Bound, Gap: v.Gap, Verdict: Optimal, Leaves: 1,
	}, v)
	assert.InDelta(t, 4+2e-7, v.Bound, 2e-7)

	for fault, opts := range map[string]Options{
		"input is weights":      {Input: KMeansDistances},
		"is not normalized":     {Objective: Normalized},
		"masses are not":        {Masses: []float64{1, 1, 1, 2}},
		"stay unassigned":       {AssignAll: true},
		"minimum size is not 1": {MinSize: 1},
		"maximum size is not 3": {MaxSize: 3},
		"links are not":         {Links: []Link{{A: 0, B: 3}}},
		"over the limit":        {MaxMemory: 100},
		"cannot be negative":    {Threads: -1},
	} {
		_, err := Verify(t.Context(), w, proof, opts)
		assert.ErrorContains(t, err, fault)
	}
	for fault, entries := range map[string][]linalg.Entry{
		"entry (2, 3) is 0, but 1 in the proof": {{Row: 0, Col: 1, Value: 3}},
		"entry (0, 0) is 2, but 0 in the proof": {{Row: 0, Col: 0, Value: 2}},
		"only the last digits differ":           {{Row: 0, Col: 1, Value: 3 + 1e-15}},
	} {
		other, err := linalg.NewSparse(4, entries)
		require.NoError(t, err)
		_, err = Verify(t.Context(), other, proof, Options{})
		assert.ErrorContains(t, err, fault)
	}
	_, err = Verify(t.Context(), w.View(0, 0, 3, 3), proof, Options{})
	assert.ErrorContains(t, err, "3×3, but 4×4")
	_, err = Verify(t.Context(), nil, proof, Options{})
	assert.ErrorContains(t, err, "nil")
	_, err = Verify(t.Context(), w, nil, Options{})
	assert.ErrorContains(t, err, "empty")
	_, err = new(ProofTree).WriteTo(io.Discard)
	assert.ErrorContains(t, err, "empty")
	_, err = ReadProofTree(t.Context(), file, file.Size(), 100)
	assert.ErrorAs(t, err, new(*MemoryError))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Verify(ctx, w, proof, Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestVerifySpeaksOfKMeansAsClusterDoes(t *testing.T) {
	points := linalg.NewDense(4, 1, []float64{0, 2, 10, 14})
	file := savedProof(t, verify.Problem{Objective: verify.Points, Data: points, Masses: []float64{1, 1, 1, 1}, K: 2, AssignAll: true}, 0, 0, 1, 1)
	proof, err := ReadProofTree(t.Context(), file, file.Size(), 0)
	require.NoError(t, err)
	v, err := Verify(t.Context(), points, proof, Options{})
	require.NoError(t, err)
	res, err := KMeans(t.Context(), points, 2, Options{})
	require.NoError(t, err)
	assert.Equal(t, KMeansPoints, v.Input)
	assert.Equal(t, 10.0, v.SumOfSquares.Value)
	assert.InDelta(t, 10-5e-7, v.SumOfSquares.LowerBound, 5e-7)
	assert.InDelta(t, res.Value, v.Value, 1e-12)
	assert.InDelta(t, res.Value+5e-7, v.Bound, 5e-7)
}
