package exact

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
)

const (
	// A branch has stalled if its bound kept this share of its lead over the cutoff
	// for some rounds, and is within nearShare of that lead from the iterate's value.
	stalledShare, stalledRounds, nearShare = 0.6, 4, 0.3
	// Whatever the value, it is stuck if the bound kept this share for this long.
	stuckShare, stuckRounds = 0.9, 30
	// A lead below this share of the cutoff can creep down for thousands of
	// iterations, and one split usually ends it. So less patience is due.
	narrowLead                    = 2e-4
	creepingShare, creepingRounds = 0.5, 12
)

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
	lows                 []float64 // the lowest bound so far, after each round
	bound, value, cutoff float64
	// doubt is the least distance so far from the bound to the cutoff or the value.
	doubt float64
}

func (p *pace) rounds() int { return len(p.lows) }

func (p *pace) low() float64 { return p.lows[len(p.lows)-1] }

func (p *pace) observe(bound, value, cutoff float64) {
	low, doubt := bound, max(bound-cutoff, math.Abs(bound-value))
	if last := len(p.lows) - 1; last >= 0 {
		low, doubt = min(low, p.lows[last]), min(doubt, p.doubt)
	}
	p.lows, p.bound, p.value, p.cutoff, p.doubt = append(p.lows, low), bound, value, cutoff, doubt
}

// stalled reports whether splitting promises more than going on.
func (p *pace) stalled() bool {
	lead := p.low() - p.cutoff
	kept := func(share float64, rounds int) bool {
		return len(p.lows) > rounds && lead >= share*(p.lows[len(p.lows)-1-rounds]-p.cutoff)
	}
	creeping := lead < narrowLead*math.Abs(p.cutoff) && kept(creepingShare, creepingRounds)
	return creeping || kept(stalledShare, stalledRounds) && math.Abs(p.low()-p.value) < nearShare*lead || kept(stuckShare, stuckRounds)
}

// penaltyFactor returns what to multiply ρ by. Near the end X often drifts towards
// a clustering at a speed in proportion to 1/ρ while the dual stands still, and ρ
// must fall a hundredfold for that not to take thousands of iterations.
func (p *pace) penaltyFactor(rho float64, m engine.Moves) float64 {
	ratio := (m.Pull + moveNoise) / (m.Step + moveNoise)
	factor := math.Pow(ratio, gain)
	switch {
	case p.bound-p.low() > noisyShare*max(p.low()-p.cutoff, p.doubt):
		factor = min(factor, retreat)
	case math.Abs(math.Log(ratio)) < math.Log(deadBand):
		return 1
	}
	room := ceiling * p.doubt / (rho * (math.Hypot(m.Step, m.Pull) + moveNoise))
	return max(min(factor, max(room, 1), widestChange), 1.0/widestChange)
}
