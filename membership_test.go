package sdpcluster_test

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// torn returns a ring of cliques of 8 nodes, with a lone node last. Between each clique and the next is a node with three edges to both.
func torn(t *testing.T, cliques int) (w *linalg.Sparse, isTorn func(node int) bool) {
	var entries []linalg.Entry
	for q := range cliques {
		for a := range 8 {
			for b := range a {
				entries = append(entries, linalg.Entry{Row: 9*q + a, Col: 9*q + b, Value: 1})
			}
		}
		for a := range 3 {
			entries = append(entries, linalg.Entry{Row: 9*q + 8, Col: 9*q + a, Value: 1}, linalg.Entry{Row: 9*q + 8, Col: 9*((q+1)%cliques) + 4 + a, Value: 1})
		}
	}
	w, err := linalg.NewSparse(9*cliques+1, entries)
	require.NoError(t, err)
	return w, func(node int) bool { return node%9 == 8 }
}

func product(v *linalg.Dense, i, j int) (sum float64) {
	for at, x := range v.Row(i) {
		sum += x * v.At(j, at)
	}
	return sum
}

func TestTheFactorSolvesTheRelaxationAndGivesTheMembership(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: a graph of over 500 nodes")
	}
	for name, c := range map[string]struct {
		cliques int
		sdpcluster.Options
	}{
		"admm":     {4, sdpcluster.Options{Method: sdpcluster.ADMM, Objective: sdpcluster.Normalized}},
		"low rank": {60, sdpcluster.Options{Connected: true, Objective: sdpcluster.Normalized, MaxIter: 100}},
		"linked":   {60, sdpcluster.Options{Connected: true, MaxIter: 100, Links: []sdpcluster.Link{{A: 0, B: 1}}}},
		"proved":   {3, sdpcluster.Options{Method: sdpcluster.Exact}},
	} {
		if name == "linked" && !testenv.Long() {
			continue
		}
		w, isTorn := torn(t, c.cliques)
		c.AssignAll, c.KeepFactor, c.MinComponent = true, true, 2
		res := cluster(t, w, c.cliques+1, c.Options)
		require.NotNil(t, res.Factor, name)
		trace, value := 0.0, 0.0
		for i, mass := range res.Masses {
			row, own := 0.0, 0.0
			for j, other := range res.Masses {
				x := product(res.Factor, i, j)
				row, value = row+x*math.Sqrt(other/mass), value+x*w.At(i, j)/math.Sqrt(mass*other)
				if res.Labels[i] == res.Labels[j] {
					own += x * math.Sqrt(other/mass)
				}
			}
			trace += product(res.Factor, i, i)
			assert.InDelta(t, 1, row, 2e-3, name)
			assert.InDelta(t, min(own, 1), res.Membership[i], 2e-6, name)
			if res.Verdict == sdpcluster.Optimal {
				assert.Equal(t, 1.0, res.Membership[i], name)
			} else if isTorn(i) {
				assert.Less(t, res.Membership[i], res.Membership[i-1]-0.1, name)
			}
		}
		assert.InDelta(t, float64(res.K), trace, 0.01, name)
		assert.InEpsilon(t, res.Bound, value, 0.01, name)
	}
}

func TestAPairSumsFactorHasUnitRows(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping: a graph of over 600 nodes")
	}
	for _, cliques := range []int{20, 80} {
		w, _ := torn(t, cliques)
		res, err := sdpcluster.Modularity(t.Context(), w, sdpcluster.Options{KeepFactor: true, MaxIter: 1})
		require.NoError(t, err)
		require.Equal(t, sdpcluster.Bounded, res.Verdict)
		for i := range res.Labels {
			assert.InDelta(t, 1, product(res.Factor, i, i), 1e-5)
		}
		assert.Less(t, slices.Min(res.Membership), 0.9)
		assert.Equal(t, 1.0, res.Membership[9*cliques], "the lone node")
	}
}

func TestQuickHasNoMembership(t *testing.T) {
	w, _ := torn(t, 2)
	assert.Nil(t, cluster(t, w, 2, sdpcluster.Options{Method: sdpcluster.Quick}).Membership)
	_, err := sdpcluster.Cluster(t.Context(), w, 2, sdpcluster.Options{Method: sdpcluster.Quick, KeepFactor: true})
	assert.ErrorContains(t, err, "Quick solves no relaxation")
}

