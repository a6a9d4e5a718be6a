package prooffile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// The sample has the points 0, 2, 4.6, 6.6, 40 and 42 on a line, in three pairs. The first two pairs are near,
// so tau must be at least 2 + 2(21.16 + tau)/(21.16 − tau), which is 5.355...
const pointsSample = "testdata/version3-points.npz"

func TestAnAdditiveLeafOfPointsStillOpens(t *testing.T) {
	res, err := verify.Check(t.Context(), stored(t, pointsSample), prooftest.Budget)
	require.NoError(t, err)
	assert.InDelta(t, -6, res.Bound, 1e-9)
	if !testing.Short() {
		assert.Empty(t, prooftest.RunScript(t, []string{pointsSample})[0].Refusal)
	}
}

func TestBothCheckersRefuseBadLeavesOfPoints(t *testing.T) {
	prooftest.Script(t)
	leaf := func(alter func(leaf *verify.Leaf)) []byte {
		p := stored(t, pointsSample)
		alter(p.Tree[0].Leaf)
		return encode(t, p)
	}
	for fault, both := range refusals(t, map[string][]byte{
		"above the claimed":  leaf(func(l *verify.Leaf) { l.Tau = 5.35 }),
		"too near for its":   leaf(func(l *verify.Leaf) { l.Tau = 11.97 }),
		"lie too near":       leaf(func(l *verify.Leaf) { l.Patches = []int32{0, 1, 0, 1, 2, 2} }),
		"is not negative":    leaf(func(l *verify.Leaf) { l.Tau = -1 }),
		"a cluster for each": leaf(func(l *verify.Leaf) { l.Patches = l.Patches[1:] }),
		"cluster.* empty":    leaf(func(l *verify.Leaf) { clear(l.Patches) }),
		"out of range":       leaf(func(l *verify.Leaf) { l.Patches[0] = 3 }),
	}) {
		for _, refusal := range both {
			assert.Regexp(t, fault, refusal)
		}
	}
}

// The leaf's clusters are often not the best, and its tau is anything.
func TestAnAdditiveLeafOfPointsCoversTheExhaustiveOptimum(t *testing.T) {
	trials, closed, beaten := 1500, 0, 0
	if testing.Short() {
		trials = 150
	}
	var lines [][]string
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 3))
		k, dims, origin := 2+rng.IntN(2), 1+rng.IntN(3), 1e9*float64(seed%2)
		n, centres := k+1+rng.IntN(3), make([]float64, k*dims)
		for at := range centres {
			centres[at] = origin + 3*rng.NormFloat64()
		}
		p, points := stored(t, pointsSample), linalg.NewDense(n, dims, nil)
		p.Data, p.K, p.Masses, p.Labels, p.Optimal = points, k, make([]float64, n), make([]int32, n), true
		for i := range n {
			p.Labels[i], p.Masses[i] = int32(i%k), math.Exp(rng.NormFloat64())
			for j := range dims {
				points.Set(i, j, centres[i%k*dims+j]+rng.NormFloat64())
			}
		}
		p.Tree[0].Leaf.Patches, p.Tree[0].Leaf.Tau = p.Labels, math.Exp(2*rng.NormFloat64())
		if err := verify.Seal(t.Context(), p, prooftest.Budget); err != nil {
			require.ErrorContains(t, err, "too near", seed)
			continue
		}
		res, err := verify.Check(t.Context(), p, prooftest.Budget)
		require.NoError(t, err, seed)
		best := prooftest.Best(&p.Problem, 0).Best
		require.GreaterOrEqual(t, res.Bound, best*(1+1e-14), seed)
		if p.Optimal {
			closed++
		} else if best > res.Value*(1-1e-6) {
			beaten++
		}
		if seed < 200 {
			path := filepath.Join(t.TempDir(), fmt.Sprint(seed, ".npz"))
			require.NoError(t, os.WriteFile(path, encode(t, p), 0o600))
			lines = append(lines, []string{path})
		}
	}
	assert.Greater(t, closed, trials/20)
	assert.Greater(t, beaten, trials/150, "some leaves must bound a better clustering than their own")
	if !testing.Short() {
		for at, outcome := range prooftest.RunScript(t, lines...) {
			assert.Empty(t, outcome.Refusal, lines[at])
		}
	}
}
