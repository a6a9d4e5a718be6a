package solve

import (
	"context"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/exact"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// keepProof makes the proof that goes with the incumbent.
func (r *run) keepProof(ctx context.Context) (err error) {
	if r.proof, err = r.export(ctx); err != nil {
		return err
	}
	// Beside huge negative weights, a certificate's multipliers may round to a weaker bound.
	weakened := r.optimal() && !r.proof.Optimal && r.tree == nil
	if !weakened || r.plan.branching.Memory == 0 {
		return nil
	}
	again := newRun(r.src, r.best.Labels, r.plan, r.set)
	again.goal = 0
	if err := again.follow(ctx, []stage{(*run).listWeights, (*run).branch}); err != nil || !again.optimal() {
		return err
	}
	r.proof, err = again.export(ctx)
	return err
}

// export returns a proof of the bound for the best clustering, in the caller's
// terms. The checker itself sets its claims, so it is never refused.
func (r *run) export(ctx context.Context) (*verify.Proof, error) {
	p := &verify.Proof{Problem: *r.set.Claim, Shift: r.src.Shift(), Labels: r.src.Describe(r.best.Labels).Labels, Optimal: r.optimal() || r.bound.Unique}
	p.K, p.MinSize = r.src.K, r.src.MinSize
	tree := r.tree
	if r.bound.Dual != nil {
		tree = &exact.Tree{Multipliers: r.bound.Multipliers(r.src.Problem)}
	}
	first := r.src.FirstMembers()
	var visit func(n *exact.Tree)
	visit = func(n *exact.Tree) {
		if n.IsLeaf() {
			p.Tree = append(p.Tree, verify.Branch{Leaf: r.leaf(n.Multipliers)})
			return
		}
		split := verify.Branch{Split: true, I: first[n.I], J: verify.None}
		if n.J >= 0 {
			split.J = first[n.J]
		}
		p.Tree = append(p.Tree, split)
		visit(n.Children[0])
		visit(n.Children[1])
	}
	visit(tree)
	// An interrupted run still owes a proof of its bound.
	if err := verify.Seal(context.WithoutCancel(ctx), p, verify.Budget{MaxMemory: r.set.MaxMemory, Threads: r.set.Threads}); err != nil {
		return nil, fmt.Errorf("cannot make the proof: %w", err)
	}
	return p, nil
}

// leaf returns multipliers in the caller's units.
func (r *run) leaf(m *model.Multipliers) *verify.Leaf {
	if m == nil {
		return &verify.Leaf{}
	}
	m = m.Scaled(r.src.MassUnit(), r.src.Unit)
	leaf := &verify.Leaf{Y: m.Y, R: m.B, Low: m.Low, High: m.High}
	for _, c := range m.Cuts {
		leaf.Cuts = append(leaf.Cuts, verify.Star(c.Gamma, c.I, c.J, c.H))
	}
	return leaf
}
