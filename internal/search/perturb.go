package search

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A walk is an iterated local search: disturb the clustering, polish it, and
// keep the outcome unless it is worse. Its states have one slot to spare, for
// the cluster that a split or a reseed adds before another goes.
type walk struct {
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
	// A walk refreshes a large graph's sums after at least this many passes' work.
	refreshPasses = 8
	// Pieces of more nodes than these are dear to grow and to scatter, and the
	// coarser levels move them whole.
	maxPiece, maxScatter = 200, 64
)

// wander walks from labels for about the given work, and returns the best
// clustering met; or nil if that is the start.
func wander(ctx context.Context, g goal, labels []int32, budget int64, rng *rand.Rand) []int32 {
	w := &walk{
		k: g.K, rng: rng, frontier: graph.NewTally(g.Len()), between: make([]float64, g.K+1),
		trial: newState(g, g.K+1, labels),
	}
	w.now = w.trial.snapshot()
	// A small graph has few local optima, and its work would buy millions of trials.
	patience := 20 + 2*g.Len()
	if g.repulsive {
		patience = 4 + 2*g.K
	}
	gained := false
	for idle := 0; idle < patience && w.trial.work < budget && ctx.Err() == nil; idle++ {
		if w.step(ctx) {
			idle, gained = 0, true
		}
	}
	if !gained {
		return nil
	}
	graph.Renumber(w.now.labels, g.K+1)
	return w.now.labels
}

// step makes one trial, and reports whether it was kept.
func (w *walk) step(ctx context.Context) bool {
	s := w.trial
	w.disturb(ctx)
	if w.settle(ctx); s.repulsive && s.limited {
		s.polish(ctx)
	}
	if s.leads(w.now) && (!s.local || s.work-w.refreshed > refreshPasses*s.elements()) {
		if s.local || s.limited {
			s.sweep(ctx, nil)
			s.followUp(ctx)
		}
		// Sums that have met a huge weight are too noisy to judge by.
		s.refresh()
		w.refreshed = s.work
	}
	if s.leads(w.now) {
		w.now.copyFrom(s)
		return true
	}
	s.copyFrom(w.now)
	return false
}

// settle repairs the trial, and follows up the moves made.
func (w *walk) settle(ctx context.Context) {
	w.trial.repairNearby(ctx)
	w.trial.followUp(ctx)
}

// disturb changes the trial, leaving k non-empty clusters.
func (w *walk) disturb(ctx context.Context) {
	choices := 8
	if w.trial.repulsive && !w.trial.limited {
		choices = 5
	}
	switch choice := w.rng.IntN(choices); {
	case choice < 3:
		w.seed(w.emptySlot())
		w.settle(ctx)
		if w.occupied() > w.k {
			w.retire(w.rng.IntN(3) == 0)
		}
	case choice < 5 && w.k > 1:
		w.retire(w.rng.IntN(3) > 0)
		if w.rng.IntN(2) == 0 {
			w.settle(ctx)
		}
		w.seed(w.emptySlot())
	case choice < 7:
		w.shift()
	default:
		w.scatter()
	}
}

func (w *walk) emptySlot() int32 {
	for q, size := range w.trial.size {
		if size == 0 {
			return int32(q)
		}
	}
	return out
}

func (w *walk) occupied() int {
	count := 0
	for _, size := range w.trial.size {
		count += int(min(size, 1))
	}
	return count
}

// randomNode returns a movable node, or -1 if there is none.
func (w *walk) randomNode() int {
	n := len(w.trial.labels)
	for first, step := w.rng.IntN(n), 0; step < n; step++ {
		if i := (first + step) % n; w.trial.movable(i) {
			return i
		}
	}
	return -1
}

// randomPlace returns a non-empty cluster, or out where that is allowed.
func (w *walk) randomPlace() int32 {
	if !w.trial.AssignAll && w.rng.IntN(w.k+1) == 0 {
		return out
	}
	return w.randomCluster()
}

func (w *walk) randomCluster() int32 {
	for {
		if q := int32(w.rng.IntN(w.trial.slots())); w.trial.size[q] > 0 {
			return q
		}
	}
}

