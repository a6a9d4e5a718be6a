package solve

import "math"

// A bound has stalled if it kept this share of its lead over the best
// clustering through the last checkpoints, and is stuck if it kept the larger
// share through more of them.
const (
	stalledShare, stalledCheckpoints = 0.9, 2
	stuckShare, stuckCheckpoints     = 0.95, 4
)

// An iterate stands near the bound if their distance is under this share of the
// bound's lead, and its residual is small. Patience asks for more of both.
const (
	nearShare, nearResidual      = 0.1, 0.01
	patientShare, patientDivisor = 0.02, 10
)

// wideGap is the multiple of the tolerance past which a solved relaxation is
// plainly not exact.
const wideGap = 100

// hopeless reports whether the relaxation's optimum is plainly above the best
// clustering: the bound has stalled, and a nearly feasible iterate stands near
// it. Either sign alone also shows while an exact relaxation converges.
func (it *iteration) hopeless(bound float64) bool {
	solved := it.accurate(bound) && it.gap() > wideGap*it.set.Tol
	// An infeasible iterate can overshoot by about its residual, so a narrow gap
	// needs a small one.
	trustedResidual := min(nearResidual, it.gap())
	if it.src.Len() <= patientNodes {
		lastQuarter := max(stuckCheckpoints, (len(it.lows)-1)/4)
		return it.keptLead(stalledShare, lastQuarter) && (solved || it.nearBound(patientShare, trustedResidual/patientDivisor))
	}
	stalled := it.keptLead(stalledShare, stalledCheckpoints)
	if it.refuted {
		// No certificate can come, and only the width of the gap is at stake.
		stuck := it.keptLead(stuckShare, stuckCheckpoints)
		return stalled && (solved || stuck || it.nearBound(nearShare, nearResidual))
	}
	return stalled && (solved || it.nearBound(nearShare, trustedResidual))
}

// keptLead reports whether the bound still has the given share of the lead that
// it had some checkpoints ago.
func (it *iteration) keptLead(share float64, checkpoints int) bool {
	now := len(it.lows) - 1
	return now >= checkpoints && it.lows[now]-it.best.Value >= share*(it.lows[now-checkpoints]-it.best.Value)
}

// nearBound reports whether the iterate's value is within the given share of the
// lead from the bound, with a residual below the one given.
func (it *iteration) nearBound(share, residual float64) bool {
	return math.Abs(it.bound.Value-it.last.Value) < share*(it.bound.Value-it.best.Value) && it.residual < residual
}

// accurate reports whether the iterate solves the relaxation to the tolerance.
func (it *iteration) accurate(bound float64) bool {
	size := max(math.Abs(bound), math.Abs(it.last.Value))
	return math.Abs(bound-it.last.Value) <= it.set.Tol*size && it.last.Violation <= it.set.Tol
}
