package search

import (
	"cmp"
	"context"
	"slices"
)

// A swap looks at this many partners of each kind for a blocked move.
const swapPartners = 4

// swap makes the gainful moves that a limit blocks, each with a second move that
// refills the cluster left or relieves the one joined. It reports whether it made any.
func (s *state) swap(ctx context.Context) (swapped bool) {
	blocked, partners := s.blockedMoves()
	if len(blocked) == 0 {
		return false
	}
	// Place 0 is out.
	entering, leaving := make([][]candidate, s.slots()+1), make([][]candidate, s.slots()+1)
	between := map[[2]int32][]candidate{}
	for _, o := range blocked {
		between[[2]int32{o.to, o.from}] = nil
	}
	for _, o := range partners {
		entering[o.to+1], leaving[o.from+1] = append(entering[o.to+1], o), append(leaving[o.from+1], o)
		if back, wanted := between[[2]int32{o.from, o.to}]; wanted {
			between[[2]int32{o.from, o.to}] = append(back, o)
		}
	}
	for _, first := range blocked {
		if s.stillOpen(first) && ctx.Err() == nil {
			pair := [2]int32{first.to, first.from}
			between[pair], entering[first.from+1], leaving[first.to+1] = s.open(between[pair]), s.open(entering[first.from+1]), s.open(leaving[first.to+1])
			swapped = s.trySwap(first, between[pair], entering[first.from+1], leaving[first.to+1]) || swapped
		}
	}
	return swapped
}

// blockedMoves returns the gainful moves that would add to the violation, and all
// the moves cheap enough to go with one; both best first.
func (s *state) blockedMoves() (blocked, partners []candidate) {
	// wanted is the best gain of a blocked move out of each place, and into it.
	fallback, leave, enter := s.fallback(), make([]float64, s.slots()+1), make([]float64, s.slots()+1)
	for i, from := range s.labels {
		to, gain, home := s.bestOther(i, fallback)
		if from != out {
			gain += s.leaveGain(i, home)
		}
		if o := (candidate{node: int32(i), from: from, to: to, gain: gain}); to != from && s.movable(i) && s.gains(o) {
			blocked = append(blocked, o)
			if s.violationChange(i, from, -1) > 0 {
				leave[from+1] = max(leave[from+1], gain)
			}
			if s.violationChange(i, to, 1) > 0 {
				enter[to+1] = max(enter[to+1], gain)
			}
		}
	}
	for i := 0; i < len(s.labels) && len(blocked) > 0; i++ {
		for _, o := range s.candidates(i, fallback) {
			if blockedGain := max(leave[o.to+1], enter[o.from+1]); blockedGain > 0 && o.gain > -blockedGain {
				partners = append(partners, o)
			}
		}
	}
	byGain := func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.gain, a.gain), int(a.node-b.node), int(a.to-b.to))
	}
	slices.SortFunc(blocked, byGain)
	slices.SortFunc(partners, byGain)
	s.work += 100 * int64(len(blocked)+len(partners))
	return blocked, partners
}

// trySwap makes the first move if one of the partners then mends what it breaks, at a gain.
func (s *state) trySwap(first candidate, partners ...[]candidate) bool {
	if !slices.ContainsFunc(partners, func(list []candidate) bool { return len(list) > 0 && list[0].gain > -first.gain }) {
		return false
	}
	first = s.price(int(first.node), first.to)
	s.move(int(first.node), first.to)
	best := candidate{node: first.node, to: first.from, gain: -first.gain}
	for _, list := range partners {
		for _, o := range list[:min(len(list), swapPartners)] {
			if o.node == first.node || !s.stillOpen(o) {
				continue
			}
			o = s.price(int(o.node), o.to)
			if both := (candidate{from: first.from, to: first.to, gain: first.gain + o.gain}); o.violation+first.violation <= 0 && o.gain > best.gain && s.gains(both) {
				best = o
			}
		}
	}
	s.move(int(best.node), best.to)
	return best.node != first.node
}

// open drops the leading moves that can no longer be made.
func (s *state) open(moves []candidate) []candidate {
	for len(moves) > 0 && !s.stillOpen(moves[0]) {
		moves = moves[1:]
	}
	return moves
}

// stillOpen reports whether the candidate's node is where it was, and may leave.
func (s *state) stillOpen(o candidate) bool {
	return s.labels[o.node] == o.from && s.movable(int(o.node))
}