// Each kind of bound on a large graph must be saved in far less than n² bytes, verify as it was printed, and resume.
func TestALargeGraphsProofIsLinear(t *testing.T) {
	testenv.SkipUnlessLong(t)
	const cliques = 600
	blurred, _ := torn(t, cliques)
	var entries []linalg.Entry
	for i := range 8 * cliques {
		for j := i / 8 * 8; j < i; j++ {
			entries = append(entries, linalg.Entry{Row: i, Col: j, Value: 1})
		}
		entries = append(entries, linalg.Entry{Row: i, Col: (i + 8) % (8 * cliques), Value: 0.1})
	}
	clear, err := linalg.NewSparse(8*cliques, entries)
	require.NoError(t, err)
	noisy, _ := draw(t, evenModel(4, 1200, 10.0/1200, 2.0/4800), 1)
	for want, c := range map[sdpcluster.Proof]struct {
		w *linalg.Sparse
		k int
		sdpcluster.Options
	}{
		sdpcluster.AdditiveCertificate: {clear, cliques, sdpcluster.Options{}},
		sdpcluster.RowSumBound:         {blurred, 3, sdpcluster.Options{Method: sdpcluster.Quick, MinSize: 3, MaxSize: 3}},
		sdpcluster.SpectralBound:       {blurred, 8, sdpcluster.Options{Method: sdpcluster.Quick}.ForCommunities(0)},
		sdpcluster.LowRankBound:        {noisy, 4, sdpcluster.Options{MaxIter: 72}.ForCommunities(0)},
	} {
		c.KeepProof, c.MaxMemory = true, 400<<20
		res := cluster(t, c.w, c.k, c.Options)
		require.Equal(t, want, res.Proof)
		var file bytes.Buffer
		_, err := res.ProofTree.WriteTo(&file)
		require.NoError(t, err)
		assert.Less(t, file.Len(), 12<<20, want)
		saved, err := sdpcluster.ReadProofTree(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), 0)
		require.NoError(t, err)
		checked, err := sdpcluster.Verify(t.Context(), c.w, saved, sdpcluster.Options{MaxMemory: 100 << 20})
		require.NoError(t, err, want)
		assert.InEpsilon(t, res.Bound, checked.Bound, 1e-9, want)
		assert.Equal(t, res.Verdict, checked.Verdict, want)

		c.Resume, c.Method, c.MaxIter = []*sdpcluster.ProofTree{saved}, sdpcluster.Auto, 8
		assert.LessOrEqual(t, cluster(t, c.w, c.k, c.Options).Bound, checked.Bound*(1+1e-12), want)
	}
}

// ranks gives equal values the mean of their places, centred and of length 1.
func ranks(values []float64) []float64 {
	sorted, own, squares := slices.Sorted(slices.Values(values)), make([]float64, len(values)), 0.0
	for i, x := range values {
		first, _ := slices.BinarySearch(sorted, x)
		end, _ := slices.BinarySearchFunc(sorted, x, func(a, b float64) int { return cmp.Or(cmp.Compare(a, b), -1) })
		own[i] = float64(first+end-len(values)) / 2
		squares += own[i] * own[i]
	}
	for i := range own {
		own[i] /= math.Sqrt(squares)
	}
	return own
}

func TestMembershipTellsWhichNodesMoveBetweenSeeds(t *testing.T) {
	testenv.SkipUnlessLong(t)
	for _, name := range []string{"cora-giant.txt.gz", "eurosis-giant.txt.gz"} {
		g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", "communities", name), graphio.Options{})
		require.NoError(t, err)
		res, err := sdpcluster.Modularity(t.Context(), g.Weights, sdpcluster.Options{})
		require.NoError(t, err)
		kept := make([]float64, len(g.Names))
		for seed := range uint64(30) {
			again, err := sdpcluster.Modularity(t.Context(), g.Weights, sdpcluster.Options{Method: sdpcluster.Quick, Seed: 1 + seed})
			require.NoError(t, err)
			other, shared := again.Labels, map[[2]int]float64{}
			for i, q := range res.Labels {
				shared[[2]int{q, other[i]}]++
			}
			for i, q := range res.Labels {
				kept[i] += shared[[2]int{q, other[i]}] / float64(res.Clusters[q].Size)
			}
		}
		correlation, firmness := 0.0, ranks(res.Membership)
		for i, rank := range ranks(kept) {
			correlation += rank * firmness[i]
		}
		t.Log(name, correlation)
		assert.GreaterOrEqual(t, correlation, 0.55, name)
	}
}
