package branchcut

import (
	"cmp"
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/lp"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/relax/trail"
)

const linearStarts, linearCutsPerNode = 40, 35

const (
	// If the best clustering is optimal, P often overshoots it and takes hundreds of steps
	// to drift back. So each round pulls P firstPull of the way there, while the
	// multipliers' part of the lead is below hopefulShare of the leftover.
	firstPull, hopefulShare = 0.5, 0.5
	// Where the relaxation is not exact that holds the bound up, so the pull weakens, and then ends.
	weakening, leastPull = 3, 0.1
	// P drifts faster under a lower ρ. So that is halved, a few times, if a lead that hardly falls is nearly all leftover.
	driftingShare, mostHalvings = 0.8, 4
)

var (
	drifting     = trail.Stall{Share: 0.7, Checkpoints: 3}
	pulledInVain = trail.Stall{Share: 0.8, Checkpoints: 4}
	// Steps without the cone stall in these ways, once stars have all their tips.
	levelled = trail.Stall{Share: 0.8, Checkpoints: 4, Near: 0.4}
	crawling = trail.Stall{Share: 0.85, Checkpoints: 15}
)

// linearSteps have no cone, and so no eigendecomposition and no n×n array.
type linearSteps struct {
	*lp.Solver
	seat *seat
	// best is the value of the guide.
	best float64
	pull float64
	// These count the rounds since the pull and ρ last changed, and the changes of ρ.
	sincePull, sinceHalving, halvings int
}

func (s *seat) beginLinear(from *model.Iterate, to []int32) (_ stepper, err error) {
	r, best := s.relaxed, s.explorer.best
	guide, holds := r.guide(best.Labels)
	l := &linearSteps{seat: s, best: best.Value}
	if holds {
		l.pull = firstPull
	}
	l.Solver, err = lp.NewSolver(&lp.Problem{
		K: r.K, Mass: r.mass, Constraints: r.Constraints, Guide: guide, Scale: cmp.Or(s.explorer.scale, r.reach, 1), MostSlots: s.explorer.budget.slots,
		Between: func(to []int32) graph.Rows { return r.Between(graph.Lower(to, r.group), r.groups) },
	}, from, to, s.threads())
	if err == nil {
		_, _, err = l.Bound()
	}
	return l, err
}

func (l *linearSteps) run(ctx context.Context, length int, p *pace, r *report) error {
	e, groups := l.seat.explorer, l.seat.groups
	slots, terms := l.Size()
	dual, leftover := math.Inf(1), 0.0
	for ; r.iterations < length && !(dual+leftover <= e.cutoff); r.iterations++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		l.Step()
		dual, leftover = l.Estimate()
	}
	if !(dual+leftover <= e.cutoff) {
		l.Separate(stars.Search{Starts: linearStarts, Tips: p.tips, Wanted: linearCutsPerNode * groups, Most: e.budget.cuts})
	}
	if l.pull > 0 && dual-l.best < hopefulShare*leftover {
		l.Pull(l.pull)
	}
	if l.sinceHalving++; l.sinceHalving > drifting.Checkpoints && l.halvings < mostHalvings && p.Shows(drifting) && leftover > driftingShare*p.Lead() {
		l.ScalePenalty(0.5)
		l.sinceHalving, l.halvings = 0, l.halvings+1
	}
	bound, value, err := l.Bound()
	if err == nil {
		r.bound, r.value = bound, value
	}
	// A step sweeps twice, and the rest of a round costs about as much as eight.
	r.work = float64(r.iterations+8)*3*float64(slots+terms) + float64(groups*linearStarts*p.tips)*80 + 2e4
	return err
}

func (l *linearSteps) adapt(p *pace) (stalled bool) {
	if l.sincePull++; p.tips < lastTips {
		return false
	}
	shows := func(s trail.Stall) bool { return l.sincePull > s.Checkpoints && p.showsSinceTips(s) }
	if l.pull > 0 && shows(pulledInVain) {
		if l.pull, l.sincePull = l.pull/weakening, 0; l.pull < leastPull {
			l.pull = 0
		}
	}
	return shows(levelled) || shows(crawling)
}

func (l *linearSteps) penalty() float64 { return 0 }
