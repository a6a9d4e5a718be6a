package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/internal/subsets"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// A ResumeError says why the proof at Index in Settings.Resume was refused.
type ResumeError struct {
	Index int
	Err   error
}

func (e *ResumeError) Error() string {
	return fmt.Sprintf("cannot resume from proof %d: %v", e.Index, e.Err)
}

func (e *ResumeError) Unwrap() error { return e.Err }

// A ProofSource returns a proof of this problem, whose claims are unchecked. It may take so many bytes to read one.
type ProofSource func(maxMemory int64) (*verify.Proof, error)

// A resumer has the stage that takes in saved proofs.
type resumer struct {
	*recorder
	// merge takes in a proof's subsets, with the bounds that the checker found.
	merge func(given []verify.Subset, checked []verify.TreeBounds) error
}

// resume makes the best of the proofs' clusterings, and the merge of their bounds, the incumbent.
func (res *resumer) resume(ctx context.Context) error {
	res.given = map[*model.Multipliers]*verify.Leaf{}
	shards := map[[2]int32]bool{}
	for at, source := range res.set.Resume {
		p, err := source(res.roomForProof())
		if err == nil { // An interrupted run is still no worse than its proofs.
			err = res.mergeProof(context.WithoutCancel(ctx), p)
		}
		if err != nil {
			return &ResumeError{at, err}
		}
		shards[shardOf(p)] = true
		labels := res.src.FirstMembers()
		for node, first := range labels {
			labels[node] = p.Labels[first]
		}
		graph.Renumber(labels, len(p.Labels))
		res.offer(res.valued(labels))
		res.forgetUnusedLeaves()
	}
	if res.set.GoesOn() {
		res.fillStandIns()
	}
	if len(shards) > 1 { // Their round is over, and the next shares out the branches anew.
		res.walkTrees(func(n *branchcut.Tree) { n.LeftBy = branchcut.Shard{} })
	}
	res.tighten(bounds.Bound{Kind: bounds.Resumed, Value: res.tree.Bound, Random: res.draws > 0})
	if len(res.cover) > 0 {
		res.cover = subsets.Fitted(res.cover, res.src.Items())
		res.tighten(bounds.Bound{Kind: bounds.Resumed, Value: -res.cover.Least() / res.src.Unit})
	}
	if res.parts != nil {
		res.tightenByParts(bounds.Resumed, res.partsBounds()[0])
	}
	res.guide = res.best.Labels
	res.report(Proving)
	return nil
}

// shardOf returns the shard that has left some of a proof's leaves to others, or zero.
func shardOf(p *verify.Proof) (shard [2]int32) {
	trees := [][]verify.Branch{p.Tree}
	for _, s := range p.Subsets {
		trees = append(trees, s.Tree)
	}
	for _, b := range slices.Concat(trees...) {
		shard = cmp.Or(shard, b.LeftBy)
	}
	return shard
}

// roomForProof returns the bytes that are left for one more.
func (res *resumer) roomForProof() int64 {
	var kept int64
	for _, leaf := range res.given {
		kept += leaf.Bytes()
	}
	if res.set.GoesOn() {
		kept *= branchcut.ProofCopies
	}
	return max(res.set.MaxMemory-kept-int64(res.cover.Bytes()), 1)
}

// standIn returns multipliers that have only a leaf's kind. That is all that a merge reads, and spares it a second copy.
func standIn(leaf *verify.Leaf) *model.Multipliers {
	if leaf.IsEmpty() {
		return nil
	}
	if at := slices.Index(linearKinds, leaf.Kind); at >= 0 {
		return &model.Multipliers{LowRank: &model.LowRank{Argument: model.Argument(at)}}
	}
	return &model.Multipliers{}
}

// fillStandIns gives the solvers the resumed multipliers to go on from.
func (res *resumer) fillStandIns() {
	for m, leaf := range res.given {
		if m != nil {
			*m = *res.multipliers(leaf)
		}
	}
}

// mergeProof checks a proof, and takes in its tree and its subsets with the bounds that the checker found.
func (res *resumer) mergeProof(ctx context.Context, p *verify.Proof) error {
	checked, err := verify.Check(ctx, p, res.checking())
	if err == nil && p.Shift != res.src.Shift() {
		p = withShift(p, res.src.Shift())
		checked, err = verify.Check(ctx, p, res.checking())
	}
	if err != nil {
		return err
	}
	tree, err := res.readTree(p.Tree, checked.Tree, res.src.Problem, res.nodeOf)
	if err != nil {
		return err
	}
	res.tree, res.draws = branchcut.Merge(res.tree, tree), res.draws+int(math.Round(checked.Risk/operator.Risk))
	return res.merge(p.Subsets, checked.Subsets)
}

