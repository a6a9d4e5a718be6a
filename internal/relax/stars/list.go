package stars

import (
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// A list is a block's cuts of one level and size, in the form and the order in which a sweep reads them.
type list struct {
	steps   []kernel.Step
	entries []int32 // the slots of each cut in turn
	origins []int32 // each cut's place in its block
}

// A step goes a little past meeting its cut, which the steps on its neighbours partly undo.
const overRelaxation = 1.3

// A level has a list for each size of star, from one tip up.
type level [model.MostTips]list

// Compile lays out the sweeps. The grid must have a slot for each entry of each cut.
func (p *Pool) Compile(grid *tiled.Grid) {
	p.threads.For(len(p.blocks), func(at, _ int) {
		b := &p.blocks[at]
		b.collect()
		p.sortIntoLists(b)
		b.stale = true
		b.eachList(func(l *list, tips int) { p.compile(l, tips, b.cuts, grid) })
	})
}

func (b *block) eachList(visit func(l *list, tips int)) {
	for at := range b.levels {
		b.levels[at].each(visit)
	}
}

func (lists *level) each(visit func(l *list, tips int)) {
	for at := range lists {
		visit(&lists[at], at+1)
	}
}

func (p *Pool) sortIntoLists(b *block) {
	b.eachList(func(l *list, _ int) { l.origins = l.origins[:0] })
	perNode := make([]int32, len(p.blockOf))
	for at := range b.cuts {
		c := &b.cuts[at]
		tips, first := c.Ends(), c.Hub
		if len(tips) > 1 {
			first = min(first, tips[1])
		}
		l := &b.levels[bits.Len8(p.blockOf[first]^p.blockOf[max(c.Hub, tips[len(tips)-1])])][len(tips)-1]
		l.origins = append(l.origins, int32(at))
		perNode[c.Hub]++
		for _, tip := range tips {
			perNode[tip]++
		}
	}
	b.mostPerNode = int(slices.Max(perNode))
}

// interleave reorders a list. Cuts with one hub share its diagonal entry, so each
// would wait for the one before; but those of nearby hubs share the cache.
func interleave(origins []int32) {
	const streams, longest = 8, 256
	if len(origins) < 2*streams {
		return
	}
	var stretch [streams * longest]int32
	for length := min(len(origins)/streams, longest); length > 0; length = min(len(origins)/streams, longest) {
		copy(stretch[:], origins[:streams*length])
		for at := range streams * length {
			origins[at] = stretch[at%streams*length+at/streams]
		}
		origins = origins[streams*length:]
	}
}

// fitted returns a slice of the given length, whatever it holds. It leaves much room
// to grow, since memory costs nothing until it is touched.
func fitted[T kernel.Step | int32 | model.Cut](x []T, length int) []T {
	if cap(x) < length {
		x = make([]T, 2*length)
	}
	return x[:length]
}

func (p *Pool) compile(l *list, tips int, cuts []model.Cut, grid *tiled.Grid) {
	interleave(l.origins)
	terms := kernel.StarTerms(tips)
	l.steps, l.entries = fitted(l.steps, len(l.origins)), fitted(l.entries, terms*len(l.origins))
	for at, origin := range l.origins {
		c, entries := &cuts[origin], l.entries[at*terms:][:terms]
		hub, ends, next := c.Hub, c.Tips[:tips], tips+1
		norm, ease := p.Own[hub], p.Ease[hub]
		for t, j := range ends {
			entries[t], norm, ease = grid.Slot(max(hub, j), min(hub, j)), norm+ease*p.Ease[j], ease+p.Ease[j]
			for _, h := range ends[:t] {
				entries[next] = grid.Slot(j, h)
				next++
			}
		}
		_, diagonal := grid.Row(int(hub))
		entries[tips], l.steps[at] = int32(diagonal), kernel.Step{Gamma: c.Gamma, Rate: overRelaxation / norm}
	}
}

// collect brings the multipliers in cuts up to date.
func (b *block) collect() {
	if !b.stale {
		return
	}
	b.eachList(func(l *list, _ int) {
		for at, origin := range l.origins {
			b.cuts[origin].Gamma = l.steps[at].Gamma
		}
	})
}

func (l *list) charge(tips int, slots []float64, left, right float64) {
	terms := kernel.StarTerms(tips)
	for at, step := range l.steps {
		entries := l.entries[at*terms:][:terms]
		for _, e := range entries[:tips] {
			slots[e] -= left * step.Gamma
		}
		for _, e := range entries[tips:] {
			slots[e] += right * step.Gamma
		}
	}
}
