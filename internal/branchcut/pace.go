package branchcut

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/trail"
)

var (
	// Stars get another tip when a narrow lead hardly falls in a round, or any lead in a few.
	slowWhenNarrow = trail.Stall{Share: 0.6, Checkpoints: 1}
	slow           = trail.Stall{Share: 0.9, Checkpoints: 3}
)

// A lead above this share of the cutoff is wide.
const wideLead = 0.03

// The sizes of star. Larger ones than the last slow the sweeps more than they help.
const firstTips, lastTips = 2, 5

// A pace follows one kind of step on one branch, from round to round.
type pace struct {
	trail.Trail
	bound, cutoff float64
	// doubt is the least distance so far from the bound to the cutoff or the value.
	doubt float64
	work  float64
	// tips is the most that new stars have, and sinceTips counts the rounds since that rose.
	tips, sinceTips int
}

func (p *pace) observe(r report, cutoff float64) {
	doubt := max(r.bound-cutoff, math.Abs(r.bound-r.value))
	if p.Len() > 0 {
		doubt = min(doubt, p.doubt)
	}
	p.Observe(r.bound, r.value, cutoff)
	p.bound, p.cutoff, p.doubt, p.work = r.bound, cutoff, doubt, p.work+r.work
	p.sinceTips++
	if p.tips < lastTips && (p.isBelow(wideLead) && p.showsSinceTips(slowWhenNarrow) || p.showsSinceTips(slow)) {
		p.tips, p.sinceTips = p.tips+1, 0
	}
}

// isBelow reports whether the lead is below a share of the cutoff.
func (p *pace) isBelow(share float64) bool { return p.Lead() < share*math.Abs(p.cutoff) }

func (p *pace) showsSinceTips(s trail.Stall) bool { return p.sinceTips > s.Checkpoints && p.Shows(s) }
