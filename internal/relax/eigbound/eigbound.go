// Package eigbound turns computed eigenvalues into a bound on the relaxation
// that holds in exact arithmetic.
//
// Let L = λsᵀ + sλᵀ and let B be symmetric with B ≥ A − L entry by entry, as
// A + Ξ − L is. Every feasible X is nonnegative with Xs ≤ s, so its eigenvalues
// lie in [0, 1] and add up to k. Hence
//
//	Tr(AX) ≤ Tr(LX) + Tr(BX) ≤ 2λᵀs + the sum of B's k largest eigenvalues.
//
// With ε = 2⁻⁵², rounding enters in three places.
//
// Forming B. A computed B may fall short of A − L by 4ε(|B| + 2|L|) in each
// entry. The size of A does not appear: where Ξ cancels a hugely negative
// weight, the slack is real. Since ‖X‖_F ≤ √k, the shortfall costs at most
// 4ε√(kn)·‖B‖₂ + 16ε|λ|ᵀs.
//
// The eigenvalues. A backward-stable solver gets each within a modest multiple
// of nε‖B‖₂.
//
// The sums. They lose at most k²ε‖B‖₂/2 and nε|λ|ᵀs.
//
// An allowance of 4(n+2)ε‖B‖₂ an eigenvalue and (n+12)ε·2|λ|ᵀs covers all three.
package eigbound

import "math"

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// A Bound is an estimate together with an allowance for its rounding error.
type Bound struct {
	Estimate, Allowance float64
	// underflow is the part of the allowance for subnormal numbers, whose
	// rounding errors are absolute.
	underflow float64
}

// Upper returns the rigorous bound.
func (b Bound) Upper() float64 { return b.Estimate + b.Allowance }

// Times returns the bound for the problem whose weights are multiplied by c, a
// power of two.
func (b Bound) Times(c float64) Bound {
	return Bound{b.Estimate * c, b.Allowance*c + b.underflow, b.underflow}
}

// FromSpectrum returns the bound given all of B's eigenvalues, ascending.
func FromSpectrum(values []float64, k int, lambda, s []float64) Bound {
	n := len(values)
	sum := 0.0
	for _, v := range values[n-k:] {
		sum += v
	}
	return FromSum(sum, max(-values[0], values[n-1]), k, lambda, s)
}

// FromSum returns the bound given sum, which is at least the sum of B's k
// largest eigenvalues up to the rounding of a stable eigensolver, and norm,
// which is at least ‖B‖₂. A nil lambda is zero.
func FromSum(sum, norm float64, k int, lambda, s []float64) Bound {
	var linear, magnitude float64
	for i, l := range lambda {
		linear += 2 * l * s[i]
		magnitude += 2 * math.Abs(l) * s[i]
	}
	n := float64(len(s))
	units := 4 * (n + 2) * float64(k)
	b := Bound{Estimate: linear + sum, Allowance: units*Epsilon*norm + (n+12)*Epsilon*magnitude}
	if norm > 0 || magnitude > 0 {
		b.underflow = units * math.SmallestNonzeroFloat64
		b.Allowance += b.underflow
	}
	return b
}
