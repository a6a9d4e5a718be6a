package lowrank

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
)

// A row starts with an entry for its noise, one for its patch, and one for each term of rowSums.
const fixedEntries = 2

func (s *Solver) ownEntries() int { return fixedEntries + len(s.sums.terms) }

// A pattern is the pairs of nodes on which C has a sparse term: edges, floors and the stars'
// pairs. A step takes each pair's product once, however many stars share it.
type pattern struct {
	// Node i's pairs with earlier nodes are pairStart[i] to pairStart[i+1].
	pairStart []int
	other     []int32
	// For each pair: its edge, its entry of V·Vᵀ, and its entry of C.
	edge, product, weight []float32

	// The same by rows, with both triangles.
	rowStart        []int
	cols, entryPair []int32
	entries         []float32
	// For each row: the sum of its entries' magnitudes, and the curvature that the penalties add.
	pull, stiffness []float32

	// terms lists each star's pairs, those with its hub first.
	terms []int32
	// uses lists the same by pair. Those of node i's pairs start at useStart[i].
	uses     []use
	useStart []int
	// pushed has each star's term for a pair with its hub, and then for a pair of tips.
	pushed []float32
	// diagonal has what the stars and the limits put on C's.
	diagonal []float32
}

// A use is a star's term on a pair.
type use struct{ pair, pushed int32 }

// arrange makes the pattern of the stars and floors, or leaves it unfinished if ctx ends.
func (s *Solver) arrange(ctx context.Context) {
	t := &s.pattern
	s.listUses()
	t.pairStart, t.other, t.edge = append(t.pairStart[:0], 0), t.other[:0], t.edge[:0]
	pairOf, floors := slices.Repeat([]int32{-1}, s.n), s.floors
	for i := range int32(s.n) {
		if i%cancelInterval == 0 && ctx.Err() != nil {
			return
		}
		first := int32(len(t.other))
		find := func(j int32) int32 {
			if pairOf[j] < first {
				pairOf[j], t.other, t.edge = int32(len(t.other)), append(t.other, j), append(t.edge, 0)
			}
			return pairOf[j]
		}
		// The edges come first, in their order, so that a bound can find them again.
		cols, weights := s.edges.Row(int(i))
		for e, j := range cols {
			if j < i {
				pair := find(j)
				t.edge[pair] = s.single(weights[e])
			}
		}
		for ; len(floors) > 0 && floors[0].i == i; floors = floors[1:] {
			floors[0].pair = find(floors[0].j)
		}
		for at := t.useStart[i]; at < t.useStart[i+1]; at++ {
			t.uses[at].pair = find(t.uses[at].pair)
		}
		t.pairStart = append(t.pairStart, len(t.other))
	}
	t.product, t.weight, t.pushed = sized(t.product, len(t.other)), sized(t.weight, len(t.other)), sized(t.pushed, 2*len(s.stars))
	tasks := []func(){s.listRows, s.pointTerms, s.choosePenalties}
	s.pool.For(len(tasks), func(at, _ int) {
		if ctx.Err() == nil {
			tasks[at]()
		}
	})
	s.Work += arrangingWork * float64(len(t.terms)+len(t.other))
}

// listUses sorts the stars' terms by their later nodes. For now a use has its earlier node
// in the place of its pair, and a term has its use.
func (s *Solver) listUses() {
	t := &s.pattern
	start := sized(t.useStart, s.n+2)
	clear(start)
	for at := range s.stars {
		st := &s.stars[at]
		for a, tip := range st.ends() {
			start[max(st.Hub, tip)+2]++
			start[tip+2] += a
		}
	}
	for i := range s.n {
		start[i+2] += start[i+1]
	}
	t.uses, t.terms, t.useStart = sized(t.uses, start[s.n+1]), sized(t.terms, start[s.n+1])[:0], start
	put := func(later, earlier int32, pushed int) {
		at := start[later+1]
		t.uses[at], t.terms, start[later+1] = use{earlier, int32(pushed)}, append(t.terms, int32(at)), at+1
	}
	for at := range s.stars {
		st := &s.stars[at]
		st.firstTerm = int32(len(t.terms))
		for _, tip := range st.ends() {
			put(max(st.Hub, tip), min(st.Hub, tip), 2*at)
		}
		for a, tip := range st.ends() {
			for _, earlier := range st.Tips[:a] {
				put(tip, earlier, 2*at+1)
			}
		}
	}
}

