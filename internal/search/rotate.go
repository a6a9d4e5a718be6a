package search

import (
	"context"
	"math"
	"slices"
)

const (
	// A rotation's graph keeps this many moves from each place to each other.
	movesPerArc = 6
	// It has an arc for each pair of places, so it is for this many at most.
	maxRotationPlaces = 128
)

// A rotation finds rings of moves, a → b → c → a, and chains from a cluster that
// can spare a node to one with room: where several clusters sit at their limits,
// no pair of moves may gain. They are the gainful cycles of a graph on the places,
// in which place 0 is out, or stands for the two ends of a chain.
type rotation struct {
	*state
	places int
	// arcs[a*places+b] holds the best moves from a to b, best first.
	arcs [][]option
	// gain is that of each arc's first move.
	gain, reach []float64
	parent      []int
}

// rotate makes the gainful rings and chains that it finds, and reports whether
// there were any. It needs the table of links.
func (s *state) rotate(ctx context.Context) (rotated bool) {
	places := s.slots() + 1
	if s.links == nil || places < 4 || places > maxRotationPlaces {
		return false
	}
	if s.rotation == nil {
		s.rotation = &rotation{
			state: s, places: places, arcs: make([][]option, places*places), gain: make([]float64, places*places),
			reach: make([]float64, places), parent: make([]int, places),
		}
	}
	r := s.rotation
	r.gather()
	for range movesPerArc * places {
		cycle := r.findCycle()
		if cycle == nil || ctx.Err() != nil {
			break
		}
		rotated = r.try(cycle) || rotated
	}
	return rotated
}

func (r *rotation) gather() {
	for arc := range r.arcs {
		r.arcs[arc] = r.arcs[arc][:0]
	}
	for i := range r.labels {
		for _, o := range r.options(i, out) {
			arc := &r.arcs[int(o.from+1)*r.places+int(o.to+1)]
			at := len(*arc)
			for at > 0 && (*arc)[at-1].gain < o.gain {
				at--
			}
			if at < movesPerArc && (o.to == out || r.clashes(i, o.to) == 0) {
				*arc = slices.Insert((*arc)[:min(len(*arc), movesPerArc-1)], at, o)
			}
		}
	}
}

// ends reports whether a chain may start or end along the arc from a to b, with no move.
func (r *rotation) ends(a, b int) bool {
	return a == 0 && b > 0 && r.count[b-1] > r.least || b == 0 && a > 0 && r.count[a-1] < r.most
}

// findCycle returns the places along a gainful cycle, by Bellman and Ford's
// method; or nil.
func (r *rotation) findCycle() []int {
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
func (r *rotation) try(cycle []int) bool {
	value, breach := r.value(), r.breach
	var made []option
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
	if r.breach <= breach && improves(r.value(), value) {
		return true
	}
	for _, o := range slices.Backward(made) {
		r.move(int(o.node), o.from)
	}
	return false
}
