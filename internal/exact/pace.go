package exact

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/relax/trail"
)

// The ways in which a branch stalls, with a checkpoint after each round.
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
	// If the bound has risen by this share of that gap all the same, ρ falls by at least retreat.
	noisyShare, retreat = 0.2, 0.6
	// A smaller move may be all rounding error.
	moveNoise = 1e-14
)

// A pace follows one branch from round to round.
type pace struct {
	trail.Trail
	bound, cutoff float64
	// doubt is the least distance so far from the bound to the cutoff or the value.
	doubt float64
}

func (p *pace) observe(bound, value, cutoff float64) {
	doubt := max(bound-cutoff, math.Abs(bound-value))
	if p.Len() > 0 {
		doubt = min(doubt, p.doubt)
	}
	p.Observe(bound, value, cutoff)
	p.bound, p.cutoff, p.doubt = bound, cutoff, doubt
}

// stalled reports whether splitting promises more than going on.
func (p *pace) stalled() bool {
	return p.Lead() < narrowLead*math.Abs(p.cutoff) && p.Shows(creeping) || p.Shows(stalledNearValue) || p.Shows(stuck)
}

// penaltyFactor returns what to multiply ρ by. Near the end X often drifts towards
// a clustering at a speed in proportion to 1/ρ while the dual stands still, and ρ
// must fall a hundredfold for that not to take thousands of iterations.
func (p *pace) penaltyFactor(rho float64, m engine.Moves) float64 {
	ratio := (m.Pull + moveNoise) / (m.Step + moveNoise)
	factor := math.Pow(ratio, gain)
	switch {
	case p.bound-p.Low() > noisyShare*max(p.Lead(), p.doubt):
		factor = min(factor, retreat)
	case math.Abs(math.Log(ratio)) < math.Log(deadBand):
		return 1
	}
	room := ceiling * p.doubt / (rho * (math.Hypot(m.Step, m.Pull) + moveNoise))
	return max(min(factor, max(room, 1), widestChange), 1.0/widestChange)
}
