// Package search finds good clusterings for a ratio objective, by a memetic algorithm on
// multilevel local search, the scheme of graph partitioners. It proves nothing. Its phases are:
//
//  1. Start. Coarsen the graph by label propagation, merge down to k clusters, and refine on the
//     way back (Guess). Or run k-means on an embedding: the leading eigenvectors, or a factor of
//     the relaxation's solution (Round).
//  2. Local search. Move single nodes while that gains. Under size limits and links, moves first
//     repair any violation, and go in pairs or cycles where one alone is blocked.
//  3. Iterated local search. Split, merge or reseed a cluster, search locally again, and keep the
//     outcome if it is better (Perturb).
//  4. Evolution. Keep a small population, and recombine its members on contracted graphs, where
//     one move shifts a whole community (Deepen).
package search

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A Clustering has k non-empty clusters, numbered in order of first appearance.
// Its labels are nil if none was found.
type Clustering struct {
	Labels []int32
	Value  float64

	violation int // only inside the search
}

// A Searcher looks for clusterings of one problem. Its results depend on the
// seed and the sequence of calls, not on the number of threads. Every method
// returns an allowed clustering, even when its context has ended; only links can
// make it find none.
type Searcher struct {
	exact    instance
	instance instance // exact, with its graph rounded
	rng      *rand.Rand
	pool     *parallel.Pool
	// population holds the best distinct clusterings met, best first, valued by instance.
	population []Clustering
	shown      shown
	effort     effort
}

// shown is the last best clustering, and what a caller got for it.
type shown struct {
	best []int32
	as   Clustering
}

const (
	populationSize = 6
	// Backtracking that mends a clustering gets about as long as a small polish.
	placementSteps = 20_000
	// So do its random moves; but the first guess, with nothing to fall back on, gets far more.
	mendingSweeps, firstMendingSweeps = 50, 5000
)

// New returns a searcher for p, where 1 ≤ k ≤ n.
func New(p problem.Problem, seed uint64, pool *parallel.Pool) *Searcher {
	exact := newInstance(p)
	rounded := exact
	rounded.Graph = exact.Graph.Rounded()
	rounded.Weights = rounded.Graph
	return &Searcher{exact: exact, instance: rounded, effort: effortFor(p.Len()), rng: rand.New(rand.NewPCG(seed, 0x5ea5c4)), pool: pool}
}

// Better reports whether c beats other by more than rounding.
func (c Clustering) Better(other Clustering) bool {
	return c.Labels != nil && (other.Labels == nil || c.violation < other.violation || c.violation == other.violation && improves(c.Value, other.Value))
}

// Guess returns the best clustering after one multilevel start.
func (s *Searcher) Guess(ctx context.Context) Clustering {
	first := attempt{instance: s.instance, rng: s.rng}.multilevel(ctx, 1.25)
	s.admit(s.instance.mended(ctx, first, firstMendingSweeps))
	return s.best(ctx)
}

// Adopt returns the best clustering after repairing and polishing the given labels.
func (s *Searcher) Adopt(ctx context.Context, labels []int32) Clustering {
	s.admit(s.instance.polished(ctx, labels))
	return s.best(ctx)
}

// explore runs independent attempts side by side and admits them in order.
func (s *Searcher) explore(attempts int, attempt func(index int, rng *rand.Rand) Clustering) {
	seed, found := s.rng.Uint64(), make([]Clustering, attempts)
	s.pool.For(attempts, func(index, _ int) {
		found[index] = attempt(index, rand.New(rand.NewPCG(seed, uint64(index))))
	})
	for _, c := range found {
		s.admit(c)
	}
}

// admit files c among the population. In a tie the earlier clustering stays.
func (s *Searcher) admit(c Clustering) {
	if c.Labels == nil {
		return
	}
	at := 0
	for at < len(s.population) && s.population[at].Better(c) {
		at++
	}
	if at == len(s.population) || c.Better(s.population[at]) {
		s.population = slices.Insert(s.population, at, c)
		s.population = s.population[:min(len(s.population), populationSize)]
	}
}

// best returns the best clustering, polished and valued on the exact weights.
func (s *Searcher) best(ctx context.Context) Clustering {
	if len(s.population) == 0 {
		return Clustering{}
	}
	if best := s.population[0]; s.shown.best == nil || &s.shown.best[0] != &best.Labels[0] {
		s.shown = shown{best.Labels, s.exactly(ctx, best, s.instance.Graph.SameNumbers(s.exact.Graph))}
	}
	return s.shown.as
}

// exactly values c on the exact weights, after a polish unless it has had one on them.
func (s *Searcher) exactly(ctx context.Context, c Clustering, polished bool) Clustering {
	if !polished {
		c = s.exact.polished(ctx, c.Labels)
	}
	return c.ifAllowed()
}

// Polish completes, repairs and polishes any labels below p.K. It shares no
// state, so goroutines may call it at once.
func Polish(ctx context.Context, p problem.Problem, labels []int32) Clustering {
	if p.K > p.Len() {
		return Clustering{}
	}
	return newInstance(p).polished(ctx, labels).ifAllowed()
}

// ifAllowed returns c, or none if it breaks a limit.
func (c Clustering) ifAllowed() Clustering {
	if c.violation > 0 {
		return Clustering{}
	}
	return c
}

func (g instance) polished(ctx context.Context, labels []int32) Clustering {
	return g.mended(ctx, refined(ctx, g, labels).outcome(), mendingSweeps)
}

func refined(ctx context.Context, g instance, labels []int32) *state {
	st := newState(g, g.K, labels)
	st.refine(ctx)
	return st
}

// refine completes the clustering, repairs it as far as single moves can, and
// moves nodes while that gains.
func (s *state) refine(ctx context.Context) {
	s.complete()
	s.repair(ctx)
	s.polish(ctx)
	s.releaseIdle()
}

// outcome returns the clustering, free of drift. It uses up the state.
func (s *state) outcome() Clustering {
	graph.Renumber(s.labels, s.slots())
	s.refresh()
	return Clustering{Labels: s.labels, Value: s.value(), violation: s.violation}
}
