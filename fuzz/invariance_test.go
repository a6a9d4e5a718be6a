package fuzz

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
)

// FuzzInvariance permutes W, scales it, or adds cI under density. The optimum
// then changes in a known way, so each result must respect the other's proof.
func FuzzInvariance(f *testing.F) {
	fuzzChoices(f, 40, func(t *testing.T, s *source) {
		n, tame := s.between(2, 24), s.tame()
		// Weights with few bits stay exact under a shift, and so do their ties.
		p := s.problem(n, s.between(1, min(n, 5)), tame)
		p.w = symmetric(n, func(i, j int) float64 { return math.Round(p.w.At(i, j)*1024) / 1024 })
		before := p.cluster(t)

		order, factor, shift := s.rng.Perm(n), math.Ldexp(choose(s, 1.0, 3, 7), choose(s, 0, s.between(-120, 120))), 0.0
		if p.opts.Objective == sdpcluster.Density && p.opts.Masses == nil {
			shift = math.Ldexp(float64(s.between(-3, 3)), s.below(30))
		}
		q := p
		q.w = symmetric(n, func(i, j int) float64 {
			if i == j {
				return factor * (p.w.At(order[i], order[i]) + shift)
			}
			return factor * p.w.At(order[i], order[j])
		})
		if p.opts.Masses != nil {
			q.opts.Masses = permuted(p.opts.Masses, order)
		}
		if p.opts.Objective == sdpcluster.Normalized {
			factor = 1
		}
		after := q.cluster(t)

		moved := func(value float64) float64 { return factor * (value + float64(p.k)*shift) }
		slack := factor*(p.rounding(before.Masses, before.Labels)+4*epsilon*math.Abs(float64(p.k)*shift)) + q.rounding(after.Masses, after.Labels)
		require.LessOrEqual(t, after.Value, moved(before.Bound)+slack, "%v", q)
		require.LessOrEqual(t, moved(before.Value), after.Bound+slack, "%v", q)
		if before.Verdict == sdpcluster.Optimal && after.Verdict == sdpcluster.Optimal {
			require.InDelta(t, moved(before.Value), after.Value, factor*p.shortfall(before)+q.shortfall(after)+slack, "%v", q)
		}
		if before.Unique && after.Unique {
			require.True(t, partition.Same(permuted(before.Labels, order), after.Labels), "%v", q)
		}
	})
}

func permuted[T any](xs []T, order []int) []T {
	out := make([]T, len(xs))
	for i, from := range order {
		out[i] = xs[from]
	}
	return out
}

// FuzzLargerGraphs judges graphs past the reach of exhaustive search, where other
// code runs. Every method's bound must cover every method's clusters. And the
// last two nodes are twins, so an optimum that parts them is not unique.
func FuzzLargerGraphs(f *testing.F) {
	fuzzChoices(f, 10, func(t *testing.T, s *source) {
		n := s.between(10, choose(s, 30, 30, 60, 130))
		if !testing.Short() && s.oneIn(16) {
			n += 250
		}
		p := s.problem(n, s.between(1, 8), choose(s, s.tame(), s.wild()))
		p.opts.MaxIter = min(p.opts.MaxIter, 15)
		p.makeTwins(s)

		results := []*sdpcluster.Result{p.cluster(t)}
		swapped := slices.Clone(results[0].Labels)
		swapped[n-2], swapped[n-1] = swapped[n-1], swapped[n-2]
		p.opts.MaxMemory, p.opts.Method = 0, (p.opts.Method+1)%3
		results = append(results, p.certify(t, swapped))

		for _, res := range results {
			for _, other := range results {
				found := other.Clustering
				if other.Better != nil {
					found = *other.Better
				}
				require.GreaterOrEqual(t, res.Bound, found.Value-2*p.rounding(res.Masses, found.Labels), "%v: %v", res.Proof, p)
			}
			require.False(t, res.Unique && !partition.Same(results[0].Labels, swapped), "%v: %v", res.Proof, p)
		}
	})
}

// makeTwins gives the last node the weights and mass of the one before, and at
// times makes them repel.
func (p problem) makeTwins(s *source) {
	a, b := p.n()-2, p.n()-1
	copy(p.w.Row(b)[:a], p.w.Row(a))
	p.w.Set(b, b, p.w.At(a, a))
	if p.opts.Objective == sdpcluster.Density {
		p.w.Set(b, a, p.w.At(b, a)-choose(s, 0, 1, float64(p.n())*s.fraction()))
	}
	p.w.MirrorLower()
	if p.opts.Masses != nil {
		p.opts.Masses[b] = p.opts.Masses[a]
	}
}
