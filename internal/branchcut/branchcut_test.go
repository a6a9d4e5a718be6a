package branchcut

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var kindsOfStep = []Steps{Either, SDP, LP}

func trials(long int) uint64 {
	if testing.Short() {
		return 2
	}
	return uint64(long)
}

func signedWeights(rng *rand.Rand, n int) *linalg.Dense {
	w := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i {
			w.Set(i, j, rng.NormFloat64())
		}
	}
	w.MirrorLower()
	return w
}

// drawRatio returns a problem with uneven masses and some limits, and its optimum in its own units.
func drawRatio(t *testing.T, seed uint64) (_ problem.Problem, optimum float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	n, k, assignAll := 7+rng.IntN(2), 2+rng.IntN(2), rng.IntN(2) == 0
	w, mass := signedWeights(rng, n), make([]float64, n)
	for i := range mass {
		mass[i] = 0.5 + rng.Float64()
	}
	in, err := problem.FromWeights(w, mass)
	require.NoError(t, err)
	var limits exhaustive.Limits
	if seed%2 == 1 {
		limits = exhaustive.Limits{MinSize: 2, MaxSize: 4, Apart: [][2]int{{0, 1}}}
		in.Link(nil, [][2]int32{{0, 1}})
	}
	src := in.Pose(problem.Rules{Objective: problem.Ratio(k, assignAll), MinSize: limits.MinSize, MaxSize: limits.MaxSize}, 1)
	return src.Problem, exhaustive.SolveWithin(w, mass, k, assignAll, limits).Best / src.Unit
}

const tolerance = 1e-6

// unaided returns settings under which no heuristic finds a clustering, so that a child
// which is lost or closed too soon shows in the value.
func unaided(steps Steps, rounds int) Settings {
	return Settings{
		Steps: steps, Rounds: rounds, Memory: 1 << 26, Threads: 1, KeepProof: true,
		Cutoff: func(c search.Clustering) float64 { return c.Value + tolerance },
		Polish: func(context.Context, []int32) search.Clustering { return search.Clustering{} },
	}
}

func solved(t *testing.T, p problem.Problem, from *Tree, set Settings) Outcome {
	outcome, err := Solve(t.Context(), p, search.Clustering{}, from, set)
	require.NoError(t, err)
	return outcome
}

func requireOptimal(t *testing.T, p problem.Problem, o Outcome, optimum float64) {
	t.Helper()
	require.Equal(t, Closed, o.Ending)
	require.NoError(t, p.Allows(o.Best.Labels))
	require.InDelta(t, optimum, o.Best.Value, tolerance)
	require.GreaterOrEqual(t, o.Bound, optimum-1e-13)
	require.LessOrEqual(t, o.Bound, o.Best.Value+tolerance)
	require.True(t, o.Tree.Fits(p))
}

func TestEachKindOfStepReachesTheOptimum(t *testing.T) {
	for seed := range trials(12) {
		p, optimum := drawRatio(t, seed)
		for _, steps := range kindsOfStep {
			outcome := solved(t, p, nil, unaided(steps, 1+int(seed%3)))
			requireOptimal(t, p, outcome, optimum)
			require.Greater(t, outcome.Branches, 1)
		}
	}
}

func TestRoundingAnExactRelaxationNeedsNoSplit(t *testing.T) {
	w := linalg.NewDense(12, 12, nil)
	for i := range 12 {
		for j := i % 3; j < 12; j += 3 {
			w.Set(i, j, 1)
		}
	}
	in, err := problem.FromWeights(w, slices.Repeat([]float64{1}, 12))
	require.NoError(t, err)
	p := in.Pose(problem.Rules{Objective: problem.Ratio(3, true)}, 1).Problem
	for _, steps := range kindsOfStep {
		set := unaided(steps, 0)
		set.Polish = func(_ context.Context, labels []int32) (c search.Clustering) {
			if p.Allows(labels) == nil {
				c = search.Clustering{Labels: labels, Value: p.Value(labels)}
			}
			return c
		}
		outcome := solved(t, p, nil, set)
		require.Equal(t, 1, outcome.Branches)
		require.InDelta(t, outcome.Best.Value, outcome.Bound, tolerance)
		require.Equal(t, slices.Repeat(outcome.Best.Labels[:3], 4), outcome.Best.Labels)
	}
}

func TestPairSumsReachTheOptimum(t *testing.T) {
	for seed := range trials(6) {
		w := signedWeights(rand.New(rand.NewPCG(seed, 1)), 7)
		in, err := problem.FromWeights(w, slices.Repeat([]float64{1}, 7))
		require.NoError(t, err)
		src, sum := in.Pose(problem.Rules{Objective: problem.PairSum(problem.Correlation{})}, 1), 0.0
		for _, part := range src.Parts() {
			outcome := solved(t, part.Problem, nil, unaided(SDP, 2))
			requireOptimal(t, part.Problem, outcome, outcome.Best.Value)
			sum += outcome.Best.Value
		}
		truth := exhaustive.NewPairSum(w, 0)
		require.InDelta(t, truth.Value(truth.Best(exhaustive.Limits{})), sum*src.Unit, 10*tolerance)
	}
}

func TestAStoppedSearchHasATrueBoundAndGoesOn(t *testing.T) {
	for seed := range trials(12) {
		p, optimum := drawRatio(t, seed)
		set := unaided(kindsOfStep[seed%3], 1)
		set.MaxIter = 1 + 2*int(seed)
		stopped := solved(t, p, nil, set)
		require.Equal(t, OutOfIter, stopped.Ending)
		require.Equal(t, set.MaxIter, stopped.Iterations)
		require.GreaterOrEqual(t, stopped.Bound, optimum)
		require.Less(t, stopped.Bound, math.Inf(1))

		set.MaxIter = 0
		resumed, err := Solve(t.Context(), p, stopped.Best, stopped.Tree, set)
		require.NoError(t, err)
		requireOptimal(t, p, resumed, optimum)
	}
}

func TestTheShardsTreesMergeIntoATrueBound(t *testing.T) {
	for seed := range trials(3) {
		p, optimum := drawRatio(t, seed)
		var merged *Tree
		for index := range 2 {
			set := unaided(kindsOfStep[seed%3], 0)
			set.Shard = Shard{index, 2}
			outcome := solved(t, p, nil, set)
			require.Equal(t, ShareClosed, outcome.Ending)
			merged = Merge(merged, outcome.Tree)
		}
		require.GreaterOrEqual(t, merged.Bound, optimum-1e-13)
		require.LessOrEqual(t, merged.Bound, optimum+tolerance)
	}
}

func TestMergeKeepsTheBetterOfEachChild(t *testing.T) {
	splitOn := func(j int32, together, apart float64) *Tree {
		return Leaf(9, nil).Split(0, j, Leaf(together, nil), Leaf(apart, nil))
	}
	require.Equal(t, 2.0, Merge(splitOn(1, 1, 8), splitOn(1, 7, 2)).Bound)
	require.Equal(t, 2.0, Merge(splitOn(1, 7, 2), splitOn(1, 1, 8)).Bound)
	// The children of different splits hold different clusterings, and do not mix.
	require.Equal(t, 7.0, Merge(splitOn(1, 1, 8), splitOn(2, 7, 2)).Bound)
	require.Equal(t, 3.0, Merge(splitOn(1, 1, 8), Leaf(3, nil)).Bound)
}
