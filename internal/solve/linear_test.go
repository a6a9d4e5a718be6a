package solve

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
	"github.com/sdpcluster/sdpcluster/internal/testkit/prooftest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/internal/verify/prooffile"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// eachLinearCase starts a run that keeps linear leaves on each of some small graphs, with an allowed clustering in hand.
func eachLinearCase(t *testing.T, trials int, check func(seed uint64, r *run, d *ratioPlanner, optimum float64)) {
	broken := BrokenBounds()
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 12))
		p := drawProblem(t, rng, 5+rng.IntN(4))
		if p == nil || p.input.IsKMeans() {
			continue
		}
		truth := exhaustive.SolveWithin(p.w, p.claim.Masses, p.rules.K, p.rules.AssignAll, p.limits)
		if math.IsInf(truth.Best, -1) {
			continue
		}
		d := p.planner(Settings{MaxIter: 1 + rng.IntN(120), MaxMemory: 1 << 28, Threads: 1, Claim: &p.claim})
		d.certifier.settings.Leaves = true
		r := p.start(t, d)
		labels, err := r.src.Place(nil, placementSteps)
		require.NoError(t, err)
		if r.offer(r.valued(labels)); seed%3 > 0 {
			r.offer(d.search.searcher.Adopt(t.Context(), labels))
		}
		check(seed, r, d, truth.Best)
	}
	assert.Equal(t, broken, BrokenBounds())
}

// A scriptTrial has proofs for the script, each with a pattern for its refusal.
type scriptTrial struct {
	lines  [][]string
	faults []string
}

// add takes a sealed proof, which the script must accept, and refuse with a slightly lower claim.
func (s *scriptTrial) add(t *testing.T, p verify.Proof) {
	for _, fault := range []string{"^$", "above the claimed"} {
		file, err := os.Create(filepath.Join(t.TempDir(), strconv.Itoa(len(s.lines))+".npz"))
		require.NoError(t, err)
		_, err = prooffile.Write(file, &p)
		require.NoError(t, err)
		require.NoError(t, file.Close())
		s.lines, s.faults = append(s.lines, []string{file.Name()}), append(s.faults, fault)
		if p.Bound, p.Optimal = p.Bound*(1-1e-8), false; p.Bound < 0.01 || p.Bound > 1e3 || hasHugeWeight(&p) {
			return // The bound may be mostly allowances.
		}
	}
}

func hasHugeWeight(p *verify.Proof) bool {
	w := prooftest.Weights(&p.Problem, 0)
	entries, _ := w.Raw()
	return slices.Min(entries) < -1e6
}

func (s *scriptTrial) run(t *testing.T) {
	for at, outcome := range prooftest.RunScript(t, s.lines...) {
		assert.Regexp(t, s.faults[at], outcome.Refusal, at)
	}
}

func TestARatiosLowRankBoundCoversTheExhaustiveOptimum(t *testing.T) {
	var script scriptTrial
	trials, used, tight := testenv.BySize(6, 60, 500), 0, 0
	eachLinearCase(t, trials, func(seed uint64, r *run, d *ratioPlanner, optimum float64) {
		require.NoError(t, r.try(d.lowRank.boundRatioInLowRank)(t.Context()))
		bound, floor := r.src.WholeBound(r.bound.Value*r.src.Unit), optimum-1e-14*math.Abs(optimum)
		require.GreaterOrEqual(t, bound, floor, seed)
		saved, err := d.recorder.export(t.Context())
		require.NoError(t, err, seed)
		checked, err := verify.Check(t.Context(), saved, prooftest.Budget)
		require.NoError(t, err, seed)
		require.GreaterOrEqual(t, checked.Bound, floor, seed)
		require.LessOrEqual(t, checked.Bound, bound+1e-9*math.Abs(bound)+r.noise*r.src.Unit, seed)
		if seed < 200 {
			script.add(t, *saved)
		}
		if r.bound.Kind != bounds.LowRank || r.src.Len() == r.src.K {
			return
		}
		if used++; bound < optimum+0.01*math.Abs(optimum) {
			tight++
		}
		// No tau may pass that would put the bound below the optimum.
		saved.Tree[0].Leaf.Tau -= (checked.Bound - optimum + 1e-6*math.Abs(optimum) + 2*r.noise*r.src.Unit) / float64(saved.K)
		_, err = verify.Check(t.Context(), saved, prooftest.Budget)
		require.ErrorContains(t, err, "above its tau", seed)
	})
	assert.True(t, testing.Short() || used > trials*2/5 && tight > trials*4/25, "%d used the solver, and %d of those are tight", used, tight)
	script.run(t)
}

