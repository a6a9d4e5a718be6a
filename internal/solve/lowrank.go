package solve

import (
	"context"
	"math"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
)

// A lowRanker has the stages of the low-rank solver.
type lowRanker struct {
	*run
	budget lowRankBudget
	// branchingMemory is the bytes that branch and cut will have, once the solver has ended.
	branchingMemory int64
}

// A descent is the low-rank solver at work on a run's targets, all in step. A true
// bound costs as much as tens of steps, so it takes one now and then, and estimates between.
type descent struct {
	*lowRanker
	targets []*target
	// steps counts those of each solver. The last bound was at bounded, and the next is due at due.
	steps, bounded, due int
	// excess is the last bound's, over the estimate.
	excess float64
	// boundWork and boundTime are what the last bound took.
	boundWork float64
	boundTime time.Duration
	// idle counts the due bounds in a row that have gained next to nothing on previous.
	idle     int
	previous float64
}

// descend bounds those of the targets that are worth it, and keeps their factors. Between steps it tells
// alongside of the work so far. It reports whether it ended of its own accord, with the problem still open.
func (l *lowRanker) descend(ctx context.Context, targets []*target, alongside func(context.Context, float64)) bool {
	d := &descent{lowRanker: l, targets: targets, due: firstBoundStep, previous: l.bound.Value}
	var worthwhile bool
	if l.status, worthwhile = d.chooseTargets(); !worthwhile {
		return false
	}
	if d.start(ctx) != nil {
		return false
	}
	status := d.stepOn(ctx, alongside)
	l.factor = nil
	for _, t := range d.targets {
		l.factor = append(l.factor, t.block())
	}
	d.collect(ctx)
	l.endIterating(ctx, status)
	return status == WorkLimit || status == Stalled
}

func (d *descent) start(ctx context.Context) (err error) {
	for _, t := range d.targets {
		_, tree := t.held()
		from := lowRankRoot(tree)
		d.collect(ctx)
		if t.solver, err = lowrank.New(ctx, t.Problem, t.labelsOf(d.guide), from, t.limits, d.set.Seed, d.pool); err != nil {
			return err
		}
		if from != nil {
			t.solver.Settle(ctx, resumingSweeps)
			d.due = resumedBoundStep
		}
	}
	return nil
}

// stepOn returns why it ended, unless that is the context or the goal.
func (d *descent) stepOn(ctx context.Context, alongside func(context.Context, float64)) Status {
	for {
		d.step(ctx)
		if !d.hasWork(ctx) {
			return Canceled
		}
		status, last := d.limitReached()
		due := d.isDue()
		if last || due || d.mayReachGoal() {
			d.takeBounds(ctx)
		}
		if last {
			return status
		}
		if due && d.stalls() {
			return Stalled
		}
		if d.bounded > 0 {
			alongside(ctx, d.spent())
		}
	}
}

func (d *descent) step(ctx context.Context) {
	for _, t := range d.targets {
		if !d.hasWork(ctx) {
			return
		}
		t.solver.Step(ctx)
	}
	if d.steps++; d.steps%lowrank.SeparationInterval == 0 {
		d.collect(ctx)
	}
	if d.relaxation == nil {
		d.relaxation = &Relaxation{}
	}
	d.relaxation.Iterations++
	d.relaxation.Value = d.src.Whole(d.estimate() * d.src.Unit)
	d.report(Iterating)
}

// estimate returns what the whole bound tends to.
func (d *descent) estimate() float64 {
	estimate := d.bound.Value
	for _, t := range d.targets {
		bound, _ := t.held()
		if own := t.constant + t.solver.Estimate(); own < bound {
			estimate += own - bound
		}
	}
	return estimate
}

// spent returns the solvers' work.
func (d *descent) spent() (work float64) {
	for _, t := range d.targets {
		work += t.solver.Work
	}
	return work
}

// limitReached reports whether the next bound must be the last, and why.
func (d *descent) limitReached() (_ Status, last bool) {
	switch budget := d.budget; {
	case d.set.MaxIter > 0 && d.relaxation.Iterations >= d.set.MaxIter:
		return IterationLimit, true
	case !d.set.Deadline.IsZero() && time.Until(d.set.Deadline) < boundCostGrowth*d.boundTime && 4*d.steps >= 5*d.bounded:
		return TimeLimit, true
	case budget.work > 0:
		return WorkLimit, d.steps >= budget.steps || d.spent()+boundCostGrowth*d.boundWork >= budget.work
	}
	return Stalled, d.steps >= autoSteps && d.spent() >= d.workBeforeBranching()
}

// isDue passes over a bound that the last would follow too soon: beside the two of them,
// the budget must hold as much work again as is spent.
func (d *descent) isDue() bool {
	budget, next := d.budget.work, boundCostGrowth*d.boundWork
	return d.steps >= d.due && (d.bounded == 0 || budget == 0 || 2*d.spent()+next+boundCostGrowth*next < budget)
}

// mayReachGoal reports whether a bound now might be low enough, as its excess falls with the steps.
func (d *descent) mayReachGoal() bool {
	if d.goal == 0 || d.bounded == 0 || float64(d.steps) < leastBoundGrowth*float64(d.bounded) {
		return false
	}
	return d.estimate()+d.excess*math.Pow(float64(d.bounded)/float64(d.steps), excessPower) <= d.cutoff(d.best)
}

func (d *descent) takeBounds(ctx context.Context) {
	start, work, estimate := time.Now(), d.spent(), d.estimate()
	for _, t := range d.targets {
		if d.hasWork(ctx) {
			d.takeBound(ctx, t)
		}
	}
	d.bounded, d.excess, d.boundWork, d.boundTime = d.steps, d.bound.Value-estimate, d.spent()-work, time.Since(start)
	d.collect(ctx)
	d.report(Iterating)
}

// sweepsAfter returns for how many the factor settles before a bound.
func sweepsAfter(steps int) int {
	return int(min(leastSweeps+sweepsPerStep*float64(steps), mostSweeps))
}

func (d *descent) takeBound(ctx context.Context, t *target) {
	bound, _ := t.held()
	b := t.solver.Bound(ctx, sweepsAfter(d.steps), lowrank.Aim{
		Value: t.within(d.guide).Value - t.constant, Share: eigenvalueShare,
		Enough: bound - (d.bound.Value - d.cutoff(d.best)) - t.constant, Useless: bound - t.constant,
	})
	if b.Risk > 0 {
		d.draws++
	}
	t.take(&d.incumbent, math.Nextafter(t.constant+b.Value, math.Inf(1)), b.Multipliers)
}

// stalls sets the next due bound, and reports whether the last few have gained too little.
func (d *descent) stalls() bool {
	if d.due = int(boundGrowth * float64(d.steps)); d.steps >= autoSteps {
		d.due = int(lateBoundGrowth * float64(d.steps))
	}
	gain := d.previous - d.bound.Value
	if d.idle++; gain > stalledShare*(d.bound.Value-d.src.Value(d.guide)) {
		d.idle = 0
	}
	d.previous = d.bound.Value
	return d.idle >= idleBounds
}
