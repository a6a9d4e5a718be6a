package exact

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
)

const (
	// A branch has stalled if its bound kept this share of its lead over the cutoff
	// for some rounds, while the iterate's value shows that most of the lead is real.
	stalledShare, stalledRounds, realShare = 0.6, 4, 0.5
	// Whatever the value, it is stuck if the bound kept this share for this long.
	stuckShare, stuckRounds = 0.9, 30
)

const (
	// ρ aims to move X and Z/ρ alike. Within deadBand of that it is left alone.
	// Otherwise it changes by the miss to the power gain, at most by widestChange.
	deadBand, gain, widestChange = 1.3, 0.7, 4
	// A move of size d unsettles the bound by a fraction of ρd, so ρ does not grow
	// past the point where ρd is this many times the gap still to close.
	ceiling = 40
	// A smaller move may be all rounding error.
	moveNoise = 1e-14
)

// A pace follows one branch from round to round.
type pace struct {
	lows          []float64 // the lowest bound so far, after each round
	value, cutoff float64
	// doubt is the least distance so far from the bound to the cutoff or the value.
	doubt float64
}

func (p *pace) rounds() int { return len(p.lows) }

func (p *pace) observe(bound, value, cutoff float64) {
	low, doubt := bound, max(bound-cutoff, math.Abs(bound-value))
	if last := len(p.lows) - 1; last >= 0 {
		low, doubt = min(low, p.lows[last]), min(doubt, p.doubt)
	}
	p.lows, p.value, p.cutoff, p.doubt = append(p.lows, low), value, cutoff, doubt
}

// stalled reports whether splitting promises more than going on.
func (p *pace) stalled() bool {
	lead := p.lows[len(p.lows)-1] - p.cutoff
	kept := func(share float64, rounds int) bool {
		return len(p.lows) > rounds && lead >= share*(p.lows[len(p.lows)-1-rounds]-p.cutoff)
	}
	return kept(stalledShare, stalledRounds) && p.value-p.cutoff > realShare*lead || kept(stuckShare, stuckRounds)
}

// penaltyFactor returns what to multiply ρ by. Near the end X often drifts towards
// a clustering at a speed in proportion to 1/ρ while the dual stands still, and ρ
// must fall a hundredfold for that not to take thousands of iterations.
func (p *pace) penaltyFactor(rho float64, m engine.Moves) float64 {
	ratio := (m.Pull + moveNoise) / (m.Step + moveNoise)
	if math.Abs(math.Log(ratio)) < math.Log(deadBand) {
		return 1
	}
	room := ceiling * p.doubt / (rho * (math.Hypot(m.Step, m.Pull) + moveNoise))
	return max(min(math.Pow(ratio, gain), max(room, 1), widestChange), 1.0/widestChange)
}
