package verify_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

func TestASplitHasTheLesserOfItsOwnBoundAndItsChildrens(t *testing.T) {
	// Every entry of B is negative, so the bound is 2ΣY.
	worth := func(bound float64, groups int) *verify.Leaf {
		leaf := &verify.Leaf{Kind: verify.LP}
		for range groups {
			leaf.Y = append(leaf.Y, bound/float64(2*groups))
		}
		return leaf
	}
	inf := math.Inf(1)
	for _, c := range []struct{ split, together, apart, want float64 }{
		{50, 30, 40, 40}, {35, 30, 40, 35}, {50, inf, 40, 50}, {50, inf, inf, 50}, {inf, 45, 40, 45}, {inf, 30, inf, inf},
	} {
		p, own := triangles(1, 0), []float64{c.split, c.together, c.apart}
		p.Tree = []verify.Branch{{Split: true, I: 0, J: 1}, {}, {}}
		for at, groups := range []int{6, 5, 6} {
			if own[at] < inf {
				p.Tree[at].Leaf = worth(own[at], groups)
			}
		}
		err := verify.Seal(t.Context(), p, prooftest.Budget)
		if c.want == inf {
			assert.ErrorContains(t, err, "does not bound every clustering")
			continue
		}
		res, err := check(t, p)
		require.NoError(t, err)
		assert.InDelta(t, c.want, res.Bound, 1e-9)
		assert.InDeltaSlice(t, own, res.Tree.Own, 1e-9)
	}
}

func TestAnyThreadCountGivesTheSameBounds(t *testing.T) {
	p := prooftest.Large(rand.New(rand.NewPCG(1, 5)), 500, 5, 70000)
	for first := range int32(20) {
		s := verify.Subset{Weights: ones(25), Tree: []verify.Branch{{Leaf: &verify.Leaf{Y: p.Tree[0].Leaf.Y[25*first:][:25], Kind: []verify.Kind{verify.LP, verify.SDP}[first%2]}}}}
		for i := range int32(25) {
			s.Rows = append(s.Rows, 25*first+i)
		}
		p.Subsets = append(p.Subsets, s)
	}
	want, err := check(t, p)
	require.NoError(t, err)
	require.Negative(t, want.Tree.Bound)
	require.Negative(t, want.Subsets[0].Bound)
	got, err := verify.Check(t.Context(), p, verify.Budget{MaxMemory: 1 << 30, Threads: 3})
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func BenchmarkLPLeaf(b *testing.B) {
	p := prooftest.Large(rand.New(rand.NewPCG(1, 5)), 7500, 50, 2e6)
	for b.Loop() {
		require.NoError(b, verify.Seal(b.Context(), p, verify.Budget{MaxMemory: 1 << 27}))
	}
}
