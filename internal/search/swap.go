package search

import (
	"cmp"
	"slices"
)

// A swap looks at this many partners at each end of a blocked move.
const swapPartners = 8

// swap makes the gainful moves that a limit blocks, each with a second move that
// refills the cluster left or relieves the one joined. It reports whether it made any.
func (s *state) swap() (swapped bool) {
	refuge := s.refuge()
	var moves, blocked []option
	for i := range s.labels {
		for _, o := range s.options(i, refuge) {
			if moves = append(moves, o); o.breach > 0 && s.gains(o) {
				blocked = append(blocked, o)
			}
		}
	}
	if len(blocked) == 0 {
		return false
	}
	byGain := func(a, b option) int { return cmp.Compare(b.gain, a.gain) }
	slices.SortStableFunc(blocked, byGain)
	moves = slices.DeleteFunc(moves, func(o option) bool { return o.gain < -blocked[0].gain })
	slices.SortStableFunc(moves, byGain)
	entering, leaving, between := map[int32][]option{}, map[int32][]option{}, map[[2]int32][]option{}
	for _, o := range moves {
		entering[o.to], leaving[o.from] = append(entering[o.to], o), append(leaving[o.from], o)
		between[[2]int32{o.from, o.to}] = append(between[[2]int32{o.from, o.to}], o)
	}
	for _, first := range blocked {
		i := int(first.node)
		if !s.stillOpen(first) {
			continue
		}
		first = s.price(i, first.to)
		s.move(i, first.to)
		best := option{node: first.node, to: first.from, gain: -first.gain}
		for _, partners := range [][]option{between[[2]int32{first.to, first.from}], entering[first.from], leaving[first.to]} {
			tried := 0
			for _, o := range partners {
				if o.gain < best.gain || tried == swapPartners {
					break
				}
				if o.node == first.node || !s.stillOpen(o) {
					continue
				}
				tried++
				if o = s.price(int(o.node), o.to); o.breach+first.breach <= 0 && o.gain > best.gain && s.gains(option{from: first.from, to: first.to, gain: first.gain + o.gain}) {
					best = o
				}
			}
		}
		s.move(int(best.node), best.to)
		swapped = swapped || best.node != first.node
	}
	return swapped
}

// stillOpen reports whether the option's node is where it was, and may leave.
func (s *state) stillOpen(o option) bool {
	return s.labels[o.node] == o.from && (o.from == out || s.size[o.from] > 1)
}
