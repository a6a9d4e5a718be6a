package solve

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search"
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
}

// accept keeps c if it is the best so far, and reports whether it is.
func (f *findings) accept(c search.Clustering) bool {
	if f.bound.Unique || !c.Better(f.best) {
		return false
	}
	f.best = c
	return true
}

// tighten keeps b if it is the best bound so far.
func (f *findings) tighten(b proof.Bound) {
	if b.Beats(f.bound) {
		f.bound = b
	}
}

// gap returns the relative gap between the best clustering and the bound.
func (f *findings) gap() float64 { return f.gapBetween(f.best.Value, f.bound.Value, 1) }

// settled reports whether the best clustering is proved optimal.
func (f *findings) settled() bool { return f.gap() <= OptimalGap }

// gapBetween returns the relative gap between numbers in which the problem's 1 is worth unit.
func (f *findings) gapBetween(value, bound, unit float64) float64 {
	// A few huge negative weights make the rounding huge, so it counts only up to
	// a sliver of the value or of the largest positive weight.
	scale := math.Abs(value)
	if f.src.HasPositive {
		scale = max(scale, unit)
	}
	if bound-value <= min(f.noise*unit, 1e-9*scale) {
		return 0
	}
	size := max(math.Abs(value), math.Abs(bound))
	return bound/size - value/size
}
