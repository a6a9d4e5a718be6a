package branchcut

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/lp"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/internal/relax/sdp"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// A round is this many steps and a bound.
	roundLength = 10
	// Every so many rounds the iterate is rounded and polished.
	roundingInterval = 4
)

// A seat works on one branch after another. While it plays a round it only reads the explorer.
type seat struct {
	*branch  // nil while the seat is free
	explorer *explorer
	ws       *linalg.Workspace
	cone     *sdp.Solver // kept for its arrays

	// The rest is of the branch, from its first round on.
	relaxed *relaxation
	steps   stepper
	pace    pace
	rounds  int
	// withoutCone is where the steps without the cone ended, if the cone has taken over, and their lead.
	withoutCone *start
	leadWithout float64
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

func (s *seat) take(b *branch) { *s = seat{branch: b, explorer: s.explorer, ws: s.ws, cone: s.cone} }

func (s *seat) threads() *parallel.Pool { return (*blas.Engine)(s.ws).Pool() }

// play runs one round. With shared, other seats are at work too.
func (s *seat) play(ctx context.Context, length int, shared bool) report {
	r := report{bound: math.Inf(1)}
	if s.ws == nil {
		s.ws = linalg.NewWorkspace(s.explorer.set.Threads)
	}
	s.threads().Alone = shared
	if s.relaxed == nil {
		s.relaxed = newRelaxation(s.explorer.problem, s.decisions, s.explorer.highest > 0)
		r.err, s.start = s.begin(s.firstKind(), s.start), nil
	}
	if r.err == nil {
		r.err = s.steps.run(ctx, length, &s.pace, &r)
	}
	if errors.Is(r.err, lp.ErrTooLarge) && s.mayUseCone() {
		r.err = s.begin(WithCone, nil)
		return r
	}
	if r.err != nil {
		return r
	}
	r.value += s.relaxed.constant
	if r.bound = s.relaxed.widen(r.bound); s.explorer.set.KeepProof && r.bound < s.own {
		r.multipliers = s.steps.Multipliers()
	}
	if r.bound > s.explorer.cutoff {
		r.err = s.steer(ctx, &r)
	}
	return r
}

func (s *seat) save() *start {
	it := &model.Iterate{Multipliers: s.steps.Multipliers(), Mass: s.relaxed.mass, P: s.steps.Point(), Penalty: s.steps.penalty()}
	return &start{it, s.decisions, s.relaxed.reach, s.pace.tips}
}

// steer rounds the iterate now and then, and changes the kind of step or splits the branch if it has stalled.
func (s *seat) steer(ctx context.Context, r *report) error {
	e := s.explorer
	s.rounds++
	s.pace.observe(*r, e.cutoff)
	stalled := s.steps.adapt(&s.pace)
	if l, ok := s.steps.(*linearSteps); ok && !stalled && l.best != e.best.Value {
		if _, holds := s.relaxed.guide(e.best.Labels); holds {
			return s.begin(WithoutCone, s.save())
		}
	}
	if s.turnsToCone(stalled) {
		s.withoutCone, s.leadWithout = s.save(), s.pace.Lead()
		s.round(ctx, newReading(s.withoutCone.P, s.relaxed.mass), r)
		// Multipliers that leave a wide lead only mislead the cone.
		if !s.pace.isBelow(wideLead) {
			return s.begin(WithCone, nil)
		}
		return s.begin(WithCone, s.withoutCone)
	}
	if stalled = stalled || e.set.Rounds > 0 && s.rounds >= e.set.Rounds; !stalled && s.rounds%roundingInterval != 0 {
		return nil
	}
	reading := newReading(s.steps.Point(), s.relaxed.mass)
	s.round(ctx, reading, r)
	r.stalled = stalled && e.set.Steps == Uncut
	// A better clustering may close the branch as it is.
	if stalled && !r.stalled && !r.found.Better(e.best) {
		s.divide(reading, r)
	}
	return nil
}

func (s *seat) round(ctx context.Context, reading reading, r *report) {
	r.found = s.explorer.set.Polish(ctx, graph.Lower(reading.round(cmp.Or(s.relaxed.K, s.groups)), s.group))
	r.work += s.explorer.set.PolishWork
}

// divide splits the branch. A split on a weight that dwarfs the value takes it out
// of one half, and sums it in the other.
func (s *seat) divide(reading reading, r *report) {
	c, ok := s.relaxed.heaviest, true
	if c.score <= dwarfing*math.Abs(s.explorer.cutoff) {
		c, ok = reading.mostDoubtful(s.relaxed.Required, s.relaxed.foes)
	}
	if !ok {
		r.bound, r.multipliers = s.explorer.lowest, s.tooManyClusters()
		return
	}
	first := graph.FirstMembers(s.group)
	if r.split = (&split{i: first[c.a], j: -1, start: s.withoutCone}); c.b >= 0 {
		r.split.j = first[c.b]
	}
	if s.withoutCone == nil || s.pace.Lead() < coneShare*s.leadWithout {
		r.split.start = s.save()
	}
}

// tooManyClusters returns the multipliers for a branch whose groups, over k of
// them, must each be a cluster. They make B = tI, for a bound of Tr A − (n − k)t.
func (s *seat) tooManyClusters() *model.Multipliers {
	m := &model.Multipliers{Y: make([]float64, s.groups), B: polytope.NewTriangle(s.groups)}
	t := -2 * s.explorer.lowest
	for i, mass := range s.relaxed.mass {
		s.relaxed.rows.Row(m.Y[i:i+1], i, i)
		m.Y[i] /= 2 * mass
		t += 4 * math.Abs(m.Y[i])
	}
	for i := range m.Y {
		m.Y[i], m.B.Row(i)[i] = m.Y[i]-t/2, t
	}
	return m
}
