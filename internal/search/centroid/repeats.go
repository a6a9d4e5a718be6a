package centroid

import (
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Merging equal points pays where each stands for this many on average.
const leastRepeats = 8

// repeats are the distinct points of a table that has few. Unless size limits part them,
// some best clustering keeps equal points together, so a search needs only one of each.
type repeats struct {
	// numbers has each point's place in firsts.
	numbers, firsts []int32
}

// repeatsOf returns nil if there are many distinct points, and more than k.
func repeatsOf(items geometry.Items, k int) *repeats {
	if numbers, firsts := items.Distinct(max(items.Len()/leastRepeats, k)); numbers != nil {
		return &repeats{numbers, firsts}
	}
	return nil
}

// merged returns the distinct points with their masses, if searching those is as good.
func (r *repeats) merged(items geometry.Items, rules problem.Rules) (_ geometry.Items, ok bool) {
	if r == nil || len(r.firsts) <= rules.K || rules.HasSizeLimits() {
		return items, false
	}
	merged := items.Part(r.firsts)
	merged.Masses = items.MassesBy(r.numbers, len(r.firsts))
	return merged, true
}

// exact returns k clusters that each hold equal points, or nil if the rules allow none. It shares
// out each point's copies among the fewest clusters that will do, and then among more.
func (r *repeats) exact(rules problem.Rules) []int32 {
	if r == nil || len(r.firsts) > rules.K {
		return nil
	}
	least, most := rules.Sizes()
	groups, shares, spare := graph.GroupBy(r.numbers, len(r.firsts)), make([]int, len(r.firsts)), rules.K
	for at := range shares {
		shares[at] = (len(groups.Members(at))-1)/most + 1
		spare -= shares[at]
	}
	labels, first := make([]int32, len(r.numbers)), 0
	for at, share := range shares {
		copies := groups.Members(at)
		more := min(len(copies)/least-share, spare)
		if more < 0 {
			return nil
		}
		for place, i := range copies {
			labels[i] = int32(first + place%(share+more))
		}
		first, spare = first+share+more, spare-more
	}
	if spare > 0 {
		return nil
	}
	return labels
}
