package exact

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// A round is this many iterations and a bound, which costs about two more.
	roundLength = 10
	// Progress waits on new cuts far more than on accuracy, so they come often.
	separationInterval, newCutsPerNode = 5, 15
	// Every so many rounds the iterate is rounded and polished.
	roundingInterval = 4
)

// iterationWork estimates one iteration, with its share of the round's other work.
func iterationWork(nodes, cuts int) float64 {
	n := float64(nodes)
	return n*n*(0.03*n+22) + 40*float64(cuts) + 2e4
}

// A seat is a solver at work on one branch after another. While it plays a round
// it only reads the tree.
type seat struct {
	*branch // nil while the seat is free
	tree    *tree
	solver  *engine.Solver

	// relaxed is nil until the branch's first round.
	relaxed     *kkt.Problem
	constraints engine.Constraints
	pace        pace
}

// A report is what one round found.
type report struct {
	iterations  int
	work        float64
	value       float64
	bound       float64
	multipliers *engine.Multipliers
	found       search.Clustering
	split       *split
	stalled     bool // and not split
	err         error
}

type split struct {
	i, j    int32
	iterate *engine.Iterate
}

func (s *seat) take(b *branch) { s.branch, s.relaxed, s.pace = b, nil, pace{} }

func (s *seat) begin() (err error) {
	p := s.tree.problem
	if s.relaxed, err = s.relaxation(p); err != nil {
		return err
	}
	s.constraints = s.decisions.constraints(p)
	from := s.start
	if s.start = nil; from == nil {
		return s.solver.Tighten(s.relaxed, s.constraints, nil, nil)
	}
	return s.solver.Tighten(s.relaxed, s.constraints, from.Iterate, s.from(from.decisions))
}

// play runs one round. With shared, other seats are at work too.
func (s *seat) play(ctx context.Context, length int, shared bool) report {
	r := report{bound: math.Inf(1)}
	if s.solver == nil {
		s.solver = engine.NewSolver(s.groups, linalg.NewWorkspace(s.tree.set.Threads))
	}
	(*blas.Engine)(s.solver.Workspace()).Pool().Alone = shared
	if s.relaxed == nil {
		r.err = s.begin()
	}
	if r.err == nil {
		r.err = s.iterate(ctx, length, &r)
	}
	if r.err == nil && r.bound > s.tree.cutoff() {
		s.steer(ctx, &r)
	}
	return r
}

// iterate runs the round's iterations, and takes their bound.
func (s *seat) iterate(ctx context.Context, length int, r *report) error {
	for ; r.iterations < length; r.iterations++ {
		if done := s.solver.Progress().Iteration; !s.tree.set.NoCuts && done > 0 && done%separationInterval == 0 {
			s.solver.Separate(newCutsPerNode*s.groups, mostCuts(s.groups, s.tree.set.MaxIter))
		}
		if _, err := s.solver.Step(ctx); err != nil {
			return err
		}
		r.work += iterationWork(s.groups, s.solver.Cuts())
	}
	bound, err := s.solver.Bound(ctx)
	if err != nil {
		return err
	}
	r.bound, r.value = bound+s.tree.massRounding(s.decisions, bound), s.solver.Value()
	if s.tree.set.KeepProof && r.bound < s.own {
		r.multipliers = s.solver.Multipliers()
	}
	return nil
}

// steer rounds the iterate now and then, and either splits the branch or sets ρ for the next round.
func (s *seat) steer(ctx context.Context, r *report) {
	t := s.tree
	s.pace.observe(r.bound, r.value, t.cutoff())
	stalled := s.pace.stalled() || s.pace.rounds() == t.set.Rounds
	if !stalled {
		s.solver.ScalePenalty(s.pace.penaltyFactor(s.solver.Progress().Penalty, s.solver.TakeMoves()))
		if s.pace.rounds()%roundingInterval != 0 {
			return
		}
	}
	e := newEmbedding(s.solver.Factor(), s.relaxed.Roots())
	if r.found = s.polish(ctx, s.decisions.lower(e.round(t.problem.K))); !stalled {
		return
	}
	if r.stalled = t.set.NoCuts; r.stalled {
		return
	}
	a, b, ok := e.mostDoubtful(s.constraints)
	if !ok {
		r.bound, r.multipliers = t.lowest, s.tooManyClusters()
		return
	}
	first := graph.FirstMembers(s.group)
	if r.split = (&split{i: first[a], j: -1, iterate: s.solver.Save()}); b >= 0 {
		r.split.j = first[b]
	}
}

func (s *seat) polish(ctx context.Context, labels []int32) search.Clustering {
	p := s.tree.problem
	switch {
	case !s.tree.set.Unpolished:
		return search.Polish(ctx, p, labels)
	case p.Allows(labels) != nil:
		return search.Clustering{}
	}
	return search.Clustering{Labels: labels, Value: p.Value(labels)}
}

// tooManyClusters returns the multipliers for a branch whose groups, over k of
// them, must each be a cluster. They make B = tI, for a bound of Tr A − (n − k)t.
func (s *seat) tooManyClusters() *engine.Multipliers {
	m := &engine.Multipliers{Y: make([]float64, s.groups), B: polytope.NewTriangle(s.groups)}
	t := -2 * s.tree.lowest
	for i, mass := range s.relaxed.Masses() {
		m.Y[i] = s.relaxed.Weights().At(i, i) / mass / 2
		t += 4 * math.Abs(m.Y[i])
	}
	for i := range m.Y {
		m.Y[i], m.B.Row(i)[i] = m.Y[i]-t/2, t
	}
	return m
}
