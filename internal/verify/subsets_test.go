package verify_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// pairOf returns a subset of two rows. For k = 1, its tree finds its sum of squares.
func pairOf(i, j int32, weight float64) verify.Subset {
	apart := &verify.Leaf{Y: []float64{-9 * weight, -9 * weight}, Kind: verify.LP, Tau: 18 * weight}
	return verify.Subset{Rows: []int32{i, j}, Weights: []float64{weight, weight}, Tree: []verify.Branch{{Split: true, I: 0, J: 1}, {}, {Leaf: apart}}}
}

// twoPlaces returns a proof for two points at 0 and two at 2, whose sum of squares is 4.
func twoPlaces(subsets ...verify.Subset) *verify.Proof {
	points := linalg.NewDense(4, 1, []float64{0, 2, math.Copysign(0, -1), 2})
	return &verify.Proof{
		Problem: verify.Problem{Objective: verify.Points, Data: points, Masses: ones(4), K: 1, AssignAll: true},
		Labels:  make([]int32, 4), Subsets: subsets,
	}
}

func TestSubsetsAddUp(t *testing.T) {
	const third = 2.0 / 3 * (1 + 1e-10)
	for name, c := range map[string]struct {
		subsets []verify.Subset
		want    float64
	}{
		"disjoint":       {[]verify.Subset{pairOf(0, 1, 1), pairOf(2, 3, 1)}, -4},
		"pooled":         {[]verify.Subset{pairOf(0, 1, 2)}, -4},
		"rounded up":     {[]verify.Subset{pairOf(0, 1, third), pairOf(0, 1, third), pairOf(0, 3, third)}, -4},
		"part":           {[]verify.Subset{pairOf(0, 1, 0.5)}, -1},
		"no tree":        {[]verify.Subset{pairOf(0, 1, 1), {Rows: []int32{2, 3}, Weights: ones(2)}}, -2},
		"no multipliers": {[]verify.Subset{pairOf(0, 1, 1), {Rows: []int32{2, 3}, Weights: ones(2), Tree: []verify.Branch{{}}}}, -2},
		"no rows":        {[]verify.Subset{pairOf(0, 1, 1), {Tree: []verify.Branch{{}}}}, -2},
	} {
		p := twoPlaces(c.subsets...)
		require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget), name)
		res, err := check(t, p)
		require.NoError(t, err, name)
		assert.GreaterOrEqual(t, res.Bound, c.want, name)
		assert.InDelta(t, c.want, p.Bound, 1e-12, name)
		assert.InDelta(t, -2*c.subsets[0].Weights[0], res.Subsets[0].Own[1], 1e-12, name)
	}
}

func TestTheBetterOfTreeAndSubsetsCounts(t *testing.T) {
	for weight, want := range map[float64]float64{0.125: -2 + 0.5 + 1, 1: -2} {
		p := twoPlaces(pairOf(0, 1, weight))
		// B is 1/2 off the diagonal between equal points, and is not positive elsewhere.
		p.Tree = []verify.Branch{{Leaf: &verify.Leaf{Y: []float64{-0.25, -0.25, -0.25, -0.25}, Kind: verify.LP, Tau: 0.5}}}
		require.NoError(t, verify.Seal(t.Context(), p, prooftest.Budget))
		assert.InDelta(t, want, p.Bound, 1e-12)
	}
}

func TestBadSubsetsAreRefused(t *testing.T) {
	for fault, second := range map[string]verify.Subset{
		"more than once: its weight is 2":      pairOf(2, 3, 1+1e-8),
		"subset 2 of 2: row 2 is out of range": pairOf(2, 2, 0.5),
		"row 4 is out of range":                pairOf(2, 4, 1),
		"weight of row 2 is -1":                pairOf(2, 3, -1),
		"weight of row 2 is NaN":               pairOf(2, 3, math.NaN()),
		"1 rows and 0 weights":                 {Rows: []int32{2}},
		"subset 2 of 2: the tree lacks":        {Rows: []int32{2, 3}, Weights: ones(2), Tree: pairOf(2, 3, 1).Tree[:2]},
		"the subsets give the bound":           pairOf(2, 3, 0.5),
	} {
		p := twoPlaces(pairOf(0, 1, 1), second)
		p.Bound = -3.5
		_, err := check(t, p)
		assert.ErrorContains(t, err, fault)
	}
}

// The mean of these points is no float64, and the nearest would double their sum of squares.
func TestValueOfPointsFarFromTheOrigin(t *testing.T) {
	p := twoPlaces(pairOf(0, 1, 2))
	p.Data = linalg.NewDense(4, 1, []float64{0x1p53, 0x1p53 + 2, 0x1p53, 0x1p53 + 2})
	res, err := check(t, p)
	require.NoError(t, err)
	assert.InDelta(t, -4, res.Value, 1e-14)
}
