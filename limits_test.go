package sdpcluster_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// withLimits draws size limits and links for n nodes, which often leave nothing.
func withLimits(opts sdpcluster.Options, n, k int, seed uint64) sdpcluster.Options {
	rng := rand.New(rand.NewPCG(seed, 2))
	opts.KeepDual = false
	if rng.IntN(2) == 0 {
		opts.MinSize = n/k + rng.IntN(8)/7 - rng.IntN(2)
	}
	if rng.IntN(2) == 0 {
		opts.MaxSize = n/k + rng.IntN(3)
	}
	for range rng.IntN(2) * rng.IntN(n+1) {
		if a, b := rng.IntN(n), rng.IntN(n); a != b {
			opts.Links = append(opts.Links, sdpcluster.Link{A: a, B: b, Apart: rng.IntN(3) > 0})
		}
	}
	return opts
}

func limitsOf(opts sdpcluster.Options) exhaustive.Limits {
	limits := exhaustive.Limits{MinSize: opts.MinSize, MaxSize: opts.MaxSize}
	for _, l := range opts.Links {
		if l.Apart {
			limits.Apart = append(limits.Apart, [2]int{l.A, l.B})
		} else {
			limits.Together = append(limits.Together, [2]int{l.A, l.B})
		}
	}
	return limits
}

// contradict reports whether the links cannot be met with every node assigned, whatever k is.
func contradict(limits exhaustive.Limits, n int) bool {
	group := make([]int, n)
	for i := range group {
		group[i] = i
	}
	for range n {
		for _, p := range limits.Together {
			least := min(group[p[0]], group[p[1]])
			group[p[0]], group[p[1]] = least, least
		}
	}
	return !exhaustive.Limits{Apart: limits.Apart}.Allow(group)
}

func TestLimitsAgainstExhaustiveSearch(t *testing.T) {
	trials := testenv.BySize(18, 100, 1500)
	var refused, unique, missed int
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w, k, opts := tinyProblem(seed)
			n, _ := w.Dims()
			opts = withLimits(opts, n, k, seed)
			limits := limitsOf(opts)
			res, err := sdpcluster.Cluster(t.Context(), w, k, opts)
			if err != nil {
				refused++
				require.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
				truth := exhaustive.SolveWithin(w, slices.Repeat([]float64{1}, n), k, opts.AssignAll, limits)
				require.True(t, math.IsInf(truth.Best, -1) || contradict(limits, n), "%v", err)
				return
			}
			checkResult(t, w, k, opts, res)
			require.True(t, limits.Allow(res.Labels))
			truth := exhaustive.SolveWithin(w, res.Masses, k, opts.AssignAll, limits)
			rounding := 1e-14 * exhaustive.Value(mapped(w, func(_, _ int, x float64) float64 { return math.Abs(x) }), res.Masses, truth.Labels)
			require.GreaterOrEqual(t, res.Bound, truth.Best-rounding, "bound from %v", res.Proof)
			if res.Value < truth.Best-1e-7*math.Abs(truth.Best)-rounding {
				missed++
				require.Equal(t, sdpcluster.Bounded, res.Verdict)
			}
			if res.Unique {
				unique++
				require.Less(t, truth.Second, truth.Best)
				require.True(t, partition.Same(truth.Labels, res.Labels))
			}
			judged, err := sdpcluster.Certify(t.Context(), w, truth.Labels, opts)
			require.NoError(t, err)
			require.True(t, partition.Same(truth.Labels, judged.Labels))
			require.True(t, judged.Better == nil || judged.Better.Value <= truth.Best+rounding && limits.Allow(judged.Better.Labels))
		})
	}
	t.Logf("%d refused, %d unique; the search missed %d", refused, unique, missed)
	assert.Greater(t, refused, trials/20)
	assert.Greater(t, unique, trials/8)
	assert.LessOrEqual(t, missed, trials/500)
}

func TestKMeansUnderLimitsAgainstExhaustiveSearch(t *testing.T) {
	trials := 300
	if testing.Short() {
		trials = 10
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 3))
		n, k := 4+rng.IntN(5), 2+rng.IntN(2)
		points := linalg.NewDense(n, 1, nil)
		for i := range n {
			// Far points that a limit keeps from being alone.
			points.Set(i, 0, rng.NormFloat64()*[]float64{1, 1, 1, 1e3}[rng.IntN(4)])
		}
		w := mapped(linalg.NewDense(n, n, nil), func(i, j int, _ float64) float64 { return -math.Pow(points.At(i, 0)-points.At(j, 0), 2) / 2 })
		opts := withLimits(sdpcluster.Options{Threads: 1, MaxIter: 50}, n, k, seed)
		least := -exhaustive.SolveWithin(w, slices.Repeat([]float64{1}, n), k, true, limitsOf(opts)).Best
		res, err := sdpcluster.KMeans(t.Context(), points, k, opts)
		if math.IsInf(least, 1) {
			require.ErrorAs(t, err, new(*sdpcluster.InfeasibleError), "seed %d", seed)
			continue
		}
		require.NoError(t, err, "seed %d", seed)
		require.True(t, limitsOf(opts).Allow(res.Labels), "seed %d", seed)
		require.InEpsilon(t, least, res.SumOfSquares.Value, 1e-9, "seed %d", seed)
		require.LessOrEqual(t, res.SumOfSquares.LowerBound, least*(1+1e-12), "seed %d", seed)
	}
}

