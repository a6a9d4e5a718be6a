package sdp

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// sizeLimits are the term of the limits on the clusters' sizes.
type sizeLimits struct {
	*model.SizeTerm
	low, high []float64 // the multipliers
	roots     []float64
	// pinned is the diagonal of X where another term fixes that, and otherwise nil.
	pinned []float64
}

func newSizeLimits(given model.Sizes, roots, pinned []float64) *sizeLimits {
	return &sizeLimits{given.Term(roots, nil, nil), make([]float64, len(roots)), make([]float64, len(roots)), roots, pinned}
}

func (z *sizeLimits) sweep(_ context.Context, m polytope.Triangle, y []float64, _ float64) error {
	for i := range z.low {
		// The functional, times s[i], is Σ U[j]·X[i,j] − limit·X[i,i]/s[i].
		si, sum, curvature := z.roots[i], 0.0, 0.0
		for j, sj := range z.roots {
			if x := m.At(i, j) - y[i]*sj - si*y[j]; x > 0 && j != i {
				sum, curvature = sum+z.U[j]*x, curvature+z.U[j]*z.U[j]/2
			}
		}
		diagonal := kernel.Positive(m.At(i, i) - 2*y[i]*si)
		step := func(multiplier *float64, limit, sign float64) float64 {
			own := z.U[i] - limit/si
			damping := own * own
			if z.pinned != nil {
				// The diagonal's multiplier takes up its change. The step may still make a cluster's worth of entries positive.
				diagonal, damping = z.pinned[i], limit/(si*si)
			}
			if limit == 0 || curvature+damping == 0 {
				return 0
			}
			change := max(sign*(sum+own*diagonal)*si/(curvature+damping), -*multiplier)
			*multiplier += change
			return sign * change / si
		}
		// Equal limits are one equation, which one step meets.
		lower, upper := step(&z.low[i], z.Least, -1), 0.0
		if lower == 0 || z.Least != z.Most {
			upper = step(&z.high[i], z.Most, 1)
		}
		if lower == 0 && upper == 0 {
			continue
		}
		for j, cj := range z.U {
			m[polytope.Index(i, j)] -= (lower + upper) * cj / 2
		}
		m[polytope.Index(i, i)] -= (lower+upper)*z.U[i]/2 - (lower*z.Least+upper*z.Most)/si
	}
	return nil
}

func (z *sizeLimits) sum(k int) float64 {
	var sizes, diagonal float64
	for i, low := range z.low {
		si, high := z.roots[i], z.high[i]
		z.Charge(i, z.low, z.high)
		sizes, diagonal = math.Hypot(sizes, (high+low)/si), math.Hypot(diagonal, (high*z.Most+low*z.Least)/(si*si))
	}
	// An error E in G costs Tr(EX) ≤ ‖E‖·‖X‖, and ‖X‖² ≤ k.
	return math.Sqrt(float64(k)) * 16 * eigbound.Epsilon * (sizes*math.Sqrt(kernel.Dot(z.U, z.U)) + diagonal)
}

func (z *sizeLimits) subtract(row []float64, c float64) { z.Subtract(row, c) }

func (z *sizeLimits) scale(c float64) {
	kernel.Scale(z.low, c, z.low)
	kernel.Scale(z.high, c, z.high)
}

func (z *sizeLimits) save(m *model.Multipliers) { m.Low, m.High = z.low, z.high }

func (z *sizeLimits) restore(m *model.Multipliers, to []int32) {
	model.Merge(z.low, m.Low, to)
	model.Merge(z.high, m.High, to)
}
