package branchcut

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/tailoff"
)

// A branch turns from LP steps to SDP steps once the former have cost as much as so many of the
// latter, and are not closing the gap: a few for a stalled root, more if the gap is wide, and
// about a whole solve's otherwise.
const trialWhenStalled, trialWhenWide, trial = 15, 20, 100

var notClosingIn = tailoff.Stall{Share: 0.6, Checkpoints: 3}

// Children go back to LP steps if SDP steps leave more than this share of the LP's gap.
const sdpGapShare = 0.6

// A stepper takes one kind of step on a branch's relaxation.
type stepper interface {
	// run takes up to so many steps, with new cuts, and reports their bound.
	run(ctx context.Context, length int, h *history, r *report) error
	// adapt readies the next round, or reports that the bound has stalled.
	adapt(h *history) (stalled bool)
	penalty() float64
	Multipliers() *model.Multipliers
	Point() *model.Point
}

// mayUseSDP reports whether the memory and the budget allow SDP steps.
func (w *worker) mayUseSDP() bool {
	set := w.search.set
	return set.Steps != LP && sdpMemory(w.groups, set.MaxIter) <= w.search.budget.perWorker && (set.Work == 0 || trial*SDPWork(w.groups, 0) <= set.Work)
}

// begin starts the given kind of step, from an iterate if that is not nil.
func (w *worker) begin(kind Steps, from *warmStart) (err error) {
	var it *model.Iterate
	var to []int32
	w.history, w.steps = history{tips: max(w.search.set.Tips, firstTips)}, nil
	// An iterate of far heavier weights is all noise here.
	if from != nil && from.maxDensity <= dominantRatio*w.relaxed.maxDensity {
		it, to, w.history.tips = from.Iterate, w.from(from.decisions), max(w.history.tips, from.tips)
	}
	if kind == LP {
		w.steps, err = w.beginLP(it, to)
	} else {
		w.steps, err = w.beginSDP(it, to)
	}
	return err
}

// firstKind returns the kind of step with which the branch begins: that of its warm start.
func (w *worker) firstKind() Steps {
	switch kind := w.search.set.Steps; {
	case kind != Either:
		return kind
	case w.start != nil && w.start.B != nil && w.mayUseSDP():
		return SDP
	}
	return LP
}

// switchesToSDP reports whether SDP steps promise more.
func (w *worker) switchesToSDP(stalled bool) bool {
	l, ok := w.steps.(*lpSteps)
	if !ok || !w.mayUseSDP() {
		return false
	}
	_, terms := l.Size()
	steps := w.history.work / SDPWork(w.groups, terms/2)
	return stalled && w.parent == nil && steps > trialWhenStalled || w.history.Shows(notClosingIn) && (steps > trial || steps > trialWhenWide && !w.history.gapIsBelow(wideGap))
}
