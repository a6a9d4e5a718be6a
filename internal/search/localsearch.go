package search

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A localSearch is an iterated one: perturb the clustering, polish it, and keep the outcome if it
// is better. Its states have one slot to spare, for the cluster that a split or a reseed adds
// before another goes.
type localSearch struct {
	k          int
	trial, now *state
	rng        *rand.Rand
	// refreshed is the trial's work when its sums were last recomputed.
	refreshed int64

	// Scratch space.
	frontier *graph.Tally
	listed   []int32
	between  []float64
}

const (
	// An iterated local search refreshes a large graph's sums after at least this many passes' work.
	refreshPasses = 8
	// Pieces of more nodes than these are dear to grow and to scatter, and the
	// coarser levels move them whole.
	maxPiece, maxScatter = 200, 64
)

// iteratedLocalSearch runs one from labels for about the given work, and returns the best
// clustering met; or nil if that is the start.
func iteratedLocalSearch(ctx context.Context, g instance, labels []int32, budget int64, rng *rand.Rand) []int32 {
	ls := &localSearch{
		k: g.K, rng: rng, frontier: graph.NewTally(g.Len()), between: make([]float64, g.K+1),
		trial: newState(g, g.K+1, labels),
	}
	ls.now = ls.trial.snapshot()
	// A small graph has few local optima, and its work would buy millions of trials.
	patience := 20 + 2*g.Len()
	if g.repulsive {
		patience = 4 + 2*g.K
	}
	gained := false
	for idle := 0; idle < patience && ls.trial.work < budget && ctx.Err() == nil; idle++ {
		if ls.step(ctx) {
			idle, gained = 0, true
		}
	}
	if !gained {
		return nil
	}
	graph.Renumber(ls.now.labels, g.K+1)
	return ls.now.labels
}

// step makes one trial, and reports whether it was kept.
func (ls *localSearch) step(ctx context.Context) bool {
	s := ls.trial
	ls.perturb(ctx)
	if ls.settle(ctx); s.repulsive && s.limited {
		s.polish(ctx)
	}
	if s.beats(ls.now) && (!s.local || s.work-ls.refreshed > refreshPasses*s.elements()) {
		if s.local || s.limited {
			s.sweep(ctx, nil)
			s.followUp(ctx)
		}
		// Sums that have met a huge weight are too noisy to judge by.
		s.refresh()
		ls.refreshed = s.work
	}
	if s.beats(ls.now) {
		ls.now.copyFrom(s)
		return true
	}
	s.copyFrom(ls.now)
	return false
}

// settle repairs the trial, and follows up the moves made.
func (ls *localSearch) settle(ctx context.Context) {
	ls.trial.repairNearby(ctx)
	ls.trial.followUp(ctx)
}

// perturb changes the trial, leaving k non-empty clusters.
func (ls *localSearch) perturb(ctx context.Context) {
	choices := 8
	if ls.trial.repulsive && !ls.trial.limited {
		choices = 5
	}
	switch choice := ls.rng.IntN(choices); {
	case choice < 3:
		ls.seed(ls.emptySlot())
		ls.settle(ctx)
		if ls.occupied() > ls.k {
			ls.removeCluster(ls.rng.IntN(3) == 0)
		}
	case choice < 5 && ls.k > 1:
		ls.removeCluster(ls.rng.IntN(3) > 0)
		if ls.rng.IntN(2) == 0 {
			ls.settle(ctx)
		}
		ls.seed(ls.emptySlot())
	case choice < 7:
		ls.shift()
	default:
		ls.scatter()
	}
}

func (ls *localSearch) emptySlot() int32 {
	for q, size := range ls.trial.size {
		if size == 0 {
			return int32(q)
		}
	}
	return out
}

func (ls *localSearch) occupied() int {
	count := 0
	for _, size := range ls.trial.size {
		count += int(min(size, 1))
	}
	return count
}

// randomNode returns a movable node, or -1 if there is none.
func (ls *localSearch) randomNode() int {
	n := len(ls.trial.labels)
	for first, step := ls.rng.IntN(n), 0; step < n; step++ {
		if i := (first + step) % n; ls.trial.movable(i) {
			return i
		}
	}
	return -1
}

// randomPlace returns a non-empty cluster, or out where that is allowed.
func (ls *localSearch) randomPlace() int32 {
	if !ls.trial.AssignAll && ls.rng.IntN(ls.k+1) == 0 {
		return out
	}
	return ls.randomCluster()
}

