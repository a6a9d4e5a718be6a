// Package search finds good clusterings. It proves nothing.
//
// Starts come from a multilevel scheme, or from k-means on an embedding: the
// leading eigenvectors, or a factor of the relaxation's solution. Single-node
// moves polish each. A deeper search splits, merges and reseeds clusters, and
// recombines the outcomes, on contracted graphs where one move shifts a whole
// community.
package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Clustering has k non-empty clusters, numbered in order of first appearance.
// Its labels are nil if none was found.
type Clustering struct {
	Labels []int32
	Value  float64
}

// A Searcher looks for clusterings of one problem. Its results depend on the
// seed and the sequence of calls, not on the number of threads. Every method
// returns an allowed clustering, even when its context has ended; only links can
// make it find none.
type Searcher struct {
	exact problem.Problem
	p     problem.Problem // exact, with its graph rounded
	rng   *rand.Rand
	pool  *parallel.Pool
	// elite holds the best distinct clusterings met, best first, valued on p.
	elite []Clustering
}

const (
	eliteSize = 6
	// Backtracking that mends a clustering gets about as long as a small polish.
	placementSteps = 20_000
)

// New returns a searcher for p, where 1 ≤ k ≤ n.
func New(p problem.Problem, seed uint64, pool *parallel.Pool) *Searcher {
	rounded := p
	rounded.Graph = p.Graph.Rounded()
	return &Searcher{exact: p, p: rounded, rng: rand.New(rand.NewPCG(seed, 0x5ea5c4)), pool: pool}
}

// improves reports whether value a beats value b by more than rounding.
func improves(a, b float64) bool { return a-b > 4*tieTolerance*math.Abs(b) }

// Better reports whether c beats other by more than rounding.
func (c Clustering) Better(other Clustering) bool {
	return c.Labels != nil && (other.Labels == nil || improves(c.Value, other.Value))
}

// Guess returns the best clustering after one multilevel start.
func (s *Searcher) Guess(ctx context.Context) Clustering {
	s.admit(allowed(ctx, s.p, s.multilevel(ctx, 1.25, 0, s.rng)))
	return s.best(ctx)
}

// Adopt returns the best clustering after repairing and polishing the given labels.
func (s *Searcher) Adopt(ctx context.Context, labels []int32) Clustering {
	s.admit(Polish(ctx, s.p, labels))
	return s.best(ctx)
}

// Round returns the best clustering after several starts from the embedding f,
// which has a row for each node. X ≈ f·fᵀ rounds the relaxation's solution X.
func (s *Searcher) Round(ctx context.Context, f *linalg.Dense, starts int) Clustering {
	clouds := []*cloud{newCloud(f, s.p.Graph.Mass, false, !s.p.AssignAll), newCloud(f, s.p.Graph.Mass, true, false)}
	s.explore(starts, func(start int, rng *rand.Rand) Clustering {
		return Polish(ctx, s.p, clouds[start%2].cluster(ctx, s.p.K, linalg.NewWorkspace(1), rng))
	})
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
	if c.Labels == nil || s.p.Limited() && s.p.Allows(c.Labels) != nil {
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
	if s.p.Graph.SameNumbers(s.exact.Graph) {
		return s.elite[0]
	}
	return polished(ctx, s.exact, s.elite[0].Labels)
}

// Polish completes, repairs and polishes any labels below p.K. It shares no
// state, so goroutines may call it at once.
func Polish(ctx context.Context, p problem.Problem, labels []int32) Clustering {
	if p.K > p.Len() {
		return Clustering{}
	}
	return allowed(ctx, p, polished(ctx, p, labels))
}

// allowed returns c or, if that breaks a limit, what backtracking makes of it.
func allowed(ctx context.Context, p problem.Problem, c Clustering) Clustering {
	if !p.Limited() || p.Allows(c.Labels) == nil {
		return c
	}
	placed, err := p.Place(c.Labels, placementSteps)
	if err != nil {
		return Clustering{}
	}
	return polished(ctx, p, placed)
}

// polished completes labels on p, repairs them as far as single moves can, and
// moves nodes while that gains.
func polished(ctx context.Context, p problem.Problem, labels []int32) Clustering {
	st := newState(p, p.K, labels)
	st.complete()
	st.repair()
	st.polish(ctx)
	st.releaseIdle()
	graph.Renumber(st.labels, p.K)
	return Clustering{Labels: st.labels, Value: p.Value(st.labels)}
}
