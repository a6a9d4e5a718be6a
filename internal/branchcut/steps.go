package branchcut

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/trail"
)

// A branch takes steps without the cone until they have cost as much as so many with
// it would, and are not closing in: a few for a stalled root, more if the lead is
// wide, and about a whole solve's otherwise.
const trialWhenStalled, trialWhenWide, trial = 15, 20, 100

var notClosingIn = trail.Stall{Share: 0.6, Checkpoints: 3}

// If the cone keeps more than this share of the lead that was left without it, a branch's children do without.
const coneShare = 0.6

// A stepper takes one kind of step on a branch's relaxation.
type stepper interface {
	// run takes up to so many steps, with new cuts, and reports their bound.
	run(ctx context.Context, length int, p *pace, r *report) error
	// adapt readies the next round, or reports that the bound has stalled.
	adapt(p *pace) (stalled bool)
	penalty() float64
	Multipliers() *model.Multipliers
	Point() *model.Point
}

// mayUseCone reports whether the memory and the budget allow a solve with it.
func (s *seat) mayUseCone() bool {
	set := s.explorer.set
	return set.Steps != WithoutCone && coneMemory(s.groups, set.MaxIter) <= s.explorer.budget.seat && (set.Work == 0 || trial*ConeWork(s.groups, 0) <= set.Work)
}

// begin starts the given kind of step, from an iterate if that is not nil.
func (s *seat) begin(kind Steps, from *start) (err error) {
	var it *model.Iterate
	var to []int32
	s.pace, s.steps = pace{tips: max(s.explorer.set.Tips, firstTips)}, nil
	// An iterate of far heavier weights is all noise here.
	if from != nil && from.reach <= dwarfing*s.relaxed.reach {
		it, to, s.pace.tips = from.Iterate, s.from(from.decisions), max(s.pace.tips, from.tips)
	}
	if kind == WithoutCone {
		s.steps, err = s.beginLinear(it, to)
	} else {
		s.steps, err = s.beginWithCone(it, to)
	}
	return err
}

// firstKind returns the kind of step with which the branch begins: that of its start.
func (s *seat) firstKind() Steps {
	switch kind := s.explorer.set.Steps; {
	case kind != Either:
		return kind
	case s.start != nil && s.start.B != nil && s.mayUseCone():
		return WithCone
	}
	return WithoutCone
}

// turnsToCone reports whether steps with the cone promise more.
func (s *seat) turnsToCone(stalled bool) bool {
	l, ok := s.steps.(*linearSteps)
	if !ok || !s.mayUseCone() {
		return false
	}
	_, terms := l.Size()
	steps := s.pace.work / ConeWork(s.groups, terms/2)
	return stalled && s.parent == nil && steps > trialWhenStalled || s.pace.Shows(notClosingIn) && (steps > trial || steps > trialWhenWide && !s.pace.isBelow(wideLead))
}
