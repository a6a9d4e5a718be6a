package solve

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/tailoff"
)

// The ways in which the bound of the paper's relaxation stalls.
var (
	stalled = tailoff.Stall{Share: 0.9, Checkpoints: 2}
	stuck   = tailoff.Stall{Share: 0.95, Checkpoints: 4}
)

// An iterate stands near the bound if their distance is under this share of the
// absolute gap, and its residual is small. Patience asks for more of both.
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
		lastQuarter := tailoff.Stall{Share: stalled.Share, Checkpoints: max(stuck.Checkpoints, (it.history.Len()-1)/4)}
		return it.history.Shows(lastQuarter) && (solved || it.nearBound(patientShare, trustedResidual/patientDivisor))
	}
	if it.certifier.refuted {
		// No certificate can come, and only the width of the gap is at stake.
		return it.history.Shows(stalled) && (solved || it.history.Shows(stuck) || it.nearBound(nearShare, nearResidual))
	}
	return it.history.Shows(stalled) && (solved || it.nearBound(nearShare, trustedResidual))
}

// nearBound reports whether the iterate's value is within the given share of the
// absolute gap from the bound, with a residual below the one given.
func (it *iteration) nearBound(share, residual float64) bool {
	return math.Abs(it.bound.Value-it.last.Value) < share*(it.bound.Value-it.best.Value) && it.residual < residual
}

// accurate reports whether the iterate solves the relaxation to the tolerance.
func (it *iteration) accurate(bound float64) bool {
	size := max(math.Abs(bound), math.Abs(it.last.Value))
	return math.Abs(bound-it.last.Value) <= it.set.Tol*size && it.last.Violation <= it.set.Tol
}
