package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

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
	again.goal, again.set.Checkpoint = 0, nil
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
	nodes := r.provingTree()
	first, sealed := r.src.FirstMembers(), make([]float64, len(nodes))
	for at, n := range nodes {
		b := verify.Branch{Split: !n.IsLeaf(), Leaf: r.leaf(n.Multipliers)}
		if b.Split {
			if b.I, b.J = first[n.I], verify.None; n.J >= 0 {
				b.J = first[n.J]
			}
		}
		p.Tree, sealed[at] = append(p.Tree, b), math.NaN()
		if bound, ok := r.sealed[n.Multipliers]; ok {
			sealed[at] = bound
		}
	}
	// An interrupted run still owes a proof of its bound.
	if err := verify.Reseal(context.WithoutCancel(ctx), p, sealed, r.checking()); err != nil {
		return nil, fmt.Errorf("cannot make the proof: %w", err)
	}
	r.sealed = map[*model.Multipliers]float64{}
	for at, n := range nodes {
		if n.Multipliers != nil {
			r.sealed[n.Multipliers] = sealed[at]
		}
	}
	return p, nil
}

func (r *run) checking() verify.Budget {
	return verify.Budget{MaxMemory: r.set.MaxMemory, Threads: r.set.Threads}
}

// provingTree returns the tree of the bound, in preorder. It keeps the splits of
// open branches, even those that have not yet lowered a bound: work goes on from there.
func (r *run) provingTree() (nodes []*exact.Tree) {
	tree, closed := r.tree, r.cutoffAt(OptimalGap, r.best.Value, r.blur)
	if r.bound.Dual != nil {
		tree = exact.Merge(exact.Leaf(r.bound.Value, r.bound.Multipliers(r.src.Problem)), tree)
	}
	var visit func(n *exact.Tree)
	visit = func(n *exact.Tree) {
		if n.Own <= closed {
			n = exact.Leaf(n.Own, n.Multipliers)
		}
		if nodes = append(nodes, n); !n.IsLeaf() {
			visit(n.Children[0])
			visit(n.Children[1])
		}
	}
	visit(tree)
	return nodes
}

// leaf returns multipliers in the caller's units.
func (r *run) leaf(m *model.Multipliers) *verify.Leaf {
	if m == nil {
		return &verify.Leaf{}
	}
	if leaf, ok := r.given[m]; ok {
		return leaf
	}
	m = m.Scaled(r.src.MassUnit(), r.src.Unit)
	leaf := &verify.Leaf{Y: m.Y, R: m.B, Low: m.Low, High: m.High}
	for _, c := range m.Cuts {
		leaf.Cuts = append(leaf.Cuts, verify.Star(c.Gamma, c.I, c.J, c.H))
	}
	return leaf
}

// multipliers is the inverse of leaf.
func (r *run) multipliers(leaf *verify.Leaf) (*model.Multipliers, error) {
	if leaf.IsEmpty() {
		return nil, nil
	}
	m := &model.Multipliers{Y: leaf.Y, B: leaf.R, Low: leaf.Low, High: leaf.High}
	for _, c := range leaf.Cuts {
		m.Cuts = append(m.Cuts, model.Cut{I: c.Hub, J: c.Tips[0], H: c.Tips[1], Gamma: c.Gamma})
	}
	if leaf.NoCone || slices.ContainsFunc(leaf.Cuts, func(c verify.Cut) bool { return c.Tips[2] != verify.None }) {
		return nil, errors.New("it has multipliers of a kind that this solver does not use")
	}
	return m.Scaled(1/r.src.MassUnit(), 1/r.src.Unit), nil
}
