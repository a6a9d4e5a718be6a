package search

import (
	"context"
	"math"
	"math/rand/v2"
)

// One in this many moves that add to the violation is taken, to leave dead ends.
const uphillOdds = 5

// mended returns c or, if that breaks a limit, the best that the given sweeps of
// random moves and a short backtracking make of it.
func (g instance) mended(ctx context.Context, c Clustering, sweeps int) Clustering {
	if c.violation == 0 {
		return c
	}
	st := newState(g, g.K, c.Labels)
	if st.minConflicts(ctx, sweeps); st.violation > 0 {
		placed, err := g.Place(c.Labels, placementSteps)
		if err != nil {
			return c
		}
		st = newState(g, g.K, placed)
	}
	st.refine(ctx)
	return st.outcome()
}

// minConflicts lowers the violation where no single move does, whatever that costs in
// value. It moves the nodes at fault to random places, seldom for the worse.
func (s *state) minConflicts(ctx context.Context, sweeps int) {
	rng := rand.New(rand.NewPCG(0, 0))
	first := int32(out)
	if s.AssignAll {
		first = 0
	}
	// Placement meets size limits in one pass, but may need this help with apart links.
	for sweep := 0; sweep < sweeps && (sweep < mendingSweeps && s.cannotLink != nil || ctx.Err() == nil); sweep++ {
		for i, from := range s.labels {
			if s.violation == 0 {
				return
			}
			to := first + rng.Int32N(int32(s.slots())-first)
			needed := to != out && s.count[to] < s.least
			if to == from || !s.movable(i) || !needed && (from == out || s.count[from] <= s.most && s.conflicts(i, from) == 0) {
				continue
			}
			change := s.violationChange(i, from, -1) + s.violationChange(i, to, 1)
			if change <= 0 || rng.Float64() < math.Pow(uphillOdds, -float64(change)) {
				s.move(i, to)
			}
		}
	}
}
