package verify

import (
	"math"
	"slices"
)

const optimalGap = 1e-7

// result says what a bound on the net value means for the clustering.
func (c *findings) result(bound float64) (Result, error) {
	res := Result{Bound: bound, Leaves: (len(c.Tree) + 1) / 2, Tree: c.tree, Subsets: c.subsets, Risk: c.risk}
	res.Value, _ = c.value(c.Labels, c.K, 0)
	if constant := float64(c.K) * c.Shift; constant != 0 {
		res.Bound += constant + 2*epsilon*(math.Abs(bound)+math.Abs(constant))
	}
	drift := 2 * c.drift * math.Abs(res.Bound)
	res.Bound = max(res.Bound+drift, res.Value)
	net, slack := c.value(c.Labels, c.K, c.Shift)
	res.Gap = c.gap(bound - net + c.padding*slack + 2*drift)
	if c.aside != nil {
		res.Value += c.small
		res.Bound += c.small + c.smallSlack + 2*(c.drift+epsilon)*(math.Abs(c.small)+math.Abs(res.Bound))
	}
	if c.Objective.IsKMeans() {
		all, slack := c.value(make([]int32, len(c.Labels)), 1, 0)
		res.Total, res.TotalBound = -all, 2*slack-all
	}
	if !finite(res.Value) || !finite(res.Bound) || !finite(res.Gap) || !finite(res.TotalBound) {
		return Result{}, errRange
	}
	return res, nil
}

// gap returns docs/proofs.md's relative gap for a bound that is so far above the clustering's
// value. It goes by a shift of its own, so that the proof's choice shrinks nothing,
// and by no shift too, since loops that the clustering leaves out can set that one.
func (c *checker) gap(absoluteGap float64) float64 {
	edgeReach := c.edgeReach()
	shift, loopReach := c.ownShift(edgeReach), 0.0
	for i, m := range c.Masses {
		loopReach = max(loopReach, math.Abs(c.loop(i, shift))/m)
	}
	whole, _ := c.value(c.Labels, c.K, 0)
	net, _ := c.value(c.Labels, c.K, shift)
	if !finite(whole+absoluteGap) || !finite(net+absoluteGap) {
		return math.NaN()
	}
	noise := 128 * float64(c.K) * float64(len(c.Masses)+8) * epsilon * (edgeReach + loopReach)
	if absoluteGap <= min(noise, 1e-9*max(min(math.Abs(whole), math.Abs(net)), c.leastWeight(shift))) {
		return 0
	}
	return max(relativeGap(absoluteGap, whole), relativeGap(absoluteGap, net))
}

func relativeGap(absoluteGap, value float64) float64 {
	return absoluteGap / max(math.Abs(value), math.Abs(value+absoluteGap))
}

// edgeReach returns the largest Σ|W_ij|/m_i, for j ≠ i.
func (c *checker) edgeReach() (reach float64) {
	if c.Objective == Points {
		return c.pointsReach()
	}
	scratch := make([]float64, len(c.Masses))
	for i, m := range c.Masses {
		cols, values := c.weightsOf(i, 0, scratch)
		size := 0.0
		for at, w := range values {
			if int(cols[at]) != i {
				size += math.Abs(w)
			}
		}
		reach = max(reach, size/m)
	}
	return reach
}

// leastWeight is the scale for a value of zero: the least nonzero |W_ij|, with the
// shift or without, over the largest mass. No weight or mass can raise it by
// dwarfing the rest. It is 0 if no weight is positive, as 0 is then an exact bound.
func (c *checker) leastWeight(shift float64) float64 {
	if c.Objective.IsKMeans() {
		return 0
	}
	least, positive := math.Inf(1), false
	see := func(w float64) {
		if w != 0 {
			least, positive = min(least, math.Abs(w)), positive || w > 0
		}
	}
	for i := range c.Masses {
		_, values := c.row(i)
		for _, w := range values {
			see(w)
		}
		see(c.loop(i, shift))
	}
	if !positive {
		return 0
	}
	return min(least/slices.Max(c.Masses), math.MaxFloat64)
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
