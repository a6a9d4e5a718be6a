package solve

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A smallProblem is stated three times: for the solver, the checker and exhaustive search.
type smallProblem struct {
	input  *problem.Input
	rules  problem.Rules
	claim  verify.Problem
	w      *linalg.Dense
	limits exhaustive.Limits
}

// drawProblem draws n nodes, in any objective and under any rules. It
// returns nil if the links contradict each other.
func drawProblem(t *testing.T, rng *rand.Rand, n int) *smallProblem {
	p := &smallProblem{w: linalg.NewDense(n, n, nil), rules: problem.Rules{Objective: problem.Ratio(1+rng.IntN(4), rng.IntN(2) == 0)}}
	p.claim = verify.Problem{Objective: verify.Density, Data: p.w, Masses: slices.Repeat([]float64{1}, n)}
	var err error
	if mode := rng.IntN(5); mode == 0 {
		p.drawPoints(t, rng)
	} else {
		p.drawWeights(rng, mode == 1)
		if mode == 1 {
			p.claim.Objective = verify.Normalized
			p.claim.Masses, err = kkt.NormalizedMasses(p.w)
			require.NoError(t, err)
		}
		for i := 0; mode == 2 && i < n; i++ {
			p.claim.Objective, p.claim.Masses[i] = verify.OwnMasses, math.Exp(rng.NormFloat64())
		}
		p.input, err = problem.FromWeights(p.w, p.claim.Masses)
		require.NoError(t, err)
	}
	if rng.IntN(2) == 0 {
		p.drawLimits(rng)
	}
	p.claim.AssignAll, p.claim.MaxSize = p.rules.AssignAll, p.rules.MaxSize
	if p.input.Link(p.claim.Together, p.claim.Apart); p.input.IsTorn() && p.rules.AssignAll || p.input.Groups() < p.rules.K {
		return nil
	}
	return p
}

func (p *smallProblem) drawWeights(rng *rand.Rand, positive bool) {
	weights := []func() float64{
		func() float64 { return 1 }, rng.Float64, func() float64 { return float64(rng.IntN(4)) },
		rng.NormFloat64, func() float64 { return float64(rng.IntN(5) - 2) }, func() float64 { return []float64{1, 2, 3, -1e12}[rng.IntN(4)] },
	}
	if positive {
		weights = weights[:3]
	}
	weight, fill, loops := weights[rng.IntN(len(weights))], 0.3+0.7*rng.Float64(), rng.IntN(5)/4
	for i := range p.claim.Masses {
		for j := range i + loops {
			if rng.Float64() < fill {
				p.w.Set(i, j, weight())
			}
		}
	}
	p.w.MirrorLower()
}

func (p *smallProblem) drawPoints(t *testing.T, rng *rand.Rand) {
	n := len(p.claim.Masses)
	points := linalg.NewDense(n, 2, nil)
	for i := range n {
		x, y := 9*rng.Float64(), float64(rng.IntN(9))
		copy(points.Row(i), []float64{x, y})
		for j := range i {
			p.w.Set(i, j, -(math.Pow(x-points.At(j, 0), 2)+math.Pow(y-points.At(j, 1), 2))/2)
		}
	}
	p.w.MirrorLower()
	items, err := geometry.FromPoints(points)
	require.NoError(t, err)
	p.input, err = problem.FromItems(items)
	require.NoError(t, err)
	p.rules.AssignAll, p.claim.Objective, p.claim.Data = true, verify.Points, points
}

func (p *smallProblem) drawLimits(rng *rand.Rand) {
	n := len(p.claim.Masses)
	p.rules.MinSize, p.rules.MaxSize = rng.IntN(2)*(n/p.rules.K-rng.IntN(2)), rng.IntN(2)*(n/p.rules.K+rng.IntN(3))
	p.limits = exhaustive.Limits{MinSize: p.rules.MinSize, MaxSize: p.rules.MaxSize}
	for range rng.IntN(2) * rng.IntN(n) {
		pair := [2]int(rng.Perm(n))
		if narrow := [2]int32{int32(pair[0]), int32(pair[1])}; rng.IntN(3) == 0 {
			p.limits.Together, p.claim.Together = append(p.limits.Together, pair), append(p.claim.Together, narrow)
		} else {
			p.limits.Apart, p.claim.Apart = append(p.limits.Apart, pair), append(p.claim.Apart, narrow)
		}
	}
}

// planner returns one for a run that has yet to begin.
func (p *smallProblem) planner(set Settings) *ratioPlanner {
	return newRatioPlanner(newRun(set), p.input.Shape(p.rules), set.Method, inFull)
}

// start returns the planner's run once it has listed its weights, and done nothing else.
func (p *smallProblem) start(t *testing.T, d *ratioPlanner) *run {
	d.run.begin(p.input.Pose(p.rules, 1), nil)
	require.NoError(t, d.search.listWeights(t.Context()))
	return d.run
}

