package solve

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/exact"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// findings are the best clustering and the best bound so far, in the problem's units.
type findings struct {
	src   *problem.Source
	best  search.Clustering
	bound proof.Bound
	// noise is the most by which rounding alone moves a bound.
	noise float64
	// risk is the chance that a random bound is wrong.
	risk       float64
	status     Status
	relaxation *Relaxation
	// duals says that each bound has its dual, or else is proved by tree.
	duals bool
	tree  *exact.Node
	proof *verify.Proof
	// light is set if heavy clusters alone bring the whole within the tolerance.
	light *lightPart
}

// brokenBounds counts the bounds that a known clustering has refuted.
var brokenBounds atomic.Int64

// BrokenBounds returns how many bounds this process has thrown away for lying
// below a known value. Each is a fault in the program, and tests require none.
func BrokenBounds() int64 { return brokenBounds.Load() }

// accept keeps c if it is the best so far, and reports whether it is.
func (f *findings) accept(c search.Clustering) bool {
	if c.Labels == nil {
		return false
	}
	if f.refutes(c, f.bound) {
		f.bound = proof.New(f.src.Problem, proof.Settings{Duals: f.duals}, nil, nil).RowSums()
	}
	if f.bound.Unique || !f.beats(c, f.best) {
		return false
	}
	f.best = c
	return true
}

// beats looks at the clusters only where the totals tie.
func (f *findings) beats(c, other search.Clustering) bool {
	return c.Better(other) || !other.Better(c) && !slices.Equal(c.Labels, other.Labels) && f.src.Beats(c.Labels, other.Labels)
}

// tighten keeps b if it is the best bound so far.
func (f *findings) tighten(b proof.Bound) {
	if b.Beats(f.bound) && !f.refutes(f.best, b) {
		f.bound = b
	}
}

// refutes reports whether c passes b by more than rounding, and counts that.
func (f *findings) refutes(c search.Clustering, b proof.Bound) bool {
	if c.Value <= b.Value || c.Value <= b.Value+f.src.Rounding(c.Labels)+f.src.Rounding(f.best.Labels) {
		return false
	}
	brokenBounds.Add(1)
	return true
}

// gap returns the relative gap between the best clustering and the bound.
func (f *findings) gap() float64 { return f.gapBetween(f.best.Value, f.bound.Value, 1) }

// settled reports whether the best clustering is proved optimal.
func (f *findings) settled() bool { return f.gap() <= OptimalGap }

// gapBetween returns the relative gap between numbers in which the problem's 1 is worth unit.
func (f *findings) gapBetween(value, bound, unit float64) float64 {
	if light := f.light; light != nil {
		return relativeGap(light.value*unit, light.value*unit+max(bound-value, light.lead*unit))
	}
	if bound-value <= f.rounding(value, unit) {
		return 0
	}
	return relativeGap(value, bound)
}

// rounding returns the lead over a value that counts as none. A few huge negative
// weights make the noise huge, so it counts only up to a sliver of the value or of
// the largest positive weight.
func (f *findings) rounding(value, unit float64) float64 {
	scale := math.Abs(value)
	if f.src.HasPositive {
		scale = max(scale, unit)
	}
	return min(f.noise*unit, 1e-9*scale)
}

// cutoff returns a bound that settles a clustering of the given value, with room
// for the rounding of whoever checks it.
func (f *findings) cutoff(value float64) float64 {
	return value + max(0.9*OptimalGap*math.Abs(value), f.rounding(value, 1)/2)
}

func relativeGap(value, bound float64) float64 {
	size := max(math.Abs(value), math.Abs(bound))
	if size == 0 {
		return 0
	}
	return bound/size - value/size
}
