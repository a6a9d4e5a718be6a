package lowrank

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// spheres is the domain of a pair sum, in which each row has length 1. As P[i,i] = 1, for any y and
// any positive masses M,
//
//	⟨C, P⟩ ≤ Σy + Tr M · λmax(M^-½·(C − diag y)·M^-½).
type spheres struct{ *Solver }

func (spheres) enter(context.Context) {}

// sweep moves each row along its sphere. Without noise, rows that have met stay together long
// after their multipliers should part them, and the top eigenvalue stays high.
func (s spheres) sweep(ctx context.Context, momentum, noise, stiffness float32) (movement float64) {
	sums, salt := make([][2]float64, s.spans()), s.rng.Uint32()
	s.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		var value, moves float32
		for i := lo; i < hi; i++ {
			along, across := s.gradient(w, i, noise, salt)
			// The sparse part curves most where neighbours move apart, and the patches where they move together.
			pull, load := s.pattern.pull[i], abs(s.patches.load[s.patches.of[i]])*float32(s.n)*s.share[i]
			curvature := curvatureShare*(max(along, 0)+max(pull, pull/2+load)) + patchStiffness*s.mass[i] + stiffness*s.pattern.stiffness[i]
			step := 1 / (s.damping * max(curvature, stiffness*leastCurvature*s.mass[i]))
			move := step * step * across
			scale, ahead := 1/sqrt(1+move), s.rowOf(s.next, int(i))
			squares := kernel.Advance(ahead, s.rowOf(s.last, int(i)), s.row(i), w.row, scale*(1-step*along), scale*step, momentum)
			kernel.Blend(ahead, ahead, 0, 1/sqrt(squares))
			value, moves = value+along+s.pattern.diagonal[i], moves+s.mass[i]*move
		}
		sums[lo/spanNodes] = [2]float64{float64(value), float64(moves)}
	})
	return s.finishSweep(sums)
}

// dualize takes the y under which V is as near stationary as it can be. The eigenvalue's term raises
// each y in proportion to its mass, so the masses lean to the rows that have not come to rest.
func (s spheres) dualize(ctx context.Context, m *model.Multipliers, c *weights) dualTerms {
	y, masses := make([]float64, s.n), make([]float64, s.n)
	s.eachSpanUntil(ctx, func(lo, hi int32, w *scratch) {
		for i := lo; i < hi; i++ {
			along, across := s.gradient(w, i, 0, 0)
			// The steps leave the null model's diagonal in C.
			y[i], masses[i] = float64(along)*s.unit+s.null.Factor*s.null.Pair(int(i), int(i)), float64(sqrt(across))
		}
	})
	unrest := graph.Sum(masses)/float64(s.n) + 1e-6
	// The diagonal of the stars and the limits is a constant here.
	constant, size := graph.Sum(y)+graph.Sum(c.Diagonal), graph.Sum(c.magnitudes)
	for i, mass := range s.mass {
		masses[i] = restingMass*float64(mass) + masses[i]/unrest
		c.Diagonal[i], size = s.null.Factor*s.null.Pair(i, i)-y[i], size+2*math.Abs(y[i])
	}
	m.Y, m.LowRank.Masses = y, masses
	// No entry of P is above 1, so an error in C costs at most its own magnitude.
	return dualTerms{constant: constant, size: size, masses: masses, trace: graph.Sum(masses)}
}
