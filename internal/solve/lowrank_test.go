package solve

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// inLowRankAlone plans the low-rank solver for every part of a pair sum, and no branch and cut.
func inLowRankAlone(r *run, s problem.Shape) (plan, error) {
	p := newPairPlanner(r, s)
	b := p.newPartBounder(r.set.limit() - searchMemory(s))
	b.lowRank.budget = lowRankBudget{steps: autoSteps, work: mostNetworkWork, memory: 1 << 28}
	return plan{stages: []stage{p.search.boundByEdges, p.search.searchPairs, r.try(b.boundPartsInLowRank), r.conclude, p.recorder.keepProof}}, nil
}

// forceLowRank solves a pair sum, which is correlation if its resolution is 0, and checks the proof.
func forceLowRank(t *testing.T, claim verify.Problem, steps int) (a *Answer, checked verify.Result) {
	n, _ := claim.Data.Dims()
	claim.Objective, claim.Masses, claim.AssignAll = verify.Modularity, slices.Repeat([]float64{1}, n), true
	objective := problem.PairSum(problem.Modularity{Resolution: claim.Resolution})
	if claim.Resolution == 0 {
		claim.Objective, objective = verify.Correlation, problem.PairSum(problem.Correlation{})
	}
	in, err := problem.FromWeights(claim.Data, claim.Masses)
	require.NoError(t, err)
	in.Link(claim.Together, claim.Apart)
	set := Settings{MaxIter: steps, MaxMemory: 1 << 30, Threads: 1, Claim: &claim}
	a, err = clusterFrom(t.Context(), in, problem.Rules{Objective: objective, MinSize: claim.MinSize, MaxSize: claim.MaxSize}, nil, set, inLowRankAlone)
	require.NoError(t, err)
	require.Zero(t, BrokenBounds())
	checked, err = verify.Check(t.Context(), a.Proof, verify.Budget{MaxMemory: 1 << 30, Threads: 1})
	require.NoError(t, err)
	return a, checked
}

func TestALowRankBoundCoversTheExhaustiveOptimum(t *testing.T) {
	cases, used := 300, 0
	if testing.Short() {
		cases = 4
	}
	for seed := range uint64(cases) {
		rng := rand.New(rand.NewPCG(seed, 7))
		n, resolution := 5+rng.IntN(4), []float64{0, 1, 0.5, 0, 2}[seed%5]
		scale, spread := []float64{1, 1e-150, 1e150}[rng.IntN(3)], []float64{0, 0, 1, 8}[rng.IntN(4)]
		w := linalg.NewDense(n, n, nil)
		for i := range n {
			for j := range i + 1 {
				x := scale * float64(rng.IntN(3)) * math.Pow(10, spread*rng.NormFloat64())
				if resolution == 0 && rng.IntN(2) == 0 {
					x = -x
				}
				w.Set(i, j, x)
			}
		}
		w.MirrorLower()
		claim, limits := verify.Problem{Data: w, Resolution: resolution}, exhaustive.Limits{}
		if seed%2 == 1 {
			claim.Together, claim.Apart = [][2]int32{{0, 1}}, [][2]int32{{1, 2}, {2, 3}}
			limits = exhaustive.Limits{Together: [][2]int{{0, 1}}, Apart: [][2]int{{1, 2}, {2, 3}}}
		}
		if seed%3 == 0 {
			claim.MinSize, claim.MaxSize = 2*rng.IntN(2)*int(1-seed%2), 3+rng.IntN(2)
			limits.MinSize, limits.MaxSize = claim.MinSize, claim.MaxSize
		}
		truth := exhaustive.NewPairSum(w, resolution)
		optimum := truth.Value(truth.Best(limits))
		a, checked := forceLowRank(t, claim, 1+rng.IntN(90))
		// An optimal verdict prints the value itself, as it was added up.
		floor := optimum - 1e-12*max(math.Abs(optimum), min(resolution, 1))
		require.GreaterOrEqual(t, a.Bound, floor, seed)
		require.GreaterOrEqual(t, checked.Bound, floor, seed)
		if a.Kind == bounds.LowRank {
			used++
		}
	}
	assert.GreaterOrEqual(t, 3*used, cases, "the edge bound must not stand in for the solver's")
}

func TestALowRankBoundCoversThePublishedOptima(t *testing.T) {
	if testing.Short() {
		t.Skip("skipping real data in a short test")
	}
	table, err := os.ReadFile(testenv.Shared(t, "data", "modularity", "expected.tsv"))
	require.NoError(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Split(line, "\t")
		if seconds, _ := strconv.ParseFloat(row[3], 64); seconds > 0.2 && !testenv.Long() {
			continue
		}
		flags, claim, reading := strings.Fields(row[1]), verify.Problem{}, graphio.Options{}
		if at := slices.Index(flags, "-resolution"); at >= 0 {
			claim.Resolution, _ = strconv.ParseFloat(flags[at+1], 64)
		} else if flags[1] == "modularity" {
			claim.Resolution = 1
		}
		if slices.Contains(flags, "-weight") {
			reading.Weight = "none"
		}
		g, err := graphio.ReadFile(t.Context(), testenv.Shared(t, "data", row[0]), reading)
		require.NoError(t, err)
		claim.Data = g.Weights
		optimum, _ := strconv.ParseFloat(row[2], 64)
		for _, steps := range []int{1, 20, 150} {
			a, checked := forceLowRank(t, claim, steps)
			assert.GreaterOrEqual(t, min(a.Bound, checked.Bound), optimum*(1-1e-9), row)
			if steps > 100 {
				assert.Less(t, a.Bound, 1.15*optimum, row)
			}
		}
	}
}

// A bound that the last follows closely is wasted, and its work would have bought steps.
func TestNoBoundComesJustBeforeTheLast(t *testing.T) {
	const budget, settlingGrowth = 1.0, 1.9
	var withMiddleBound int
	for stepWork := 0.001; stepWork < budget/leastSteps; stepWork *= 1.1 {
		for firstBoundWork := 0.01; firstBoundWork < 0.2; firstBoundWork *= 1.1 {
			solver := &lowrank.Solver{}
			d := &descent{
				lowRanker: &lowRanker{run: &run{}, budget: lowRankBudget{steps: autoSteps, work: budget}},
				targets:   []*target{{solver: solver}}, due: firstBoundStep,
			}
			for last := false; !last; {
				d.steps, solver.Work = d.steps+1, solver.Work+stepWork
				if _, last = d.limitReached(); !last && d.isDue() {
					d.bounded, d.due, d.boundWork = d.steps, boundGrowth*d.steps, max(firstBoundWork, settlingGrowth*d.boundWork)
					solver.Work += d.boundWork
				}
			}
			if d.bounded > firstBoundStep {
				withMiddleBound++
				require.GreaterOrEqual(t, d.steps, 2*d.bounded, "a step costs %g, and the first bound %g", stepWork, firstBoundWork)
			}
		}
	}
	assert.Positive(t, withMiddleBound)
}
