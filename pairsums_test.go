package sdpcluster_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A pairProblem is a small pair sum, with its value straight from the definition.
type pairProblem struct {
	w      *linalg.Sparse
	arcs   []linalg.Entry
	opts   sdpcluster.Options
	limits exhaustive.Limits
	// small counts the last nodes, which are a component that must be a cluster.
	n, small int
}

// newPairProblem takes turns among the five objectives.
func newPairProblem(t *testing.T, seed uint64) *pairProblem {
	rng := rand.New(rand.NewPCG(seed, 3))
	p := &pairProblem{n: 4 + rng.IntN(4), opts: sdpcluster.Options{Objective: sdpcluster.NewmanModularity, Resolution: []float64{1, 0.5, 0.3, 2.5}[rng.IntN(4)], KeepProof: true, Method: sdpcluster.Exact}}
	kind, unit := seed%5, []float64{1, 0.5, 0.1}[rng.IntN(3)]
	for i := range p.n {
		for j := range p.n {
			if x := float64(1 + rng.IntN(3)); (rng.IntN(3) == 0 || j == (i+1)%p.n) && (kind != 1 || i%2 < j%2) {
				if kind >= 3 && rng.IntN(3) == 0 {
					x = -x / 8
				}
				p.arcs = append(p.arcs, linalg.Entry{Row: i, Col: j, Value: unit * x})
			}
		}
	}
	if rng.IntN(2) == 0 {
		p.limits = exhaustive.Limits{Together: [][2]int{{0, 1}}, Apart: [][2]int{{1, 2}}}
		p.opts.Links = []sdpcluster.Link{{A: 0, B: 1}, {A: 1, B: 2, Apart: true}}
	}
	p.limits.MinSize, p.limits.MaxSize = []int{0, 0, 2, 3}[rng.IntN(4)], []int{0, 0, 2, 3, 4}[rng.IntN(5)]
	p.opts.MinSize, p.opts.MaxSize = p.limits.MinSize, p.limits.MaxSize
	if kind != 1 && rng.IntN(4) == 0 {
		p.arcs, p.small, p.opts.MinComponent = append(p.arcs, linalg.Entry{Row: p.n, Col: p.n + 1, Value: unit}), 2, 3
	}
	switch kind {
	case 0:
		p.opts.Arcs = p.arcs
	case 1:
		for i := range p.n {
			p.opts.Sides = append(p.opts.Sides, i%2)
		}
	case 3:
		p.opts.Objective = sdpcluster.CPM
	case 4:
		p.opts.Objective, p.opts.Resolution = sdpcluster.Correlation, 0
	}
	var err error
	p.w, err = linalg.NewSparse(p.n+p.small, p.arcs)
	require.NoError(t, err)
	return p
}

func (p *pairProblem) value(labels []int, resolution float64) float64 {
	var inner, loops, total, expected, pairs float64
	var out, in, sizes [10]float64
	for _, a := range p.arcs {
		out[labels[a.Row]], in[labels[a.Col]], total = out[labels[a.Row]]+a.Value, in[labels[a.Col]]+a.Value, total+a.Value
		if a.Row == a.Col {
			loops += a.Value
		} else if labels[a.Row] == labels[a.Col] {
			inner += a.Value
		}
	}
	for _, q := range labels {
		pairs, sizes[q] = pairs+2*sizes[q], sizes[q]+1
	}
	for q := range out {
		if p.opts.Arcs == nil && p.opts.Sides == nil {
			out[q], in[q] = (out[q]+in[q])/2, (out[q]+in[q])/2
		}
		expected += out[q] * in[q] / total
	}
	return map[sdpcluster.Objective]float64{
		sdpcluster.NewmanModularity: (inner + loops - resolution*expected) / total, sdpcluster.CPM: 2*inner - resolution*pairs, sdpcluster.Correlation: 2*inner + loops,
	}[p.opts.Objective]
}

func (p *pairProblem) allowed() (all [][]int) {
	for _, partition := range exhaustive.Partitions(p.n) {
		var labels []int
		for _, q := range partition {
			labels = append(labels, int(q))
		}
		if p.limits.Allow(labels) {
			all = append(all, append(labels, slices.Repeat([]int{p.n}, p.small)...))
		}
	}
	return all
}

func (p *pairProblem) best(all [][]int, resolution float64) float64 {
	best := math.Inf(-1)
	for _, labels := range all {
		best = max(best, p.value(labels, resolution))
	}
	return best
}

func samePartition(a, b []int) bool {
	for i := range a {
		if slices.Index(a, a[i]) != slices.Index(b, b[i]) {
			return false
		}
	}
	return true
}

