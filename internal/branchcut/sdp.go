package branchcut

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/relax/tailoff"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const sdpStarts, sdpCutsPerNode = 24, 15

// An sdpTuning suits the steps to one kind of relaxation.
type sdpTuning struct {
	// Progress waits on new cuts far more than on accuracy, so they come every few steps.
	separationInterval int
	// If the bound has risen by this share of the gap, ρ is multiplied by retreat or less.
	noisyShare float64
	// A start from zero multiplies ρ by each of these before one of its first rounds, and
	// between those rounds pulls X towards the best clustering.
	warmUp []float64
}

var (
	forRowSums = sdpTuning{separationInterval: 5, noisyShare: 0.2}
	// A high ρ settles the multipliers, and a low one lets X move and show which cuts it
	// lacks. Swinging between the two halves the steps of most proofs.
	forUnitDiagonal = sdpTuning{separationInterval: 4, noisyShare: math.Inf(1), warmUp: []float64{8, swing, 1 / swing, 1 / swing, swing, swing, 1 / swing, 1 / swing, swing}}
)

const swing, warmUpPull = 25.0, 0.55

// The ways in which SDP steps stall.
var (
	stalledNearValue = tailoff.Stall{Share: 0.6, Checkpoints: 4, Near: 0.3}
	stuck            = tailoff.Stall{Share: 0.9, Checkpoints: 30}
	// A gap below narrowGap of the cutoff can creep down for thousands of
	// iterations, and one split usually ends it. So less patience is due.
	creeping = tailoff.Stall{Share: 0.5, Checkpoints: 12}
)

const narrowGap = 2e-4

const (
	// ρ aims to move X and Z/ρ alike. Within deadBand of that it is left alone.
	// Otherwise it changes by the miss to the power gain, at most by widestChange.
	deadBand, gain, widestChange = 1.3, 0.7, 4
	// A move of size d unsettles the bound by a fraction of ρd, so ρ does not grow
	// past the point where ρd is this many times the gap still to close.
	ceiling = 40
	retreat = 0.6
	// A smaller move may be all rounding error.
	moveNoise = 1e-14
)

// SDPWork estimates one SDP step on so many nodes and terms of cuts, with its share of the round's other work.
func SDPWork(nodes, terms int) float64 {
	n := float64(nodes)
	return n*n*(0.03*n+22) + 7*float64(terms) + 2e4
}

// sdpSteps keep X semidefinite, at the price of an eigendecomposition each.
type sdpSteps struct {
	*sdp.Solver
	sdpTuning
	worker           *worker
	groups, mostCuts int
}

func (w *worker) beginSDP(from *model.Iterate, to []int32) (stepper, error) {
	r := w.relaxed
	weights := linalg.NewDense(r.groups, r.groups, nil)
	for a := range r.groups {
		r.row(weights.Row(a)[:a+1], a)
	}
	weights.MirrorLower()
	relaxed, err := r.Relax(weights, r.mass)
	if err != nil {
		return nil, err
	}
	if w.sdpSolver == nil {
		w.sdpSolver = sdp.NewSolver(r.groups, w.ws)
	}
	s := &sdpSteps{w.sdpSolver, forRowSums, w, r.groups, mostCuts(r.groups, w.search.set.MaxIter)}
	if r.UnitDiagonal {
		s.sdpTuning = forUnitDiagonal
	}
	if w.search.set.Steps == Uncut {
		s.mostCuts = 0
	}
	if err := s.Tighten(relaxed, r.Constraints, from, to); err != nil {
		return nil, err
	}
	if from != nil {
		s.warmUp = nil
	} else if s.warmUp != nil {
		s.stepWarmUp()
	}
	return s, nil
}

// stepWarmUp takes the warm-up's next change of ρ.
func (s *sdpSteps) stepWarmUp() {
	s.ScalePenalty(s.warmUp[0])
	s.warmUp = s.warmUp[1:]
}

func (s *sdpSteps) run(ctx context.Context, length int, h *history, r *report) (err error) {
	for ; r.iterations < length; r.iterations++ {
		if done := s.Progress().Iteration; s.mostCuts > 0 && done > 0 && done%s.separationInterval == 0 {
			s.Separate(stars.Search{Starts: sdpStarts, Tips: h.tips, Wanted: sdpCutsPerNode * s.groups, Most: s.mostCuts})
		}
		if _, err := s.Step(ctx); err != nil {
			return err
		}
		r.work += SDPWork(s.groups, s.Terms())
	}
	bound, err := s.Bound(ctx)
	if err == nil {
		r.bound, r.value = bound, s.Value()
	}
	return err
}

func (s *sdpSteps) adapt(h *history) (stalled bool) {
	moves := s.TakeMoves()
	if len(s.warmUp) > 0 {
		s.stepWarmUp()
		if guide, holds := s.worker.relaxed.guide(s.worker.search.best.Labels); holds {
			s.Pull(guide, warmUpPull)
		}
		return false
	}
	if h.gapIsBelow(narrowGap) && h.Shows(creeping) || h.Shows(stalledNearValue) || h.Shows(stuck) {
		return true
	}
	s.ScalePenalty(s.penaltyFactor(h, moves))
	return false
}

func (s *sdpSteps) penalty() float64 { return s.Progress().Penalty }

// penaltyFactor returns what to multiply ρ by. Near the end X often drifts towards
// a clustering at a speed in proportion to 1/ρ while the dual stands still, and ρ
// must fall a hundredfold for that not to take thousands of iterations.
func (s *sdpSteps) penaltyFactor(h *history, m sdp.Moves) float64 {
	ratio := (m.Pull + moveNoise) / (m.Step + moveNoise)
	factor := math.Pow(ratio, gain)
	switch {
	case h.bound-h.Low() > s.noisyShare*max(h.Gap(), h.residual):
		factor = min(factor, retreat)
	case math.Abs(math.Log(ratio)) < math.Log(deadBand):
		return 1
	}
	room := ceiling * h.residual / (s.penalty() * (math.Hypot(m.Step, m.Pull) + moveNoise))
	return max(min(factor, max(room, 1), widestChange), 1.0/widestChange)
}
