package search

import (
	"context"
	"math"
	"slices"
)

const (
	// A cyclicExchange's graph keeps this many moves from each place to each other.
	movesPerArc = 6
	// It has an arc for each pair of places, so it is for this many at most.
	maxExchangePlaces = 128
)

// A cyclicExchange finds cycles of moves, a → b → c → a, and chains from a cluster that can spare
// a node to one with room: where several clusters sit at their limits, no pair of moves may gain.
// They are the gainful cycles of a graph on the places that a node can be in. Place q + 1 is
// cluster q. Place 0 is unassigned, or stands for the two ends of a chain.
type cyclicExchange struct {
	*state
	places int
	// arcs[a*places+b] holds the best moves from a to b, best first.
	arcs [][]candidate
	// gain is that of each arc's first move.
	gain, reach []float64
	parent      []int
}

// exchangeCyclically makes the gainful cycles and chains that it finds, and reports whether
// there were any. It needs the table of links.
func (s *state) exchangeCyclically(ctx context.Context) (exchanged bool) {
	places := s.slots() + 1
	if s.links == nil || places < 4 || places > maxExchangePlaces {
		return false
	}
	if s.cyclicExchange == nil {
		s.cyclicExchange = &cyclicExchange{
			state: s, places: places, arcs: make([][]candidate, places*places), gain: make([]float64, places*places),
			reach: make([]float64, places), parent: make([]int, places),
		}
	}
	r := s.cyclicExchange
	r.gather()
	for range movesPerArc * places {
		cycle := r.findCycle()
		if cycle == nil || ctx.Err() != nil {
			break
		}
		exchanged = r.try(cycle) || exchanged
	}
	return exchanged
}

func (r *cyclicExchange) gather() {
	for arc := range r.arcs {
		r.arcs[arc] = r.arcs[arc][:0]
	}
	for i := range r.labels {
		for _, o := range r.candidates(i, out) {
			arc := &r.arcs[int(o.from+1)*r.places+int(o.to+1)]
			at := len(*arc)
			for at > 0 && (*arc)[at-1].gain < o.gain {
				at--
			}
			if at < movesPerArc && (o.to == out || r.conflicts(i, o.to) == 0) {
				*arc = slices.Insert((*arc)[:min(len(*arc), movesPerArc-1)], at, o)
			}
		}
	}
}

// ends reports whether a chain may start or end along the arc from a to b, with no move.
func (r *cyclicExchange) ends(a, b int) bool {
	return a == 0 && b > 0 && r.count[b-1] > r.least || b == 0 && a > 0 && r.count[a-1] < r.most
}

// findCycle returns the places along a gainful cycle, by Bellman and Ford's
// method; or nil.
func (r *cyclicExchange) findCycle() []int {
	for arc, moves := range r.arcs {
		for len(moves) > 0 && !r.stillOpen(moves[0]) {
			moves = slices.Delete(moves, 0, 1)
		}
		if r.arcs[arc], r.gain[arc] = moves, math.Inf(-1); len(moves) > 0 {
			r.gain[arc] = moves[0].gain
		}
	}
	for q := range r.places {
		r.reach[q], r.parent[q] = 0, -1
		if r.ends(0, q) {
			r.gain[q] = max(r.gain[q], 0)
		}
		if r.ends(q, 0) {
			r.gain[q*r.places] = max(r.gain[q*r.places], 0)
		}
	}
	least := tieTolerance * math.Abs(r.value())
	for range r.places {
		last := -1
		for a := range r.places {
			for b, gain := range r.gain[a*r.places:][:r.places] {
				if reach := r.reach[a] + gain; reach > r.reach[b]+least {
					r.reach[b], r.parent[b], last = reach, a, b
				}
			}
		}
		r.work += 2 * int64(len(r.gain))
		if last < 0 {
			break
		}
		// A line of parents that outlasts the places has entered a cycle.
		for step := 0; step < r.places && last >= 0; step++ {
			last = r.parent[last]
		}
		if last >= 0 {
			cycle := []int{last}
			for a := r.parent[last]; a != last; a = r.parent[a] {
				cycle = append(cycle, a)
			}
			slices.Reverse(cycle)
			return cycle
		}
	}
	return nil
}

// try makes a cycle's moves, and takes them back unless they gain within the limits.
func (r *cyclicExchange) try(cycle []int) bool {
	value, violation := r.value(), r.violation
	var made []candidate
	for at, a := range cycle {
		b := cycle[(at+1)%len(cycle)]
		if arc := a*r.places + b; len(r.arcs[arc]) > 0 && r.arcs[arc][0].gain == r.gain[arc] {
			if o := r.arcs[arc][0]; r.stillOpen(o) {
				r.move(int(o.node), o.to)
				made = append(made, o)
			}
			r.arcs[arc] = slices.Delete(r.arcs[arc], 0, 1)
		}
	}
	if r.violation <= violation && improves(r.value(), value) {
		return true
	}
	for _, o := range slices.Backward(made) {
		r.move(int(o.node), o.from)
	}
	return false
}
