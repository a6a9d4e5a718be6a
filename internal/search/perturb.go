package search

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A walk is an iterated local search: disturb the clustering, polish it, and
// keep the outcome unless it is worse. Its states have one slot to spare, for
// the cluster that a split or a reseed adds before another goes.
type walk struct {
	k          int
	trial, now *state
	rng        *rand.Rand
	frontier   *graph.Tally
}

// wander walks from labels for about the given work, and returns the best
// clustering met.
func wander(ctx context.Context, p problem.Problem, labels []int32, budget int64, rng *rand.Rand) []int32 {
	w := &walk{
		k: p.K, rng: rng, frontier: graph.NewTally(p.Len()),
		trial: newState(p, p.K+1, labels), now: newState(p, p.K+1, labels),
	}
	// A small graph has few local optima, and its work would buy millions of trials.
	patience := 40 + 4*p.Len()
	for idle := 0; idle < patience && w.trial.work < budget && ctx.Err() == nil; idle++ {
		w.disturb(ctx)
		w.trial.repair()
		w.trial.polish(ctx)
		if !w.trial.leads(w.now) {
			w.trial.copyFrom(w.now)
			continue
		}
		// Sums that have met a huge weight are too noisy to judge by.
		w.trial.refresh()
		if w.trial.leads(w.now) {
			w.now.copyFrom(w.trial)
			idle = 0
		} else {
			w.trial.copyFrom(w.now)
		}
	}
	graph.Renumber(w.now.labels, p.K+1)
	return w.now.labels
}

// leads reports whether s breaks the limits less than other, or as much and is better.
func (s *state) leads(other *state) bool {
	return s.breach < other.breach || s.breach == other.breach && improves(s.value(), other.value())
}

// disturb changes the trial, leaving k non-empty clusters.
func (w *walk) disturb(ctx context.Context) {
	switch choice := w.rng.IntN(8); {
	case choice < 3:
		w.seed(w.emptySlot())
		w.trial.polish(ctx)
		if w.occupied() > w.k {
			w.retire(w.rng.IntN(3) == 0)
		}
	case choice < 5 && w.k > 1:
		w.retire(w.rng.IntN(3) > 0)
		if w.rng.IntN(2) == 0 {
			w.trial.polish(ctx)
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

// movable reports whether node i can leave without emptying its cluster.
func (w *walk) movable(i int) bool {
	q := w.trial.labels[i]
	return q == out || w.trial.size[q] > 1
}

// randomNode returns a movable node, or -1 if there is none.
func (w *walk) randomNode() int {
	n := len(w.trial.labels)
	for first, step := w.rng.IntN(n), 0; step < n; step++ {
		if i := (first + step) % n; w.movable(i) {
			return i
		}
	}
	return -1
}

// randomPlace returns a non-empty cluster, or out where that is allowed.
func (w *walk) randomPlace() int32 {
	for {
		if q := int32(w.rng.IntN(w.trial.slots())); w.trial.size[q] > 0 {
			return q
		} else if !w.trial.AssignAll {
			return out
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
	limit := len(w.trial.labels) / w.k
	if q := w.trial.labels[i]; q != out && w.rng.IntN(2) == 0 {
		limit = int(w.trial.size[q]) / 2
	}
	size := w.randomSize(limit)
	if w.rng.IntN(2) == 0 {
		size = limit + 1 - size
	}
	w.grow(i, slot, size)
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
	w.grow(i, to, w.randomSize(len(w.trial.labels)/w.k))
}

// scatter moves a few random nodes to random places.
func (w *walk) scatter() {
	for range 1 + w.randomSize(len(w.trial.labels)) {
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
			if j := w.frontier.Met[at]; s.labels[j] != to && w.frontier.Sum(j) >= 0.8*threshold*s.Graph.Mass[j] && w.movable(int(j)) {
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
		if sum := w.frontier.Sum(j); sum > ratio*s.Graph.Mass[j] && s.labels[j] != to && w.movable(int(j)) {
			best, ratio = int(j), sum/s.Graph.Mass[j]
		}
	}
	s.work += int64(len(w.frontier.Met))
	return best, ratio
}

// retire merges a cluster into its best partner, or drops it: the cheapest
// cluster to lose, or a random one.
func (w *walk) retire(random bool) {
	s := w.trial
	var slots []int32
	rank := make([]int32, s.slots())
	for q, size := range s.size {
		if size > 0 {
			rank[q] = int32(len(slots))
			slots = append(slots, int32(q))
		}
	}
	mergers := cheapestMergers(s.contracted(rank, len(slots)))
	m := mergers[0]
	if random {
		m = mergers[w.rng.IntN(len(mergers))]
	}
	to := int32(out)
	if m.to != out {
		to = slots[m.to]
	}
	s.moveAll(slots[m.from], to)
}

// contracted turns each cluster q into the node rank[q].
func (s *state) contracted(rank []int32, count int) problem.Problem {
	s.work += int64(2 * (len(s.Graph.Cols) + len(s.labels)))
	return s.Contract(lower(rank, s.labels), count)
}
