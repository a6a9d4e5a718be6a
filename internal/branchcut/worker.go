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

// A worker solves the relaxation of one branch after another. During a round it only reads the
// tree search, so workers can run side by side.
type worker struct {
	*branch   // nil while the worker is free
	search    *treeSearch
	ws        *linalg.Workspace
	sdpSolver *sdp.Solver // kept for its arrays

	// The rest is of the branch, from its first round on.
	relaxed *relaxation
	steps   stepper
	history history
	rounds  int
	// If SDP steps have taken over, these are the last iterate of the LP steps and its gap.
	lastLP    *warmStart
	lastLPGap float64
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
	start *warmStart
}

func (w *worker) take(b *branch) {
	*w = worker{branch: b, search: w.search, ws: w.ws, sdpSolver: w.sdpSolver}
}

func (w *worker) threads() *parallel.Pool { return (*blas.Engine)(w.ws).Pool() }

// advance runs one round. With shared, other workers are at work too.
func (w *worker) advance(ctx context.Context, length int, shared bool) report {
	r := report{bound: math.Inf(1)}
	if w.ws == nil {
		w.ws = linalg.NewWorkspace(w.search.set.Threads)
	}
	w.threads().Alone = shared
	if w.relaxed == nil {
		w.relaxed = newRelaxation(w.search.problem, w.decisions, w.search.highest > 0)
		r.err, w.start = w.begin(w.firstKind(), w.start), nil
	}
	if r.err == nil {
		r.err = w.steps.run(ctx, length, &w.history, &r)
	}
	if errors.Is(r.err, lp.ErrTooLarge) && w.mayUseSDP() {
		r.err = w.begin(SDP, nil)
		return r
	}
	if r.err != nil {
		return r
	}
	r.value += w.relaxed.constant
	if r.bound = w.relaxed.boundOnBranch(r.bound); w.search.set.KeepProof && r.bound < w.own {
		r.multipliers = w.steps.Multipliers()
	}
	if r.bound > w.search.cutoff {
		r.err = w.review(ctx, &r)
	}
	return r
}

func (w *worker) save() *warmStart {
	it := &model.Iterate{Multipliers: w.steps.Multipliers(), Mass: w.relaxed.mass, P: w.steps.Point(), Penalty: w.steps.penalty()}
	return &warmStart{it, w.decisions, w.relaxed.maxDensity, w.history.tips}
}

// review rounds the iterate now and then, and changes the kind of step or splits the branch if it has stalled.
func (w *worker) review(ctx context.Context, r *report) error {
	ts := w.search
	w.rounds++
	w.history.observe(*r, ts.cutoff)
	stalled := w.steps.adapt(&w.history)
	if l, ok := w.steps.(*lpSteps); ok && !stalled && l.best != ts.best.Value {
		if _, holds := w.relaxed.guide(ts.best.Labels); holds {
			return w.begin(LP, w.save())
		}
	}
	if w.switchesToSDP(stalled) {
		w.lastLP, w.lastLPGap = w.save(), w.history.Gap()
		w.round(ctx, newFractional(w.lastLP.P, w.relaxed.mass), r)
		// LP multipliers that leave a wide gap are a worse start for the SDP than zero.
		if !w.history.gapIsBelow(wideGap) {
			return w.begin(SDP, nil)
		}
		return w.begin(SDP, w.lastLP)
	}
	if stalled = stalled || ts.set.Rounds > 0 && w.rounds >= ts.set.Rounds; !stalled && w.rounds%roundingInterval != 0 {
		return nil
	}
	x := newFractional(w.steps.Point(), w.relaxed.mass)
	w.round(ctx, x, r)
	r.stalled = stalled && ts.set.Steps == Uncut
	// A better clustering may close the branch as it is.
	if stalled && !r.stalled && !r.found.Better(ts.best) {
		w.chooseSplit(x, r)
	}
	return nil
}

func (w *worker) round(ctx context.Context, x fractional, r *report) {
	r.found = w.search.set.Polish(ctx, graph.Lower(x.round(cmp.Or(w.relaxed.K, w.groups)), w.group))
	r.work += w.search.set.PolishWork
}

// chooseSplit puts the branching decision in the report. A weight that dwarfs the value comes
// first: one child loses it, and the other has it inside a group.
func (w *worker) chooseSplit(x fractional, r *report) {
	c, ok := w.relaxed.heaviest, true
	if c.score <= dominantRatio*math.Abs(w.search.cutoff) {
		c, ok = x.mostFractional(w.relaxed.Required, w.relaxed.cannotLink)
	}
	if !ok {
		r.bound, r.multipliers = w.search.lowest, w.tooManyClusters()
		return
	}
	first := graph.FirstMembers(w.group)
	if r.split = (&split{i: first[c.a], j: -1, start: w.lastLP}); c.b >= 0 {
		r.split.j = first[c.b]
	}
	if w.lastLP == nil || w.history.Gap() < sdpGapShare*w.lastLPGap {
		r.split.start = w.save()
	}
}

// tooManyClusters returns the multipliers for a branch whose groups, over k of
// them, must each be a cluster. They make B = tI, for a bound of Tr A − (n − k)t.
func (w *worker) tooManyClusters() *model.Multipliers {
	m := &model.Multipliers{Y: make([]float64, w.groups), B: polytope.NewTriangle(w.groups)}
	t := -2 * w.search.lowest
	for i, mass := range w.relaxed.mass {
		w.relaxed.rows.Row(m.Y[i:i+1], i, i)
		m.Y[i] /= 2 * mass
		t += 4 * math.Abs(m.Y[i])
	}
	for i := range m.Y {
		m.Y[i], m.B.Row(i)[i] = m.Y[i]-t/2, t
	}
	return m
}