func (ls *localSearch) randomCluster() int32 {
	for {
		if q := int32(ls.rng.IntN(ls.trial.slots())); ls.trial.size[q] > 0 {
			return q
		}
	}
}

// randomSize returns a size from 1 to limit, uniform in its logarithm.
func (ls *localSearch) randomSize(limit int) int {
	return max(1, int(math.Pow(float64(limit+1), ls.rng.Float64())))
}

// seed starts a cluster in an empty slot, around a random node. Inside a
// cluster that splits it; among the unassigned it finds a new core.
func (ls *localSearch) seed(slot int32) {
	i := ls.randomNode()
	if i < 0 {
		return
	}
	if ls.trial.repulsive {
		ls.capture(i, slot)
		return
	}
	limit := len(ls.trial.labels) / ls.k
	if q := ls.trial.labels[i]; q != out && ls.rng.IntN(2) == 0 {
		limit = int(ls.trial.size[q]) / 2
	}
	limit = min(limit, maxPiece)
	size := ls.randomSize(limit)
	if ls.rng.IntN(2) == 0 {
		size = limit + 1 - size
	}
	ls.grow(i, slot, size)
}

// capture starts a cluster with node i and the nodes that it repels less than
// their own cluster does: in k-means, the points nearer to it than to their centre.
func (ls *localSearch) capture(i int, slot int32) {
	s := ls.trial
	ls.listed = ls.listed[:0]
	cols, weights := s.Graph.Row(i)
	for e, j := range cols {
		if -2*weights[e]/s.Graph.Mass[i] < s.leaveGain(int(j), s.link(int(j), s.labels[j])) {
			ls.listed = append(ls.listed, j)
		}
	}
	s.move(i, slot)
	for _, j := range ls.listed {
		if s.movable(int(j)) {
			s.move(int(j), slot)
		}
	}
	s.work += 4 * int64(len(cols))
}

// shift moves a small connected piece to the cluster of one of its neighbours.
func (ls *localSearch) shift() {
	i := ls.randomNode()
	if i < 0 {
		return
	}
	to := ls.randomPlace()
	cols, _ := ls.trial.Graph.Row(i)
	for tries := min(len(cols), 8); tries > 0; tries-- {
		if q := ls.trial.labels[cols[ls.rng.IntN(len(cols))]]; q != ls.trial.labels[i] {
			to = q
			break
		}
	}
	ls.grow(i, to, ls.randomSize(min(len(ls.trial.labels)/ls.k, maxPiece)))
}

// scatter moves a few random nodes to random places.
func (ls *localSearch) scatter() {
	for range 1 + ls.randomSize(min(len(ls.trial.labels), maxScatter)) {
		if i := ls.randomNode(); i >= 0 {
			ls.trial.move(i, ls.randomPlace())
		}
	}
}

// grow moves node i to cluster to, then up to size-1 more nodes, each time the
// one most tied to those already moved.
func (ls *localSearch) grow(i int, to int32, size int) {
	s := ls.trial
	defer ls.frontier.Reset()
	for moved := 0; moved < size && i >= 0; {
		// Several nodes a scan keep the cost near linear in a large piece.
		best, threshold := -1, 0.0
		if moved > 0 {
			best, threshold = ls.tightest(to)
			if i = best; i < 0 {
				return
			}
		}
		ls.pull(i, to)
		moved++
		for at, spare := 0, min(moved/8, size-moved); at < len(ls.frontier.Met) && spare > 0; at++ {
			if j := ls.frontier.Met[at]; s.labels[j] != to && ls.frontier.Sum(j) >= 0.8*threshold*s.Graph.Mass[j] && ls.trial.movable(int(j)) {
				ls.pull(int(j), to)
				moved++
				spare--
			}
		}
	}
}

func (ls *localSearch) pull(i int, to int32) {
	ls.trial.move(i, to)
	cols, weights := ls.trial.Graph.Row(i)
	for e, j := range cols {
		ls.frontier.Add(j, weights[e])
	}
	ls.trial.work += int64(len(cols))
}

// tightest returns the frontier's node outside cluster to with most weight per
// mass, and that ratio; or -1.
func (ls *localSearch) tightest(to int32) (int, float64) {
	s := ls.trial
	best, ratio := -1, 0.0
	for _, j := range ls.frontier.Met {
		if sum := ls.frontier.Sum(j); sum > ratio*s.Graph.Mass[j] && s.labels[j] != to && ls.trial.movable(int(j)) {
			best, ratio = int(j), sum/s.Graph.Mass[j]
		}
	}
	s.work += 2 * int64(len(ls.frontier.Met))
	return best, ratio
}
