package verify

import (
	"slices"
	"unsafe"
)

// Bytes returns about the memory that the leaf holds.
func (leaf *Leaf) Bytes() int64 {
	if leaf == nil {
		return 0
	}
	reals := leaf.numbers() - len(leaf.Cuts) + len(leaf.Floors)
	return int64(unsafe.Sizeof(*leaf)) + 8*int64(reals) + int64(unsafe.Sizeof(Cut{}))*int64(len(leaf.Cuts))
}

// Detach gives each leaf and subset arrays of its own. Those of a proof that was read share
// the file's, so that keeping any one of them would keep them all. The budget must hold both copies.
func (p *Proof) Detach(budget Budget) error {
	bytes := treeBytes(p.Tree)
	for _, s := range p.Subsets {
		bytes += treeBytes(s.Tree)
	}
	if err := budget.Allow("taking in the proof", 2*float64(bytes)); err != nil {
		return err
	}
	p.Tree, p.Subsets = detached(p.Tree), slices.Clone(p.Subsets)
	for at, s := range p.Subsets {
		p.Subsets[at] = Subset{slices.Clone(s.Rows), slices.Clone(s.Weights), slices.Clone(s.Joins), detached(s.Tree)}
	}
	return nil
}

func treeBytes(tree []Branch) (bytes int64) {
	for _, b := range tree {
		bytes += b.Leaf.Bytes()
	}
	return bytes
}

func detached(tree []Branch) []Branch {
	tree = slices.Clone(tree)
	for at, b := range tree {
		if l := b.Leaf; l != nil {
			tree[at].Leaf = &Leaf{
				l.Kind, slices.Clone(l.Y), slices.Clone(l.Low), slices.Clone(l.High), slices.Clone(l.Cuts), slices.Clone(l.R), l.Tau,
				slices.Clone(l.Masses), slices.Clone(l.Patches), slices.Clone(l.PatchWeights), slices.Clone(l.Theta), slices.Clone(l.Floors), slices.Clone(l.G),
			}
		}
	}
	return tree
}
