package branchcut

import (
	"cmp"
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/lp"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/relax/tailoff"
)

const lpStarts, lpCutsPerNode = 40, 35

const (
	// If the best clustering is optimal, P often overshoots it and takes hundreds of steps to drift
	// back. So each round pulls P a share firstPull of the way there, while the dual value exceeds the
	// best by less than hopefulShare of the bound's term for infeasibility.
	firstPull, hopefulShare = 0.5, 0.5
	// Where the relaxation is not exact that holds the bound up, so the pull weakens, and then ends.
	weakening, leastPull = 3, 0.1
	// P drifts faster under a lower ρ. So that is halved, a few times, if the gap hardly falls and the
	// dual infeasibility makes up over driftingShare of it.
	driftingShare, mostHalvings = 0.8, 4
)

var (
	drifting     = tailoff.Stall{Share: 0.7, Checkpoints: 3}
	pulledInVain = tailoff.Stall{Share: 0.8, Checkpoints: 4}
	// LP steps stall in these ways, once stars have all their tips.
	levelled = tailoff.Stall{Share: 0.8, Checkpoints: 4, Near: 0.4}
	crawling = tailoff.Stall{Share: 0.85, Checkpoints: 15}
)

// lpSteps leave out X ⪰ 0, and so need no eigendecomposition and no n×n array.
type lpSteps struct {
	*lp.Solver
	worker *worker
	// best is the value of the guide.
	best float64
	pull float64
	// These count the rounds since the pull and ρ last changed, and the changes of ρ.
	sincePull, sinceHalving, halvings int
}

func (w *worker) beginLP(from *model.Iterate, to []int32) (_ stepper, err error) {
	r, best := w.relaxed, w.search.best
	guide, holds := r.guide(best.Labels)
	l := &lpSteps{worker: w, best: best.Value}
	if holds {
		l.pull = firstPull
	}
	l.Solver, err = lp.NewSolver(&lp.Problem{
		K: r.K, Mass: r.mass, Constraints: r.Constraints, Guide: guide, Scale: cmp.Or(w.search.scale, r.maxDensity, 1), MostSlots: w.search.budget.slots,
		Between: func(to []int32) graph.Rows { return r.Between(graph.Lower(to, r.group), r.groups) },
	}, from, to, w.threads())
	if err == nil {
		_, _, err = l.Bound()
	}
	return l, err
}

func (l *lpSteps) run(ctx context.Context, length int, h *history, r *report) error {
	ts, groups := l.worker.search, l.worker.groups
	slots, terms := l.Size()
	dual, infeasibility := math.Inf(1), 0.0
	for ; r.iterations < length && !(dual+infeasibility <= ts.cutoff); r.iterations++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		l.Step()
		dual, infeasibility = l.Estimate()
	}
	if !(dual+infeasibility <= ts.cutoff) {
		l.Separate(stars.Search{Starts: lpStarts, Tips: h.tips, Wanted: lpCutsPerNode * groups, Most: ts.budget.cuts})
	}
	if l.pull > 0 && dual-l.best < hopefulShare*infeasibility {
		l.Pull(l.pull)
	}
	if l.sinceHalving++; l.sinceHalving > drifting.Checkpoints && l.halvings < mostHalvings && h.Shows(drifting) && infeasibility > driftingShare*h.Gap() {
		l.ScalePenalty(0.5)
		l.sinceHalving, l.halvings = 0, l.halvings+1
	}
	bound, value, err := l.Bound()
	if err == nil {
		r.bound, r.value = bound, value
	}
	// A step sweeps twice, and the rest of a round costs about as much as eight.
	r.work = float64(r.iterations+8)*3*float64(slots+terms) + float64(groups*lpStarts*h.tips)*80 + 2e4
	return err
}

func (l *lpSteps) adapt(h *history) (stalled bool) {
	if l.sincePull++; h.tips < lastTips {
		return false
	}
	shows := func(s tailoff.Stall) bool { return l.sincePull > s.Checkpoints && h.showsSinceTips(s) }
	if l.pull > 0 && shows(pulledInVain) {
		if l.pull, l.sincePull = l.pull/weakening, 0; l.pull < leastPull {
			l.pull = 0
		}
	}
	return shows(levelled) || shows(crawling)
}

func (l *lpSteps) penalty() float64 { return 0 }
