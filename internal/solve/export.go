package solve

import (
	"context"
	"math"
	"slices"
	"time"
	"weak"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// A recorder turns a run's incumbent into a proof, along the way and at the end.
type recorder struct {
	*run
	// sealed holds the checker's bounds for the multipliers of the last proof made, which it does not keep alive.
	sealed   map[weak.Pointer[model.Multipliers]]float64
	nextSave time.Time
}

// newRecorder returns one that also takes the run's checkpoints, if the caller wants any.
func newRecorder(r *run) *recorder {
	rec := &recorder{run: r}
	if r.set.Checkpoint != nil && r.set.Claim != nil {
		r.checkpoint = rec.saveIfDue
		rec.putOffSave(0)
	}
	return rec
}

// keepProof makes the proof that goes with the incumbent. If that fails, the answer stands and says why.
func (rec *recorder) keepProof(ctx context.Context) error {
	rec.proof, rec.proofErr = rec.export(ctx)
	return nil
}

// strengthenProof returns the stage that proves an optimum again by branch and cut, where beside huge
// negative weights a certificate's multipliers have rounded to a weaker bound. If it fails, the weaker proof still holds.
func strengthenProof(b *brancher, proving bounds.Settings) stage {
	return func(ctx context.Context) error {
		weakened := b.proof != nil && b.optimal() && !b.proof.Optimal && b.tree == nil && b.bound.HasMultipliers()
		if !weakened || b.settings.Memory == 0 {
			return nil
		}
		set := b.set
		set.Gap, set.Checkpoint = 0, nil
		again := newRun(set)
		again.begin(b.src, b.best.Labels)
		c := &certifier{run: again, settings: proving}
		if follow(ctx, c.start, (&brancher{again, b.settings, b.polish}).branch) != nil || !again.optimal() {
			return nil
		}
		if stronger, err := newRecorder(again).export(ctx); err == nil {
			b.proof = stronger
		}
		return nil
	}
}

// export returns a proof of the bound for the best clustering, in the caller's
// terms. The checker itself sets its claims, so it is never refused.
func (rec *recorder) export(ctx context.Context) (*verify.Proof, error) {
	labels, _ := rec.src.CallersLabels(rec.best.Labels)
	p := &verify.Proof{Problem: *rec.set.Claim, Shift: rec.src.Shift(), Labels: labels, Optimal: rec.optimal() || rec.bound.Unique}
	if p.MinSize, p.MinComponent = rec.src.MinSize, rec.src.MinComponent; !rec.src.FreeK() {
		p.K = rec.src.K + rec.src.SmallCount
	}
	rec.forgetUnusedLeaves()
	nodes := rec.provingTree()
	sealed := make([]float64, len(nodes))
	for at, n := range nodes {
		bound, ok := rec.sealed[weak.Make(n.Multipliers)]
		if sealed[at] = bound; !ok {
			sealed[at] = math.NaN()
		}
	}
	// The subsets are of no more use once the tree has done better.
	if p.Tree = rec.branches(nodes, rec.src.FirstMembers()); rec.restsOnSubsets(ctx) {
		for _, s := range rec.cover {
			p.Subsets = append(p.Subsets, s.Subset)
		}
	}
	if p.Subsets = append(p.Subsets, rec.provingParts()...); len(p.Tree)+len(p.Subsets) == 0 && rec.src.IsKMeans() {
		p.Subsets = []verify.Subset{{}} // It says that no sum of squares is negative.
	}
	// An interrupted run still owes a proof of its bound.
	if err := verify.Reseal(context.WithoutCancel(ctx), p, sealed, rec.checking()); err != nil {
		return nil, err
	}
	rec.sealed = map[weak.Pointer[model.Multipliers]]float64{}
	for at, n := range nodes {
		if n.Multipliers != nil {
			rec.sealed[weak.Make(n.Multipliers)] = sealed[at]
		}
	}
	return p, nil
}

// provingParts returns the parts of a pair sum that have a tree. The edges bound the others.
func (rec *recorder) provingParts() (subsets []verify.Subset) {
	for _, p := range rec.parts {
		if nodes := preorder(p.tree, rec.partCutoff(p, p.within(rec.best.Labels), rec.best.Value, OptimalGap)); nodes != nil {
			subsets = append(subsets, verify.Subset{Rows: p.Nodes, Weights: p.Masses(), Joins: p.Joins, Tree: rec.branches(nodes, graph.Identity(p.Len()))})
		}
	}
	return subsets
}

// branches returns the nodes of a tree in the caller's terms, where node i is first[i].
func (rec *recorder) branches(nodes []*branchcut.Tree, first []int32) (tree []verify.Branch) {
	for _, n := range nodes {
		b := verify.Branch{Split: !n.IsLeaf(), Leaf: rec.leaf(n.Multipliers), LeftBy: [2]int32{int32(n.LeftBy.Index), int32(n.LeftBy.Count)}}
		if b.Split {
			if b.I, b.J = first[n.I], verify.None; n.J >= 0 {
				b.J = first[n.J]
			}
		}
		tree = append(tree, b)
	}
	return tree
}

func (rec *recorder) checking() verify.Budget {
	return verify.Budget{MaxMemory: rec.set.MaxMemory, Threads: rec.set.Threads}
}

// provingTree returns the tree of the bound.
func (rec *recorder) provingTree() []*branchcut.Tree {
	tree := rec.tree
	if rec.bound.HasMultipliers() {
		tree = branchcut.Merge(branchcut.Leaf(rec.bound.Value, rec.bound.Multipliers(rec.src.Problem)), tree)
	}
	return preorder(tree, rec.cutoffAt(OptimalGap, rec.best.Value, rec.roundoff))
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
func (rec *recorder) leaf(m *model.Multipliers) *verify.Leaf {
	if m == nil {
		return &verify.Leaf{}
	}
	if leaf, ok := rec.given[m]; ok {
		return leaf
	}
	m = m.Scaled(rec.src.MassUnit(), rec.src.Unit)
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
func (rec *recorder) multipliers(leaf *verify.Leaf) *model.Multipliers {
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
	return m.Scaled(1/rec.src.MassUnit(), 1/rec.src.Unit)
}
