package verify

import (
	"math"
	"slices"
)

const optimalGap = 1e-7

// result says what a bound on the net value means for the clustering.
func (c *checker) result(bound float64) (Result, error) {
	res := Result{Bound: bound, Leaves: c.leaves}
	res.Value, _ = c.value(c.Labels, c.K, 0)
	if constant := float64(c.K) * c.Shift; constant != 0 {
		res.Bound += constant + 2*epsilon*(math.Abs(bound)+math.Abs(constant))
	}
	drift := 2 * c.drift * math.Abs(res.Bound)
	res.Bound = max(res.Bound+drift, res.Value)
	net, slack := c.value(c.Labels, c.K, c.Shift)
	res.Gap = c.gap(bound - net + c.padding*slack + 2*drift)
	if c.Objective.IsKMeans() {
		all, slack := c.value(make([]int32, len(c.Labels)), 1, 0)
		res.Total, res.TotalBound = -all, 2*slack-all
	}
	if !finite(res.Value) || !finite(res.Bound) || !finite(res.Gap) || !finite(res.TotalBound) {
		return Result{}, errRange
	}
	return res, nil
}

// gap returns docs/method.md's gap for a bound that leads the clustering by so
// much. It goes by a shift of its own, so that the proof's choice shrinks nothing.
func (c *checker) gap(lead float64) float64 {
	n := len(c.Masses)
	// reach is the largest Σ|W_ij|/m_i, and highest the largest W_ij, for j ≠ i.
	var reach, highest float64
	for i, m := range c.Masses {
		cols, values := c.row(i)
		size := 0.0
		for at, w := range values {
			if int(cols[at]) != i {
				size, highest = size+math.Abs(w), max(highest, w)
			}
		}
		reach = max(reach, size/m)
	}
	shift, loopReach := c.ownShift(reach), 0.0
	for i, m := range c.Masses {
		loop := c.loop(i, shift)
		highest, loopReach = max(highest, loop), max(loopReach, math.Abs(loop)/m)
	}
	value, _ := c.value(c.Labels, c.K, shift)
	noise := 128 * float64(c.K) * float64(n+8) * epsilon * (reach + loopReach)
	switch scale := max(math.Abs(value), highest/slices.Max(c.Masses)); {
	case !finite(scale):
		return math.NaN()
	case lead <= min(noise, 1e-9*scale):
		return 0
	case !finite(value + lead):
		return math.NaN()
	}
	return lead / max(math.Abs(value), math.Abs(value+lead))
}

// ownShift returns the constant in the diagonal: of the ratios W_ii/m_i, the one
// nearest 0 if all have one sign, or the k-th largest if that dwarfs the edges.
func (c *checker) ownShift(edgeReach float64) float64 {
	ratios := make([]float64, len(c.Masses))
	for i, m := range c.Masses {
		ratios[i] = c.loop(i, 0) / m
	}
	slices.Sort(ratios)
	shift := max(ratios[0], min(ratios[len(ratios)-1], 0))
	if kth := ratios[len(ratios)-c.K]; math.Abs(kth) > 1e3*edgeReach {
		shift = kth
	}
	// Near the ends of float64's range, taking it off would lose digits or overflow.
	if size := math.Abs(shift); size*min(slices.Min(c.Masses), 1) < 1e-250 || size*max(slices.Max(c.Masses), 1) > 1e290 {
		return 0
	}
	return shift
}
