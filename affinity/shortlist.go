package affinity

import "math"

// A candidate is a point and its distance, or squared distance, from a query.
type candidate struct {
	distance float64
	index    int32
}

// before orders candidates by distance, and equally near ones by index.
func (c candidate) before(other candidate) bool {
	return c.distance < other.distance || c.distance == other.distance && c.index < other.index
}

// A shortlist keeps the first few of the candidates offered to it, in a heap
// with the worst on top. Empty places hold a candidate that any other beats.
type shortlist struct{ heap []candidate }

var nobody = candidate{math.Inf(1), math.MaxInt32}

func newShortlist(size int) *shortlist {
	list := &shortlist{make([]candidate, max(size, 1))}
	list.reset()
	return list
}

func (l *shortlist) reset() {
	for i := range l.heap {
		l.heap[i] = nobody
	}
}

func (l *shortlist) worst() candidate { return l.heap[0] }

func (l *shortlist) offer(c candidate) {
	if c.before(l.heap[0]) {
		l.replaceWorst(c)
	}
}

func (l *shortlist) replaceWorst(c candidate) {
	heap, at := l.heap, 0
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child].before(heap[child+1]) {
			child++
		}
		if !c.before(heap[child]) {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at] = c
}
