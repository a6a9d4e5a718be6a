package graph

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
)

// Groups lists the nodes by label. The unassigned nodes come last, as group k.
type Groups struct {
	Order []int32 // group q is Order[Start[q]:Start[q+1]]
	Start []int
}

// GroupBy sorts the nodes by their labels, which are below k.
func GroupBy(labels []int32, k int) Groups {
	slot := func(q int32) int {
		if q == Unassigned {
			return k
		}
		return int(q)
	}
	start := make([]int, k+3)
	for _, q := range labels {
		start[slot(q)+2]++
	}
	for q := 2; q < len(start); q++ {
		start[q] += start[q-1]
	}
	order := make([]int32, len(labels))
	for i, q := range labels {
		next := &start[slot(q)+1]
		order[*next] = int32(i)
		*next++
	}
	return Groups{Order: order, Start: start[:k+2]}
}

// Members returns the nodes of group q.
func (gs Groups) Members(q int) []int32 { return gs.Order[gs.Start[q]:gs.Start[q+1]] }

// A Tally sums weights by group, in time proportional to the groups it meets.
type Tally struct {
	Met    []int32 // the groups met since Reset, in order of first meeting
	slots  []tallySlot
	others []edge
}

type edge struct {
	weight float64
	group  int32
}

// A sum sits beside its flag so that one cache miss fetches both.
type tallySlot struct {
	sum float64
	met bool
}

// NewTally returns a tally for the given number of groups.
func NewTally(groups int) *Tally { return &Tally{slots: hugepage.Make[tallySlot](groups)} }

// Sum returns the weight added to group q.
func (t *Tally) Sum(q int32) float64 { return t.slots[q].sum }

// Add adds a weight to group q.
func (t *Tally) Add(q int32, weight float64) {
	slot := &t.slots[q]
	if !slot.met {
		slot.met = true
		t.Met = append(t.Met, q)
	}
	slot.sum += weight
}

// AddRow adds each edge of node i to the group of its other end, if any.
func (t *Tally) AddRow(g *Graph, i int, labels []int32) {
	cols, weights := g.Row(i)
	if len(cols) > len(t.others) {
		t.others = make([]edge, len(cols))
	}
	// On a large graph the labels miss the cache. This loop has no branch to
	// mispredict, so those misses overlap; and it sums the node's own group,
	// which usually has most edges, in a register.
	own, home, others, count := labels[i], 0.0, t.others, 0
	for e, j := range cols {
		q, bits, foreign := labels[j], math.Float64bits(weights[e]), 0
		others[count] = edge{weights[e], q}
		if q != own {
			bits, foreign = 0, 1
		}
		home += math.Float64frombits(bits)
		count += foreign
	}
	if count < len(cols) && own != Unassigned {
		t.Add(own, home)
	}
	for _, e := range others[:count] {
		if e.group != Unassigned {
			t.Add(e.group, e.weight)
		}
	}
}

// Reset empties the tally.
func (t *Tally) Reset() {
	for _, q := range t.Met {
		t.slots[q] = tallySlot{}
	}
	t.Met = t.Met[:0]
}

// Contract returns the graph whose nodes are the groups of g, without the
// unassigned nodes. A clustering has the same value on both. Its rows are not
// sorted.
func (g *Graph) Contract(labels []int32, count int) *Graph {
	out, _ := g.ContractUntil(context.Background(), labels, count)
	return out
}

// ContractUntil is Contract, but gives up on a large graph if ctx ends.
func (g *Graph) ContractUntil(ctx context.Context, labels []int32, count int) (*Graph, error) {
	const cancelInterval = 1 << 14
	groups, tally := GroupBy(labels, count), NewTally(count)
	out := &Graph{Start: make([]int, 1, count+1), Loop: make([]float64, count), Mass: make([]float64, count)}
	polled := 0
	for q := range count {
		if groups.Start[q]-polled >= cancelInterval {
			if polled = groups.Start[q]; ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		for _, i := range g.Visit(groups.Members(q)) {
			tally.AddRow(g, int(i), labels)
			out.Loop[q] += g.Loop[i]
			out.Mass[q] += g.Mass[i]
		}
		out.Loop[q] += tally.Sum(int32(q))
		if used := len(out.Cols) + len(tally.Met); used > cap(out.Cols) {
			// The groups so far predict the rest, which saves most copying.
			expected := int(min(1.2*float64(used)*float64(count)/float64(q+1), float64(len(g.Cols))))
			room := max(expected, used)
			out.Cols, out.Weights = hugepage.Clone(out.Cols, room), hugepage.Clone(out.Weights, room)
		}
		for _, t := range tally.Met {
			if int(t) != q {
				out.Cols = append(out.Cols, t)
				out.Weights = append(out.Weights, tally.Sum(t))
			}
		}
		out.Start = append(out.Start, len(out.Cols))
		tally.Reset()
	}
	return out, nil
}

// SumBy adds up the nodes' numbers in each of count groups. A node may be in none.
func SumBy(xs []float64, groups []int32, count int) []float64 {
	sums := make([]float64, count)
	for i, q := range groups {
		if q != Unassigned {
			sums[q] += xs[i]
		}
	}
	return sums
}

// Renumber makes the labels, which are below limit, count from 0 in order of
// first appearance, and returns how many there are.
func Renumber(labels []int32, limit int) int {
	rank, count := make([]int32, limit), int32(0)
	for i, q := range labels {
		if q == Unassigned {
			continue
		}
		if rank[q] == 0 {
			count++
			rank[q] = count
		}
		labels[i] = rank[q] - 1
	}
	return int(count)
}

// FirstMembers returns the first node of each group, for labels that count from 0
// in order of first appearance.
func FirstMembers(labels []int32) (first []int32) {
	for i, q := range labels {
		if int(q) == len(first) {
			first = append(first, int32(i))
		}
	}
	return first
}

// Identity returns the labels that give each of n nodes a group of its own.
func Identity(n int) []int32 {
	labels := make([]int32, n)
	for i := range labels {
		labels[i] = int32(i)
	}
	return labels
}

// Lower gives each node the label of its group, or none if it is in no group.
func Lower(labels, groups []int32) []int32 {
	lowered := make([]int32, len(groups))
	for i, group := range groups {
		if lowered[i] = Unassigned; group != Unassigned {
			lowered[i] = labels[group]
		}
	}
	return lowered
}

// Lift gives each of count groups the label of its members, who all have the same.
func Lift(labels, groups []int32, count int) []int32 {
	lifted := make([]int32, count)
	for i, group := range groups {
		lifted[group] = labels[i]
	}
	return lifted
}

// Overlay numbers the pairs of labels that nodes have in a and b, and returns
// each node's pair and each pair's label in a.
func Overlay(a, b []int32) (cells, origin []int32) {
	groups := GroupBy(a, len(a))
	cells = make([]int32, len(a))
	// latest holds 1 more than the last cell made for each label of b.
	latest := make([]int32, len(a)+1)
	for _, i := range groups.Order {
		cell := &latest[b[i]+1]
		if *cell == 0 || origin[*cell-1] != a[i] {
			origin = append(origin, a[i])
			*cell = int32(len(origin))
		}
		cells[i] = *cell - 1
	}
	return cells, origin
}
