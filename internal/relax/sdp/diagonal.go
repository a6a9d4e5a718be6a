package sdp

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// unitDiagonal is the term of X[i,i] = m[i]. Its multipliers have either sign.
type unitDiagonal struct{ mass, multipliers []float64 }

func (d unitDiagonal) sweep(_ context.Context, m polytope.Triangle, _ []float64, _ float64) error {
	for i, mass := range d.mass {
		entry := &m.Row(i)[i]
		d.multipliers[i], *entry = d.multipliers[i]+*entry-mass, mass
	}
	return nil
}

func (d unitDiagonal) sum(int) (most float64) {
	share := float64(len(d.mass)+8) * eigbound.Epsilon
	for i, u := range d.multipliers {
		most += (u + share*math.Abs(u)) * d.mass[i]
	}
	return most
}

func (d unitDiagonal) subtract(row []float64, c float64) {
	row[len(row)-1] -= c * d.multipliers[len(row)-1]
}

func (d unitDiagonal) scale(c float64) { kernel.Scale(d.multipliers, c, d.multipliers) }

func (d unitDiagonal) save(m *model.Multipliers) {
	for i, u := range d.multipliers {
		m.Y[i] = u * d.mass[i]
	}
}

func (d unitDiagonal) restore(m *model.Multipliers, to []int32) {
	model.Merge(d.multipliers, m.Y, to)
	for i, mass := range d.mass {
		d.multipliers[i] /= mass
	}
}

// Pull moves X a share of the way to a clustering of a pair sum, and keeps the multipliers.
func (s *Solver) Pull(labels []int32, share float64) {
	roots := s.problem.Roots()
	for i, si := range roots {
		m, h, x := s.m.Row(i), s.h.Row(i), s.tight.x.Row(i)
		for j, q := range labels[:i] {
			move := -share * x[j]
			if q == labels[i] {
				move += share * si * roots[j]
			}
			m[j], h[j], x[j] = m[j]+move, h[j]-move, x[j]+move
		}
	}
}
