package exhaustive

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// fractionBits is the fixed point of exact values: over 1,000 bits below the
// least ratio of two float64s.
const fractionBits = 3200

// An Exact is a problem solved in integers, so that it sees leads and ties that
// float64 cannot.
type Exact struct {
	// Best is an optimum, and Second the best of the rest, or nil if there is no other.
	Best, Second []int
	// Tied says that Second is optimal too.
	Tied bool

	k       int
	density []big.Int // by bit mask
}

// SolveExactly is like Solve, for any finite weights and about 9 nodes at most.
func SolveExactly(w linalg.Matrix, mass []float64, k int, assignAll bool) *Exact {
	e := &Exact{k: k, density: exactDensities(w, mass)}
	value, best, second := new(big.Int), new(big.Int), new(big.Int)
	eachClustering(len(mass), k, assignAll, func(sets, labels []int) {
		switch e.sum(value, sets); {
		case e.Best == nil || value.Cmp(best) > 0:
			e.Best, e.Second = slices.Clone(labels), e.Best
			value, best, second = second, value, best
		case e.Second == nil || value.Cmp(second) > 0:
			e.Second = slices.Clone(labels)
			value, second = second, value
		}
	})
	// Each density is rounded down by less than one unit.
	e.Tied = e.Second != nil && value.Sub(best, second).Cmp(big.NewInt(int64(k))) <= 0
	return e
}

func (e *Exact) sum(dst *big.Int, sets []int) *big.Int {
	dst.SetInt64(0)
	for _, set := range sets {
		dst.Add(dst, &e.density[set])
	}
	return dst
}

// Value returns the value of a clustering with labels below k, rounded once.
func (e *Exact) Value(labels []int) float64 {
	sets := make([]int, e.k)
	for i, q := range labels {
		if q >= 0 {
			sets[q] |= 1 << i
		}
	}
	x := new(big.Float).SetInt(e.sum(new(big.Int), sets))
	value, _ := x.SetMantExp(x, -fractionBits).Float64()
	return value
}

// whole returns x·2¹¹²⁷, which is an integer.
func whole(x float64) *big.Int {
	fraction, exponent := math.Frexp(x)
	mantissa := big.NewInt(int64(math.Ldexp(fraction, 53)))
	return mantissa.Lsh(mantissa, uint(exponent+1074))
}

func exactDensities(w linalg.Matrix, mass []float64) []big.Int {
	n := len(mass)
	weights := make([]*big.Int, n*n)
	for at := range weights {
		weights[at] = whole(w.At(at/n, at%n))
	}
	inner, volume, density := make([]big.Int, 1<<n), make([]big.Int, 1<<n), make([]big.Int, 1<<n)
	for set := 1; set < 1<<n; set++ {
		i, rest := bits.TrailingZeros(uint(set)), set&(set-1)
		volume[set].Add(&volume[rest], whole(mass[i]))
		sum := inner[set].Add(&inner[rest], weights[i*n+i])
		for j := range n {
			if rest>>j&1 == 1 {
				sum.Add(sum, weights[i*n+j]).Add(sum, weights[j*n+i])
			}
		}
		density[set].Lsh(sum, fractionBits).Div(&density[set], &volume[set])
	}
	return density
}
