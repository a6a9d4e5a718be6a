package search

import (
	"context"
	"math"
)

const (
	// A gain below this share of the terms behind it is rounding, or a tie.
	tieTolerance = 1e-12
	// Sweeps end long before this unless drift makes two moves undo each other.
	maxSweeps = 200
	// Long loops look at their context once in this many nodes.
	cancelInterval = 1 << 14
)

// polish moves single nodes to another cluster, in or out, until none gains.
// After a full sweep it follows up only the neighbours of nodes that moved.
func (s *state) polish(ctx context.Context) {
	full := true
	for range maxSweeps {
		moved, refuge := false, s.refuge()
		for i := range s.labels {
			if i%cancelInterval == cancelInterval-1 && ctx.Err() != nil {
				return
			}
			if !full && !s.stirred[i] {
				continue
			}
			s.stirred[i] = false
			if to := s.bestPlace(i, refuge); to != s.labels[i] {
				s.move(i, to)
				s.stir(i)
				moved = true
			}
		}
		if !moved && full && !(s.limited && s.swap()) || ctx.Err() != nil {
			return
		}
		s.work += int64(len(s.labels)) / 4
		// With a table of links, marking neighbours costs more than it saves.
		full = !moved || s.links != nil
	}
}

func (s *state) stir(i int) {
	if s.links == nil {
		cols, _ := s.Graph.Row(i)
		for _, j := range cols {
			s.stirred[j] = true
		}
	}
}

// refuge returns the cluster that loses least by taking a node that has no
// edge to it. Without a table of links it is the only such cluster tried.
func (s *state) refuge() int32 {
	mass := s.Graph.Mass[0]
	best, least := int32(out), math.Inf(1)
	for q, size := range s.size {
		if loss := s.density[q] / (s.volume[q] + mass); size > 0 && loss < least {
			best, least = int32(q), loss
		}
	}
	return best
}

// joinGain is the change in cluster q's density if node i, linked to it by the
// given weight, joins it.
func (s *state) joinGain(i int, q int32, link float64) float64 {
	mass := s.Graph.Mass[i]
	return (2*link + s.Graph.Loop[i] - mass*s.density[q]) / (s.volume[q] + mass)
}

// leaveGain is the change in the density of node i's cluster if it leaves.
func (s *state) leaveGain(i int, link float64) float64 {
	q, mass := s.labels[i], s.Graph.Mass[i]
	return (mass*s.density[q] - 2*link - s.Graph.Loop[i]) / (s.volume[q] - mass)
}

// bestPlace returns where node i adds most. A cluster's last node stays, and
// empty slots stay empty.
func (s *state) bestPlace(i int, refuge int32) int32 {
	if s.limited {
		return s.bestAllowedPlace(i, refuge)
	}
	from := s.labels[i]
	if from != out && s.size[from] == 1 {
		return from
	}
	to, gain, home := s.bestOther(i, refuge)
	scale := math.Abs(gain)
	if to != out {
		scale += math.Abs(s.density[to])
	}
	if from != out {
		gain += s.leaveGain(i, home)
		scale += math.Abs(s.density[from])
	}
	if gain > tieTolerance*scale {
		return to
	}
	return from
}

// bestOther returns the best place for node i other than its own, what that
// place gains, and the node's link to its own cluster.
func (s *state) bestOther(i int, refuge int32) (to int32, gain, home float64) {
	from := s.labels[i]
	to = out
	if s.AssignAll {
		gain = math.Inf(-1)
	}
	if s.links != nil {
		k := s.slots()
		for q, link := range s.links[i*k : (i+1)*k] {
			if int32(q) == from {
				home = link
			} else if g := s.joinGain(i, int32(q), link); g > gain && s.size[q] > 0 {
				to, gain = int32(q), g
			}
		}
		s.work += int64(k + 4)
		return to, gain, home
	}
	s.tally.AddRow(s.Graph, i, s.labels)
	s.tally.Add(refuge, 0)
	for _, q := range s.tally.Met {
		if q == from {
			home = s.tally.Sum(q)
		} else if g := s.joinGain(i, q, s.tally.Sum(q)); g > gain {
			to, gain = q, g
		}
	}
	s.tally.Reset()
	s.work += int64(2*(s.Graph.Start[i+1]-s.Graph.Start[i]) + 8)
	return to, gain, home
}

// complete gives every slot a node, and under assign-all every node a cluster.
func (s *state) complete() {
	next := 0
	for q := range s.size {
		for ; s.size[q] == 0; next++ {
			if from := s.labels[next]; from == out || s.size[from] > 1 {
				s.move(next, int32(q))
			}
		}
	}
	if !s.AssignAll {
		return
	}
	refuge := s.refuge()
	for i, q := range s.labels {
		if q == out {
			to, _, _ := s.bestOther(i, refuge)
			s.move(i, to)
		}
	}
}

// releaseIdle unassigns nodes without edges wherever that costs nothing.
func (s *state) releaseIdle() {
	if s.AssignAll {
		return
	}
	for i, q := range s.labels {
		if q != out && s.size[q] > 1 && s.Graph.Start[i] == s.Graph.Start[i+1] && s.leaveGain(i, 0) >= 0 && s.breachChange(i, q, -1) <= 0 {
			s.move(i, out)
		}
	}
}
