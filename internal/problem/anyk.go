package problem

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A placement with a free k tries at most so many numbers of clusters.
const triedKs = 16

// checkAnyK is Check where the number of clusters is free.
func (in *Input) checkAnyK(p Problem) error {
	least, most := p.Sizes()
	if least > most {
		return infeasible(nil, "the minimum size, %d, is above the maximum size, %d", least, most)
	}
	if group := slices.IndexFunc(p.Count, func(count int32) bool { return int(count) > most }); group >= 0 {
		return infeasible(in.members().Members(group), "are linked together, but the maximum size is %d", most)
	}
	switch n := p.total(); {
	case least == 1: // Each group can be a cluster.
		return nil
	case least > n:
		return infeasible(nil, "the minimum size is %d, but there are %d nodes to cluster", least, n)
	case n/least <= (n-1)/most:
		return infeasible(nil, "no number of clusters with from %d to %d nodes holds all %d", least, most, n)
	}
	if _, err := p.PlaceAnyK(nil, checkSteps); err != ErrNotFound {
		return err
	}
	return nil
}

// PlaceAnyK is Place where the number of clusters is free. It tries the numbers that the
// sizes allow, nearest first to the hint's, which counts from 0 without a gap.
func (p Problem) PlaceAnyK(hint []int32, steps int64) ([]int32, error) {
	if p.Count == nil {
		p.Count = slices.Repeat([]int32{1}, p.Len())
	}
	least, most := p.Sizes()
	fewest, mostK := (p.total()-1)/most+1, min(p.total()/least, len(p.Count))
	preferred := max(fewest, min(cmp.Or(p.Clusters(hint), triedKs/2), mostK))
	tried, exhausted := 0, true
	for step := 0; step < 2*triedKs && tried < triedKs; step++ {
		if p.K = preferred + (step+1)/2*(1-2*(step%2)); p.K < fewest || p.K > mostK {
			continue
		}
		labels, err := p.Place(p.KeepLargest(hint, p.K), steps/triedKs)
		if err == nil {
			return labels, nil
		}
		tried, exhausted = tried+1, exhausted && !errors.Is(err, ErrNotFound)
	}
	if !exhausted || tried <= mostK-fewest {
		return nil, ErrNotFound
	}
	return nil, infeasible(nil, "every way to place the linked nodes breaks a link or a size limit")
}

// KeepLargest returns the labels of the k largest clusters, numbered from 0, and leaves the
// other nodes unassigned. The given labels may be nil.
func (p Problem) KeepLargest(labels []int32, k int) []int32 {
	if labels == nil {
		return nil
	}
	sizes := p.contractCount(labels, int(slices.Max(labels))+1)
	order, number := graph.Identity(len(sizes)), slices.Repeat([]int32{graph.Unassigned}, len(sizes))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(sizes[b], sizes[a]) })
	for at, q := range order[:min(k, len(order))] {
		number[q] = int32(at)
	}
	return graph.Lower(number, labels)
}
