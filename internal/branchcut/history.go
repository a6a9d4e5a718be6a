package branchcut

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/tailoff"
)

var (
	// Stars get another tip when a narrow gap hardly falls in a round, or any gap in a few.
	slowWhenNarrow = tailoff.Stall{Share: 0.6, Checkpoints: 1}
	slow           = tailoff.Stall{Share: 0.9, Checkpoints: 3}
)

// A gap above this share of the cutoff is wide.
const wideGap = 0.03

// The sizes of star. Larger ones than the last slow the sweeps more than they help.
const firstTips, lastTips = 2, 5

// A history follows the bound of one kind of step on one branch, from round to round.
type history struct {
	tailoff.History
	bound, cutoff float64
	// residual is how far the steps are from done: the bound's distance to the cutoff or to the
	// iterate's value, whichever is greater, in the round where that was least.
	residual float64
	work     float64
	// tips is the most that new stars have, and sinceTips counts the rounds since that rose.
	tips, sinceTips int
}

func (h *history) observe(r report, cutoff float64) {
	residual := max(r.bound-cutoff, math.Abs(r.bound-r.value))
	if h.Len() > 0 {
		residual = min(residual, h.residual)
	}
	h.Observe(r.bound, r.value, cutoff)
	h.bound, h.cutoff, h.residual, h.work = r.bound, cutoff, residual, h.work+r.work
	h.sinceTips++
	if h.tips < lastTips && (h.gapIsBelow(wideGap) && h.showsSinceTips(slowWhenNarrow) || h.showsSinceTips(slow)) {
		h.tips, h.sinceTips = h.tips+1, 0
	}
}

// gapIsBelow reports whether the gap is below a share of the cutoff.
func (h *history) gapIsBelow(share float64) bool { return h.Gap() < share*math.Abs(h.cutoff) }

func (h *history) showsSinceTips(s tailoff.Stall) bool {
	return h.sinceTips > s.Checkpoints && h.Shows(s)
}
