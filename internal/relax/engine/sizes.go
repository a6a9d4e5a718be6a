package engine

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// sizeLimits are least·P[i,i] ≤ Σ count[j]·P[i,j] ≤ most·P[i,i]. With
// u = (high − low)/s and c = count/s, their part of G is (ucᵀ + cuᵀ)/2 and a diagonal.
type sizeLimits struct {
	least, most float64
	low, high   []float64 // the multipliers; nil without limits
	roots       []float64
	c, u        []float64
	row         []float64 // scratch
}

func newSizeLimits(given Constraints, roots []float64) sizeLimits {
	if given.MinSize == 0 && given.MaxSize == 0 {
		return sizeLimits{}
	}
	vector := func() []float64 { return make([]float64, len(roots)) }
	z := sizeLimits{
		least: float64(given.MinSize), most: float64(given.MaxSize), roots: roots,
		low: vector(), high: vector(), c: vector(), u: vector(), row: vector(),
	}
	for i, si := range roots {
		z.c[i] = given.Count[i] / si
	}
	return z
}

// sweep takes a step on each node's multipliers in turn, and keeps m equal to M − G.
func (z *sizeLimits) sweep(m polytope.Triangle, y []float64) {
	for i := range z.low {
		// The functional, times s[i], is Σ c[j]·X[i,j] − limit·X[i,i]/s[i].
		si, sum, curvature := z.roots[i], 0.0, 0.0
		for j, sj := range z.roots {
			if x := m.At(i, j) - y[i]*sj - si*y[j]; x > 0 && j != i {
				sum, curvature = sum+z.c[j]*x, curvature+z.c[j]*z.c[j]/2
			}
		}
		diagonal := positive(m.At(i, i) - 2*y[i]*si)
		step := func(multiplier *float64, limit, sign float64) float64 {
			own := z.c[i] - limit/si
			if limit == 0 || curvature+own*own == 0 {
				return 0
			}
			change := max(sign*(sum+own*diagonal)*si/(curvature+own*own), -*multiplier)
			*multiplier += change
			return sign * change / si
		}
		// Equal limits are one equation, which one step meets.
		lower, upper := step(&z.low[i], z.least, -1), 0.0
		if lower == 0 || z.least != z.most {
			upper = step(&z.high[i], z.most, 1)
		}
		if lower == 0 && upper == 0 {
			continue
		}
		for j, cj := range z.c {
			m[polytope.Index(i, j)] -= (lower + upper) * cj / 2
		}
		m[polytope.Index(i, i)] -= (lower+upper)*z.c[i]/2 - (lower*z.least+upper*z.most)/si
	}
}

// sumTerm readies subtractTerm, and returns a bound on the Frobenius norm of its rounding error.
func (z *sizeLimits) sumTerm() float64 {
	var sizes, diagonal float64
	for i, low := range z.low {
		si, high := z.roots[i], z.high[i]
		z.u[i] = (high - low) / si
		sizes, diagonal = math.Hypot(sizes, (high+low)/si), math.Hypot(diagonal, (high*z.most+low*z.least)/(si*si))
	}
	return 16 * eigbound.Epsilon * (sizes*math.Sqrt(kernel.Dot(z.c, z.c)) + diagonal)
}

func (z *sizeLimits) subtractTerm(row []float64, c float64) {
	if z.low == nil {
		return
	}
	i := len(row) - 1
	kernel.Axpy(row, -c*z.u[i]/2, z.c[:i+1])
	kernel.Axpy(row, -c*z.c[i]/2, z.u[:i+1])
	row[i] += c * (z.high[i]*z.most - z.low[i]*z.least) / (z.roots[i] * z.roots[i])
}
