package branchcut

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A Tree bounds a set of clusterings. It splits on nodes I and J into those that
// have them together and those that have them apart or, if J is −1, into those
// that have I in a cluster and those that leave it out. Nobody changes a tree, so
// trees may share their parts.
type Tree struct {
	// Bound is the lesser of Own and the greater of the children's bounds.
	Bound float64
	// Own is the bound that Multipliers give, or that needs none where at most k
	// groups of nodes are left. It is +Inf where there is neither, as in a branch
	// that has not been taken up, and has only the bounds of the splits above it.
	Own         float64
	Multipliers *model.Multipliers

	I, J int32
	// Children are both nil in a leaf.
	Children [2]*Tree
	// LeftBy, unless it is zero, is the shard that has left this leaf to the others.
	LeftBy Shard
}

// Leaf returns the tree that has no split.
func Leaf(bound float64, m *model.Multipliers) *Tree {
	return &Tree{Bound: bound, Own: bound, Multipliers: m}
}

// Split returns t with the given split in place of any other. It keeps t's
// multipliers until both children have done better.
func (t *Tree) Split(i, j int32, first, second *Tree) *Tree {
	s := &Tree{Bound: t.Own, Own: t.Own, Multipliers: t.Multipliers, I: i, J: j, Children: [2]*Tree{first, second}}
	if below := s.below(); below < s.Own {
		s.Bound, s.Own, s.Multipliers = below, math.Inf(1), nil
	}
	return s
}

// Walk visits t and every tree beneath it, in preorder. The tree may be nil.
func (t *Tree) Walk(visit func(*Tree)) {
	if t == nil {
		return
	}
	if visit(t); !t.IsLeaf() {
		t.Children[0].Walk(visit)
		t.Children[1].Walk(visit)
	}
}

// Bytes returns the memory that the multipliers hold.
func (t *Tree) Bytes() (bytes int64) {
	t.Walk(func(n *Tree) {
		if n.Multipliers != nil {
			bytes += n.Multipliers.Bytes()
		}
	})
	return bytes
}

// below returns the bound that the children give.
func (t *Tree) below() float64 {
	if t.IsLeaf() {
		return math.Inf(1)
	}
	return max(t.Children[0].Bound, t.Children[1].Bound)
}

// Fits reports whether each split of t asks what the problem and the splits above
// it leave open. Those that [Solve] makes do, and it can go on from no others.
func (t *Tree) Fits(p problem.Problem) bool { return t.fits(p, noDecisions(p)) }

func (t *Tree) fits(p problem.Problem, d decisions) bool {
	if t.IsLeaf() {
		return true
	}
	if t.I < 0 || d.leaveNoChoice(p) || d.group[t.I] == out {
		return false
	}
	c, a := d.constraints(p), d.group[t.I]
	if t.J < 0 && c.Required[a] {
		return false
	} else if t.J >= 0 {
		b := d.group[t.J]
		if b == out || b == a || slices.Contains(c.Apart, [2]int32{a, b}) || slices.Contains(c.Apart, [2]int32{b, a}) {
			return false
		}
	}
	halves := d.split(t.I, t.J)
	return t.Children[0].fits(p, halves[0]) && t.Children[1].fits(p, halves[1])
}

// IsLeaf reports whether t has no split.
func (t *Tree) IsLeaf() bool { return t.Children[0] == nil }

// A node is a part of the tree that is growing.
type node struct {
	i, j        int32
	children    [2]*node
	parent      *node
	multipliers *model.Multipliers
	leftBy      Shard
	// own is the lowest bound found here, and bound the lesser of that and the children's.
	own, bound float64
	// cached is what tree last returned, or nil if something here or below has changed since.
	cached *Tree
}

func newNode(parent *node) *node { return &node{parent: parent, own: math.Inf(1), bound: math.Inf(1)} }

// lower records a bound for n, and passes it up the tree.
func (n *node) lower(bound float64, m *model.Multipliers) {
	if bound >= n.own {
		return
	}
	n.own, n.multipliers = bound, m
	n.passUp()
}

// passUp tells n and its ancestors of a change in n.
func (n *node) passUp() {
	for ; n != nil; n = n.parent {
		n.bound, n.cached = n.own, nil
		if n.children[0] == nil {
			continue
		}
		if below := max(n.children[0].bound, n.children[1].bound); below < n.own {
			n.bound, n.multipliers = below, nil
		}
	}
}

// tree returns what has grown. It makes anew only what has changed, so it is cheap enough for every round.
func (n *node) tree() *Tree {
	if n.cached != nil {
		return n.cached
	}
	n.cached = Leaf(n.own, n.multipliers)
	if n.cached.LeftBy = n.leftBy; n.children[0] != nil {
		n.cached = n.cached.Split(n.i, n.j, n.children[0].tree(), n.children[1].tree())
	}
	return n.cached
}

func (n *node) proofBytes() (bytes int64) {
	if n.multipliers != nil {
		bytes = n.multipliers.Bytes()
	}
	if n.children[0] != nil {
		bytes += n.children[0].proofBytes() + n.children[1].proofBytes()
	}
	return bytes
}
