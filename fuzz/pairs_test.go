package fuzz

import (
	"bytes"
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	posing "github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/internal/verify/prooffile"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A pairProblem is a pair sum with its exact optimum.
type pairProblem struct {
	problem
	limits exhaustive.Limits
	truth  *exhaustive.PairSum
	best   []int
}

// pairProblem draws one with loops and links. Its weights are often whole, so that its
// values lie on a grid, and its resolution often makes the optimum 0 or negative.
func (s *source) pairProblem(t *testing.T) pairProblem {
	n, small := s.between(1, 8), func() float64 { return float64(s.between(-3, 3)) }
	weight := choose(s, small, s.scaled(small), s.tame(), s.scaled(s.wild()))
	p := pairProblem{problem: problem{w: s.graph(n, s.between(1, 3), weight), k: 1, sparse: s.oneIn(2)}}
	p.opts = sdpcluster.Options{Objective: sdpcluster.Correlation, Threads: 1, Seed: uint64(s.below(4)), KeepProof: true}
	if s.oneIn(3) {
		p.w = symmetric(n, func(i, j int) float64 { return weight() * float64(s.below(3)/2) })
	}
	p.limits = s.limit(&p.problem)
	p.k, p.limits.MinSize, p.limits.MaxSize, p.opts.MinSize, p.opts.MaxSize = 0, 0, 0, 0, 0
	if !s.oneIn(3) {
		p.opts.Objective, p.opts.Resolution = sdpcluster.NewmanModularity, choose(s, 1, 1, 1, 0.5, 2, 0.1, 3.7, 8, s.spread(4))
		p.w = symmetric(n, func(i, j int) float64 { return math.Abs(p.w.At(i, j)) })
		if data, _ := p.w.Raw(); slices.Max(data) == 0 {
			t.Skip("there is no modularity without an edge")
		}
	}
	p.truth = exhaustive.NewPairSum(p.w, p.opts.Resolution)
	if p.best = p.truth.Best(p.limits); p.best == nil {
		_, err := sdpcluster.Cluster(t.Context(), p.w, 0, p.opts)
		require.Error(t, err, p)
		t.Skip("the links contradict each other")
	}
	return p
}

// rounding bounds the error of a value that is added up in float64.
func (p pairProblem) rounding(labels []int) float64 {
	size := 1 + 2*p.opts.Resolution
	if p.opts.Resolution == 0 {
		size = exhaustive.NewPairSum(symmetric(p.n(), func(i, j int) float64 { return math.Abs(p.w.At(i, j)) }), 0).Value(labels)
	}
	return 4*float64(p.n()+4)*epsilon*size + 64*math.SmallestNonzeroFloat64
}

// judge checks claims about a clustering against the optimum.
func (p pairProblem) judge(t *testing.T, labels []int, value, bound float64, verdict sdpcluster.Verdict) {
	require.True(t, p.limits.Allow(labels), p)
	own, optimum := p.truth.Value(labels), p.truth.Value(p.best)
	require.InDelta(t, own, value, p.rounding(labels), p)
	if verdict != sdpcluster.Optimal {
		require.GreaterOrEqual(t, bound, optimum-p.rounding(p.best), p)
		return
	}
	data, _ := p.w.Raw()
	faintest, total := math.MaxFloat64, 0.0
	for _, x := range data {
		if total += x; x != 0 {
			faintest = min(faintest, math.Abs(x))
		}
	}
	if p.opts.Resolution > 0 {
		faintest /= total
	}
	require.LessOrEqual(t, optimum-own, max(1.001e-7*math.Abs(optimum), 1e-9*faintest), p)
	require.GreaterOrEqual(t, bound, optimum-p.rounding(p.best)-p.rounding(labels), p)
}

func (p pairProblem) solved(t *testing.T, res *sdpcluster.Result, err error) *sdpcluster.Result {
	if err != nil {
		require.True(t, p.isExtreme(), "%v: %v", err, p)
		t.Skip(err)
	}
	require.Zero(t, solve.BrokenBounds(), p)
	p.judge(t, res.Labels, res.Value, res.Bound, res.Verdict)
	if res.Better != nil {
		require.True(t, p.truth.Beats(res.Better.Labels, res.Labels), p)
	}
	v, err := sdpcluster.Verify(t.Context(), p.w, res.ProofTree, sdpcluster.Options{})
	require.NoError(t, err, p)
	p.judge(t, v.Labels, v.Value, v.Bound, v.Verdict)
	return res
}

// FuzzPairSums sets modularity and correlation beside exhaustive search: by each method,
// stopped anywhere and resumed, and on labels that are given.
func FuzzPairSums(f *testing.F) {
	fuzzChoices(f, 400, func(t *testing.T, s *source) {
		p := s.pairProblem(t)
		p.opts.Method, p.opts.MaxIter = choose(s, sdpcluster.Auto, sdpcluster.Quick, sdpcluster.Exact), choose(s, 0, 1, 12, 45)
		res, err := sdpcluster.Cluster(t.Context(), p.matrix(t), 0, p.opts)
		first := p.solved(t, res, err)

		labels := slices.Clone(p.best)
		if labels[s.below(p.n())] = s.below(p.n()); p.limits.Allow(labels) {
			res, err = sdpcluster.Certify(t.Context(), p.matrix(t), labels, p.opts)
			p.solved(t, res, err)
		}

		p.opts.Method, p.opts.MaxIter, p.opts.Resume = sdpcluster.Exact, 20_000, []*sdpcluster.ProofTree{first.ProofTree}
		res, err = sdpcluster.Cluster(t.Context(), p.matrix(t), 0, p.opts)
		res = p.solved(t, res, err)
		data, _ := p.w.Raw()
		if !slices.ContainsFunc(data, func(x float64) bool { return x != math.Round(x) || math.Abs(x) > 1e3 }) {
			require.Equal(t, sdpcluster.Optimal, res.Verdict, p)
		}
	})
}

// pose returns the problem as the solvers take it.
func (p pairProblem) pose(t *testing.T) *posing.Source {
	in, err := posing.FromWeights(p.matrix(t), slices.Repeat([]float64{1}, p.n()))
	if err != nil {
		t.Skip(err)
	}
	in.Link(narrowed(p.limits.Together), narrowed(p.limits.Apart))
	objective := posing.PairSum(posing.Modularity{Resolution: p.opts.Resolution})
	if p.opts.Resolution == 0 {
		objective = posing.PairSum(posing.Correlation{})
	}
	return in.Pose(posing.Rules{Objective: objective}, 1)
}

// FuzzPairSteps stops branch and cut anywhere. No search offers a good clustering, so a
// bound that is too low cannot hide behind one.
func FuzzPairSteps(f *testing.F) {
	fuzzChoices(f, 300, func(t *testing.T, s *source) {
		p := s.pairProblem(t)
		src, bound := p.pose(t), 0.0
		for _, part := range src.Parts() {
			_, groups := part.Shrunk()
			outcome, err := branchcut.Solve(t.Context(), part.Problem, search.Clustering{}, s.plantedStars(groups), branchcut.Settings{
				Steps: branchcut.SDP, Tips: s.between(1, model.MostTips), Rounds: choose(s, 0, 1, 4), MaxIter: s.between(1, choose(s, 3, 250)), Memory: 1 << 26, Threads: 1,
				Cutoff: func(c search.Clustering) float64 { return c.Value },
				Polish: func(context.Context, []int32) search.Clustering { return search.Clustering{} },
			})
			require.NoError(t, err, p)
			bound += part.Pairs().OnGrid(outcome.Bound)
		}
		optimum := p.truth.Value(p.best) - p.rounding(p.best)
		require.GreaterOrEqual(t, src.WholeBound(bound*src.Unit), optimum, p)
		require.GreaterOrEqual(t, src.WholeBound(src.Pairs().EdgeBound()*src.Unit), optimum, p)
	})
}

// FuzzPairProofs alters a proof of a pair sum, and lets Seal make the boldest claims that the checker would pass.
func FuzzPairProofs(f *testing.F) {
	fuzzChoices(f, 400, func(t *testing.T, s *source) {
		p := s.pairProblem(t)
		p.opts.Method, p.opts.MaxIter = sdpcluster.Exact, choose(s, 10, 200)
		res, err := sdpcluster.Cluster(t.Context(), p.w, 0, p.opts)
		var file bytes.Buffer
		_, err = p.solved(t, res, err).ProofTree.WriteTo(&file)
		require.NoError(t, err)
		proof, err := prooffile.Read(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), prooftest.Budget)
		require.NoError(t, err)
		for range s.between(1, 4) {
			s.alterPairs(proof, &p)
			if proof.Optimal = true; verify.Seal(t.Context(), proof, prooftest.Budget) != nil {
				continue
			}
			checked, err := verify.Check(t.Context(), proof, prooftest.Budget)
			require.NoError(t, err, p)
			labels := make([]int, p.n())
			for i, q := range proof.Labels {
				labels[i] = int(q)
			}
			p.judge(t, labels, checked.Value, checked.Bound, map[bool]sdpcluster.Verdict{true: sdpcluster.Optimal}[proof.Optimal])
		}
	})
}

