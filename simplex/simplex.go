// Package simplex projects vectors on the scaled simplex {y ≥ 0, Σy = total}.
package simplex

import (
	"errors"
	"fmt"
	"math"
)

// Project sets dst to the point of {y ≥ 0, Σy = total} nearest to v, and returns
// the threshold θ for which dst[i] = max(v[i] − θ, 0). dst may be v itself.
//
// The sum of dst is within a few n·ε·total of total, however large v's entries
// are. Project allocates nothing. It is an error if v is empty, if dst has
// another length, if total is negative, or if any number is not finite.
func Project(dst, v []float64, total float64) (threshold float64, err error) {
	top, err := largest(dst, v, total)
	if err != nil {
		return 0, err
	}
	if total == 0 {
		clear(dst)
		return top, nil
	}
	// Measured from the largest entry in units of total, the entries that stay
	// positive lie in (−1, 0]: nothing cancels, and no sum overflows.
	for i, x := range v {
		dst[i] = (x - top) / total
	}
	level := unitThreshold(dst)
	for i, x := range dst {
		dst[i] = max(x-level, 0) * total
	}
	return top + level*total, nil
}

// largest validates Project's arguments and returns the largest entry of v.
func largest(dst, v []float64, total float64) (float64, error) {
	switch {
	case len(v) == 0:
		return 0, errors.New("simplex: the vector is empty")
	case len(dst) != len(v):
		return 0, fmt.Errorf("simplex: dst has length %d, but v has length %d", len(dst), len(v))
	case !(total >= 0) || math.IsInf(total, 0):
		return 0, fmt.Errorf("simplex: the total is %g, but must be finite and nonnegative", total)
	}
	top := v[0]
	for i, x := range v {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return 0, fmt.Errorf("simplex: entry %d is %g, but must be finite", i, x)
		}
		top = max(top, x)
	}
	return top, nil
}

// unitThreshold solves Σ max(v[i] − θ, 0) = 1 for a v whose largest entry is 0,
// by Newton's method from θ = −1 (Michelot's algorithm). The left side is convex
// and piecewise linear, so θ rises to the root and reaches it in finitely many
// steps. Each step at least halves the slope or the residual, so they are few.
func unitThreshold(v []float64) float64 {
	level := -1.0
	for active := len(v) + 1; ; {
		count, sum := 0, 0.0
		for _, x := range v {
			if x > level {
				count++
				sum += x
			}
		}
		if count >= active {
			return level
		}
		active, level = count, (sum-1)/float64(count)
	}
}
