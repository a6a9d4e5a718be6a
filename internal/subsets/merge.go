package subsets

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
)

// Merge returns the better parts of two covers of the same points; either may be
// empty. Wherever a stretch of one holds the same weight as a stretch of the other,
// it keeps that with the higher bound. So it is never worse than either.
func Merge(a, b Cover) (merged Cover) {
	// owed is how much more of each row the stretch of a has than that of b.
	owed, ahead := map[int32]float64{}, 0.0
	take := func(s Subset, sign float64) {
		for at, row := range s.Rows {
			w := s.Weights[at]
			if ahead, owed[row] = ahead+sign*w, owed[row]+sign*w; math.Abs(owed[row]) <= 1e-13*w {
				delete(owed, row)
			}
		}
	}
	for i, j := 0, 0; len(a)+len(b) > 0; {
		if j == len(b) || i < len(a) && ahead <= 0 {
			take(a[i], 1)
			i++
		} else {
			take(b[j], -1)
			j++
		}
		if len(owed) == 0 || i == len(a) && j == len(b) {
			better := a[:i]
			if i == 0 || b[:j].Least() > better.Least() {
				better = b[:j]
			}
			merged, a, b, i, j, ahead = append(merged, better...), a[i:], b[j:], 0, 0, 0
		}
	}
	return merged
}

// Fitted returns a cover from elsewhere, with its bounds lowered by as much as it
// overuses any point, and with one more subset for any weight that it leaves out.
func Fitted(c Cover, items geometry.Items) Cover {
	numbers, firsts := items.Distinct(items.Len())
	used := make([]float64, len(firsts))
	for _, s := range c {
		for at, row := range s.Rows {
			used[numbers[row]] += s.Weights[at]
		}
	}
	var rest Subset
	overuse := 1.0
	for at, mass := range items.MassesBy(numbers, len(firsts)) {
		overuse = max(overuse, used[at]/mass)
		if left := mass - used[at]; left > 1e-6*mass {
			rest.Rows, rest.Weights = append(rest.Rows, firsts[at]), append(rest.Weights, left)
		}
	}
	c = slices.Clone(c)
	for at := range c {
		c[at].Least /= overuse
	}
	if len(rest.Rows) > 0 {
		c = append(c, rest)
	}
	return c
}
