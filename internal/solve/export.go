package solve

import (
	"context"
	"math"
	"slices"
	"weak"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// keepProof makes the proof that goes with the incumbent. If that fails, the answer stands and says why.
func (r *run) keepProof(ctx context.Context) error {
	if r.proof, r.proofErr = r.export(ctx); r.proofErr != nil {
		return nil
	}
	// Beside huge negative weights, a certificate's multipliers may round to a weaker bound.
	weakened := r.optimal() && !r.proof.Optimal && r.tree == nil && r.bound.HasMultipliers()
	if !weakened || r.plan.branching.Memory == 0 {
		return nil
	}
	again := newRun(r.src, r.best.Labels, r.plan, r.set)
	again.goal, again.set.Checkpoint = 0, nil
	if again.follow(ctx, []stage{(*run).listWeights, (*run).branch}) != nil || !again.optimal() {
		return nil // The weaker proof still holds.
	}
	if stronger, err := again.export(ctx); err == nil {
		r.proof = stronger
	}
	return nil
}

// export returns a proof of the bound for the best clustering, in the caller's
// terms. The checker itself sets its claims, so it is never refused.
func (r *run) export(ctx context.Context) (*verify.Proof, error) {
	p := &verify.Proof{Problem: *r.set.Claim, Shift: r.src.Shift(), Labels: r.src.Describe(r.best.Labels).Labels, Optimal: r.optimal() || r.bound.Unique}
	if p.MinSize, p.MinComponent = r.src.MinSize, r.src.MinComponent; !r.src.FreeK() {
		p.K = r.src.K + r.src.SmallCount
	}
	r.forgetUnusedLeaves()
	nodes := r.provingTree()
	sealed := make([]float64, len(nodes))
	for at, n := range nodes {
		bound, ok := r.sealed[weak.Make(n.Multipliers)]
		if sealed[at] = bound; !ok {
			sealed[at] = math.NaN()
		}
	}
	// The subsets are of no more use once the tree has done better.
	if p.Tree = r.branches(nodes, r.src.FirstMembers()); r.restsOnSubsets(ctx) {
		for _, s := range r.cover {
			p.Subsets = append(p.Subsets, s.Subset)
		}
	}
	if p.Subsets = append(p.Subsets, r.provingParts()...); len(p.Tree)+len(p.Subsets) == 0 && r.src.IsKMeans() {
		p.Subsets = []verify.Subset{{}} // It says that no sum of squares is negative.
	}
	// An interrupted run still owes a proof of its bound.
	if err := verify.Reseal(context.WithoutCancel(ctx), p, sealed, r.checking()); err != nil {
		return nil, err
	}
	r.sealed = map[weak.Pointer[model.Multipliers]]float64{}
	for at, n := range nodes {
		if n.Multipliers != nil {
			r.sealed[weak.Make(n.Multipliers)] = sealed[at]
		}
	}
	return p, nil
}

// provingParts returns the parts of a pair sum that have a tree. The edges bound the others.
func (r *run) provingParts() (subsets []verify.Subset) {
	for _, p := range r.parts {
		if nodes := preorder(p.tree, r.partCutoff(p, p.within(r.best.Labels), r.best.Value, OptimalGap)); nodes != nil {
			subsets = append(subsets, verify.Subset{Rows: p.Nodes, Weights: p.Masses(), Joins: p.Joins, Tree: r.branches(nodes, graph.Identity(p.Len()))})
		}
	}
	return subsets
}

// branches returns the nodes of a tree in the caller's terms, where node i is first[i].
func (r *run) branches(nodes []*branchcut.Tree, first []int32) (tree []verify.Branch) {
	for _, n := range nodes {
		b := verify.Branch{Split: !n.IsLeaf(), Leaf: r.leaf(n.Multipliers), LeftBy: [2]int32{int32(n.LeftBy.Index), int32(n.LeftBy.Count)}}
		if b.Split {
			if b.I, b.J = first[n.I], verify.None; n.J >= 0 {
				b.J = first[n.J]
			}
		}
		tree = append(tree, b)
	}
	return tree
}

func (r *run) checking() verify.Budget {
	return verify.Budget{MaxMemory: r.set.MaxMemory, Threads: r.set.Threads}
}

// provingTree returns the tree of the bound.
func (r *run) provingTree() []*branchcut.Tree {
	tree := r.tree
	if r.bound.HasMultipliers() {
		tree = branchcut.Merge(branchcut.Leaf(r.bound.Value, r.bound.Multipliers(r.src.Problem)), tree)
	}
	return preorder(tree, r.cutoffAt(OptimalGap, r.best.Value, r.blur))
}

// preorder lists a tree, down to the branches that are closed. It keeps the splits of
// open ones, even those that have not yet lowered a bound: work goes on from there.
func preorder(tree *branchcut.Tree, closed float64) (nodes []*branchcut.Tree) {
	var visit func(n *branchcut.Tree)
	visit = func(n *branchcut.Tree) {
		if n.Own <= closed {
			n = branchcut.Leaf(n.Own, n.Multipliers)
		}
		if nodes = append(nodes, n); !n.IsLeaf() {
			visit(n.Children[0])
			visit(n.Children[1])
		}
	}
	if tree != nil && !math.IsInf(tree.Bound, 1) {
		visit(tree)
	}
	return nodes
}

var linearKinds = []verify.Kind{model.ByEigenvalue: verify.LowRank, model.ByCertificate: verify.Additive, model.ByRowSums: verify.RowSums}

// leaf returns multipliers in the caller's units.
func (r *run) leaf(m *model.Multipliers) *verify.Leaf {
	if m == nil {
		return &verify.Leaf{}
	}
	if leaf, ok := r.given[m]; ok {
		return leaf
	}
	m = m.Scaled(r.src.MassUnit(), r.src.Unit)
	leaf := &verify.Leaf{Y: m.Y, R: m.B, Low: m.Low, High: m.High, Tau: m.Tau, Cuts: make([]verify.Cut, len(m.Cuts))}
	if l := m.LowRank; l != nil {
		leaf.Kind, leaf.Masses, leaf.Patches, leaf.PatchWeights, leaf.Theta, leaf.G = linearKinds[l.Argument], l.Masses, l.Patches, l.PatchWeights, l.Theta, l.G
		for _, f := range l.Floors {
			leaf.Floors = append(leaf.Floors, verify.Floor(f))
		}
	} else if m.B == nil {
		leaf.Kind = verify.LP
	}
	for at, c := range m.Cuts {
		leaf.Cuts[at] = verify.Cut{Hub: c.Hub, Tips: c.Tips, Gamma: c.Gamma}
	}
	return leaf
}

// multipliers is the inverse of leaf.
func (r *run) multipliers(leaf *verify.Leaf) *model.Multipliers {
	if leaf.IsEmpty() {
		return nil
	}
	m := &model.Multipliers{Y: leaf.Y, Low: leaf.Low, High: leaf.High, Tau: leaf.Tau, Cuts: make([]model.Cut, len(leaf.Cuts))}
	if len(leaf.R) > 0 {
		m.B = leaf.R
	}
	if at := slices.Index(linearKinds, leaf.Kind); at >= 0 {
		m.LowRank = &model.LowRank{Argument: model.Argument(at), Masses: leaf.Masses, Patches: leaf.Patches, PatchWeights: leaf.PatchWeights, Theta: leaf.Theta, G: leaf.G}
		for _, f := range leaf.Floors {
			m.LowRank.Floors = append(m.LowRank.Floors, model.Floor(f))
		}
	}
	for at, c := range leaf.Cuts {
		m.Cuts[at] = model.Cut{Star: model.Star{Hub: c.Hub, Tips: c.Tips}, Gamma: c.Gamma}
	}
	return m.Scaled(1/r.src.MassUnit(), 1/r.src.Unit)
}
