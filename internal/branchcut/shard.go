package branchcut

import (
	"cmp"
	"slices"
)

// A Shard is share Index of Count, counted from 0. A Count below 2 is the whole.
type Shard struct{ Index, Count int }

// While there are more shards than open branches, every shard does the same work.
// So a branch is then split after this many rounds, whether or not it has stalled.
const roundsBeforeSharing = 8

// takeShare waits for an open branch for each shard, and then keeps every Count-th,
// by falling bound. The others stay in the tree as they are. All before it is counted
// work, so shards that start from the same tree and clustering divide the branches alike.
// A shard that starts from its own tree has its share already: dividing again would give it the others' branches.
func (ts *treeSearch) takeShare() {
	shard := ts.set.Shard
	if shard.Count < 2 || ts.finished == ShareClosed {
		return
	}
	open := slices.Clone(ts.waiting)
	for _, w := range ts.busyWorkers() {
		open = append(open, w.branch)
	}
	open = slices.DeleteFunc(open, func(b *branch) bool { return b.bound() <= ts.cutoff })
	if len(open) < shard.Count {
		ts.set.Rounds = roundsBeforeSharing
		return
	}
	slices.SortStableFunc(open, func(x, y *branch) int { return cmp.Compare(y.bound(), x.bound()) })
	own := map[*branch]bool{}
	for at, b := range open {
		if own[b] = at%shard.Count == shard.Index; !own[b] {
			b.leftBy = shard
			b.passUp()
		}
	}
	ts.waiting = slices.DeleteFunc(ts.waiting, func(b *branch) bool { return !own[b] })
	for _, w := range ts.workers {
		if !own[w.branch] {
			w.branch = nil
		}
	}
	ts.set.Rounds, ts.finished = 0, ShareClosed
}
