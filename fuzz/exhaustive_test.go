package fuzz

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// FuzzExhaustive holds every claim of Cluster, and of Certify on the optimum and
// on arbitrary labels, against exact arithmetic.
func FuzzExhaustive(f *testing.F) {
	fuzzChoices(f, 150, func(t *testing.T, s *source) {
		p := s.tinyProblem(s.scaled(s.wild()))
		res := p.cluster(t)
		truth := p.solveExactly(res.Masses)
		p.checkClaims(t, res, truth)
		for _, labels := range [][]int{truth.Best, s.labels(p)} {
			judged := p.certify(t, labels)
			require.True(t, partition.Same(labels, judged.Labels), p)
			p.checkClaims(t, judged, truth)
		}
	})
}

// FuzzNearTies moves one weight until the two best clusterings tie or nearly do,
// which is where a proof has least room, and asks for a proof of each.
func FuzzNearTies(f *testing.F) {
	fuzzChoices(f, 80, func(t *testing.T, s *source) {
		p := s.tinyProblem(choose(s, s.tame(), s.wild()))
		masses := p.cluster(t).Masses
		p.opts.Objective, p.opts.Masses = sdpcluster.Density, masses
		truth := p.solveExactly(masses)
		for tries := s.between(1, 3); tries > 0 && truth.Second != nil; tries-- {
			p.closeLead(s, truth)
			truth = p.solveExactly(masses)
			p.checkClaims(t, p.certify(t, truth.Best), truth)
			p.checkClaims(t, p.certify(t, truth.Second), truth)
		}
	})
}

func (p problem) solveExactly(masses []float64) *exhaustive.Exact {
	return exhaustive.SolveExactly(p.w, masses, p.k, p.opts.AssignAll)
}

// labels draws any clustering that the problem allows.
func (s *source) labels(p problem) []int {
	least := sdpcluster.Unassigned
	if p.opts.AssignAll {
		least = 0
	}
	labels := make([]int, p.n())
	for rank, i := range s.rng.Perm(p.n()) {
		if labels[i] = rank; rank >= p.k {
			labels[i] = s.between(least, p.k-1)
		}
	}
	return labels
}

// closeLead changes a weight that counts differently in the two best clusterings.
// Both values are linear in it, so one step reaches the tie.
func (p problem) closeLead(s *source, truth *exhaustive.Exact) {
	n, best := p.n(), truth.Value(truth.Best)
	lead := best - truth.Value(truth.Second) + choose(s, 0, best*s.sliver())
	for _, at := range s.rng.Perm(n * n) {
		i, j, pair := at/n, at%n, linalg.NewDense(n, n, nil)
		pair.Set(i, j, 1)
		pair.Set(j, i, 1)
		slope := exhaustive.Value(pair, p.opts.Masses, truth.Best) - exhaustive.Value(pair, p.opts.Masses, truth.Second)
		if x := p.w.At(i, j) - lead/slope; math.Abs(x) < 1e305 {
			p.w.Set(i, j, x)
			p.w.Set(j, i, x)
			return
		}
	}
}

func (p problem) checkClaims(t *testing.T, res *sdpcluster.Result, truth *exhaustive.Exact) {
	t.Helper()
	value, best := truth.Value(res.Labels), truth.Value(truth.Best)
	ownError, bestError := p.rounding(res.Masses, res.Labels), p.rounding(res.Masses, truth.Best)
	holds := func(ok bool, fault string) {
		t.Helper()
		require.True(t, ok, "%s: result %+v; exactly %g; optimum %g at %v; %v", fault, res, value, best, truth.Best, p)
	}
	holds(math.Abs(res.Value-value) <= ownError, "wrong value")
	holds(res.Bound >= best-bestError, "the bound is too low")
	if res.Verdict == sdpcluster.Optimal {
		holds(best-value <= p.shortfall(res)+ownError+bestError, "falsely optimal")
	}
	if res.Unique {
		holds(!truth.Tied && partition.Same(res.Labels, truth.Best), "falsely unique")
	}
	if res.Better != nil {
		holds(res.Better.Value > res.Value && truth.Value(res.Better.Labels) >= value-ownError-p.rounding(res.Masses, res.Better.Labels), "the better clustering is worse")
	}
}
