package sdp

import (
	"context"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// A term is a family of constraints on P[i,j] = X[i,j]/(s[i]·s[j]), with a multiplier
// for each. G is the sum of their functionals times their multipliers. Whatever those
// are, if of the right sign, Tr(GX) has a known limit for every clustering. So the
// bound holds with A − ρG in the place of A, and ρ times that limit added.
type term interface {
	// sweep improves the multipliers, to about tol, and keeps m equal to M − G.
	sweep(ctx context.Context, m polytope.Triangle, y []float64, tol float64) error
	// sum computes the term's part of G afresh, and returns its part of that limit,
	// rounding included, where X has the trace k.
	sum(k int) float64
	// subtract takes c times that part off one row of a lower triangle.
	subtract(row []float64, c float64)
	// scale multiplies the multipliers.
	scale(c float64)
	// save gives them to m. restore takes them from that of a finer problem, whose
	// node i is node to[i] here, or is gone if that is negative.
	save(m *model.Multipliers)
	restore(m *model.Multipliers, to []int32)
}

// terms are a relaxation's, in the order of their sweeps.
type terms []term

// sum readies G for subtract, and returns the limit on Tr(GX).
func (ts terms) sum(k int) (most float64) {
	for _, t := range ts {
		most += t.sum(k)
	}
	return most
}

func (ts terms) subtract(row []float64, c float64) {
	for _, t := range ts {
		t.subtract(row, c)
	}
}

func (ts terms) scale(c float64) {
	for _, t := range ts {
		t.scale(c)
	}
}

// rows are the term of Xs ≤ s. The paper's relaxation has them too, so the solver
// keeps their multipliers, y, and they add nothing to G.
type rows struct {
	projector *polytope.Projector
	roots     []float64
}

func (r rows) sweep(ctx context.Context, m polytope.Triangle, _ []float64, tol float64) error {
	_, err := r.projector.Project(ctx, m, tol, rowSteps)
	return err
}

func (rows) sum(int) float64             { return 0 }
func (rows) subtract([]float64, float64) {}

func (rows) scale(float64) {}

func (r rows) save(m *model.Multipliers) {
	for i, y := range r.projector.Y {
		m.Y[i] = y * r.roots[i]
	}
}

func (r rows) restore(m *model.Multipliers, to []int32) {
	model.Merge(r.projector.Y, m.Y, to)
	for i, root := range r.roots {
		r.projector.Y[i] /= root
	}
}
