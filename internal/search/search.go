// Package search finds good clusterings. It proves nothing.
//
// Starts come from a multilevel scheme, or from k-means on an embedding: the
// leading eigenvectors, or a factor of the relaxation's solution. Single-node
// moves polish each; under limits they also repair it, and go in pairs or rings
// where one alone is blocked. A deeper search splits, merges and reseeds clusters, and
// recombines the outcomes, on contracted graphs where one move shifts a whole
// community.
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

	breach int // only inside the search
}

// A Searcher looks for clusterings of one problem. Its results depend on the
// seed and the sequence of calls, not on the number of threads. Every method
// returns an allowed clustering, even when its context has ended; only links can
// make it find none.
type Searcher struct {
	exact goal
	goal  goal // exact, with its graph rounded
	rng   *rand.Rand
	pool  *parallel.Pool
	// elite holds the best distinct clusterings met, best first, valued by goal.
	elite  []Clustering
	shown  shown
	effort effort
}

// shown is the last leader, and what a caller got for it.
type shown struct {
	leader []int32
	as     Clustering
}

const (
	eliteSize = 6
	// Backtracking that mends a clustering gets about as long as a small polish.
	placementSteps = 20_000
	// So do its random moves; but the first guess, with nothing to fall back on, gets far more.
	mendingSweeps, firstMendingSweeps = 50, 5000
)

// New returns a searcher for p, where 1 ≤ k ≤ n.
func New(p problem.Problem, seed uint64, pool *parallel.Pool) *Searcher {
	exact := newGoal(p)
	rounded := exact
	rounded.Graph = exact.Graph.Rounded()
	rounded.Weights = rounded.Graph
	return &Searcher{exact: exact, goal: rounded, effort: effortFor(p.Len()), rng: rand.New(rand.NewPCG(seed, 0x5ea5c4)), pool: pool}
}

// Better reports whether c beats other by more than rounding.
func (c Clustering) Better(other Clustering) bool {
	return c.Labels != nil && (other.Labels == nil || c.breach < other.breach || c.breach == other.breach && improves(c.Value, other.Value))
}

// Guess returns the best clustering after one multilevel start.
func (s *Searcher) Guess(ctx context.Context) Clustering {
	first := attempt{goal: s.goal, rng: s.rng}.multilevel(ctx, 1.25)
	s.admit(s.goal.mended(ctx, first, firstMendingSweeps))
	return s.best(ctx)
}

// Adopt returns the best clustering after repairing and polishing the given labels.
func (s *Searcher) Adopt(ctx context.Context, labels []int32) Clustering {
	s.admit(s.goal.polished(ctx, labels))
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

// admit files c among the elite. In a tie the earlier clustering stays.
func (s *Searcher) admit(c Clustering) {
	if c.Labels == nil {
		return
	}
	at := 0
	for at < len(s.elite) && s.elite[at].Better(c) {
		at++
	}
	if at == len(s.elite) || c.Better(s.elite[at]) {
		s.elite = slices.Insert(s.elite, at, c)
		s.elite = s.elite[:min(len(s.elite), eliteSize)]
	}
}

// best returns the leader, polished and valued on the exact weights.
func (s *Searcher) best(ctx context.Context) Clustering {
	if len(s.elite) == 0 {
		return Clustering{}
	}
	if leader := s.elite[0]; s.shown.leader == nil || &s.shown.leader[0] != &leader.Labels[0] {
		s.shown = shown{leader.Labels, s.exactly(ctx, leader, s.goal.Graph.SameNumbers(s.exact.Graph))}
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
	return newGoal(p).polished(ctx, labels).ifAllowed()
}

// ifAllowed returns c, or none if it breaks a limit.
func (c Clustering) ifAllowed() Clustering {
	if c.breach > 0 {
		return Clustering{}
	}
	return c
}

func (g goal) polished(ctx context.Context, labels []int32) Clustering {
	return g.mended(ctx, refined(ctx, g, labels).outcome(), mendingSweeps)
}

func refined(ctx context.Context, g goal, labels []int32) *state {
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
	return Clustering{Labels: s.labels, Value: s.value(), breach: s.breach}
}
