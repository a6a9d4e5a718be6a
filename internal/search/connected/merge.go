package connected

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A merger joins two clusters, and gains so much. If the first is below the
// least size, it lacks so many nodes.
type merger struct {
	from, to int32
	lacks    int
	gain     float64
}

// Each round makes this share of the mergers that are left. Prices go stale within a round.
const mergersPerRound = 16

// Merging so many pieces, with so many entries between them, takes a moment. So it goes on after the context has ended.
const briefPieces, briefEntries = 1 << 14, 1 << 18

// mergeDown merges pieces until k are left, and reports whether those meet the size limits.
// If ctx ends while they are many, it splits them in order instead, and reports false.
func (l level) mergeDown(ctx context.Context, pieces []int32, by worth) (labels []int32, fits bool) {
	count := int(slices.Max(pieces)) + 1
	if count > max(briefPieces, l.rules.K) && ctx.Err() != nil {
		return graph.Lower(splitInOrder(l.sizesOf(pieces, count), l.rules.K), pieces), false
	}
	// The labels are those of the pieces until the end, as there may be far fewer of those than nodes.
	labels, l = graph.Identity(count), l.contract(pieces, count)
	for l.Len() > l.rules.K {
		if (l.Len() > briefPieces || len(l.Cols) > briefEntries) && ctx.Err() != nil {
			return graph.Lower(graph.Lower(splitInOrder(l.count, l.rules.K), labels), pieces), false
		}
		groups, count := l.mergeSome((l.Len()-l.rules.K-1)/mergersPerRound+1, by)
		if count == l.Len() {
			break
		}
		labels, l = graph.Lower(groups, labels), l.contract(groups, count)
	}
	least, most := l.rules.Sizes()
	if l.Len() != l.rules.K {
		for i, q := range labels {
			labels[i] = q % int32(l.rules.K)
		}
	}
	return graph.Lower(labels, pieces), l.Len() == l.rules.K && slices.Min(l.count) >= least && slices.Max(l.count) <= most
}

// splitInOrder cuts a list of k or more sizes into k stretches with about equal sums.
func splitInOrder(sizes []int, k int) (labels []int32) {
	left := 0
	for _, size := range sizes {
		left += size
	}
	cluster, filled := 0, 0
	for at, size := range sizes {
		if later := k - 1 - cluster; later > 0 && filled > 0 && (filled >= left/later || len(sizes)-at == later) {
			cluster, filled = cluster+1, 0
		}
		labels, filled, left = append(labels, int32(cluster)), filled+size, left-size
	}
	return labels
}

// mergeSome makes up to so many mergers, of one kind. Clusters below the least size go
// first, and those with no path between them only if they must, in pairs from the smallest up.
func (l level) mergeSome(quota int, by worth) (groups []int32, count int) {
	least, most := l.rules.Sizes()
	mergers, stranded := l.bestMergers(by)
	small := slices.DeleteFunc(slices.Clone(stranded), func(i int32) bool { return l.count[i] >= least })
	switch {
	case len(mergers) > 0 && mergers[0].lacks > 0:
		mergers = slices.DeleteFunc(mergers, func(m merger) bool { return m.lacks == 0 })
	case len(small) > 0:
		return l.gather(small, l.Len()-l.rules.K)
	case len(mergers) == 0:
		for at := 1; at < len(stranded); at += 2 {
			mergers = append(mergers, merger{from: stranded[at-1], to: stranded[at]})
		}
	}
	forest, sizes, moved, grown := graph.NewForest(l.Len()), slices.Clone(l.count), make([]bool, l.Len()), make([]bool, l.Len())
	for _, m := range mergers {
		// A hub may take in many small clusters at once.
		if quota > 0 && !moved[m.from] && !grown[m.from] && !moved[m.to] && (m.lacks > 0 || !grown[m.to]) && sizes[m.from] <= most-sizes[m.to] {
			forest.Join(m.from, m.to)
			sizes[m.to], moved[m.from], grown[m.to], quota = sizes[m.to]+sizes[m.from], true, true, quota-1
		}
	}
	return forest.Groups()
}

// bestMergers returns each cluster's best along an edge, the most pressing first; and the
// clusters that have none, smallest first.
func (l level) bestMergers(by worth) (mergers []merger, stranded []int32) {
	least, most := l.rules.Sizes()
	for i := range int32(l.Len()) {
		best := merger{from: i, lacks: max(least-l.count[i], 0), gain: math.Inf(-1)}
		cols, weights := l.Row(int(i))
		for e, j := range cols {
			gain := by(l.Loop[i]+l.Loop[j]+2*weights[e], l.Mass[i]+l.Mass[j]) - by(l.Loop[i], l.Mass[i]) - by(l.Loop[j], l.Mass[j])
			if gain > best.gain && weights[e] > 0 && l.count[i] <= most-l.count[j] {
				best.to, best.gain = j, gain
			}
		}
		if math.IsInf(best.gain, -1) {
			stranded = append(stranded, i)
		} else {
			mergers = append(mergers, best)
		}
	}
	slices.SortStableFunc(mergers, func(a, b merger) int { return cmp.Or(cmp.Compare(b.lacks, a.lacks), cmp.Compare(b.gain, a.gain)) })
	slices.SortStableFunc(stranded, func(a, b int32) int { return cmp.Compare(l.count[a], l.count[b]) })
	return mergers, stranded
}

// gather puts clusters that no edge can join in as few as the largest size allows, by up to
// so many mergers. If that makes none, the first joins the smallest of all the others.
func (l level) gather(stranded []int32, quota int) (groups []int32, count int) {
	_, most := l.rules.Sizes()
	forest, into, size, merged := graph.NewForest(l.Len()), stranded[0], l.count[stranded[0]], 0
	for _, i := range stranded[1:] {
		if l.count[i] > most-size {
			into, size = i, l.count[i]
		} else if merged < quota {
			forest.Join(i, into)
			size, merged = size+l.count[i], merged+1
		}
	}
	if merged == 0 {
		sizes := slices.Clone(l.count)
		for _, i := range stranded {
			sizes[i] = math.MaxInt
		}
		if other := slices.Index(sizes, slices.Min(sizes)); sizes[other] <= most-l.count[stranded[0]] {
			forest.Join(stranded[0], int32(other))
		}
	}
	return forest.Groups()
}

// Fewest returns the least number of clusters into which the communities merge, as far as
// edges join them, while they keep the given share of their modularity, and ctx goes on.
func Fewest(ctx context.Context, p problem.Problem, communities []int32, share float64) int {
	l := newLevel(p).contract(communities, int(slices.Max(communities))+1)
	l.rules = problem.Rules{}
	least := share * l.unmerged()
	for ctx.Err() == nil && slices.ContainsFunc(l.Weights, func(w float64) bool { return w > 0 }) {
		merged := l.contract(l.mergeSome(l.Len()/(4*mergersPerRound)+1, l.modularity))
		if merged.unmerged() < least || merged.Len() == l.Len() {
			break
		}
		l = merged
	}
	return l.Len()
}

// unmerged returns the modularity of single nodes.
func (l level) unmerged() (sum float64) {
	for i, mass := range l.Mass {
		sum += l.modularity(l.Loop[i], mass)
	}
	return sum
}
