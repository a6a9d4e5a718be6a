package fuzz

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	posing "github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// FuzzLowRankSteps stops the low-rank solver anywhere, and resumes it. It starts from random
// labels and may be short of patches and stars, and no edge bound hides a bound that is too low.
func FuzzLowRankSteps(f *testing.F) {
	fuzzChoices(f, 300, func(t *testing.T, s *source) {
		p := s.pairProblem(t)
		src, bound := p.pose(t), 0.0
		for _, part := range src.Parts() {
			bound += s.lowRankBound(t, part)
		}
		require.False(t, math.IsNaN(bound), p)
		require.GreaterOrEqual(t, src.WholeBound(bound*src.Unit), p.truth.Value(p.best)-p.rounding(p.best), p)
	})
}

func (s *source) lowRankBound(t *testing.T, part posing.Part) float64 {
	groups, count := part.Shrunk()
	given := lowrank.Problem{Edges: part.Pairs().Edges, Null: part.Pairs().Null, Apart: part.Apart, Groups: groups, Count: count}
	labels := slices.Clone(groups)
	for i := range labels {
		labels[i] = int32(s.below(part.Len()))
	}
	least := math.Inf(1)
	var from *model.Multipliers
	for range s.between(1, 2) {
		limits := lowrank.Size{Rank: 32, Patches: s.between(1, 8), Terms: choose(s, 0, 6, 1000)}
		solver, err := lowrank.New(t.Context(), given, labels, from, limits, uint64(s.below(4)), parallel.NewPool(1))
		require.NoError(t, err)
		solver.StepUpTo(t.Context(), s.between(0, choose(s, 3, 120)))
		b := solver.Bound(t.Context(), choose(s, 0, 1, 60), lowrank.Aim{Enough: math.Inf(-1), Useless: math.Inf(1)})
		least, from = min(least, b.Value), b.Multipliers
	}
	return part.Value(groups) + part.Rounding(groups) + least
}