// alterPairs changes the clustering, the problem or a part.
func (s *source) alterPairs(proof *verify.Proof, p *pairProblem) {
	i, j := s.below(p.n()), s.below(p.n())
	switch change := s.below(8); {
	case change < 2:
		proof.Labels[i] = proof.Labels[j]
	case change == 2:
		w := linalg.NewDense(p.n(), p.n(), nil)
		w.CopyFrom(p.w)
		w.Set(i, j, math.Abs(w.At(i, j))+choose(s, 1, 0.5, s.fraction()))
		w.Set(j, i, w.At(i, j))
		p.w, proof.Data, p.truth = w, w, exhaustive.NewPairSum(w, p.opts.Resolution)
		p.best = p.truth.Best(p.limits)
	case len(proof.Subsets) == 0:
		proof.Subsets = []verify.Subset{{Rows: []int32{0, int32(j)}, Weights: []float64{1, 1}, Joins: []int32{verify.None, int32(s.below(2) - 1)}, Tree: []verify.Branch{{}}}}
	default:
		part := &proof.Subsets[s.below(len(proof.Subsets))]
		i, j = i%len(part.Rows), j%len(part.Rows)
		switch change {
		case 3:
			part.Joins[i], part.Tree = int32(j), []verify.Branch{{}}
		case 4:
			part.Rows[i], part.Rows[j] = part.Rows[j], part.Rows[i]
		case 5:
			part.Weights[i] *= s.spread(2)
		case 6:
			part.Tree = append([]verify.Branch{{Split: true, I: int32(i), J: int32(j)}, {}}, part.Tree...)
		default:
			s.rescale(proof, func() float64 { return s.spread(1) })
		}
	}
}
