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
	start     *start // nil to start from zero
}

func (b *branch) bound() float64 { return min(b.inherited, b.own) }

// A start is an ancestor's last iterate, with the reach of its weights and the size of its stars.
type start struct {
	*model.Iterate
	decisions decisions
	reach     float64
	tips      int
}

// An explorer is the whole search.
type explorer struct {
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
	seats   []*seat

	value                float64
	work                 float64
	iterations, branches int
	stalled, outgrown    bool
	// finished is the ending once no branch is left to take up.
	finished Ending
}

func newExplorer(p problem.Problem, best search.Clustering, from *Tree, set Settings) *explorer {
	e := &explorer{problem: p, set: set, pool: parallel.NewPool(set.Threads), root: newNode(nil)}
	e.lowest, e.highest = valueRange(p)
	e.cutoff = e.lowest
	e.offer(best)
	first := &branch{node: e.root, decisions: noDecisions(p), inherited: math.Inf(1)}
	e.budget = newMemoryBudget(first.groups, p.Trace(), set)
	e.plant(first, cmp.Or(from, Leaf(math.Inf(1), nil)))
	e.value = e.root.bound
	for range e.budget.seats {
		e.seats = append(e.seats, &seat{explorer: e})
	}
	return e
}

// valueRange returns a number below every value, and 0 if none is positive or else +Inf.
func valueRange(p problem.Problem) (lowest, highest float64) {
	lowest, positive := p.Extremes()
	if positive {
		highest = math.Inf(1)
	}
	return 2*float64(p.Trace())*lowest - 1, highest
}

// plant grows the given tree at b, and leaves its open leaves waiting.
func (e *explorer) plant(b *branch, t *Tree) {
	if m := t.Multipliers; m != nil && len(m.Y) == b.groups && m.LowRank == nil {
		b.start = &start{Iterate: &model.Iterate{Multipliers: m, Mass: b.masses(e.problem)}, decisions: b.decisions, tips: m.MostTips()}
	}
	if b.node.lower(t.Own, t.Multipliers); t.IsLeaf() {
		if t.LeftBy == e.set.Shard && t.LeftBy.Count > 1 {
			b.leftBy, e.finished = t.LeftBy, ShareClosed
		} else if b.bound() > e.cutoff {
			e.wait(b)
		}
		return
	}
	for side, child := range b.split(t.I, t.J, b.start) {
		e.plant(child, t.Children[side])
	}
}

func (e *explorer) wait(b *branch) {
	at, _ := slices.BinarySearchFunc(e.waiting, b, func(x, y *branch) int { return cmp.Compare(x.bound(), y.bound()) })
	e.waiting = slices.Insert(e.waiting, at, b)
}

func (e *explorer) offer(c search.Clustering) {
	if c.Labels != nil && (e.best.Labels == nil || c.Value > e.best.Value && e.problem.Beats(c.Labels, e.best.Labels)) {
		e.best, e.cutoff, e.scale = c, e.set.Cutoff(c), 0
		for _, density := range e.problem.Densities(c.Labels) {
			e.scale += math.Abs(density) / float64(e.problem.Trace())
		}
	}
}

// fillSeats gives each free seat the waiting branch with the highest bound.
func (e *explorer) fillSeats(ctx context.Context) {
	for _, s := range e.seats {
		if s.branch != nil && s.bound() <= e.cutoff {
			s.branch = nil
		}
		for s.branch == nil && len(e.waiting) > 0 && ctx.Err() == nil {
			last := len(e.waiting) - 1
			b := e.waiting[last]
			e.waiting[last], e.waiting = nil, e.waiting[:last]
			if b.bound() <= e.cutoff {
				continue
			}
			if e.branches++; b.force(e.problem) {
				e.enumerate(b)
			} else {
				s.take(b)
			}
		}
	}
}

// enumerate closes a branch that has at most one clustering.
func (e *explorer) enumerate(b *branch) {
	if b.groups < e.problem.K || e.problem.Allows(b.group) != nil {
		b.node.lower(math.Inf(-1), nil)
		return
	}
	only := search.Clustering{Labels: b.group, Value: e.problem.Value(b.group)}
	e.offer(only)
	b.node.lower(min(only.Value+e.problem.Rounding(b.group), e.highest), nil)
}

func (e *explorer) busySeats() (busy []*seat) {
	for _, s := range e.seats {
		if s.branch != nil {
			busy = append(busy, s)
		}
	}
	return busy
}

func (e *explorer) ending(ctx context.Context) (Ending, bool) {
	switch {
	case len(e.waiting)+len(e.busySeats()) == 0:
		return e.finished, true
	case ctx.Err() != nil:
		return Interrupted, true
	case e.stalled:
		return Stalled, true
	case e.set.Work > 0 && e.work >= e.set.Work:
		return OutOfWork, true
	case e.set.MaxIter > 0 && e.iterations >= e.set.MaxIter:
		return OutOfIter, true
	}
	return OutOfMemory, e.outgrown || !e.fitMemory()
}

// playRound advances every seated branch, and then takes in what each found, in order.
func (e *explorer) playRound(ctx context.Context) error {
	busy := e.busySeats()
	length := roundLength
	if left := e.set.MaxIter - e.iterations; e.set.MaxIter > 0 {
		busy = busy[:min(len(busy), left)]
		length = min(length, left/len(busy))
	}
	reports := make([]report, len(busy))
	e.pool.For(len(busy), func(at, _ int) { reports[at] = busy[at].play(ctx, length, len(busy) > 1) })
	for at, r := range reports {
		if errors.Is(r.err, lp.ErrTooLarge) {
			e.outgrown = true
		} else if r.err != nil && ctx.Err() == nil {
			return r.err
		}
		b := busy[at].branch
		e.work, e.iterations = e.work+r.work, e.iterations+r.iterations
		if b.node == e.root && !math.IsInf(r.bound, 1) {
			e.value = r.value
		}
		e.offer(r.found)
		b.node.lower(r.bound, r.multipliers)
		if e.stalled = r.stalled; r.split != nil {
			for _, child := range b.split(r.split.i, r.split.j, r.split.start) {
				e.wait(child)
			}
			busy[at].branch = nil
		}
	}
	return nil
}

// split gives b its two children, which will go on from the given start.
func (b *branch) split(i, j int32, from *start) (children [2]*branch) {
	b.i, b.j = i, j
	for side, d := range b.decisions.split(i, j) {
		b.children[side] = newNode(b.node)
		children[side] = &branch{node: b.children[side], decisions: d, inherited: b.bound(), start: from}
	}
	b.passUp()
	return children
}

func (e *explorer) outcome() Outcome {
	o := Outcome{
		Best: e.best, Bound: e.root.bound, Value: e.value, Work: e.work,
		Iterations: e.iterations, Branches: e.branches, Open: len(e.waiting) + len(e.busySeats()),
	}
	if e.set.KeepProof && !math.IsInf(o.Bound, 1) {
		o.Tree = e.root.tree()
	}
	return o
}