func (s *Solver) pointTerms() {
	t := &s.pattern
	for at, use := range t.terms {
		t.terms[at] = t.uses[use].pair
	}
}

func (s *Solver) listRows() {
	t := &s.pattern
	start := sized(t.rowStart, s.n+2)
	clear(start)
	for _, j := range t.other {
		start[j+2]++
	}
	for i := range s.n {
		start[i+2] += start[i+1] + s.ownEntries() + t.pairStart[i+1] - t.pairStart[i]
	}
	t.rowStart, t.cols, t.entryPair = start, sized(t.cols, start[s.n+1]), sized(t.entryPair, start[s.n+1])
	t.entries, t.pull = sized(t.entries, len(t.cols)), sized(t.pull, s.n)
	t.diagonal = sized(t.diagonal, s.n)
	for i := range s.n {
		at := start[i+1] + s.ownEntries()
		for pair := t.pairStart[i]; pair < t.pairStart[i+1]; pair++ {
			j := t.other[pair]
			mirror := start[j+1]
			t.cols[at], t.entryPair[at] = j, int32(pair)
			t.cols[mirror], t.entryPair[mirror] = int32(i), int32(pair)
			at, start[j+1] = at+1, mirror+1
		}
		start[i+1] = at
	}
}

// measure takes what the constraints read of V: the pairs' products and the patches' means.
func (s *Solver) measure() {
	t := &s.pattern
	if len(s.stars)+len(s.floors) > 0 {
		s.eachSpan(func(lo, hi int32, _ *scratch) {
			for i := lo; i < hi; i++ {
				from, to := t.pairStart[i], t.pairStart[i+1]
				kernel.DotRows(t.product[from:to], s.row(i), t.other[from:to], s.rows)
			}
		})
		s.Work += rowWork(s.rank) * float64(len(t.other)+s.n)
	}
	s.measureLengths()
	s.averagePatches()
}

// weigh adds up the sparse part of C. It moves the floors' multipliers at the given rate, or holds them if that is 0.
func (s *Solver) weigh(rate float32) {
	t := &s.pattern
	s.eachSpan(func(lo, hi int32, _ *scratch) {
		weight, pushed := t.weight, t.pushed
		copy(weight[t.pairStart[lo]:], t.edge[t.pairStart[lo]:t.pairStart[hi]])
		for _, u := range t.uses[t.useStart[lo]:t.useStart[hi]] {
			weight[u.pair] += pushed[u.pushed]
		}
		s.moveFloors(lo, hi, rate)
		clear(t.diagonal[lo:hi])
		for at, end := s.firstStarAt(lo), s.firstStarAt(hi); at < end; at++ {
			t.diagonal[s.stars[at].Hub] += 2 * pushed[2*at+1]
		}
	})
	s.eachSpan(func(lo, hi int32, _ *scratch) {
		for i := lo; i < hi; i++ {
			from, to := t.rowStart[i]+s.ownEntries(), t.rowStart[i+1]
			t.pull[i] = fetch(t.entries[from:to], t.entryPair[from:to], t.weight)
		}
	})
	s.Work += termWork * float64(len(t.uses)+len(t.cols)+2*len(s.floors))
}

// fetch sets dst to the values at the given places, and returns the sum of their magnitudes.
func fetch(dst []float32, places []int32, values []float32) float32 {
	// Two sums, as one would wait on itself.
	var even, odd float32
	for ; len(dst) >= 2 && len(places) >= 2; dst, places = dst[2:], places[2:] {
		x, y := values[places[0]], values[places[1]]
		dst[0], dst[1], even, odd = x, y, even+abs(x), odd+abs(y)
	}
	if len(dst) > 0 {
		dst[0] = values[places[0]]
		even += abs(dst[0])
	}
	return even + odd
}