// Whatever clusters it is for, the certificate with the least tau that the checker confirms must cover the optimum.
func TestAnAdditiveLeafCoversTheExhaustiveOptimum(t *testing.T) {
	var script scriptTrial
	trials, proved, open := testenv.BySize(6, 135, 900), 0, 0
	eachLinearCase(t, trials, func(seed uint64, r *run, d *ratioPlanner, optimum float64) {
		r.bound = d.certifier.prover.Only(t.Context(), r.best.Labels)
		saved, err := d.recorder.export(t.Context())
		require.NoError(t, err, seed)
		leaf := saved.Tree[0].Leaf
		low, high := -leaf.Tau, leaf.Tau
		for range 24 {
			if leaf.Tau = (low + high) / 2; verify.Seal(t.Context(), new(*saved), prooftest.Budget) == nil {
				high = leaf.Tau
			} else {
				low = leaf.Tau
			}
		}
		leaf.Tau = high + (high - low)
		require.NoError(t, verify.Seal(t.Context(), saved, prooftest.Budget), seed)
		checked, err := verify.Check(t.Context(), saved, prooftest.Budget)
		require.NoError(t, err, seed)
		require.GreaterOrEqual(t, checked.Bound, optimum-1e-14*math.Abs(optimum), seed)
		if seed < 300 {
			script.add(t, *saved)
		}
		if checked.Gap > OptimalGap {
			open++
		} else if !r.src.HasOneClustering() {
			proved++
		}
		if b := d.certifier.prover.Blocks(t.Context(), r.best.Labels); b.Unique {
			require.LessOrEqual(t, checked.Gap, OptimalGap, "seed %d: the solver's certificate holds", seed)
		}
	})
	assert.True(t, testing.Short() || min(proved, open) > trials/45, "%d proved, and %d open", proved, open)
	script.run(t)
}

func TestALeafOfRowSumsGivesTheSolversBound(t *testing.T) {
	var script scriptTrial
	eachLinearCase(t, testenv.BySize(6, 100, 200), func(seed uint64, r *run, d *ratioPlanner, optimum float64) {
		r.bound = d.certifier.prover.CappedSums()
		saved, err := d.recorder.export(t.Context())
		require.NoError(t, err, seed)
		checked, err := verify.Check(t.Context(), saved, prooftest.Budget)
		require.NoError(t, err, seed)
		require.GreaterOrEqual(t, checked.Bound, optimum-1e-14*math.Abs(optimum), seed)
		bound := r.src.WholeBound(r.bound.Value * r.src.Unit)
		require.LessOrEqual(t, checked.Bound, bound+1e-9*math.Abs(bound)+r.noise*r.src.Unit, seed)
		script.add(t, *saved)
	})
	script.run(t)
}

// Patches only relax X ≥ 0, so without stars the solver cannot pass the paper's relaxation.
func TestALowRankBoundCoversTheOracle(t *testing.T) {
	closely, near := lowrank.Aim{Share: 1e-3, Enough: math.Inf(-1), Useless: math.Inf(1)}, 0
	cases := oracle.Cases(t)
	cases = cases[:testenv.BySize(1, 3, len(cases))]
	for _, c := range cases {
		n, _ := c.W.Dims()
		masses, err := slices.Repeat([]float64{1}, n), error(nil)
		if c.Normalized {
			masses, err = kkt.NormalizedMasses(c.W)
			require.NoError(t, err)
		}
		in, err := problem.FromWeights(c.W, masses)
		require.NoError(t, err)
		r, err := solve(t.Context(), in, problem.Rules{Objective: problem.Ratio(c.K, c.AssignAll)}, nil, Settings{MaxMemory: 1 << 28, Threads: 1}, atAGlance)
		require.NoError(t, err)
		for terms, floor := range map[int]float64{0: c.Optimum * (1 - oracle.Precision), 1 << 20: c.Best * (1 - 1e-8)} {
			s, err := lowrank.New(t.Context(), r.newRatioTarget().Problem, r.best.Labels, nil, lowrank.Size{Rank: 64, Patches: 128, Terms: terms}, 0, r.pool)
			require.NoError(t, err)
			for _, steps := range []int{1, 20, 150}[:testenv.BySize(2, 3, 3)] {
				s.StepUpTo(t.Context(), steps)
				bound := r.src.WholeBound(s.Bound(t.Context(), sweepsAfter(steps), closely).Value * r.src.Unit)
				assert.GreaterOrEqual(t, bound, floor, "%s, %d terms, %d steps", c.Name, terms, steps)
				if steps == 150 && bound < c.Optimum+0.03*math.Abs(c.Optimum) {
					near++
				}
			}
		}
	}
	assert.True(t, testing.Short() || near > len(cases), "only %d of %d runs came near the relaxation", near, 2*len(cases))
}