func (res *resumer) mergeCover(given []verify.Subset, checked []verify.TreeBounds) error {
	var cover subsets.Cover
	for at, s := range given {
		cover = append(cover, subsets.Subset{Subset: s, Least: -min(checked[at].Bound, 0)})
	}
	res.cover = subsets.Merge(res.cover, cover)
	return nil
}

func (res *resumer) mergeParts(given []verify.Subset, checked []verify.TreeBounds) error {
	res.divide()
	byFirstNode := map[int32]*part{}
	for _, p := range res.parts {
		byFirstNode[p.Nodes[0]] = p
	}
	for at, s := range given {
		p := byFirstNode[s.Rows[0]]
		if p != nil && p.tree == nil && slices.Equal(s.Rows, p.Nodes) {
			p.takeJoins(s.Joins) // The checker has found them sound.
		}
		if p == nil || !slices.Equal(s.Rows, p.Nodes) || !slices.Equal(s.Joins, p.Joins) || !slices.Equal(s.Weights, p.Masses()) {
			return errors.New("it divides or scales the nodes otherwise than this release, or a proof before it in the list, does")
		}
		tree, err := res.readTree(s.Tree, checked[at], p.Problem, func(node int32) int32 { return node })
		if err != nil {
			return err
		}
		p.tree = branchcut.Merge(p.tree, tree)
		if p.lower(p.tree.Bound); p.restsOnLowRank() {
			res.lowRanked = append(res.lowRanked, p)
		}
	}
	return nil
}

// readTree returns a checked tree as one for the given problem.
func (res *resumer) readTree(branches []verify.Branch, checked verify.TreeBounds, p problem.Problem, nodeOf func(int32) int32) (_ *branchcut.Tree, err error) {
	if len(branches) == 0 {
		return branchcut.Leaf(math.Inf(1), nil), nil
	}
	next := 0
	var read func() *branchcut.Tree
	read = func() *branchcut.Tree {
		b, own := branches[next], checked.Own[next]
		next++
		m := standIn(b.Leaf)
		res.given[m] = b.Leaf
		tree := branchcut.Leaf(inUnits(own, res.src.Unit), m)
		tree.LeftBy = branchcut.Shard{Index: int(b.LeftBy[0]), Count: int(b.LeftBy[1])}
		if !b.Split {
			return tree
		}
		i, j := nodeOf(b.I), nodeOf(b.J)
		if j < 0 && b.J != verify.None {
			err = errSettledSplit
		}
		return tree.Split(i, j, read(), read())
	}
	tree := read()
	if err == nil && !tree.Fits(p) {
		err = errSettledSplit
	}
	return tree, err
}

// inUnits divides a bound by unit, and rounds it up so far that multiplying it back cannot lower it.
func inUnits(bound, unit float64) float64 {
	if bound == 0 || math.IsInf(bound, 0) {
		return bound
	}
	return math.Nextafter(bound/unit, math.Inf(1))
}

var errSettledSplit = errors.New("it splits on nodes that its links or earlier splits have settled, as no proof by this program does")

// nodeOf returns the problem's node for one of the caller's, or a negative number if there is none.
func (res *resumer) nodeOf(node int32) int32 {
	if node == verify.None || res.src.NodeOf == nil {
		return node
	}
	return res.src.NodeOf[node]
}

// withShift restates a proof's multipliers for another constant in the diagonal, and drops its claims.
func withShift(p *verify.Proof, shift float64) *verify.Proof {
	q := *p
	q.Shift, q.Optimal, q.Tree = shift, false, slices.Clone(p.Tree)
	change := p.Shift - shift
	q.Bound = 2 * (math.Abs(p.Bound) + float64(p.K)*(math.Abs(p.Shift)+math.Abs(shift)))
	for at, b := range q.Tree {
		if b.Leaf.IsEmpty() {
			continue
		}
		leaf := *b.Leaf
		if leaf.R = slices.Clone(leaf.R); leaf.Kind != verify.SDP {
			leaf.Tau += change
		}
		for i := 0; i < len(leaf.Y) && (i+1)*(i+2)/2 <= len(leaf.R); i++ {
			polytope.Triangle(leaf.R).Row(i)[i] += change
		}
		q.Tree[at].Leaf = &leaf
	}
	return &q
}
