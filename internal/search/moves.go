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
	// Borders also creep down a gradient of the weights for next to no gain. So a polish
	// sweeps about so many elements, or a large graph so many times.
	polishElements, leastSweeps = 20_000_000, 12
	// A round of swaps costs a few passes, and later rounds gain little, so a
	// polish spends them on about this many elements.
	swapElements = 200_000
	// Long loops look at their context once in this many nodes.
	cancelInterval = 1 << 14
)

// polish moves single nodes to another cluster, in or out, until none gains; and
// swaps them where a limit blocks that.
func (s *state) polish(ctx context.Context) {
	sweeps, swapRounds := min(max(polishElements/s.elements(), leastSweeps), maxSweeps), 2+swapElements/s.elements()
	if s.repulsive {
		sweeps, swapRounds = maxSweeps, maxSweeps
	}
	for range sweeps {
		s.active.clear()
		s.touched.clear()
		moved := s.sweep(ctx, nil)
		if !moved && s.limited && swapRounds > 0 && ctx.Err() == nil {
			moved, swapRounds = s.repulsive && s.exchangeCyclically(ctx) || s.swap(ctx), swapRounds-1
		}
		if !moved || ctx.Err() != nil {
			break
		}
		s.followUp(ctx)
	}
	s.active.clear()
	s.touched.clear()
}

// followUp makes the gainful moves that earlier ones have opened.
func (s *state) followUp(ctx context.Context) {
	if s.local {
		s.followNeighbours(ctx)
		return
	}
	for sweeps := 0; sweeps < maxSweeps && len(s.touched.list) > 0 && ctx.Err() == nil; sweeps++ {
		s.changed.clear()
		s.changed, s.touched = s.touched, s.changed
		s.sweep(ctx, &s.changed)
	}
}

func (s *state) followNeighbours(ctx context.Context) {
	fallback, queue := s.fallback(), &s.active
	for round := 0; round < maxSweeps && len(queue.list) > 0 && ctx.Err() == nil; round++ {
		waiting := len(queue.list)
		for at := range waiting {
			i := queue.list[at]
			s.move(int(i), s.bestPlace(int(i), fallback))
			queue.has[i] = false
		}
		queue.list = queue.list[:copy(queue.list, queue.list[waiting:])]
	}
}

// sweep offers each node its best move, and reports whether any took it. If
// changed is set, it skips the moves between clusters that are not in it.
func (s *state) sweep(ctx context.Context, changed *set) (moved bool) {
	fallback := s.fallback()
	for i, from := range s.labels {
		if i%cancelInterval == cancelInterval-1 && ctx.Err() != nil {
			break
		}
		if changed != nil && (from == out || !changed.has[from]) && !s.drawnTo(i, changed.list) {
			continue
		}
		if to := s.bestPlace(i, fallback); to != from {
			s.move(i, to)
			moved = true
		}
	}
	return moved
}

// drawnTo reports whether node i would gain in one of the clusters. It needs the table.
func (s *state) drawnTo(i int, clusters []int32) bool {
	s.work += int64(len(clusters) + 2)
	n, loss := len(s.labels), 0.0
	if from := s.labels[i]; from != out {
		loss = -s.leaveGain(i, s.links[int(from)*n+i])
	}
	mass, loop := s.Graph.Mass[i], s.Graph.Loop[i]
	for _, q := range clusters {
		if 2*s.links[int(q)*n+i]+loop-mass*s.density[q] > loss*(s.volume[q]+mass) && s.size[q] > 0 {
			return true
		}
	}
	return false
}

// fallback returns the cluster that loses least by taking a node that has no edge to it. Without a
// table of links it is the only such cluster tried.
func (s *state) fallback() int32 {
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
	return s.Gain(s.density[q], s.volume[q], 2*link+s.Graph.Loop[i], s.Graph.Mass[i])
}

// leaveGain is the change in the density of node i's cluster if it leaves.
func (s *state) leaveGain(i int, link float64) float64 {
	q := s.labels[i]
	return s.Gain(s.density[q], s.volume[q], -2*link-s.Graph.Loop[i], -s.Graph.Mass[i])
}

// bestPlace returns where node i adds most, without adding to the violation. A
// cluster's last node stays, and empty slots stay empty.
func (s *state) bestPlace(i int, fallback int32) int32 {
	from := s.labels[i]
	if !s.movable(i) {
		return from
	}
	to, gain, home := s.bestOther(i, fallback)
	scale := math.Abs(gain)
	if to != out {
		scale += math.Abs(s.density[to])
	}
	if from != out {
		gain += s.leaveGain(i, home)
		scale += math.Abs(s.density[from])
	}
	switch {
	case !(gain > tieTolerance*scale):
		return from
	case s.limited && s.violationChange(i, from, -1)+s.violationChange(i, to, 1) > 0:
		return s.bestAllowedPlace(i, fallback)
	}
	return to
}

// bestOther returns the best place for node i other than its own, what that
// place gains, and the node's link to its own cluster.
func (s *state) bestOther(i int, fallback int32) (to int32, gain, home float64) {
	from := s.labels[i]
	to = out
	if s.AssignAll {
		gain = math.Inf(-1)
	}
	if s.links != nil {
		n, mass, loop := len(s.labels), s.Graph.Mass[i], s.Graph.Loop[i]
		volume, size := s.volume[:len(s.density)], s.size[:len(s.density)]
		for q, density := range s.density {
			if g := s.Gain(density, volume[q], 2*s.links[q*n+i]+loop, mass); g > gain && int32(q) != from && size[q] > 0 {
				to, gain = int32(q), g
			}
		}
		s.work += int64(2*len(size) + 8)
		return to, gain, s.link(i, from)
	}
	s.tally.AddRow(s.Graph, i, s.labels)
	s.tally.Add(fallback, 0)
	for _, q := range s.tally.Met {
		if q == from {
			home = s.tally.Sum(q)
		} else if g := s.joinGain(i, q, s.tally.Sum(q)); g > gain {
			to, gain = q, g
		}
	}
	s.tally.Reset()
	s.work += int64(2*(s.Graph.Start[i+1]-s.Graph.Start[i]) + 24)
	return to, gain, home
}

// complete gives every slot a node, and under assign-all every node a cluster.
func (s *state) complete() {
	next := 0
	for q := range s.size {
		for ; s.size[q] == 0; next++ {
			if s.movable(next) {
				s.move(next, int32(q))
			}
		}
	}
	if !s.AssignAll {
		return
	}
	fallback := s.fallback()
	for i, q := range s.labels {
		if q == out {
			to, _, _ := s.bestOther(i, fallback)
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
		if q != out && s.size[q] > 1 && s.Graph.Start[i] == s.Graph.Start[i+1] && s.leaveGain(i, 0) >= 0 && s.violationChange(i, q, -1) <= 0 {
			s.move(i, out)
		}
	}
}