// randomSize returns a size from 1 to limit, uniform in its logarithm.
func (w *walk) randomSize(limit int) int {
	return max(1, int(math.Pow(float64(limit+1), w.rng.Float64())))
}

// seed starts a cluster in an empty slot, around a random node. Inside a
// cluster that splits it; among the unassigned it finds a new core.
func (w *walk) seed(slot int32) {
	i := w.randomNode()
	if i < 0 {
		return
	}
	if w.trial.repulsive {
		w.capture(i, slot)
		return
	}
	limit := len(w.trial.labels) / w.k
	if q := w.trial.labels[i]; q != out && w.rng.IntN(2) == 0 {
		limit = int(w.trial.size[q]) / 2
	}
	limit = min(limit, maxPiece)
	size := w.randomSize(limit)
	if w.rng.IntN(2) == 0 {
		size = limit + 1 - size
	}
	w.grow(i, slot, size)
}

// capture starts a cluster with node i and the nodes that it repels less than
// their own cluster does: in k-means, the points nearer to it than to their centre.
func (w *walk) capture(i int, slot int32) {
	s := w.trial
	w.listed = w.listed[:0]
	cols, weights := s.Graph.Row(i)
	for e, j := range cols {
		if -2*weights[e]/s.Graph.Mass[i] < s.leaveGain(int(j), s.link(int(j), s.labels[j])) {
			w.listed = append(w.listed, j)
		}
	}
	s.move(i, slot)
	for _, j := range w.listed {
		if s.movable(int(j)) {
			s.move(int(j), slot)
		}
	}
	s.work += 4 * int64(len(cols))
}

// shift moves a small connected piece to the cluster of one of its neighbours.
func (w *walk) shift() {
	i := w.randomNode()
	if i < 0 {
		return
	}
	to := w.randomPlace()
	cols, _ := w.trial.Graph.Row(i)
	for tries := min(len(cols), 8); tries > 0; tries-- {
		if q := w.trial.labels[cols[w.rng.IntN(len(cols))]]; q != w.trial.labels[i] {
			to = q
			break
		}
	}
	w.grow(i, to, w.randomSize(min(len(w.trial.labels)/w.k, maxPiece)))
}

// scatter moves a few random nodes to random places.
func (w *walk) scatter() {
	for range 1 + w.randomSize(min(len(w.trial.labels), maxScatter)) {
		if i := w.randomNode(); i >= 0 {
			w.trial.move(i, w.randomPlace())
		}
	}
}

// grow moves node i to cluster to, then up to size-1 more nodes, each time the
// one most tied to those already moved.
func (w *walk) grow(i int, to int32, size int) {
	s := w.trial
	defer w.frontier.Reset()
	for moved := 0; moved < size && i >= 0; {
		// Several nodes a scan keep the cost near linear in a large piece.
		best, threshold := -1, 0.0
		if moved > 0 {
			best, threshold = w.tightest(to)
			if i = best; i < 0 {
				return
			}
		}
		w.pull(i, to)
		moved++
		for at, spare := 0, min(moved/8, size-moved); at < len(w.frontier.Met) && spare > 0; at++ {
			if j := w.frontier.Met[at]; s.labels[j] != to && w.frontier.Sum(j) >= 0.8*threshold*s.Graph.Mass[j] && w.trial.movable(int(j)) {
				w.pull(int(j), to)
				moved++
				spare--
			}
		}
	}
}

func (w *walk) pull(i int, to int32) {
	w.trial.move(i, to)
	cols, weights := w.trial.Graph.Row(i)
	for e, j := range cols {
		w.frontier.Add(j, weights[e])
	}
	w.trial.work += int64(len(cols))
}

// tightest returns the frontier's node outside cluster to with most weight per
// mass, and that ratio; or -1.
func (w *walk) tightest(to int32) (int, float64) {
	s := w.trial
	best, ratio := -1, 0.0
	for _, j := range w.frontier.Met {
		if sum := w.frontier.Sum(j); sum > ratio*s.Graph.Mass[j] && s.labels[j] != to && w.trial.movable(int(j)) {
			best, ratio = int(j), sum/s.Graph.Mass[j]
		}
	}
	s.work += 2 * int64(len(w.frontier.Met))
	return best, ratio
}
