package geometry

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// Rescaled returns the items with their masses over a scale, at which products of two masses stay
// in range. That is 1 unless they are extreme, and always a power of two, so that nothing is rounded.
func (it Items) Rescaled() (_ Items, scale float64) {
	if len(it.Masses) == 0 {
		return it, 1
	}
	most := slices.Max(it.Masses)
	if most >= 1e-50 && most <= 1e50 {
		return it, 1
	}
	scale, it.Masses = math.Ldexp(1, math.Ilogb(most)), slices.Clone(it.Masses)
	kernel.Divide(it.Masses, scale)
	return it, scale
}
