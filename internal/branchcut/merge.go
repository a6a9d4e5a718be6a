package branchcut

// Merge returns the better parts of two trees for the same clusterings; either may
// be nil. At each place it keeps the lower own bound. Where the two split alike it
// merges their children, and otherwise keeps those with the lower bound. So its
// bound is never above that of either.
func Merge(a, b *Tree) *Tree {
	if a == nil || a == b {
		return b
	} else if b == nil {
		return a
	}
	own := a
	if b.Own < a.Own {
		own = b
	}
	switch {
	case a.IsLeaf() && b.IsLeaf():
		return own
	case !a.IsLeaf() && !b.IsLeaf() && a.I == b.I && a.J == b.J:
		return own.Split(a.I, a.J, Merge(a.Children[0], b.Children[0]), Merge(a.Children[1], b.Children[1]))
	case a.IsLeaf() || b.below() < a.below():
		a = b
	}
	return own.Split(a.I, a.J, a.Children[0], a.Children[1])
}
