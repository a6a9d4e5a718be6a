package bounds

import (
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// LimitsTighten reports whether multipliers for the size limits can be expected to lower the
// spectral bound. With uneven masses, X can meet a least size by leaning a little towards the
// light nodes everywhere, which only X ≥ 0 would forbid. That costs next to nothing where the
// least size is small beside the spread of the counts over the masses.
func (p *Prover) LimitsTighten() bool {
	const maxEvasion = 20
	if p.MaxSize > 0 || p.MinSize <= 1 {
		return p.MaxSize > 0
	}
	nodes, total, squares := 0.0, graph.Sum(p.g.Mass), 0.0
	for i, mass := range p.g.Mass {
		count := float64(p.given.CountOf(i))
		nodes, squares = nodes+count, squares+count*count/mass
	}
	least := float64(p.MinSize)
	return squares*total/nodes-nodes < maxEvasion*least*least
}

// FromLowRank returns the spectral bound that the low-rank solver found with no stars, floors or patches.
// The k top eigenvalues under its rows' multipliers add up to no more, so those are a dual.
func (p *Prover) FromLowRank(value float64, m *model.Multipliers) Bound {
	b := Bound{Kind: Spectral, Value: value}
	if p.Leaves {
		b.Leaf = m
		return b
	}
	lambda := make([]float64, len(p.roots))
	for i, y := range m.Y {
		lambda[i] = y / p.roots[i]
	}
	b.Limits = &Limits{Low: m.Low, High: m.High}
	return p.withPlainDual(b, lambda, m.Tau)
}
