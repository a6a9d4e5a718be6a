package search

import (
	"context"
	"math"
)

const (
	// Prices drift a little with every move. One this near the best is taken as the
	// best, which saves pricing every node again.
	priceSlack = 0.05
	// A repair keeps far more value than a placement, so it may work for this many
	// passes, within these amounts, though its context has ended.
	gracePasses, leastGrace, mostGrace = 16, 1_000_000, 30_000_000
)

// repair lowers the violation as far as single moves can, each time by the move that
// costs least for what it mends. So a small cluster grows along its edges.
func (s *state) repair(ctx context.Context) {
	s.graceEnds = s.work + min(max(gracePasses*s.elements(), leastGrace), mostGrace)
	for before := math.MaxInt; s.violation > 0 && s.violation < before && !s.overdue(ctx); {
		before = s.violation
		smallest := s.smallest()
		for i := range s.labels {
			s.propose(i, smallest)
		}
		s.mend(ctx, smallest)
	}
}

// repairNearby is repair, but looks first at the nodes near the latest moves.
func (s *state) repairNearby(ctx context.Context) {
	if s.violation > 0 && s.local {
		smallest := s.smallest()
		for _, i := range s.active.list {
			s.propose(int(i), smallest)
		}
		s.mend(ctx, smallest)
	}
	s.repair(ctx)
}

func (s *state) overdue(ctx context.Context) bool { return s.work > s.graceEnds && ctx.Err() != nil }

func (s *state) propose(i int, smallest int32) {
	if r, ok := s.bestRepair(i, smallest); ok {
		s.queue.push(r)
		s.work += 8
	}
}

// mend works through the queue of repairs, and empties it.
func (s *state) mend(ctx context.Context, smallest int32) {
	for len(s.queue) > 0 && s.violation > 0 && !s.overdue(ctx) {
		promised := s.queue.pop()
		s.work += 32
		i := int(promised.node)
		r, ok := s.bestRepair(i, smallest)
		if !ok {
			continue
		}
		if r.gain < promised.gain-priceSlack*math.Abs(promised.gain) {
			s.queue.push(r)
			continue
		}
		s.move(i, r.to)
		if r.to == smallest && s.count[smallest] >= s.least {
			smallest = s.smallest()
			s.graceEnds -= int64(s.slots())
		}
		// A row that reaches most nodes favours none of them much.
		if cols, _ := s.Graph.Row(i); s.violation > 0 && len(cols) < max(len(s.labels)/4, 16) {
			for _, j := range cols {
				if s.labels[j] != r.to {
					s.propose(int(j), smallest)
				}
			}
		}
	}
	s.queue = s.queue[:0]
}

// smallest returns the cluster with the least count.
func (s *state) smallest() int32 {
	best := int32(out)
	for q, count := range s.count {
		if count > 0 && (best == out || count < s.count[best]) {
			best = int32(q)
		}
	}
	return best
}

// bestRepair returns node i's best move that lowers the violation, with its gain for
// each unit of that.
func (s *state) bestRepair(i int, smallest int32) (best candidate, ok bool) {
	s.work += 4
	if s.count[smallest] >= s.least && s.violationChange(i, s.labels[i], -1) >= 0 {
		return best, false
	}
	for _, o := range s.candidates(i, smallest) {
		if o.violation >= 0 {
			continue
		}
		if o.gain /= float64(-o.violation); !ok || o.gain > best.gain {
			best, ok = o, true
		}
	}
	return best, ok
}

// moveHeap is a heap with the highest gain first.
type moveHeap []candidate

func (h *moveHeap) push(o candidate) {
	*h = append(*h, o)
	heap, at := *h, len(*h)-1
	for ; at > 0 && heap[(at-1)/2].gain < o.gain; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = o
}

func (h *moveHeap) pop() candidate {
	heap, end := *h, len(*h)-1
	top, last, at := heap[0], heap[end], 0
	for child := 1; child < end; at, child = child, 2*child+1 {
		if child+1 < end && heap[child+1].gain > heap[child].gain {
			child++
		}
		if heap[child].gain <= last.gain {
			break
		}
		heap[at] = heap[child]
	}
	heap[at], *h = last, heap[:end]
	return top
}
