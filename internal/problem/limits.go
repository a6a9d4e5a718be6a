package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// Sizes returns the least and the most of the caller's nodes that a cluster may hold.
func (r Rules) Sizes() (least, most int) { return max(r.MinSize, 1), cmp.Or(r.MaxSize, math.MaxInt32) }

// SizeLimits returns those limits as a term of the relaxation.
func (p Problem) SizeLimits() model.Sizes {
	z := model.Sizes{Count: make([]float64, p.Len()), Least: float64(p.MinSize), Most: float64(p.MaxSize)}
	for i := range z.Count {
		z.Count[i] = float64(p.CountOf(i))
	}
	return z
}

// HasSizeLimits reports whether there is a least size or a largest.
func (r Rules) HasSizeLimits() bool { return r.MinSize > 1 || r.MaxSize > 0 }

// Limited reports whether size limits or apart links may rule a clustering out.
func (p Problem) Limited() bool { return p.HasSizeLimits() || len(p.Apart) > 0 }

// CountOf returns the number of the caller's nodes in node i.
func (p Problem) CountOf(i int) int {
	if p.Count == nil {
		return 1
	}
	return int(p.Count[i])
}

// Allows returns nil, or the rule that labels break. Each label is below K.
// A broken limit or link is a [*Breach].
func (p Problem) Allows(labels []int32) error {
	if i := slices.Index(labels, graph.Unassigned); i >= 0 && p.AssignAll {
		return fmt.Errorf("node %d is unassigned, but every node must be assigned", i)
	}
	sizes := make([]int, p.Clusters(labels))
	for i, q := range labels {
		if q != graph.Unassigned {
			sizes[q] += p.CountOf(i)
		}
	}
	if q := slices.Index(sizes, 0); q >= 0 {
		return fmt.Errorf("cluster %d is empty", q)
	}
	for _, pair := range p.Apart {
		if q := labels[pair[0]]; q != graph.Unassigned && q == labels[pair[1]] {
			return &Breach{Rule: ApartLink, Nodes: pair[:]}
		}
	}
	least, most := p.Sizes()
	for q, size := range sizes {
		if size >= least && size <= most {
			continue
		}
		b := &Breach{Rule: LeastSize, Nodes: []int32{int32(slices.Index(labels, int32(q)))}, Size: size, Limit: least}
		if size > most {
			b.Rule, b.Limit = LargestSize, most
		}
		return b
	}
	return nil
}

// CannotLink returns, for each node, the nodes from which it is kept apart; or nil if
// there are no such links.
func (p Problem) CannotLink() [][]int32 {
	if len(p.Apart) == 0 {
		return nil
	}
	nodes := len(p.Count)
	if p.Count == nil {
		nodes = p.Len()
	}
	cannotLink := make([][]int32, nodes)
	for _, pair := range p.Apart {
		a, b := pair[0], pair[1]
		if cannotLink[a] = append(cannotLink[a], b); a != b {
			cannotLink[b] = append(cannotLink[b], a)
		}
	}
	return cannotLink
}

func (p Problem) contractCount(groups []int32, count int) []int32 {
	sums := make([]int32, count)
	for i, q := range groups {
		if q != graph.Unassigned {
			sums[q] += int32(p.CountOf(i))
		}
	}
	return sums
}

// contractPairs returns the pairs of groups, each once and in rising order.
func contractPairs(pairs [][2]int32, groups []int32) [][2]int32 {
	var kept [][2]int32
	for _, pair := range pairs {
		if a, b := groups[pair[0]], groups[pair[1]]; a != graph.Unassigned && b != graph.Unassigned {
			kept = append(kept, [2]int32{min(a, b), max(a, b)})
		}
	}
	slices.SortFunc(kept, comparePairs)
	return slices.Compact(kept)
}

func comparePairs(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }
