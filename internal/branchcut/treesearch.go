package branchcut

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/lp"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A branch is a leaf of the tree that is not yet closed.
type branch struct {
	*node
	decisions
	// inherited is the lowest bound of its ancestors.
	inherited float64
	start     *warmStart // nil to start from zero
}

func (b *branch) bound() float64 { return min(b.inherited, b.own) }

// A warmStart is an ancestor's last iterate, with its maxDensity and the size of its stars.
type warmStart struct {
	*model.Iterate
	decisions  decisions
	maxDensity float64
	tips       int
}

// A treeSearch holds the tree of branches, the best clustering, and the workers.
type treeSearch struct {
	problem problem.Problem
	set     Settings
	pool    *parallel.Pool
	budget  memoryBudget
	// Every clustering's value lies above lowest, and not above highest.
	lowest, highest float64

	best search.Clustering
	// cutoff is the highest bound at which a branch is closed.
	cutoff float64
	// scale is the mean magnitude of the best clustering's densities.
	scale   float64
	root    *node
	waiting []*branch // by rising bound
	workers []*worker

	value                float64
	work                 float64
	iterations, branches int
	stalled, outgrown    bool
	// finished is the ending once no branch is left to take up.
	finished Ending
}

func newTreeSearch(p problem.Problem, best search.Clustering, from *Tree, set Settings) *treeSearch {
	ts := &treeSearch{problem: p, set: set, pool: parallel.NewPool(set.Threads), root: newNode(nil)}
	ts.lowest, ts.highest = valueRange(p)
	ts.cutoff = ts.lowest
	ts.offer(best)
	first := &branch{node: ts.root, decisions: noDecisions(p), inherited: math.Inf(1)}
	ts.budget = newMemoryBudget(first.groups, p.Trace(), set)
	ts.restore(first, cmp.Or(from, Leaf(math.Inf(1), nil)))
	ts.value = ts.root.bound
	for range ts.budget.workers {
		ts.workers = append(ts.workers, &worker{search: ts})
	}
	return ts
}

// valueRange returns a number below every value, and 0 if none is positive or else +Inf.
func valueRange(p problem.Problem) (lowest, highest float64) {
	lowest, positive := p.Extremes()
	if positive {
		highest = math.Inf(1)
	}
	return 2*float64(p.Trace())*lowest - 1, highest
}

// restore rebuilds a saved tree below b, and queues its open leaves.
func (ts *treeSearch) restore(b *branch, t *Tree) {
	if m := t.Multipliers; m != nil && len(m.Y) == b.groups && m.LowRank == nil {
		b.start = &warmStart{Iterate: &model.Iterate{Multipliers: m, Mass: b.masses(ts.problem)}, decisions: b.decisions, tips: m.MostTips()}
	}
	if b.node.lower(t.Own, t.Multipliers); t.IsLeaf() {
		if t.LeftBy == ts.set.Shard && t.LeftBy.Count > 1 {
			b.leftBy, ts.finished = t.LeftBy, ShareClosed
		} else if b.bound() > ts.cutoff {
			ts.wait(b)
		}
		return
	}
	for side, child := range b.split(t.I, t.J, b.start) {
		ts.restore(child, t.Children[side])
	}
}

func (ts *treeSearch) wait(b *branch) {
	at, _ := slices.BinarySearchFunc(ts.waiting, b, func(x, y *branch) int { return cmp.Compare(x.bound(), y.bound()) })
	ts.waiting = slices.Insert(ts.waiting, at, b)
}

func (ts *treeSearch) offer(c search.Clustering) {
	if c.Labels != nil && (ts.best.Labels == nil || c.Value > ts.best.Value && ts.problem.Beats(c.Labels, ts.best.Labels)) {
		ts.best, ts.cutoff, ts.scale = c, ts.set.Cutoff(c), 0
		for _, density := range ts.problem.Densities(c.Labels) {
			ts.scale += math.Abs(density) / float64(ts.problem.Trace())
		}
	}
}

