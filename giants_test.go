package sdpcluster_test

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func optionsOf(p *verify.Problem) sdpcluster.Options {
	opts := sdpcluster.Options{AssignAll: p.AssignAll, MinSize: p.MinSize, MaxSize: p.MaxSize, Threads: 1}
	switch p.Objective {
	case verify.Normalized:
		opts.Objective = sdpcluster.Normalized
	case verify.OwnMasses:
		opts.Masses = p.Masses
	case verify.Points:
		opts.Input = sdpcluster.KMeansPoints
	case verify.Distances:
		opts.Input = sdpcluster.KMeansDistances
	}
	for at, pair := range slices.Concat(p.Together, p.Apart) {
		opts.Links = append(opts.Links, sdpcluster.Link{A: int(pair[0]), B: int(pair[1]), Apart: at >= len(p.Together)})
	}
	return opts
}

// faintestOf returns the least weight that is not zero, over the largest mass.
func faintestOf(p *verify.Problem) float64 {
	data, _ := p.Data.(*linalg.Dense).Raw()
	least := math.Inf(1)
	for _, w := range data {
		if w != 0 {
			least = min(least, math.Abs(w))
		}
	}
	if p.Objective.IsKMeans() || math.IsInf(least, 1) {
		return 0
	}
	return least / slices.Max(p.Masses)
}

// Weights from 1e-100 to 1e100 meet links and limits here, and rational numbers judge.
func TestVerdictsBesideGiantsAgainstExhaustiveSearch(t *testing.T) {
	trials, proved := testenv.BySize(9, 150, 1200), 0
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 16))
			p := &prooftest.Mixed(t, rng, 4+rng.IntN(4)).Problem
			for i := 0; p.Objective == verify.Distances && i < len(p.Masses); i++ {
				p.Data.(*linalg.Dense).Set(i, i, 0)
			}
			opts, truth := optionsOf(p), prooftest.Exactly(p)
			opts.Method = []sdpcluster.Method{sdpcluster.Exact, sdpcluster.Exact, sdpcluster.Auto, sdpcluster.Quick}[seed%4]
			opts.KeepProof = seed%3 == 0
			res, err := sdpcluster.Cluster(t.Context(), p.Data, p.K, opts)
			require.NoError(t, err)

			labels := make([]int32, len(res.Labels))
			for i, q := range res.Labels {
				labels[i] = int32(q)
			}
			optimum := truth.Value(truth.Best())
			best, _ := optimum.Float64()
			shortfall, _ := new(big.Rat).Sub(optimum, truth.Value(labels)).Float64()
			bound := res.Bound
			if res.SumOfSquares != nil {
				bound = -res.SumOfSquares.LowerBound
			}
			require.GreaterOrEqual(t, bound, best-1e-12*math.Abs(best))
			assert.Equal(t, res.Verdict == sdpcluster.Optimal, res.Status == sdpcluster.Proved)
			if res.Verdict == sdpcluster.Optimal {
				require.LessOrEqual(t, shortfall, max(1.001*sdpcluster.OptimalGap*math.Abs(best), 1e-9*faintestOf(p)))
			}
			if opts.Method == sdpcluster.Exact && res.Verdict == sdpcluster.Optimal {
				proved++
			}
			if opts.KeepProof {
				_, err := sdpcluster.Verify(t.Context(), p.Data, res.ProofTree, sdpcluster.Options{Threads: 1})
				require.NoError(t, err)
			}
		})
	}
	t.Logf("the exact method proved %d of %d", proved, trials/2)
	assert.GreaterOrEqual(t, proved, trials/2*95/100)
}

func TestAnApartPairThatLinksJoinStaysUnassigned(t *testing.T) {
	w := triangles(9, [3]float64{6, 7, 1}, [3]float64{6, 8, 1}, [3]float64{7, 8, 1})
	for _, links := range [][]sdpcluster.Link{append(linksOf(false, 0, 1, 1, 2), linksOf(true, 0, 2)...), linksOf(true, 0, 0, 1, 1, 2, 2)} {
		opts := sdpcluster.Options{Links: links, Method: sdpcluster.Exact, KeepProof: true}
		res, err := sdpcluster.Cluster(t.Context(), w, 2, opts)
		require.NoError(t, err)
		assert.Equal(t, []int{-1, -1, -1, 0, 0, 0, 1, 1, 1}, res.Labels)
		checked, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, sdpcluster.Options{})
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.Optimal, checked.Verdict)

		chosen, _, err := sdpcluster.ChooseK(t.Context(), w, opts)
		require.NoError(t, err)
		assert.Equal(t, res.Labels, chosen.Labels)
		_, _, err = sdpcluster.CompareK(t.Context(), w, 7, 8, opts)
		assert.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
	}
}

func TestKMeansWithLinksSavesAProof(t *testing.T) {
	points := linalg.NewDense(4, 1, []float64{0, 1, 5, 6})
	res, err := sdpcluster.KMeans(t.Context(), points, 2, sdpcluster.Options{Links: linksOf(false, 0, 1), KeepProof: true})
	require.NoError(t, err)
	assert.InDelta(t, 1, res.SumOfSquares.Value, 1e-12)
	checked, err := sdpcluster.Verify(t.Context(), points, res.ProofTree, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Optimal, checked.Verdict)
}

func TestAGiantWeightKeptApartHidesNoGap(t *testing.T) {
	folder := testenv.Shared(t, "data", "faults", "proofs")
	g, err := graphio.ReadFile(t.Context(), filepath.Join(folder, "giant_1e12.txt"), graphio.Options{})
	require.NoError(t, err)
	text, err := os.ReadFile(filepath.Join(folder, "giant_apart.csv"))
	require.NoError(t, err)
	links, err := graphio.ReadLinks(t.Context(), bytes.NewReader(text), g.Names, graphio.Options{})
	require.NoError(t, err)
	opts := sdpcluster.Options{AssignAll: true, MinSize: 5, Method: sdpcluster.Exact, MaxIter: testenv.BySize(20, 1000, 1000)}
	for _, l := range links.Pairs {
		opts.Links = append(opts.Links, sdpcluster.Link{A: l.A, B: l.B, Apart: l.Kind == graphio.Apart})
	}
	res, err := sdpcluster.Cluster(t.Context(), g.Weights, 10, opts)
	require.NoError(t, err)
	assert.GreaterOrEqual(t, res.Bound, 27.546)
	assert.InDelta(t, 1-res.Value/res.Bound, res.Gap, 1e-9)
	assert.False(t, res.Verdict == sdpcluster.Optimal && res.Value < 27.546, res.Value)
}

// Without the giant, the unit of value underflows, and every bound would be 0.
func TestWhatAGiantLeavesMustBeInRange(t *testing.T) {
	w := graphOf(4, [3]float64{0, 1, 1}, [3]float64{1, 2, 2e-300}, [3]float64{2, 3, 1e-300})
	opts := sdpcluster.Options{Masses: []float64{1e30, 1, 1, 1}, Links: []sdpcluster.Link{{A: 0, B: 1, Apart: true}}}
	_, err := sdpcluster.Cluster(t.Context(), w, 1, opts)
	require.ErrorContains(t, err, "outside the range")
}
