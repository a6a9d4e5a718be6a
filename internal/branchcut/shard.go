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
// work, so shards that start from the same tree and clustering deal the same branches.
// A shard that starts from its own tree has its share already: dealing again would give it the others' branches.
func (e *explorer) takeShare() {
	shard := e.set.Shard
	if shard.Count < 2 || e.finished == ShareClosed {
		return
	}
	open := slices.Clone(e.waiting)
	for _, s := range e.busySeats() {
		open = append(open, s.branch)
	}
	open = slices.DeleteFunc(open, func(b *branch) bool { return b.bound() <= e.cutoff })
	if len(open) < shard.Count {
		e.set.Rounds = roundsBeforeSharing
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
	e.waiting = slices.DeleteFunc(e.waiting, func(b *branch) bool { return !own[b] })
	for _, s := range e.seats {
		if !own[s.branch] {
			s.branch = nil
		}
	}
	e.set.Rounds, e.finished = 0, ShareClosed
}
