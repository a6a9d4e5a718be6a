package search

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const out = graph.Unassigned

// A state is a clustering with the running sums that price a move.
type state struct {
	problem.Problem

	labels  []int32
	inner   []float64 // W(C, C)
	volume  []float64 // m(C)
	density []float64 // their ratio; 0 for an empty cluster
	size    []int32   // of the problem's nodes
	count   []int     // of the caller's

	limited     bool
	least, most int
	foes        [][]int32
	breach      int
	scratch     []option

	// links[i*k+q] is the weight from node i to cluster q. It is nil where it
	// would outweigh the graph, and tally then gathers one row at a time.
	links []float64
	tally *graph.Tally
	// stirred marks the nodes with a neighbour that moved since they were priced.
	stirred []bool

	// work counts the elementary steps taken. Budgets are set in it, not in
	// seconds, so that results are reproducible.
	work int64
}

// newState returns the state of the given labels in k slots, which may be empty.
func newState(p problem.Problem, k int, labels []int32) *state {
	g := p.Graph
	s := &state{
		Problem: p, labels: hugepage.Clone(labels, len(labels)), tally: graph.NewTally(k), stirred: make([]bool, g.Len()),
		inner: make([]float64, k), volume: make([]float64, k), density: make([]float64, k), size: make([]int32, k),
	}
	s.count, s.limited, s.foes = make([]int, k), p.Limited(), p.Foes()
	s.least, s.most = p.Sizes()
	if cells := float64(g.Len()) * float64(k); cells <= float64(len(g.Cols)) || cells <= 4096 {
		s.links = make([]float64, g.Len()*k)
	}
	s.refresh()
	return s
}

func (s *state) slots() int { return len(s.size) }

// refresh recomputes the sums from the labels, which ends their drift.
func (s *state) refresh() {
	s.Graph.Totals(s.labels, s.inner, s.volume)
	clear(s.size)
	clear(s.count)
	clear(s.links)
	for i, q := range s.labels {
		if q != out {
			s.size[q]++
			s.count[q] += s.CountOf(i)
			s.spread(i, q, 1)
		}
	}
	for q := range s.size {
		s.settle(int32(q))
	}
	s.countBreach()
	s.work += int64(len(s.Graph.Cols) + s.Graph.Len())
}

// spread adds sign times node i's edges to its neighbours' links with cluster q.
func (s *state) spread(i int, q int32, sign float64) {
	if s.links == nil {
		return
	}
	k, column := s.slots(), s.links[q:]
	cols, weights := s.Graph.Row(i)
	for e, j := range cols {
		column[int(j)*k] += sign * weights[e]
	}
	s.work += int64(len(cols))
}

func (s *state) settle(q int32) {
	if s.size[q] == 0 {
		s.inner[q], s.volume[q], s.density[q] = 0, 0, 0
		return
	}
	s.density[q] = s.inner[q] / s.volume[q]
}

func (s *state) value() float64 { return graph.Sum(s.density) }

// link returns the weight from node i to cluster q.
func (s *state) link(i int, q int32) float64 {
	if s.links != nil {
		return s.links[i*s.slots()+int(q)]
	}
	s.work += int64(s.Graph.Start[i+1] - s.Graph.Start[i])
	return s.Graph.Link(i, s.labels, q)
}

// move puts node i in cluster to, or out.
func (s *state) move(i int, to int32) {
	from := s.labels[i]
	if from == to {
		return
	}
	s.account(i, from, -1)
	s.account(i, to, 1)
	s.labels[i] = to
}

func (s *state) account(i int, q int32, sign float64) {
	if q == out {
		return
	}
	if s.limited {
		s.breach += s.breachChange(i, q, int(sign))
	}
	s.count[q] += int(sign) * s.CountOf(i)
	s.inner[q] += sign * (2*s.link(i, q) + s.Graph.Loop[i])
	s.volume[q] += sign * s.Graph.Mass[i]
	s.size[q] += int32(sign)
	s.settle(q)
	s.spread(i, q, sign)
}

// moveAll puts every node of cluster from in cluster to, or out.
func (s *state) moveAll(from, to int32) {
	for i, q := range s.labels {
		if q == from {
			s.move(i, to)
		}
	}
	s.work += int64(len(s.labels))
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
	s.breach = src.breach
	s.work += int64(len(s.labels)+len(s.links)) / 4
}
