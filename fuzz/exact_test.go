package fuzz

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
)

// FuzzExact holds branch and cut, and the proof that it saves, against exhaustive
// search, with and without size limits and links.
func FuzzExact(f *testing.F) {
	fuzzChoices(f, 100, func(t *testing.T, s *source) {
		p := s.tinyProblem(choose(s, s.tame(), s.scaled(s.wild())))
		p.opts.Method, p.opts.MaxIter, p.opts.MaxMemory = sdpcluster.Exact, choose(s, 3000, 3000, 25), 0
		p.opts.KeepDual, p.opts.KeepProof = false, true
		limits := s.limit(&p)
		res, err := sdpcluster.Cluster(t.Context(), p.matrix(t), p.k, p.opts)
		if errors.As(err, new(*sdpcluster.InfeasibleError)) {
			anything := exhaustive.SolveWithin(symmetric(p.n(), func(_, _ int) float64 { return 0 }), slices.Repeat([]float64{1}, p.n()), p.k, p.opts.AssignAll, limits)
			require.True(t, math.IsInf(anything.Best, -1), "%v: %v", err, p)
			return
		}
		p.accept(t, res, err)
		require.True(t, limits.Allow(res.Labels), p)
		truth := exhaustive.SolveWithin(p.w, res.Masses, p.k, p.opts.AssignAll, limits)
		least := truth.Best - 2*p.rounding(res.Masses, truth.Labels)
		require.GreaterOrEqual(t, res.Bound, least, p)
		if res.Verdict == sdpcluster.Optimal {
			require.GreaterOrEqual(t, res.Value+p.shortfall(res)+p.rounding(res.Masses, res.Labels), least, p)
		}
		checked, err := sdpcluster.Verify(t.Context(), p.w, res.ProofTree, sdpcluster.Options{Threads: 1})
		require.NoError(t, err, p)
		require.GreaterOrEqual(t, checked.Bound, least, p)
	})
}

// limit may give p size limits, and links. An apart pair may get a giant weight.
func (s *source) limit(p *problem) (limits exhaustive.Limits) {
	even := p.n() / p.k
	limits.MinSize, limits.MaxSize = choose(s, 0, 0, even, even-1), choose(s, 0, 0, even, even+1)
	p.opts.MinSize, p.opts.MaxSize = limits.MinSize, limits.MaxSize
	for range choose(s, 0, 0, 1, p.n()) {
		a, b, apart := s.below(p.n()), s.below(p.n()), !s.oneIn(3)
		if a == b {
			continue
		}
		p.opts.Links = append(p.opts.Links, sdpcluster.Link{A: a, B: b, Apart: apart})
		if apart && s.oneIn(2) {
			p.w.Set(a, b, math.Pow(10, 100*s.fraction()))
			p.w.Set(b, a, p.w.At(a, b))
		}
		if apart {
			limits.Apart = append(limits.Apart, [2]int{a, b})
		} else {
			limits.Together = append(limits.Together, [2]int{a, b})
		}
	}
	return limits
}