// Branch and cut runs alone here, so that no certificate or search covers for it.
func TestBranchAndCutAgainstExhaustiveSearch(t *testing.T) {
	trials := testenv.BySize(9, 100, 2250)
	var solved, split, impossible int
	seen := starCensus{}
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 10))
			p := drawProblem(t, rng, 4+rng.IntN(6))
			if p == nil {
				return
			}
			truth := exhaustive.SolveWithin(p.w, p.claim.Masses, p.rules.K, p.rules.AssignAll, p.limits)
			set := Settings{Method: Exact, MaxMemory: 1 << 28, Threads: 1, Claim: &p.claim}
			d := p.planner(set)
			r := p.start(t, d)
			if poor, err := r.src.Place(nil, placementSteps); err == nil && seed%4 != 0 {
				r.offer(r.valued(poor))
			}
			settings := d.brancher.settingsNow()
			settings.Rounds, settings.Steps, settings.Tips = []int{0, 0, 1, 2, 3}[seed%5], branchcut.Steps(seed/5%3), int(seed%7)
			if seed%3 != 0 {
				settings.Polish = func(_ context.Context, labels []int32) (c search.Clustering) {
					if r.src.Allows(labels) == nil {
						c = r.valued(labels)
					}
					return c
				}
			}
			outcome, err := branchcut.Solve(t.Context(), r.src.Problem, r.best, nil, settings)
			require.NoError(t, err)
			require.Equal(t, branchcut.Closed, outcome.Ending)
			if math.IsInf(truth.Best, -1) {
				impossible++
				require.Nil(t, outcome.Best.Labels)
				return
			}
			solved++
			r.offer(outcome.Best)
			r.bound, r.tree = bounds.Bound{Value: outcome.Bound}, outcome.Tree
			found := r.src.Describe(r.best.Labels, r.best.Value, r.roundoff)
			value := found.Value
			if r.src.IsKMeans() {
				value = found.Net
			}
			require.InDelta(t, truth.Best, value, 1e-7*math.Abs(found.Net)+1e-9)

			saved, err := d.recorder.export(t.Context())
			require.NoError(t, err)
			checked, err := verify.Check(t.Context(), saved, verify.Budget{MaxMemory: set.MaxMemory, Threads: 1})
			require.NoError(t, err)
			require.True(t, saved.Optimal, "the value is %g and the bound %g, but the proof has %+v", found.Net, outcome.Bound*r.src.Unit, checked)
			require.GreaterOrEqual(t, checked.Bound, truth.Best-1e-14*math.Abs(truth.Best))
			split += min(checked.Leaves-1, 1)
			seen.add(saved)
		})
	}
	t.Logf("%d solved, %d of them with splits; %d impossible; stars %v", solved, split, impossible, seen)
	if !testing.Short() {
		assert.GreaterOrEqual(t, solved, trials*8/9)
		assert.Greater(t, split, trials/5)
		assert.Greater(t, impossible, trials/50)
		// So few nodes never need more tips. FuzzSteps plants those, and the next test meets them.
		seen.requireUpTo(t, testenv.BySize(0, 3, 4))
	}
}

// A starCensus counts the proofs that rest on each size of star, in each kind of leaf.
type starCensus map[starKind]int

type starKind struct {
	tips   int
	noCone bool
}

func (c starCensus) add(p *verify.Proof) {
	used := map[starKind]bool{}
	for _, b := range p.Tree {
		for at := 0; b.Leaf != nil && at < len(b.Leaf.Cuts); at++ {
			cut := b.Leaf.Cuts[at]
			used[starKind{slices.Index(append(cut.Tips[:], verify.None), verify.None), b.Leaf.Kind == verify.LP}] = true
		}
	}
	for kind := range used {
		c[kind]++
	}
}

func (c starCensus) requireUpTo(t *testing.T, most int) {
	for tips := 1; tips <= most; tips++ {
		require.Positive(t, min(c[starKind{tips, false}], c[starKind{tips, true}]), "%d tips in %v", tips, c)
	}
}

// These are too large to enumerate, and span several tiles and bands. The checker
// shares no code with the solver, so a fault in either parts their bounds.
func TestAnUnfinishedBoundIsTheCheckers(t *testing.T) {
	trials := testenv.BySize(2, 80, 150)
	seen := starCensus{}
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 11))
			p := drawProblem(t, rng, 17+int(seed))
			if p == nil {
				return
			}
			set := Settings{Method: Exact, MaxIter: 1 + rng.IntN(45), MaxMemory: 1 << 28, Threads: 1, Claim: &p.claim}
			d := p.planner(set)
			r := p.start(t, d)
			start, err := r.src.Place(nil, placementSteps/1000)
			if err != nil {
				return
			}
			r.offer(polishWeights(t.Context(), r.src, start))
			settings := d.brancher.settingsNow()
			settings.Steps, settings.Tips, settings.Rounds = branchcut.Steps(seed%3), min(int(seed%11), verify.MaxTips), 3*int(seed%2)
			outcome, err := branchcut.Solve(t.Context(), r.src.Problem, r.best, nil, settings)
			require.NoError(t, err)
			settings.Threads = 3
			threaded, err := branchcut.Solve(t.Context(), r.src.Problem, r.best, nil, settings)
			require.NoError(t, err)
			require.True(t, reflect.DeepEqual(outcome, threaded), "the threads changed the result")

			r.offer(outcome.Best)
			r.bound, r.tree = bounds.Bound{Value: outcome.Bound}, outcome.Tree
			saved, err := d.recorder.export(t.Context())
			require.NoError(t, err)
			checked, err := verify.Check(t.Context(), saved, verify.Budget{MaxMemory: set.MaxMemory, Threads: 1})
			require.NoError(t, err)
			ours := outcome.Bound * r.src.Unit
			if !r.src.IsKMeans() {
				ours = r.src.Whole(ours)
			}
			// Beside weights of −1e12, the two allow for rounding too differently to agree.
			if data, _ := p.w.Raw(); slices.Min(data) > -1e9 && !r.settled() {
				require.InDelta(t, checked.Bound, ours, 1e-7*math.Abs(ours))
			}
			require.GreaterOrEqual(t, outcome.Bound, r.best.Value)
			seen.add(saved)
		})
	}
	if !testing.Short() {
		seen.requireUpTo(t, testenv.BySize(0, 5, verify.MaxTips))
	}
}
