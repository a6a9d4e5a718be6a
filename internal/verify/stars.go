package verify

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

// starsPerIndex is few enough to stay in a cache while they are indexed.
const starsPerIndex = 1 << 15

// A starIndex lists some cuts by the rows of the upper triangle in which they have entries.
type starIndex struct {
	cuts []Cut
	// Those of row a are at places[starts[a]:starts[a+1]].
	starts, places []int32
}

// indexStars checks that the cuts are stars on n groups, and indexes them.
func indexStars(cuts []Cut, n int, pool *parallel.Pool) ([]starIndex, error) {
	size := max(starsPerIndex, n)
	parts := slices.Collect(slices.Chunk(cuts, size))
	indexes, faults := make([]starIndex, len(parts)), make([]error, len(parts))
	pool.For(len(parts), func(part, _ int) {
		if at := slices.IndexFunc(parts[part], func(cut Cut) bool { return !cut.isStar(n) }); at >= 0 {
			faults[part] = fmt.Errorf("cut %d is not on different groups from 0 to %d", part*size+at, n-1)
		} else {
			indexes[part] = newStarIndex(parts[part], n)
		}
	})
	return indexes, cmp.Or(faults...)
}

func (cut *Cut) isStar(n int) bool {
	for at, tip := range &cut.Tips {
		if tip == None && at > 0 {
			continue
		}
		if !below(tip, n) || tip == cut.Hub {
			return false
		}
		for _, earlier := range cut.Tips[:at] {
			if earlier == tip || earlier == None {
				return false
			}
		}
	}
	return below(cut.Hub, n)
}

// eachRow visits the hub, and each tip but one that comes after all the star's other groups.
func (cut *Cut) eachRow(visit func(a int32)) {
	visit(cut.Hub)
	last := max(cut.Hub, cut.Tips[0], cut.Tips[1], cut.Tips[2], cut.Tips[3], cut.Tips[4], cut.Tips[5])
	for _, tip := range &cut.Tips {
		if uint32(tip) < uint32(last) {
			visit(tip)
		}
	}
}

func newStarIndex(cuts []Cut, n int) starIndex {
	starts := make([]int32, n+2)
	for at := range cuts {
		cuts[at].eachRow(func(a int32) { starts[a+2]++ })
	}
	for a := range n {
		starts[a+2] += starts[a+1]
	}
	places := make([]int32, starts[n+1])
	for at := range cuts {
		cuts[at].eachRow(func(a int32) {
			places[starts[a+1]] = int32(at)
			starts[a+1]++
		})
	}
	return starIndex{cuts, starts, places}
}

// subtractStars takes the cuts' terms off row a. It reads both ends of each in a
// loop of its own, so that many are on their way from memory at once.
func subtractStars(indexes []starIndex, a int32, row *row) {
	var found [256]*Cut
	var hubs [len(found)]int32
	var gammas [len(found)]float64
	count := 0
	flush := func() {
		for at, cut := range found[:count] {
			hubs[at], gammas[at] = cut.Hub, cut.Gamma
		}
		for at, cut := range found[:count] {
			row.subtractStar(a, hubs[at], &cut.Tips, gammas[at])
		}
		count = 0
	}
	for _, index := range indexes {
		for _, place := range index.places[index.starts[a]:index.starts[a+1]] {
			found[count] = &index.cuts[place]
			if count++; count == len(found) {
				flush()
			}
		}
	}
	flush()
}

// subtractStar takes gamma·(Σ_j P_hub,j − P_hub,hub − Σ_{j<h} P_jh) off the row of one of
// the star's groups. Off the diagonal, an entry and its mirror image have half each.
func (r *row) subtractStar(a, hub int32, tips *[MaxTips]int32, gamma float64) {
	add := func(b int32, x float64) {
		r.sums[b].add(x)
		r.cuts[b]++
	}
	withTips := gamma / 2
	if hub == a {
		add(a, gamma)
		withTips = -withTips
	} else if hub > a {
		add(hub, -gamma/2)
	}
	for _, tip := range tips {
		if tip > a {
			add(tip, withTips)
		}
	}
}
