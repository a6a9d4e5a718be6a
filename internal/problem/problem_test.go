package problem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A linked problem is stated twice: as an input with rules, and for exhaustive search.
type linked struct {
	*Input
	rules  Rules
	w      *linalg.Dense
	limits exhaustive.Limits
}

const linkedNodes = 6

func wholeWeights(rng *rand.Rand, least int) *linalg.Dense {
	w := linalg.NewDense(linkedNodes, linkedNodes, nil)
	for i := range linkedNodes {
		for j := range i + 1 {
			w.Set(i, j, float64(least+rng.IntN(4)))
		}
	}
	w.MirrorLower()
	return w
}

func forLinked(t *testing.T, test func(p linked)) {
	seeds := uint64(150)
	if testing.Short() {
		seeds = 20
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 1))
		p, mass := linked{w: wholeWeights(rng, -1)}, make([]float64, linkedNodes)
		for i := range mass {
			mass[i] = 1 + 9*rng.Float64()
			p.w.Row(i)[i] += float64(seed%2) * 50 * mass[i] // a constant in every value
		}
		var err error
		p.Input, err = FromWeights(p.w, mass)
		require.NoError(t, err)
		p.rules = Rules{Objective: Ratio(2+rng.IntN(2), rng.IntN(2) == 0), MinSize: rng.IntN(3), MaxSize: rng.IntN(2) * (2 + rng.IntN(3))}
		p.limits = exhaustive.Limits{MinSize: p.rules.MinSize, MaxSize: p.rules.MaxSize}
		var together, apart [][2]int32
		for range rng.IntN(7) {
			pair := [2]int(rng.Perm(linkedNodes))
			if narrow := [2]int32{int32(pair[0]), int32(pair[1])}; rng.IntN(3) == 0 {
				p.limits.Together, together = append(p.limits.Together, pair), append(together, narrow)
			} else {
				p.limits.Apart, apart = append(p.limits.Apart, pair), append(apart, narrow)
			}
		}
		p.Link(together, apart)
		test(p)
	}
}

func (p linked) optimum() float64 {
	return exhaustive.SolveWithin(p.w, p.Mass, p.rules.K, p.rules.AssignAll, p.limits).Best
}

func widened(labels []int32) (wide []int) {
	for _, q := range labels {
		wide = append(wide, int(q))
	}
	return wide
}

// clusterings lists those of n nodes into k clusters, with and without unassigned nodes.
func clusterings(n, k int) (all [][]int32) {
	// The nodes that share the cluster of one more are unassigned.
	for _, labels := range exhaustive.Partitions(n + 1) {
		if int(slices.Max(labels)) == k {
			for i := range labels {
				labels[i]--
			}
			all = append(all, labels[1:])
		}
	}
	return all
}

func TestCheckRefusesExactlyWhatHasNoClustering(t *testing.T) {
	answers := map[bool]int{}
	forLinked(t, func(p linked) {
		err, possible := p.Check(p.rules), !math.IsInf(p.optimum(), -1)
		if answers[possible]++; !possible {
			require.ErrorAs(t, err, new(*Infeasible))
			return
		}
		require.NoError(t, err)
		src := p.Pose(p.rules, 1)
		placed, err := src.Place(nil, checkSteps)
		require.NoError(t, err)
		labels := widened(src.Lower(placed))
		require.True(t, p.limits.Allow(labels), "%v breaks %+v", labels, p.limits)
		require.False(t, p.rules.AssignAll && slices.Contains(labels, -1))
		for q := range p.rules.K {
			require.Contains(t, labels, q)
		}
	})
	require.Len(t, answers, 2)
}

func TestPosingKeepsEveryValueAndTheOptimum(t *testing.T) {
	forLinked(t, func(p linked) {
		if p.Check(p.rules) != nil {
			return
		}
		src, best := p.Pose(p.rules, 1), math.Inf(-1)
		for _, labels := range clusterings(src.Len(), p.rules.K) {
			if src.Allows(labels) != nil {
				continue
			}
			described := src.Describe(labels, src.Value(labels), src.Rounding(labels))
			value := exhaustive.Value(p.w, p.Mass, widened(described.Labels))
			require.True(t, p.limits.Allow(widened(described.Labels)))
			require.InDelta(t, value, described.Value, 1e-11)
			require.InDelta(t, value, src.Whole(src.Value(labels)*src.Unit), 1e-11)
			best = max(best, value)
		}
		require.InDelta(t, p.optimum(), best, 1e-11)
	})
}

func TestTheNetValueOfKMeansIsMinusTheSumOfSquares(t *testing.T) {
	items, err := geometry.FromPoints(linalg.NewDense(5, 1, []float64{1e6, 1e6 + 2, 1e6 + 10, 1e6 + 11, 1e6 + 15}))
	require.NoError(t, err)
	in, err := FromItems(items)
	require.NoError(t, err)
	src, labels := in.Pose(Rules{Objective: Ratio(2, true)}, 1), []int32{0, 0, 1, 1, 1}
	const squares = (1 + 1) + (4 + 1 + 9)
	require.InDelta(t, -squares, src.Value(labels)*src.Unit, 1e-12)
	require.InDelta(t, -squares, src.Describe(labels, src.Value(labels), src.Rounding(labels)).Net, 1e-12)
}

// A bound is rounded down to a multiple of the step, so a step that is too large would make it false.
func TestModularitiesDifferByWholeObjectiveSteps(t *testing.T) {
	for seed, resolution := range []float64{1, 0.75, 3} {
		w := wholeWeights(rand.New(rand.NewPCG(uint64(seed), 2)), 0)
		in, err := FromWeights(w, slices.Repeat([]float64{1}, linkedNodes))
		require.NoError(t, err)
		src, truth := in.Pose(Rules{Objective: PairSum(Modularity{resolution})}, 1), exhaustive.NewPairSum(w, resolution)
		step := src.Pairs().ObjectiveStep
		require.Positive(t, step)
		for _, labels := range exhaustive.Partitions(linkedNodes) {
			value := src.Value(labels)
			require.InDelta(t, truth.Value(widened(labels)), src.Whole(value*src.Unit), 1e-13)
			require.InDelta(t, value, src.Pairs().OnGrid(value+0.9*step), 1e-6*step)
		}
	}
}
