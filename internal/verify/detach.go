package verify

import "slices"

// Detach gives each leaf and subset arrays of its own. Those of a proof that was read share
// the file's, so that keeping any one of them would keep them all.
func (p *Proof) Detach() {
	p.Tree, p.Subsets = detached(p.Tree), slices.Clone(p.Subsets)
	for at, s := range p.Subsets {
		p.Subsets[at] = Subset{slices.Clone(s.Rows), slices.Clone(s.Weights), slices.Clone(s.Joins), detached(s.Tree)}
	}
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
