package graph

import "math"

// Divisor returns the greatest number of which a and b are both whole multiples.
// Every float64 is a multiple of a power of two, and its remainders are exact.
func Divisor(a, b float64) float64 {
	for b != 0 {
		a, b = b, math.Mod(a, b)
	}
	return math.Abs(a)
}

// Divisor returns that of all the weights, or 0 if it is too small beside the faintest to be of use.
func (src *Source) Divisor() (divisor float64) {
	for i := range src.mass {
		_, weights := src.Row(i)
		for _, w := range weights {
			if w == 0 || w == divisor {
				continue
			}
			// The fused product is 0 only if w is exactly that multiple.
			if divisor == 0 || math.FMA(math.Round(w/divisor), divisor, -w) != 0 {
				if divisor = Divisor(w, divisor); divisor*0x1p40 < src.Faintest {
					return 0
				}
			}
		}
	}
	return divisor
}
