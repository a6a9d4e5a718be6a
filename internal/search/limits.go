package search

import "math"

// A state may break the limits. Its breach counts by how much: the nodes that
// clusters lack or have too many of, and the apart links inside clusters.

// strain returns what a cluster of the given count adds to the breach. An empty
// slot is no cluster.
func (s *state) strain(count int) int {
	if count == 0 {
		return 0
	}
	return max(s.least-count, count-s.most, 0)
}

// clashes returns how many of node i's foes it would meet in cluster q.
func (s *state) clashes(i int, q int32) int {
	if s.foes == nil {
		return 0
	}
	met := 0
	for _, j := range s.foes[i] {
		if s.labels[j] == q || int(j) == i {
			met++
		}
	}
	return met
}

// breachChange returns what the breach gains if node i joins cluster q (sign 1)
// or leaves it (sign -1).
func (s *state) breachChange(i int, q int32, sign int) int {
	if q == out {
		return 0
	}
	return s.strain(s.count[q]+sign*s.CountOf(i)) - s.strain(s.count[q]) + sign*s.clashes(i, q)
}

func (s *state) countBreach() {
	s.breach = 0
	for _, count := range s.count {
		s.breach += s.strain(count)
	}
	for _, pair := range s.Apart {
		if q := s.labels[pair[0]]; q != out && q == s.labels[pair[1]] {
			s.breach++
		}
	}
}

// An option is a move, with what it adds to the value and to the breach.
type option struct {
	node, from, to int32
	breach         int32
	gain           float64
}

// options returns node i's moves: out, to the clusters that it has an edge to,
// and to the further one given. They last until the next call.
func (s *state) options(i int, further int32) []option {
	from := s.labels[i]
	if !s.movable(i) {
		return nil
	}
	found, home := s.scratch[:0], 0.0
	add := func(q int32, link float64) {
		if q == from {
			home = link
		} else if s.size[q] > 0 {
			found = append(found, option{int32(i), from, q, int32(s.breachChange(i, q, 1)), s.joinGain(i, q, link)})
		}
	}
	if k := s.slots(); s.links != nil {
		for q := range int32(k) {
			add(q, s.link(i, q))
		}
		s.work += int64(6*k + 16)
	} else {
		s.tally.AddRow(s.Graph, i, s.labels)
		s.tally.Add(further, 0)
		for _, q := range s.tally.Met {
			add(q, s.tally.Sum(q))
		}
		s.tally.Reset()
		s.work += int64(2*(s.Graph.Start[i+1]-s.Graph.Start[i]) + 48)
	}
	if from != out {
		if !s.AssignAll {
			found = append(found, option{node: int32(i), from: from, to: out})
		}
		gain, breach := s.leaveGain(i, home), int32(s.breachChange(i, from, -1))
		for at := range found {
			found[at].gain += gain
			found[at].breach += breach
		}
	}
	s.scratch = found
	return found
}

// price returns the option of moving node i to the given place.
func (s *state) price(i int, to int32) option {
	from := s.labels[i]
	o := option{node: int32(i), from: from, to: to, breach: int32(s.breachChange(i, from, -1) + s.breachChange(i, to, 1))}
	if from != out {
		o.gain += s.leaveGain(i, s.link(i, from))
	}
	if to != out {
		o.gain += s.joinGain(i, to, s.link(i, to))
	}
	return o
}

// gains reports whether the option's gain is more than rounding.
func (s *state) gains(o option) bool {
	scale := 0.0
	for _, q := range [2]int32{o.from, o.to} {
		if q != out {
			scale += math.Abs(s.density[q])
		}
	}
	return o.gain > tieTolerance*scale
}

// bestAllowedPlace is bestPlace among the moves that add nothing to the breach.
func (s *state) bestAllowedPlace(i int, refuge int32) int32 {
	best := option{to: s.labels[i]}
	for _, o := range s.options(i, refuge) {
		if o.breach <= 0 && o.gain > best.gain && s.gains(o) {
			best = o
		}
	}
	return best.to
}
