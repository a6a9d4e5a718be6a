package search

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	out = graph.Unassigned
	// A table of links this small stays in the cache, however sparse the graph.
	smallTable = 4096
	// Where a node has an edge to fewer than one in this many, a move is felt
	// mostly by its neighbours.
	sparseShare = 24
)

// A state is a clustering with the running sums that price a move.
type state struct {
	instance

	labels  []int32
	inner   []float64 // W(C, C)
	volume  []float64 // m(C)
	density []float64 // their ratio; 0 for an empty cluster
	size    []int32   // of the problem's nodes
	count   []int     // of the caller's

	limited     bool
	least, most int
	cannotLink  [][]int32
	violation   int

	// Space that moves under limits reuse.
	scratch        []candidate
	queue          moveHeap
	cyclicExchange *cyclicExchange

	// links[q*n+i] is the weight from node i to cluster q. It is nil where it
	// would outweigh the graph, and tally then gathers one row at a time.
	links []float64
	tally *graph.Tally

	// A move is followed up either by its node's neighbours, where local is set, or
	// by every move into or out of its two clusters.
	local                    bool
	active, touched, changed set

	// work counts the elementary steps taken. Budgets are set in it, not in
	// seconds, so that results are reproducible.
	work int64
	// graceEnds is the work past which a repair heeds its context.
	graceEnds int64
}

// A set lists some of the numbers below a limit.
type set struct {
	list []int32
	has  []bool
}

func (s *set) add(i int32) {
	if !s.has[i] {
		s.has[i], s.list = true, append(s.list, i)
	}
}

func (s *set) clear() {
	for _, i := range s.list {
		s.has[i] = false
	}
	s.list = s.list[:0]
}

// newState returns the state of the given labels in k slots, which may be empty.
func newState(g instance, k int, labels []int32) *state {
	n, edges := g.Len(), float64(len(g.Graph.Cols))
	s := &state{
		instance: g, labels: hugepage.Clone(labels, n), tally: graph.NewTally(k), limited: g.Limited(), cannotLink: g.CannotLink(),
		inner: make([]float64, k), volume: make([]float64, k), density: make([]float64, k), size: make([]int32, k), count: make([]int, k),
		active: set{has: make([]bool, n)}, touched: set{has: make([]bool, k)}, changed: set{has: make([]bool, k)},
	}
	s.least, s.most = g.Sizes()
	if cells := float64(n) * float64(k); cells <= edges || cells <= smallTable {
		s.links = make([]float64, n*k)
	}
	s.local = s.links == nil || sparseShare*(edges+4*float64(n)) < float64(n)*float64(n)
	s.refresh()
	return s
}

func (s *state) slots() int { return len(s.size) }

// refresh recomputes the sums from the labels, which ends their drift.
func (s *state) refresh() {
	clear(s.inner)
	clear(s.size)
	clear(s.count)
	clear(s.links)
	clear(s.volume)
	for i, q := range s.labels {
		s.spread(i, q, 1)
	}
	for i, q := range s.labels {
		if q != out {
			s.inner[q] += s.Graph.Loop[i] + s.link(i, q)
			s.volume[q] += s.Graph.Mass[i]
			s.size[q]++
			s.count[q] += s.CountOf(i)
		}
	}
	for q := range s.size {
		s.updateDensity(int32(q))
	}
	s.countViolation()
	s.work += 4 * int64(len(s.labels))
}

// spread adds sign times node i's edges to its neighbours' links with cluster q.
func (s *state) spread(i int, q int32, sign float64) {
	if s.links == nil || q == out {
		return
	}
	n := len(s.labels)
	column := s.links[int(q)*n:][:n]
	cols, weights := s.Graph.Row(i)
	if s.sorted && len(cols) == n-1 {
		kernel.Axpy(column, sign, weights[:i])
		kernel.Axpy(column[i+1:], sign, weights[i:])
		s.work += int64(n/4 + 16)
		return
	}
	for e, j := range cols {
		column[j] += sign * weights[e]
	}
	s.work += int64(len(cols))
}

func (s *state) updateDensity(q int32) {
	if s.size[q] == 0 {
		s.inner[q], s.volume[q], s.density[q] = 0, 0, 0
		return
	}
	s.density[q] = s.Worth(s.inner[q], s.volume[q])
}

func (s *state) value() float64 { return graph.Sum(s.density) }

// link returns the weight from node i to cluster q.
func (s *state) link(i int, q int32) float64 {
	switch {
	case q == out:
		return 0
	case s.links != nil:
		return s.links[int(q)*len(s.labels)+i]
	}
	s.work += int64(s.Graph.Start[i+1] - s.Graph.Start[i])
	return s.Graph.Link(i, s.labels, q)
}

// move puts node i in cluster to, or out, and notes what to follow up.
func (s *state) move(i int, to int32) {
	from := s.labels[i]
	if from == to {
		return
	}
	s.account(i, from, -1)
	s.account(i, to, 1)
	s.labels[i] = to
	s.work += 16
	if !s.local {
		return
	}
	s.active.add(int32(i))
	cols, _ := s.Graph.Row(i)
	for _, j := range cols {
		if s.labels[j] != to || to == out {
			s.active.add(j)
		}
	}
	s.work += int64(len(cols))
}

func (s *state) account(i int, q int32, sign int) {
	if q == out {
		return
	}
	if s.limited {
		s.violation += s.violationChange(i, q, sign)
	}
	s.inner[q] += float64(sign) * (2*s.link(i, q) + s.Graph.Loop[i])
	s.volume[q] += float64(sign) * s.Graph.Mass[i]
	s.size[q] += int32(sign)
	s.count[q] += sign * s.CountOf(i)
	s.updateDensity(q)
	s.spread(i, q, float64(sign))
	s.touched.add(q)
}

// movable reports whether node i can leave without emptying its cluster.
func (s *state) movable(i int) bool {
	q := s.labels[i]
	return q == out || s.size[q] > 1
}

// snapshot returns a copy that is fit only to be copied to and from.
func (s *state) snapshot() *state {
	return &state{
		labels: slices.Clone(s.labels), inner: slices.Clone(s.inner), volume: slices.Clone(s.volume), density: slices.Clone(s.density),
		size: slices.Clone(s.size), count: slices.Clone(s.count), links: slices.Clone(s.links), violation: s.violation,
	}
}

// copyFrom makes s the same clustering as src, a state of the same shape.
func (s *state) copyFrom(src *state) {
	copy(s.labels, src.labels)
	copy(s.inner, src.inner)
	copy(s.volume, src.volume)
	copy(s.density, src.density)
	copy(s.size, src.size)
	copy(s.count, src.count)
	copy(s.links, src.links)
	s.violation = src.violation
	s.work += int64(len(s.labels)/16 + len(s.links)/8 + s.slots())
}

// beats reports whether s breaks the limits less than other, or as much and is better.
func (s *state) beats(other *state) bool {
	return s.violation < other.violation || s.violation == other.violation && improves(s.value(), other.value())
}

// improves reports whether value a beats value b by more than rounding.
func improves(a, b float64) bool { return a-b > 4*tieTolerance*math.Abs(b) }
