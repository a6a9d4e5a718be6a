package search

import (
	"container/heap"
	"math"
)

// Prices drift a little with every move. One this near the best is taken as the
// best, which saves pricing every node again.
const priceSlack = 0.02

// repair lowers the breach as far as single moves can, each time by the move that
// costs least for what it mends. So a small cluster grows along its edges.
func (s *state) repair() {
	for before := math.MaxInt; s.breach > 0 && s.breach < before; {
		before = s.breach
		s.repairPass()
	}
}

func (s *state) repairPass() {
	smallest := s.smallest()
	var queue remedies
	for i := range s.labels {
		if r, ok := s.remedy(i, smallest); ok {
			queue = append(queue, r)
		}
	}
	heap.Init(&queue)
	for len(queue) > 0 && s.breach > 0 {
		i, promised := int(queue[0].node), queue[0].gain
		r, ok := s.remedy(i, smallest)
		if ok && r.gain < promised-priceSlack*math.Abs(promised) {
			queue[0] = r
			heap.Fix(&queue, 0)
			continue
		}
		if queue.drop(); !ok {
			continue
		}
		s.move(i, r.to)
		if r.to == smallest && s.count[smallest] >= s.least {
			smallest = s.smallest()
		}
		// A row that reaches most nodes favours none of them much.
		if cols, _ := s.Graph.Row(i); len(cols) < max(len(s.labels)/4, 16) {
			for _, j := range cols {
				if s.labels[j] == r.to {
					continue
				}
				if next, ok := s.remedy(int(j), smallest); ok {
					queue = append(queue, next)
					heap.Fix(&queue, len(queue)-1)
				}
			}
		}
	}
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

// remedy returns node i's best move that lowers the breach, with its gain for
// each unit of that.
func (s *state) remedy(i int, smallest int32) (best option, ok bool) {
	for _, o := range s.options(i, smallest) {
		if o.breach >= 0 {
			continue
		}
		if o.gain /= float64(-o.breach); !ok || o.gain > best.gain {
			best, ok = o, true
		}
	}
	return best, ok
}

// remedies is a heap with the highest gain first.
type remedies []option

func (h remedies) Len() int           { return len(h) }
func (h remedies) Less(a, b int) bool { return h[a].gain > h[b].gain }
func (h remedies) Swap(a, b int)      { h[a], h[b] = h[b], h[a] }
func (h *remedies) Push(any)          {}
func (h *remedies) Pop() any          { return nil }

func (h *remedies) drop() {
	last := len(*h) - 1
	(*h)[0], *h = (*h)[last], (*h)[:last]
	if last > 0 {
		heap.Fix(h, 0)
	}
}