func TestTogetherLinksSumCancellingWeightsExactly(t *testing.T) {
	// Node 3 gains 0.3 from the group, and only 0.2 from node 4.
	w := graphOf(6, [3]float64{0, 3, 1e17}, [3]float64{1, 3, 0.3}, [3]float64{2, 3, -1e17}, [3]float64{3, 4, 0.1}, [3]float64{4, 5, 0.05})
	res, err := sdpcluster.Cluster(t.Context(), w, 1, sdpcluster.Options{Links: []sdpcluster.Link{{A: 0, B: 1}, {A: 1, B: 2}}})
	require.NoError(t, err)
	assert.Equal(t, []int{0, 0, 0, 0, 0, -1}, res.Labels)
	assert.GreaterOrEqual(t, res.Bound, 0.8/5*(1-1e-15))
}

func linksOf(apart bool, nodes ...int) (links []sdpcluster.Link) {
	for pair := range slices.Chunk(nodes, 2) {
		links = append(links, sdpcluster.Link{A: pair[0], B: pair[1], Apart: apart})
	}
	return links
}

func TestLimitsThatNothingMeetsAreExplained(t *testing.T) {
	type options = sdpcluster.Options
	for want, opts := range map[string]options{
		"the minimum size, 3, is above the maximum size, 2":            {MinSize: 3, MaxSize: 2},
		"needs 8 nodes, but there are 6":                               {MinSize: 4},
		"has room for 4 nodes, but all 6 must be assigned":             {MaxSize: 2, AssignAll: true},
		"nodes a and c are linked apart, but together links":           {AssignAll: true, Links: append(linksOf(false, 0, 1, 1, 2), linksOf(true, 0, 2)...)},
		"node b is linked apart from itself":                           {AssignAll: true, Links: linksOf(true, 1, 1)},
		"and too few other nodes are left":                             {MinSize: 2, Links: append(linksOf(false, 0, 1, 1, 2), linksOf(true, 0, 2)...)},
		"nodes b, c, d and f are linked together, but the maximum":     {MaxSize: 3, AssignAll: true, Links: linksOf(false, 1, 2, 2, 3, 3, 5)},
		"separate groups down to 1":                                    {Links: linksOf(false, 0, 1, 0, 2, 0, 3, 0, 4, 0, 5)},
		"too few nodes are left":                                       {MaxSize: 4, Links: linksOf(false, 0, 1, 0, 2, 0, 3, 0, 4)},
		"nodes a, c and e must all be in different clusters":           {AssignAll: true, Links: linksOf(true, 0, 2, 2, 4, 4, 0)},
		"form an odd cycle":                                            {AssignAll: true, Links: linksOf(true, 0, 1, 1, 2, 2, 3, 3, 4, 4, 0)},
		"every way to place the linked nodes with k = 2 breaks a link": {MinSize: 3, Links: linksOf(false, 0, 1, 2, 3, 4, 5)},
	} {
		opts.Progress = func(sdpcluster.Progress) { t.Error("work began") }
		_, err := sdpcluster.Cluster(t.Context(), triangles(6), 2, opts)
		refusal, ok := errors.AsType[*sdpcluster.InfeasibleError](err)
		require.True(t, ok, want)
		assert.Contains(t, refusal.Explain(func(i int) string { return "abcdef"[i : i+1] }), want)
	}
	for want, opts := range map[string]options{
		"Options.KeepProof":      {MinSize: 2, KeepDual: true},
		"the maximum size is -1": {MaxSize: -1},
		"the nodes are 0 to 5":   {Links: linksOf(true, 0, 6)},
	} {
		_, err := sdpcluster.Cluster(t.Context(), triangles(6), 2, opts)
		assert.ErrorContains(t, err, want)
	}
}

func TestCertifyNamesTheBrokenLimit(t *testing.T) {
	for _, c := range []struct {
		opts sdpcluster.Options
		want sdpcluster.LimitError
	}{
		{sdpcluster.Options{MinSize: 3}, sdpcluster.LimitError{Limit: sdpcluster.MinSizeLimit, Nodes: []int{3}, Size: 2, Allowed: 3}},
		{sdpcluster.Options{MaxSize: 2}, sdpcluster.LimitError{Limit: sdpcluster.MaxSizeLimit, Nodes: []int{0}, Size: 3, Allowed: 2}},
		{sdpcluster.Options{Links: linksOf(false, 4, 5)}, sdpcluster.LimitError{Limit: sdpcluster.TogetherLimit, Nodes: []int{4, 5}}},
		{sdpcluster.Options{Links: linksOf(true, 2, 1)}, sdpcluster.LimitError{Limit: sdpcluster.ApartLimit, Nodes: []int{2, 1}}},
	} {
		_, err := sdpcluster.Certify(t.Context(), triangles(6), []int{7, 7, 7, 2, 2, -1}, c.opts)
		assert.Equal(t, &c.want, err)
	}
}

func TestChooseKKeepsToTheLimits(t *testing.T) {
	testenv.SkipIfShort(t)
	w, _ := draw(t, evenModel(4, 6, 1, 0.05), 1)
	for _, opts := range []sdpcluster.Options{{MinSize: 9}, {MinSize: 20}, {MaxSize: 2, AssignAll: true}} {
		opts.Method = sdpcluster.Quick
		res, _, err := sdpcluster.ChooseK(t.Context(), w, opts)
		require.NoError(t, err)
		assert.True(t, limitsOf(opts).Allow(res.Labels))
	}
}