// assignWorkers gives each free worker the waiting branch with the highest bound.
func (ts *treeSearch) assignWorkers(ctx context.Context) {
	for _, w := range ts.workers {
		if w.branch != nil && w.bound() <= ts.cutoff {
			w.branch = nil
		}
		for w.branch == nil && len(ts.waiting) > 0 && ctx.Err() == nil {
			last := len(ts.waiting) - 1
			b := ts.waiting[last]
			ts.waiting[last], ts.waiting = nil, ts.waiting[:last]
			if b.bound() <= ts.cutoff {
				continue
			}
			if ts.branches++; b.leaveNoChoice(ts.problem) {
				ts.enumerate(b)
			} else {
				w.take(b)
			}
		}
	}
}

// enumerate closes a branch that has at most one clustering.
func (ts *treeSearch) enumerate(b *branch) {
	if b.groups < ts.problem.K || ts.problem.Allows(b.group) != nil {
		b.node.lower(math.Inf(-1), nil)
		return
	}
	only := search.Clustering{Labels: b.group, Value: ts.problem.Value(b.group)}
	ts.offer(only)
	b.node.lower(min(only.Value+ts.problem.Rounding(b.group), ts.highest), nil)
}

func (ts *treeSearch) busyWorkers() (busy []*worker) {
	for _, w := range ts.workers {
		if w.branch != nil {
			busy = append(busy, w)
		}
	}
	return busy
}

func (ts *treeSearch) ending(ctx context.Context) (Ending, bool) {
	switch {
	case len(ts.waiting)+len(ts.busyWorkers()) == 0:
		return ts.finished, true
	case ctx.Err() != nil:
		return Interrupted, true
	case ts.stalled:
		return Stalled, true
	case ts.set.Work > 0 && ts.work >= ts.set.Work:
		return OutOfWork, true
	case ts.set.MaxIter > 0 && ts.iterations >= ts.set.MaxIter:
		return OutOfIter, true
	}
	return OutOfMemory, ts.outgrown || !ts.fitMemory()
}

// runRound advances each busy worker's branch, and then takes in what each found, in order.
func (ts *treeSearch) runRound(ctx context.Context) error {
	busy := ts.busyWorkers()
	length := roundLength
	if left := ts.set.MaxIter - ts.iterations; ts.set.MaxIter > 0 {
		busy = busy[:min(len(busy), left)]
		length = min(length, left/len(busy))
	}
	reports := make([]report, len(busy))
	ts.pool.For(len(busy), func(at, _ int) { reports[at] = busy[at].advance(ctx, length, len(busy) > 1) })
	for at, r := range reports {
		if errors.Is(r.err, lp.ErrTooLarge) {
			ts.outgrown = true
		} else if r.err != nil && ctx.Err() == nil {
			return r.err
		}
		b := busy[at].branch
		ts.work, ts.iterations = ts.work+r.work, ts.iterations+r.iterations
		if b.node == ts.root && !math.IsInf(r.bound, 1) {
			ts.value = r.value
		}
		ts.offer(r.found)
		b.node.lower(r.bound, r.multipliers)
		if ts.stalled = r.stalled; r.split != nil {
			for _, child := range b.split(r.split.i, r.split.j, r.split.start) {
				ts.wait(child)
			}
			busy[at].branch = nil
		}
	}
	return nil
}

// split gives b its two children, which will go on from the given start.
func (b *branch) split(i, j int32, from *warmStart) (children [2]*branch) {
	b.i, b.j = i, j
	for side, d := range b.decisions.split(i, j) {
		b.children[side] = newNode(b.node)
		children[side] = &branch{node: b.children[side], decisions: d, inherited: b.bound(), start: from}
	}
	b.passUp()
	return children
}

func (ts *treeSearch) outcome() Outcome {
	o := Outcome{
		Best: ts.best, Bound: ts.root.bound, Value: ts.value, Work: ts.work,
		Iterations: ts.iterations, Branches: ts.branches, Open: len(ts.waiting) + len(ts.busyWorkers()),
	}
	if ts.set.KeepProof && !math.IsInf(o.Bound, 1) {
		o.Tree = ts.root.tree()
	}
	return o
}
