package bounds

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
)

// Limits are the multipliers that a bound under size limits has beside its Dual.
type Limits struct {
	// Low and High are each nil, or have one for each node.
	Low, High []float64
	Cuts      []model.Cut
	// Diagonal, if not nil, is the whole of the matrix whose eigenvalues count.
	Diagonal []float64
}

// HasMultipliers reports whether the bound comes with what proves it.
func (b Bound) HasMultipliers() bool { return b.Dual != nil || b.Leaf != nil }

// Multipliers restates the bound's Dual and Limits as those of a proof's leaf.
func (b Bound) Multipliers(p problem.Problem) *model.Multipliers {
	if b.Leaf != nil {
		return b.Leaf
	}
	g, d := p.Graph(), b.Dual
	s := g.Roots()
	m := &model.Multipliers{Y: make([]float64, len(s)), B: polytope.NewTriangle(len(s))}
	for i, si := range s {
		m.Y[i] = d.Lambda[i] * si
	}
	if b.Limits != nil {
		m.Low, m.High, m.Cuts = b.Limits.Low, b.Limits.High, b.Limits.Cuts
		for i, x := range b.Limits.Diagonal {
			m.B.Row(i)[i] = x
		}
		if b.Limits.Diagonal != nil {
			return m
		}
	}
	sizes := p.SizeLimits().Term(s, m.Low, m.High)
	for i, si := range s {
		row := m.B.Row(i)
		copy(row, d.Xi.Row(i))
		cols, weights := g.Row(i)
		for e, j := range cols {
			if int(j) < i {
				row[j] += weights[e] / (si * s[j])
			}
		}
		row[i] += g.Loop[i] / g.Mass[i]
		kernel.Axpy(row, -d.Lambda[i], s[:i+1])
		kernel.Axpy(row, -si, d.Lambda[:i+1])
		sizes.Subtract(row, 1)
	}
	return m
}
