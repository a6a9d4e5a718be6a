package solve

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// Rounding may widen a bound, and never close a gap. So whatever is forgiven
// comes from the clustering in hand or the faintest weight, and never from the
// largest: no allowed clustering need use that one. Package verify has the same rule.

// gapBetween returns the relative gap between numbers in which the problem's 1 is worth unit.
func (in *incumbent) gapBetween(value, bound, unit float64) float64 {
	if light := in.light; light != nil {
		return relativeGap(light.value*unit, light.value*unit+max(bound-value, light.excess*unit))
	}
	if bound-value <= in.negligible(value, unit) {
		return 0
	}
	if yardstick := in.src.Yardstick(value, unit); yardstick != value {
		return relativeGap(yardstick, yardstick+(bound-value))
	}
	return relativeGap(value, bound)
}

// negligible returns the excess over a value that counts as none.
func (in *incumbent) negligible(value, unit float64) float64 {
	rounding := min(in.noise*unit, 1e-9*max(math.Abs(in.src.Yardstick(value, unit)), in.src.Faintest*unit))
	return max(rounding, in.valueStep/2*unit)
}

// roundoffOf returns the most by which rounding has raised a clustering's value.
func (in *incumbent) roundoffOf(c search.Clustering) float64 {
	if in.src.Signed {
		return in.src.Rounding(c.Labels)
	}
	return 4 * float64(in.src.Len()+8) * eigbound.Epsilon * math.Abs(c.Value)
}

// cutoff returns a bound that needs no more work beside c.
func (in *incumbent) cutoff(c search.Clustering) float64 {
	return in.cutoffAt(in.goal, c.Value, in.roundoffOf(c))
}

// cutoffAt returns the bound that leaves the given gap, or OptimalGap if that is
// wider, less room for the rounding of whoever checks the proof. Where the value
// itself has too much roundoff for a proof, it asks for what a bound can reach.
func (in *incumbent) cutoffAt(gap, value, roundoff float64) float64 {
	share, yardstick := max(gap, OptimalGap)-OptimalGap/10, in.src.Yardstick(value, 1)
	if gap > OptimalGap && min(value, yardstick) > 0 {
		share /= 1 - share // The gap is then relative to the bound.
	}
	room := max(share*math.Abs(yardstick), in.negligible(value, 1)/2)
	if roundoff > room/2 {
		return value + 32*roundoff
	}
	return value + room - roundoff
}

func relativeGap(value, bound float64) float64 {
	switch size := max(math.Abs(value), math.Abs(bound)); {
	case size == 0:
		return 0
	case math.IsInf(size, 1):
		return 1
	default:
		return bound/size - value/size
	}
}
