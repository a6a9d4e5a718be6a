package lp

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// lowestCost is where costs are cut off, to keep their products finite. Raising
// one leaves a bound true, and a pair that is apart may have any.
const lowestCost = -1e100

// Bound returns an upper bound on every clustering's value, and the value of the
// last P. It computes B afresh from the weights and the multipliers, so nothing
// rests on the slots, which it renews.
//
// An entry of B, b, is a sum of fewer than δ/ε terms. So it errs by at most δ times
// their magnitudes, which is within δ|b| plus 2δ times those of the multipliers'
// terms. Each of those is therefore raised by that share, and the norm by δ.
func (s *Solver) Bound() (bound, value float64, err error) {
	s.priceTiles()
	if err := s.grow(); err != nil {
		return 0, 0, err
	}
	s.pool.Compile(s.grid)
	share := s.pool.Rounding()
	value = s.writeCosts(share)
	s.pool.Charge(s.slots)
	k := float64(s.problem.K)
	bound, size := k*s.tau, k*math.Abs(s.tau)
	for _, y := range s.families[0].multipliers {
		bound, size = bound+y, size+math.Abs(y)
	}
	// The last term covers squares that underflow.
	left := math.Sqrt(k*s.renewSlots()) + 1e-100
	rounding := float64(len(s.mass)+8) * eigbound.Epsilon * (size + 2*left)
	return s.rho * (bound + left*(1+share) + rounding), value, nil
}

// raised returns a family's multipliers, each moved by a share of itself in the way that raises B.
func (f *family) raised(share float64) []float64 {
	raised := slices.Clone(f.multipliers)
	for i, x := range raised {
		raised[i] -= math.Copysign(share*x, f.factors[0])
	}
	return raised
}

// writeCosts writes to each slot its entry's weight over rho, less the terms of the
// families and the trace. It returns the value of x.
func (s *Solver) writeCosts(share float64) float64 {
	value := s.eachStrip(func(b *band, st *tiled.Strip) {
		for i := st.From; i < st.To; i++ {
			first, diagonal := s.grid.Row(i)
			row := s.slots[first : diagonal+1]
			st.Runs(func(place, col, length int) { s.weights.Row(row[place:min(place+length, len(row))], i, col) })
			b.sum += 2*kernel.Dot(row, s.x[first:]) - s.slots[diagonal]*s.x[diagonal]
			kernel.Scale(row, 2/s.rho, row)
			trace := s.tau * s.mass[i]
			s.slots[diagonal] = s.slots[diagonal]/2 - trace + share*math.Abs(trace)
			for _, j := range s.apart[i] {
				if !s.grid.Lacks(tiled.Tile(i/side, int(j)/side)) {
					s.slots[s.grid.Slot(int32(i), j)] = lowestCost
				}
			}
		}
	})
	for _, f := range s.families {
		raised := f.raised(share)
		s.eachStrip(func(b *band, st *tiled.Strip) {
			factors, multipliers := st.Gather(b.scratch[0], f.factors), st.Gather(b.scratch[1], raised)
			for i := st.From; i < st.To; i++ {
				first, diagonal := s.grid.Row(i)
				kernel.Axpy(s.slots[first:], -raised[i], factors[:diagonal-first])
				kernel.Axpy(s.slots[first:], -f.factors[i], multipliers[:diagonal-first])
				own := f.multipliers[i] * f.own
				s.slots[diagonal] -= raised[i]*f.factors[i] + own - share*math.Abs(own)
			}
		})
	}
	return value
}

// renewSlots finds each entry's cost in its slot, and returns ‖[B]₊‖².
func (s *Solver) renewSlots() float64 {
	inverses := make([]float64, len(s.mass))
	for i, m := range s.mass {
		inverses[i] = 1 / m
	}
	return s.eachStrip(func(b *band, st *tiled.Strip) {
		inverse := st.Gather(b.scratch[0], inverses)
		for i := st.From; i < st.To; i++ {
			first, diagonal := s.grid.Row(i)
			slots := s.slots[first : diagonal+1]
			x, give, squares := s.x[first:][:len(slots)], s.give[first:][:len(slots)], 0.0
			// The diagonal counts twice as much as an entry that stands for two halves.
			own := kernel.Positive(s.slots[diagonal]) * inverses[i]
			for j, cost := range slots {
				if cost < lowestCost {
					cost = lowestCost
				}
				rise := max(cost, 0) // which keeps a NaN
				squares, slots[j] = squares+rise*rise*inverse[j], x[j]+give[j]*cost
			}
			b.sum += (squares*inverses[i] + own*own) / 2
		}
	})
}
