package branchcut

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/relax/trail"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const coneStarts, coneCutsPerNode = 24, 15

// A coneTuning suits the steps to one kind of relaxation.
type coneTuning struct {
	// Progress waits on new cuts far more than on accuracy, so they come every few steps.
	separationInterval int
	// If the bound has risen by this share of the gap still to close, ρ falls by at least retreat.
	noisyShare float64
	// A start from zero multiplies ρ by each of these before one of its first rounds, and
	// between those rounds pulls X towards the best clustering.
	opening []float64
}

var (
	forRowSums = coneTuning{separationInterval: 5, noisyShare: 0.2}
	// A high ρ settles the multipliers, and a low one lets X move and show which cuts it
	// lacks. Swinging between the two halves the steps of most proofs.
	forUnitDiagonal = coneTuning{separationInterval: 4, noisyShare: math.Inf(1), opening: []float64{8, swing, 1 / swing, 1 / swing, swing, swing, 1 / swing, 1 / swing, swing}}
)

const swing, openingPull = 25.0, 0.55

// The ways in which steps with the cone stall.
var (
	stalledNearValue = trail.Stall{Share: 0.6, Checkpoints: 4, Near: 0.3}
	stuck            = trail.Stall{Share: 0.9, Checkpoints: 30}
	// A lead below narrowLead of the cutoff can creep down for thousands of
	// iterations, and one split usually ends it. So less patience is due.
	creeping = trail.Stall{Share: 0.5, Checkpoints: 12}
)

const narrowLead = 2e-4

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

// ConeWork estimates one step with the cone on so many nodes and terms of cuts, with its share of the round's other work.
func ConeWork(nodes, terms int) float64 {
	n := float64(nodes)
	return n*n*(0.03*n+22) + 7*float64(terms) + 2e4
}

// coneSteps keep X semidefinite, at the price of an eigendecomposition each.
type coneSteps struct {
	*sdp.Solver
	coneTuning
	seat             *seat
	groups, mostCuts int
}

func (s *seat) beginWithCone(from *model.Iterate, to []int32) (stepper, error) {
	r := s.relaxed
	weights := linalg.NewDense(r.groups, r.groups, nil)
	for a := range r.groups {
		r.row(weights.Row(a)[:a+1], a)
	}
	weights.MirrorLower()
	relaxed, err := r.Relax(weights, r.mass)
	if err != nil {
		return nil, err
	}
	if s.cone == nil {
		s.cone = sdp.NewSolver(r.groups, s.ws)
	}
	c := &coneSteps{s.cone, forRowSums, s, r.groups, mostCuts(r.groups, s.explorer.set.MaxIter)}
	if r.UnitDiagonal {
		c.coneTuning = forUnitDiagonal
	}
	if s.explorer.set.Steps == Uncut {
		c.mostCuts = 0
	}
	if err := c.Tighten(relaxed, r.Constraints, from, to); err != nil {
		return nil, err
	}
	if from != nil {
		c.opening = nil
	} else if c.opening != nil {
		c.open()
	}
	return c, nil
}

// open takes the opening's next change of ρ.
func (c *coneSteps) open() {
	c.ScalePenalty(c.opening[0])
	c.opening = c.opening[1:]
}

func (c *coneSteps) run(ctx context.Context, length int, p *pace, r *report) (err error) {
	for ; r.iterations < length; r.iterations++ {
		if done := c.Progress().Iteration; c.mostCuts > 0 && done > 0 && done%c.separationInterval == 0 {
			c.Separate(stars.Search{Starts: coneStarts, Tips: p.tips, Wanted: coneCutsPerNode * c.groups, Most: c.mostCuts})
		}
		if _, err := c.Step(ctx); err != nil {
			return err
		}
		r.work += ConeWork(c.groups, c.Terms())
	}
	bound, err := c.Bound(ctx)
	if err == nil {
		r.bound, r.value = bound, c.Value()
	}
	return err
}

func (c *coneSteps) adapt(p *pace) (stalled bool) {
	moves := c.TakeMoves()
	if len(c.opening) > 0 {
		c.open()
		if guide, holds := c.seat.relaxed.guide(c.seat.explorer.best.Labels); holds {
			c.Pull(guide, openingPull)
		}
		return false
	}
	if p.isBelow(narrowLead) && p.Shows(creeping) || p.Shows(stalledNearValue) || p.Shows(stuck) {
		return true
	}
	c.ScalePenalty(c.penaltyFactor(p, moves))
	return false
}

func (c *coneSteps) penalty() float64 { return c.Progress().Penalty }

// penaltyFactor returns what to multiply ρ by. Near the end X often drifts towards
// a clustering at a speed in proportion to 1/ρ while the dual stands still, and ρ
// must fall a hundredfold for that not to take thousands of iterations.
func (c *coneSteps) penaltyFactor(p *pace, m sdp.Moves) float64 {
	ratio := (m.Pull + moveNoise) / (m.Step + moveNoise)
	factor := math.Pow(ratio, gain)
	switch {
	case p.bound-p.Low() > c.noisyShare*max(p.Lead(), p.doubt):
		factor = min(factor, retreat)
	case math.Abs(math.Log(ratio)) < math.Log(deadBand):
		return 1
	}
	room := ceiling * p.doubt / (c.penalty() * (math.Hypot(m.Step, m.Pull) + moveNoise))
	return max(min(factor, max(room, 1), widestChange), 1.0/widestChange)
}
