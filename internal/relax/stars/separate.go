package stars

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// A Search says how hard to look for stars.
type Search struct {
	// Starts is how many stars to grow from each hub, and Tips the most that they get.
	Starts, Tips int
	// Wanted is the most cuts to add, and Most the most to hold.
	Wanted, Most int
}

const (
	// A cut is dropped once this many separations in a row have found it idle.
	idleLimit = 2
	// One whose squared depth is this many octaves below the deepest's is not worth its sweeps.
	octaves = 13
)

// A separator holds the scratch space of a search.
type separator struct {
	round   uint64
	windows []*window     // for each worker
	found   [][]model.Cut // for each batch of hubs, with the depth in the place of the multiplier
	spares  [][]model.Cut // for each worker
}

// Separate drops the cuts that have long been idle, and adds the deepest that the
// point breaks. It wants their entries of the grid. Compile must follow.
func (p *Pool) Separate(point *model.Point, search Search, grid *tiled.Grid) {
	f, n := &p.separator, point.Len()
	f.round++
	if f.windows == nil {
		f.windows, f.spares = make([]*window, p.threads.Threads()), make([][]model.Cut, p.threads.Threads())
	}
	// A batch costs about as much to set up as one hub for each of a row's entries.
	size := max(min(len(point.Cols)/n, n/4), 16)
	f.found = slices.Grow(f.found[:0], n/size+1)[:(n+size-1)/size]
	p.threads.For(len(f.found), func(batch, worker int) {
		if f.windows[worker] == nil {
			f.windows[worker] = newWindow(n)
		}
		f.found[batch] = f.windows[worker].search(f.found[batch][:0], p, point, batch*size, min((batch+1)*size, n), search)
	})
	fresh := f.deepest(min(search.Wanted, search.Most-p.Len()))
	for _, cuts := range fresh {
		for at := range cuts {
			tips := cuts[at].Ends()
			for t, j := range tips {
				for _, h := range tips[:t] {
					grid.Want(j, h)
				}
			}
		}
	}
	p.threads.For(len(p.blocks), func(at, worker int) {
		b := &p.blocks[at]
		b.collect()
		b.stale, f.spares[worker] = false, b.renew(f.spares[worker], fresh[b.from/size:(b.to+size-1)/size])
	})
}

// heldAt returns the cuts with the given hub.
func (p *Pool) heldAt(hub int) []model.Cut {
	cuts := p.blocks[p.blockOf[hub]].cuts
	first := func(hub int) int {
		at, _ := slices.BinarySearchFunc(cuts, hub, func(c model.Cut, hub int) int { return int(c.Hub) - hub })
		return at
	}
	return cuts[first(hub):first(hub+1)]
}

// deepest keeps up to count of the cuts found. It ranks them by the leading bits of
// their depths, which takes no sort.
func (f *separator) deepest(count int) [][]model.Cut {
	const ranks = 4 * octaves
	rank := func(c *model.Cut) int { return int(math.Float64bits(c.Gamma) >> (52 - 2)) }
	top := 0
	for _, cuts := range f.found {
		for at := range cuts {
			top = max(top, rank(&cuts[at]))
		}
	}
	// Place 0 is the deepest, and the last place takes all that are too shallow.
	var histogram [ranks + 1]int
	place := func(c *model.Cut) int { return min(top-rank(c), ranks) }
	for _, cuts := range f.found {
		for at := range cuts {
			histogram[place(&cuts[at])]++
		}
	}
	last, owed := 0, 0
	for ; last < ranks-1 && histogram[last] < count; last++ {
		count -= histogram[last]
	}
	for batch, cuts := range f.found {
		kept := cuts[:0]
		for at := range cuts {
			// Those in the last place that counts are thinned evenly.
			p := place(&cuts[at])
			if p == last {
				if owed += max(count, 0); owed >= histogram[last] {
					p, owed = -1, owed-histogram[last]
				}
			}
			if p < last {
				kept = append(kept, model.Cut{Star: cuts[at].Star})
			}
		}
		f.found[batch] = kept
	}
	return f.found
}

// renew drops the block's idle cuts, and merges in those of the batches that
// belong to it. It takes a spare slice, and returns another.
func (b *block) renew(spare []model.Cut, batches [][]model.Cut) []model.Cut {
	old, size, used := b.cuts, len(b.cuts), 0
	for _, cuts := range batches {
		size += len(cuts)
	}
	merged := fitted(spare, size)
	keepUpTo := func(hub int32) {
		for ; len(old) > 0 && old[0].Hub <= hub; old = old[1:] {
			c := &merged[used]
			if *c = old[0]; c.Gamma > 0 {
				c.Idle = -1
			}
			if c.Idle++; c.Idle < idleLimit {
				used++
			}
		}
	}
	for _, cuts := range batches {
		for at := range cuts {
			if hub := cuts[at].Hub; int(hub) >= b.from && int(hub) < b.to {
				keepUpTo(hub)
				merged[used] = cuts[at]
				used++
			}
		}
	}
	keepUpTo(int32(b.to))
	b.cuts, spare = merged[:used], b.cuts
	return spare
}
