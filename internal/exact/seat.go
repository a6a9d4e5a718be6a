package exact

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/internal/search"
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
// it only reads the explorer.
type seat struct {
	*branch  // nil while the seat is free
	explorer *explorer
	solver   *engine.Solver

	// relaxed is nil until the branch's first round.
	relaxed *relaxation
	pace    pace
}

// A report is what one round found.
type report struct {
	iterations  int
	work        float64
	value       float64
	bound       float64
	multipliers *model.Multipliers
	found       search.Clustering
	split       *split
	stalled     bool // and not split
	err         error
}

type split struct {
	i, j  int32
	start *start
}

func (s *seat) take(b *branch) { s.branch, s.relaxed, s.pace = b, nil, pace{} }

func (s *seat) begin() (err error) {
	if s.relaxed, err = newRelaxation(s.explorer.problem, s.decisions); err != nil {
		return err
	}
	// An iterate of far heavier weights is all noise here.
	from := s.start
	if s.start = nil; from == nil || from.scale > dwarfing*s.relaxed.Scale() {
		return s.solver.Tighten(s.relaxed.Problem, s.relaxed.Constraints, nil, nil)
	}
	return s.solver.Tighten(s.relaxed.Problem, s.relaxed.Constraints, from.Iterate, s.from(from.decisions))
}

// play runs one round. With shared, other seats are at work too.
func (s *seat) play(ctx context.Context, length int, shared bool) report {
	r := report{bound: math.Inf(1)}
	if s.solver == nil {
		s.solver = engine.NewSolver(s.groups, linalg.NewWorkspace(s.explorer.set.Threads))
	}
	(*blas.Engine)(s.solver.Workspace()).Pool().Alone = shared
	if s.relaxed == nil {
		r.err = s.begin()
	}
	if r.err == nil {
		r.err = s.iterate(ctx, length, &r)
	}
	if r.err == nil && r.bound > s.explorer.cutoff {
		s.steer(ctx, &r)
	}
	return r
}

// iterate runs the round's iterations, and takes their bound.
func (s *seat) iterate(ctx context.Context, length int, r *report) error {
	for ; r.iterations < length; r.iterations++ {
		if done := s.solver.Progress().Iteration; !s.explorer.set.NoCuts && done > 0 && done%separationInterval == 0 {
			s.solver.Separate(newCutsPerNode*s.groups, mostCuts(s.groups, s.explorer.set.MaxIter))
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
	r.bound, r.value = s.relaxed.widen(bound), s.solver.Value()
	if s.explorer.set.KeepProof && r.bound < s.own {
		r.multipliers = s.solver.Multipliers()
	}
	return nil
}

// steer rounds the iterate now and then, and either splits the branch or sets ρ for the next round.
func (s *seat) steer(ctx context.Context, r *report) {
	t := s.explorer
	s.pace.observe(r.bound, r.value, t.cutoff)
	stalled := s.pace.stalled() || s.pace.Len() == t.set.Rounds
	if !stalled {
		s.solver.ScalePenalty(s.pace.penaltyFactor(s.solver.Progress().Penalty, s.solver.TakeMoves()))
		if s.pace.Len()%roundingInterval != 0 {
			return
		}
	}
	e := newEmbedding(s.solver.Factor(), s.relaxed.Roots())
	if r.found = s.polish(ctx, graph.Lower(e.round(t.problem.K), s.group)); !stalled {
		return
	}
	if r.stalled = t.set.NoCuts; r.stalled {
		return
	}
	a, b, ok := s.relaxed.giant(max(math.Abs(t.cutoff), math.Abs(r.found.Value)))
	if !ok {
		a, b, ok = e.mostDoubtful(s.relaxed.Constraints)
	}
	if !ok {
		r.bound, r.multipliers = t.lowest, s.tooManyClusters()
		return
	}
	first := graph.FirstMembers(s.group)
	if r.split = (&split{i: first[a], j: -1, start: &start{s.solver.Save(), s.decisions, s.relaxed.Scale()}}); b >= 0 {
		r.split.j = first[b]
	}
}

func (s *seat) polish(ctx context.Context, labels []int32) search.Clustering {
	p := s.explorer.problem
	switch {
	case !s.explorer.set.Unpolished:
		return search.Polish(ctx, p, labels)
	case p.Allows(labels) != nil:
		return search.Clustering{}
	}
	return search.Clustering{Labels: labels, Value: p.Value(labels)}
}

// tooManyClusters returns the multipliers for a branch whose groups, over k of
// them, must each be a cluster. They make B = tI, for a bound of Tr A − (n − k)t.
func (s *seat) tooManyClusters() *model.Multipliers {
	m := &model.Multipliers{Y: make([]float64, s.groups), B: polytope.NewTriangle(s.groups)}
	t := -2 * s.explorer.lowest
	for i, mass := range s.relaxed.Masses() {
		m.Y[i] = s.relaxed.Weights().At(i, i) / mass / 2
		t += 4 * math.Abs(m.Y[i])
	}
	for i := range m.Y {
		m.Y[i], m.B.Row(i)[i] = m.Y[i]-t/2, t
	}
	return m
}