func TestEveryPairSumMatchesExhaustiveSearchUnderLimits(t *testing.T) {
	var proofs [][]string
	for seed := range testenv.BySize[uint64](5, 40, 400) {
		p := newPairProblem(t, seed)
		all := p.allowed()
		res, err := sdpcluster.Cluster(t.Context(), p.w, 0, p.opts)
		if all == nil {
			require.ErrorAs(t, err, new(*sdpcluster.InfeasibleError), seed)
			continue
		}
		require.NoError(t, err, seed)
		best := p.best(all, p.opts.Resolution)
		require.True(t, slices.ContainsFunc(all, func(labels []int) bool { return samePartition(labels, res.Labels) }), seed)
		require.InDelta(t, p.value(res.Labels, p.opts.Resolution), res.Value, 1e-12, seed)
		require.InDelta(t, best, res.Value, 1e-12, seed)
		require.Equal(t, sdpcluster.Optimal, res.Verdict, seed)
		v, err := sdpcluster.Verify(t.Context(), p.w, res.ProofTree, p.opts)
		require.NoError(t, err, seed)
		require.Equal(t, sdpcluster.Optimal, v.Verdict, seed)
		require.InDelta(t, best, v.Value, 1e-12, seed)
		proofs = append(proofs, []string{saveProof(t, res.ProofTree)})

		// From the worst start, and stopped early, the bound must still cover the optimum.
		p.opts.Init, p.opts.MaxIter = all[len(all)-1], 10
		early, err := sdpcluster.Cluster(t.Context(), p.w, 0, p.opts)
		require.NoError(t, err, seed)
		require.GreaterOrEqual(t, early.Bound, best-1e-12, seed)
		require.GreaterOrEqual(t, early.Value, p.value(p.opts.Init, p.opts.Resolution)-1e-12, seed)
		v, err = sdpcluster.Verify(t.Context(), p.w, early.ProofTree, p.opts)
		require.NoError(t, err, seed)
		require.GreaterOrEqual(t, v.Bound, best-1e-12, seed)
	}
	assert.Zero(t, solve.BrokenBounds())
	for at, outcome := range prooftest.RunScript(t, proofs...) {
		require.Empty(t, outcome.Refusal, at)
		require.Contains(t, outcome.Stdout, "optimal:", at)
	}
}

func TestARangeOfResolutionsIsTheEnvelopeOfAllClusterings(t *testing.T) {
	for seed := range testenv.BySize[uint64](1, 80, 80) {
		p := newPairProblem(t, seed)
		all := p.allowed()
		if all == nil || p.opts.Objective == sdpcluster.Correlation {
			continue
		}
		p.opts.Resolution = 0
		res, profile, err := sdpcluster.CompareResolutions(t.Context(), p.w, 0.05, 6, p.opts)
		require.NoError(t, err, seed)
		from := 0.05
		for _, s := range profile {
			require.Equal(t, from, s.From, seed)
			require.Equal(t, sdpcluster.Optimal, s.Verdict, seed)
			for _, resolution := range []float64{s.From, s.To} {
				require.InDelta(t, p.best(all, resolution), p.value(s.Labels, resolution), 1e-9, seed)
			}
			if from = s.To; s.From < res.Resolution && res.Resolution < s.To {
				assert.Equal(t, s.Labels, res.Labels, seed)
			}
		}
		require.Equal(t, 6.0, from, seed)
		v, err := sdpcluster.Verify(t.Context(), p.w, res.ProofTree, p.opts)
		require.NoError(t, err, seed)
		assert.Equal(t, res.Resolution, v.Resolution)
	}
}

func TestNewPairSumsHaveLowRankProofs(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping networks of 700 nodes")
	}
	const n = 700
	rng, arcs := rand.New(rand.NewPCG(1, 4)), []linalg.Entry{}
	for range 6 * n { // The last nodes have no edge.
		i, j := rng.IntN(n-10), rng.IntN(n-10)
		if rng.IntN(5) > 0 {
			j = j/10*10 + i%10
		}
		arcs = append(arcs, linalg.Entry{Row: i, Col: j, Value: 1})
	}
	w, err := linalg.NewSparse(n, arcs)
	require.NoError(t, err)
	for _, opts := range []sdpcluster.Options{
		{Objective: sdpcluster.NewmanModularity, Arcs: arcs, MinSize: 30, MaxSize: 80}, {Objective: sdpcluster.CPM, Resolution: 0.03},
	} {
		opts.KeepProof, opts.MaxIter = true, 60
		res, err := sdpcluster.Cluster(t.Context(), w, 0, opts)
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.LowRankBound, res.Proof, opts.Objective)
		v, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, opts)
		require.NoError(t, err)
		assert.InEpsilon(t, res.Bound, v.Bound, 1e-4)
		assert.Empty(t, prooftest.RunScript(t, []string{saveProof(t, res.ProofTree)})[0].Refusal)
	}
}
