package solve

import (
	"context"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/exact"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// keepProof makes the proof that goes with the findings.
func (f *findings) keepProof(ctx context.Context, plan plan, set Settings) (err error) {
	if f.proof, err = f.export(ctx, set); err != nil {
		return err
	}
	// Beside huge negative weights, a certificate's multipliers may round to a weaker bound.
	weakened := f.settled() && !f.proof.Optimal && f.tree == nil
	if !weakened || plan.branching == 0 {
		return nil
	}
	again := newRun(f.src, plan, set)
	again.best = f.best
	if err := again.branch(ctx, nil); err != nil || !again.settled() {
		return err
	}
	f.proof, err = again.export(ctx, set)
	return err
}

// export returns a proof of the bound for the best clustering, in the caller's
// terms. The checker itself sets its claims, so it is never refused.
func (f *findings) export(ctx context.Context, set Settings) (*verify.Proof, error) {
	p := &verify.Proof{Problem: *set.Claim, Shift: f.src.Shift(), Labels: f.src.Describe(f.best.Labels).Labels, Optimal: f.settled()}
	p.K, p.MinSize = f.src.K, f.src.MinSize
	tree := f.tree
	if tree == nil || f.bound.Dual != nil {
		tree = &exact.Node{Multipliers: f.dualMultipliers()}
	}
	first := f.src.FirstMembers()
	var visit func(n *exact.Node)
	visit = func(n *exact.Node) {
		if n.Children[0] == nil {
			p.Tree = append(p.Tree, verify.Branch{Leaf: f.leaf(n.Multipliers)})
			return
		}
		split := verify.Branch{I: first[n.I], J: verify.None}
		if n.J >= 0 {
			split.J = first[n.J]
		}
		p.Tree = append(p.Tree, split)
		visit(n.Children[0])
		visit(n.Children[1])
	}
	visit(tree)
	// An interrupted run still owes a proof of its bound.
	if err := verify.Seal(context.WithoutCancel(ctx), p, verify.Budget{MaxMemory: set.MaxMemory, Threads: set.Threads}); err != nil {
		return nil, fmt.Errorf("cannot make the proof: %w", err)
	}
	return p, nil
}

// dualMultipliers restates the bound's (λ, Ξ) as those of a tree with one leaf.
func (f *findings) dualMultipliers() *engine.Multipliers {
	g, d := f.src.Graph, f.bound.Dual
	s := g.Roots()
	m := &engine.Multipliers{Y: make([]float64, len(s)), B: polytope.NewTriangle(len(s))}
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
		m.Y[i] = d.Lambda[i] * si
	}
	if f.bound.Limits != nil {
		f.addLimits(m, s)
	}
	return m
}

// addLimits gives m the bound's multipliers for the size limits, and their terms.
func (f *findings) addLimits(m *engine.Multipliers, s []float64) {
	limits := f.bound.Limits
	m.Low, m.High = slices.Clone(limits.Low), slices.Clone(limits.High)
	for _, pair := range limits.Pairs {
		m.Cuts = append(m.Cuts, engine.Cut{I: pair.I, J: pair.J, H: verify.None, Gamma: pair.Gamma})
	}
	if limits.Diagonal != nil {
		clear(m.B)
		for i, x := range limits.Diagonal {
			m.B.Row(i)[i] = x
		}
		return
	}
	u, h := make([]float64, len(s)), make([]float64, len(s))
	for i, si := range s {
		u[i] = float64(f.src.CountOf(i)) / si
	}
	// A multiplier stands before sign·(Σ_j c_j·P_ij − limit·P_ii).
	add := func(multipliers []float64, sign float64, limit int) {
		for i, x := range multipliers {
			h[i] += sign * x / (2 * s[i])
			m.B.Row(i)[i] += sign * x * float64(limit) / f.src.Graph.Mass[i]
		}
	}
	add(m.Low, -1, f.src.MinSize)
	add(m.High, 1, f.src.MaxSize)
	for i := range s {
		kernel.Axpy(m.B.Row(i), -h[i], u[:i+1])
		kernel.Axpy(m.B.Row(i), -u[i], h[:i+1])
	}
}

// leaf turns multipliers, in place, into the caller's units.
func (f *findings) leaf(m *engine.Multipliers) *verify.Leaf {
	if m == nil {
		return &verify.Leaf{}
	}
	unit := f.src.Unit
	weight := unit * f.src.MassUnit()
	leaf := &verify.Leaf{Y: m.Y, R: m.B, Low: m.Low, High: m.High, Cuts: slices.Grow([]verify.Cut(nil), len(m.Cuts))}
	kernel.Scale(m.Y, unit, m.Y)
	kernel.Scale(m.B, unit, m.B)
	kernel.Scale(m.Low, weight, m.Low)
	kernel.Scale(m.High, weight, m.High)
	for _, c := range m.Cuts {
		leaf.Cuts = append(leaf.Cuts, verify.Cut{I: c.I, J: c.J, H: c.H, Gamma: c.Gamma * weight})
	}
	return leaf
}
