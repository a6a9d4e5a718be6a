package problem

import (
	"cmp"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Place returns an allowed clustering, whatever its value, that follows hint
// where it can. The hint may be nil, and may break any rule. It backtracks for
// about the given steps, and then returns [ErrNotFound]; or an [*Infeasible] if it
// has tried everything.
func (p Problem) Place(hint []int32, steps int64) ([]int32, error) {
	if p.Count == nil {
		p.Count = slices.Repeat([]int32{1}, p.Len())
	}
	pl := &placement{
		Problem: p, hint: hint, cannotLink: p.CannotLink(), sizes: make([]int, p.K), left: p.total(),
		labels: slices.Repeat([]int32{graph.Unassigned}, len(p.Count)),
	}
	pl.least, pl.most = p.Sizes()
	if pl.least <= min(pl.most, pl.left/p.K) && (!p.AssignAll || pl.most > (pl.left-1)/p.K) {
		bound, free := pl.order()
		// One pass without backtracking is always paid for.
		pl.short, pl.steps = p.K*pl.least, steps+int64(p.K)*int64(len(bound)+2*len(p.Apart))
		if pl.place(bound) {
			pl.fill(free)
			return pl.labels, nil
		}
	}
	if pl.steps < 0 {
		return nil, ErrNotFound
	}
	return nil, infeasible(nil, "every way to place the linked nodes with k = %d breaks a link or a size limit", p.K)
}

// A placement backtracks over the nodes that links bind. The free ones can then
// go anywhere, so that counting settles them.
type placement struct {
	Problem
	hint, labels []int32
	cannotLink   [][]int32
	least, most  int
	sizes        []int
	// short is what the clusters lack of the least size, and left what is not yet placed.
	short, left int
	steps       int64
}

// order lists the bound nodes, the largest first and each soon after its cannot-link neighbours.
func (pl *placement) order() (bound, free []int32) {
	var roots []int32
	for i, count := range pl.Count {
		if count > 1 || len(pl.apartFrom(int32(i))) > 0 {
			roots = append(roots, int32(i))
		} else {
			free = append(free, int32(i))
		}
	}
	slices.SortStableFunc(roots, func(a, b int32) int {
		return cmp.Or(cmp.Compare(pl.Count[b], pl.Count[a]), cmp.Compare(len(pl.apartFrom(b)), len(pl.apartFrom(a))))
	})
	listed := make([]bool, len(pl.Count))
	list := func(nodes ...int32) {
		for _, i := range nodes {
			if !listed[i] {
				listed[i], bound = true, append(bound, i)
			}
		}
	}
	next := 0
	for _, root := range roots {
		for list(root); next < len(bound); next++ {
			list(pl.apartFrom(bound[next])...)
		}
	}
	return bound, free
}

func (pl *placement) apartFrom(i int32) []int32 {
	if pl.cannotLink == nil {
		return nil
	}
	return pl.cannotLink[i]
}

func (pl *placement) preferred(i int32) int32 {
	if pl.hint == nil {
		return i % int32(pl.K)
	}
	return pl.hint[i]
}

// place reports whether it could place the nodes, and if not leaves them out.
func (pl *placement) place(nodes []int32) bool {
	if pl.short > pl.left || len(nodes) == 0 {
		return pl.short <= pl.left
	}
	i := nodes[0]
	count, preferred := int(pl.Count[i]), pl.preferred(i)
	pl.left -= count
	outFirst := preferred == graph.Unassigned
	if !pl.AssignAll && outFirst && pl.place(nodes[1:]) {
		return true
	}
	triedEmpty := false
	for step := 0; step < pl.K && pl.steps >= 0; step++ {
		q := (max(preferred, 0) + int32(step)) % int32(pl.K)
		pl.steps -= int64(1 + len(pl.apartFrom(i)))
		// Empty clusters are all alike.
		if empty := pl.sizes[q] == 0; empty && triedEmpty || count > pl.most-pl.sizes[q] {
			continue
		} else if empty {
			triedEmpty = true
		}
		pl.put(i, q, count)
		if !slices.ContainsFunc(pl.apartFrom(i), func(j int32) bool { return pl.labels[j] == q }) && pl.place(nodes[1:]) {
			return true
		}
		pl.put(i, q, -count)
		pl.labels[i] = graph.Unassigned
	}
	if !pl.AssignAll && !outFirst && pl.steps >= 0 && pl.place(nodes[1:]) {
		return true
	}
	pl.left += count
	return false
}

func (pl *placement) put(i, q int32, count int) {
	pl.short -= max(pl.least-pl.sizes[q], 0)
	pl.labels[i], pl.sizes[q] = q, pl.sizes[q]+count
	pl.short += max(pl.least-pl.sizes[q], 0)
}

// fill places the free nodes: as preferred while that leaves enough for the
// clusters that are short, and the rest where they are needed or have room.
func (pl *placement) fill(free []int32) {
	var rest []int32
	for _, i := range free {
		switch q, spare := pl.preferred(i), pl.left > pl.short; {
		case q == graph.Unassigned && spare && !pl.AssignAll:
			pl.left--
		case q != graph.Unassigned && pl.sizes[q] < pl.most && (spare || pl.sizes[q] < pl.least):
			pl.put(i, q, 1)
			pl.left--
		default:
			rest = append(rest, i)
		}
	}
	for _, limit := range []int{pl.least, pl.most} {
		for q := range pl.sizes {
			for ; pl.sizes[q] < limit && len(rest) > 0; rest = rest[1:] {
				pl.put(rest[0], int32(q), 1)
			}
		}
	}
}
