package exact

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/internal/search"
)

// A branch is a leaf of the tree that is not yet closed.
type branch struct {
	*Node
	decisions
	// inherited is the lowest bound of its ancestors.
	inherited float64
	start     *start // nil to start from zero
}

func (b *branch) bound() float64 { return min(b.inherited, b.own) }

// A start is an ancestor's last iterate.
type start struct {
	*engine.Iterate
	decisions decisions
}

// A tree is the whole search.
type tree struct {
	problem problem.Problem
	set     Settings
	pool    *parallel.Pool
	budget  memoryBudget
	// lowest is below the value of every clustering, and reach above every density.
	lowest, reach float64

	root    *Node
	best    search.Clustering
	waiting []*branch // by rising bound
	seats   []*seat

	value                float64
	work                 float64
	iterations, branches int
	stalled              bool
}

func newTree(p problem.Problem, best search.Clustering, set Settings) *tree {
	t := &tree{problem: p, set: set, pool: parallel.NewPool(set.Threads), best: best, root: newNode(nil), budget: newMemoryBudget(p.Len(), set)}
	for i, mass := range p.Graph.Mass {
		above, below := max(p.Graph.Loop[i], 0), min(p.Graph.Loop[i], 0)
		_, weights := p.Graph.Row(i)
		for _, w := range weights {
			if w > 0 {
				above += w
			} else {
				below += w
			}
		}
		t.reach, t.lowest = max(t.reach, above/mass), min(t.lowest, below/mass)
	}
	t.lowest = 2*float64(p.K)*t.lowest - 1
	first := &branch{Node: t.root, decisions: noDecisions(p), inherited: math.Inf(1)}
	if set.Start != nil {
		first.start = &start{set.Start, first.decisions}
	}
	t.waiting = []*branch{first}
	for range t.budget.seats {
		t.seats = append(t.seats, &seat{tree: t})
	}
	return t
}

func newNode(parent *Node) *Node { return &Node{parent: parent, own: math.Inf(1), bound: math.Inf(1)} }

// cutoff returns the highest bound at which a branch is closed.
func (t *tree) cutoff() float64 {
	if t.best.Labels == nil {
		return t.lowest
	}
	return t.set.Cutoff(t.best.Value)
}

// massRounding returns how far rounding in the groups' masses can move a value near
// the given one. It scales each density by 1 ± nε, and those add up to that value.
func (t *tree) massRounding(d decisions, value float64) float64 {
	merged := float64(t.problem.Len() - d.groups)
	return merged * eigbound.Epsilon * (2*float64(t.problem.K)*t.reach + math.Abs(value))
}

// capped lowers a bound to 0 if no weight is positive. No rounding could show that.
func (t *tree) capped(bound float64) float64 {
	if t.reach == 0 {
		return min(bound, 0)
	}
	return bound
}

func (t *tree) offer(c search.Clustering) {
	if c.Labels != nil && (t.best.Labels == nil || c.Value > t.best.Value && t.problem.Beats(c.Labels, t.best.Labels)) {
		t.best = c
	}
}

// fillSeats gives each free seat the waiting branch with the highest bound.
func (t *tree) fillSeats(ctx context.Context) {
	for _, s := range t.seats {
		if s.branch != nil && s.bound() <= t.cutoff() {
			s.branch = nil
		}
		for s.branch == nil && len(t.waiting) > 0 && ctx.Err() == nil {
			last := len(t.waiting) - 1
			b := t.waiting[last]
			t.waiting[last], t.waiting = nil, t.waiting[:last]
			if b.bound() <= t.cutoff() {
				continue
			}
			if t.branches++; b.groups <= t.problem.K {
				t.enumerate(b)
			} else {
				s.take(b)
			}
		}
	}
}

// enumerate closes a branch that has at most one clustering.
func (t *tree) enumerate(b *branch) {
	if b.groups < t.problem.K || t.problem.Allows(b.group) != nil {
		b.Node.lower(math.Inf(-1), nil)
		return
	}
	only := search.Clustering{Labels: b.group, Value: t.problem.Value(b.group)}
	t.offer(only)
	b.Node.lower(t.capped(only.Value+t.problem.Rounding(b.group)), nil)
}

func (t *tree) busySeats() (busy []*seat) {
	for _, s := range t.seats {
		if s.branch != nil {
			busy = append(busy, s)
		}
	}
	return busy
}

func (t *tree) ending(ctx context.Context) (Ending, bool) {
	switch {
	case len(t.waiting)+len(t.busySeats()) == 0:
		return Closed, true
	case ctx.Err() != nil:
		return Interrupted, true
	case t.stalled:
		return Stalled, true
	case t.set.Work > 0 && t.work >= t.set.Work:
		return OutOfWork, true
	case t.set.MaxIter > 0 && t.iterations >= t.set.MaxIter:
		return OutOfIter, true
	}
	return OutOfMemory, !t.fitMemory()
}

// playRound advances every seated branch, and then takes in what each found, in order.
func (t *tree) playRound(ctx context.Context) error {
	busy := t.busySeats()
	length := roundLength
	if left := t.set.MaxIter - t.iterations; t.set.MaxIter > 0 {
		busy = busy[:min(len(busy), left)]
		length = min(length, left/len(busy))
	}
	reports := make([]report, len(busy))
	t.pool.For(len(busy), func(at, _ int) { reports[at] = busy[at].play(ctx, length, len(busy) > 1) })
	for at, r := range reports {
		if r.err != nil && ctx.Err() == nil {
			return r.err
		}
		b := busy[at].branch
		t.work, t.iterations = t.work+r.work, t.iterations+r.iterations
		if b.Node == t.root && r.iterations > 0 {
			t.value = r.value
		}
		t.offer(r.found)
		b.Node.lower(t.capped(r.bound), r.multipliers)
		if t.stalled = r.stalled; r.split != nil {
			t.split(b, r.split)
			busy[at].branch = nil
		}
	}
	return nil
}

func (t *tree) split(b *branch, s *split) {
	b.I, b.J = s.i, s.j
	from := &start{s.iterate, b.decisions}
	for side, d := range b.decisions.split(s.i, s.j) {
		b.Children[side] = newNode(b.Node)
		child := &branch{Node: b.Children[side], decisions: d, inherited: b.bound(), start: from}
		at, _ := slices.BinarySearchFunc(t.waiting, child, func(x, y *branch) int { return cmp.Compare(x.inherited, y.inherited) })
		t.waiting = slices.Insert(t.waiting, at, child)
	}
}

func (t *tree) outcome() Outcome {
	return Outcome{
		Best: t.best, Bound: t.root.bound, Value: t.value,
		Iterations: t.iterations, Branches: t.branches, Open: len(t.waiting) + len(t.busySeats()),
	}
}
