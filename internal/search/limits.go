package search

import "math"

// A state may break the limits. Its violation counts by how much: the nodes that
// clusters lack or have too many of, and the apart links inside clusters.

// strain returns what a cluster of the given count adds to the violation. An empty
// slot is no cluster.
func (s *state) sizeViolation(count int) int {
	if count == 0 {
		return 0
	}
	return max(s.least-count, count-s.most, 0)
}

// conflicts returns how many of node i's cannot-link neighbours it would meet in cluster q.
func (s *state) conflicts(i int, q int32) int {
	if s.cannotLink == nil {
		return 0
	}
	met := 0
	for _, j := range s.cannotLink[i] {
		if s.labels[j] == q || int(j) == i {
			met++
		}
	}
	return met
}

// violationChange returns what the violation gains if node i joins cluster q (sign 1)
// or leaves it (sign -1).
func (s *state) violationChange(i int, q int32, sign int) int {
	if q == out {
		return 0
	}
	return s.sizeViolation(s.count[q]+sign*s.CountOf(i)) - s.sizeViolation(s.count[q]) + sign*s.conflicts(i, q)
}

func (s *state) countViolation() {
	s.violation = 0
	for _, count := range s.count {
		s.violation += s.sizeViolation(count)
	}
	for _, pair := range s.Apart {
		if q := s.labels[pair[0]]; q != out && q == s.labels[pair[1]] {
			s.violation++
		}
	}
}

// A candidate is a move, with what it adds to the value and to the violation.
type candidate struct {
	node, from, to int32
	violation      int32
	gain           float64
}

// candidates returns node i's moves: out, to the clusters that it has an edge to,
// and to the further one given. They last until the next call.
func (s *state) candidates(i int, further int32) []candidate {
	from := s.labels[i]
	if !s.movable(i) {
		return nil
	}
	found, home := s.scratch[:0], 0.0
	add := func(q int32, link float64) {
		if q == from {
			home = link
		} else if s.size[q] > 0 {
			found = append(found, candidate{int32(i), from, q, int32(s.violationChange(i, q, 1)), s.joinGain(i, q, link)})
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
			found = append(found, candidate{node: int32(i), from: from, to: out})
		}
		gain, violation := s.leaveGain(i, home), int32(s.violationChange(i, from, -1))
		for at := range found {
			found[at].gain += gain
			found[at].violation += violation
		}
	}
	s.scratch = found
	return found
}

// price returns the candidate of moving node i to the given place.
func (s *state) price(i int, to int32) candidate {
	from := s.labels[i]
	o := candidate{node: int32(i), from: from, to: to, violation: int32(s.violationChange(i, from, -1) + s.violationChange(i, to, 1))}
	if from != out {
		o.gain += s.leaveGain(i, s.link(i, from))
	}
	if to != out {
		o.gain += s.joinGain(i, to, s.link(i, to))
	}
	return o
}

// gains reports whether the candidate's gain is more than rounding.
func (s *state) gains(o candidate) bool {
	scale := 0.0
	for _, q := range [2]int32{o.from, o.to} {
		if q != out {
			scale += math.Abs(s.density[q])
		}
	}
	return o.gain > tieTolerance*scale
}

// bestAllowedPlace is bestPlace among the moves that add nothing to the violation.
func (s *state) bestAllowedPlace(i int, fallback int32) int32 {
	best := candidate{to: s.labels[i]}
	for _, o := range s.candidates(i, fallback) {
		if o.violation <= 0 && o.gain > best.gain && s.gains(o) {
			best = o
		}
	}
	return best.to
}
