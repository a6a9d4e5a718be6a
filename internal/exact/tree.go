package exact

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A Tree bounds a set of clusterings. It splits on nodes I and J into those that
// have them together and those that have them apart or, if J is −1, into those
// that have I in a cluster and those that leave it out. Nobody changes a tree, so
// trees may share their parts.
type Tree struct {
	Bound float64
	I, J  int32
	// Children are both nil in a leaf.
	Children [2]*Tree
	// Multipliers give the bound of a leaf that has more than k groups of nodes.
	Multipliers *model.Multipliers
}

// IsLeaf reports whether t has no split.
func (t *Tree) IsLeaf() bool { return t.Children[0] == nil }

// A node is a part of the tree that is growing.
type node struct {
	i, j        int32
	children    [2]*node
	parent      *node
	multipliers *model.Multipliers
	// own is the lowest bound found here, and bound the lesser of that and the children's.
	own, bound float64
}

func newNode(parent *node) *node { return &node{parent: parent, own: math.Inf(1), bound: math.Inf(1)} }

// lower records a bound for n, and passes it up the tree.
func (n *node) lower(bound float64, m *model.Multipliers) {
	if bound >= n.own {
		return
	}
	n.own, n.multipliers = bound, m
	for ; n != nil; n = n.parent {
		n.bound = n.own
		if n.children[0] == nil {
			continue
		}
		if below := max(n.children[0].bound, n.children[1].bound); below < n.own {
			n.bound, n.multipliers = below, nil
		}
	}
}

// tree returns what has grown, less the splits that have not lowered a bound.
func (n *node) tree() *Tree {
	if n.bound == n.own {
		return &Tree{Bound: n.own, Multipliers: n.multipliers}
	}
	return &Tree{Bound: n.bound, I: n.i, J: n.j, Children: [2]*Tree{n.children[0].tree(), n.children[1].tree()}}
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
