package fuzz

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	posing "github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
)

// FuzzSteps forces each kind of step and size of star, and stops anywhere. No search
// offers a good clustering, so a bound that is too low cannot hide behind one.
func FuzzSteps(f *testing.F) {
	fuzzChoices(f, 200, func(t *testing.T, s *source) {
		p := s.tinyProblem(choose(s, s.tame(), s.scaled(s.wild())))
		limits, masses := s.limit(&p), p.opts.Masses
		if masses == nil {
			masses = slices.Repeat([]float64{1}, p.n())
		}
		in, err := posing.FromWeights(p.matrix(t), masses)
		if err != nil {
			t.Skip(err)
		}
		in.Link(narrowed(limits.Together), narrowed(limits.Apart))
		truth := exhaustive.SolveWithin(p.w, masses, p.k, p.opts.AssignAll, limits)
		if math.IsInf(truth.Best, 0) {
			t.Skip("no clustering is allowed, or the best is out of range")
		}
		src := in.Pose(posing.Rules{Objective: posing.Ratio(p.k, p.opts.AssignAll), MinSize: limits.MinSize, MaxSize: limits.MaxSize}, 1)
		if !src.InRange() {
			t.Skip(posing.ErrOutOfRange)
		}
		outcome, err := branchcut.Solve(t.Context(), src.Problem, search.Clustering{}, s.plantedStars(src.Len()), branchcut.Settings{
			Steps: choose(s, branchcut.SDP, branchcut.LP, branchcut.Either), Tips: s.between(1, model.MostTips),
			Rounds: choose(s, 0, 1, 4), MaxIter: s.between(1, choose(s, 3, 250)), Memory: 1 << 26, Threads: 1,
			Cutoff: func(c search.Clustering) float64 { return c.Value },
			Polish: func(context.Context, []int32) search.Clustering { return search.Clustering{} },
		})
		if err != nil {
			p.accept(t, nil, err)
		}
		require.GreaterOrEqual(t, src.WholeBound(outcome.Bound*src.Unit), truth.Best-2*p.rounding(masses, truth.Labels), p)
	})
}

// plantedStars returns a start with stars of every size that fits, which so few nodes would seldom need.
func (s *source) plantedStars(n int) *branchcut.Tree {
	if s.oneIn(3) {
		return nil
	}
	m := &model.Multipliers{Y: make([]float64, n)}
	for count := 1; count < min(n, model.MostTips+1); count++ {
		hub, tips := s.below(n), make([]int32, count)
		for at := range tips {
			tips[at] = int32((hub + 1 + at) % n)
		}
		m.Cuts = append(m.Cuts, model.Cut{Star: model.NewStar(int32(hub), tips...), Gamma: 4 * s.fraction()})
	}
	return branchcut.Leaf(math.Inf(1), m)
}

func narrowed(pairs [][2]int) (narrow [][2]int32) {
	for _, pair := range pairs {
		narrow = append(narrow, [2]int32{int32(pair[0]), int32(pair[1])})
	}
	return narrow
}
