package solve

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A block of a factor has the rows of some nodes, in columns of its own. The product of
// two rows is the relaxation's P for those nodes, and is 0 between blocks.
type block struct {
	nodes []int32
	rank  int
	// row sets dst to that of the node at a place in nodes.
	row func(dst []float64, place int)
}

// block ends the solver's work, and returns its factor.
func (t *target) block() block {
	solver, groups := t.solver, t.Groups
	solver.Release()
	return block{t.nodes, solver.Rank(), func(dst []float64, place int) { solver.Row(dst, int(groups[place])) }}
}

// matrix returns the rows, each times the root of its mass.
func (b block) matrix(masses []float64) *linalg.Dense {
	m := linalg.NewDense(len(b.nodes), b.rank, nil)
	for place, i := range b.nodes {
		b.row(m.Row(place), place)
		kernel.Scale(m.Row(place), math.Sqrt(masses[i]), m.Row(place))
	}
	return m
}

// wantsFactor reports whether the work has left the problem open, and no factor of it.
func (l *lowRanker) wantsFactor(ctx context.Context) bool {
	return l.factor == nil && !l.optimal() && hasTime(ctx) && !l.src.IsKMeans()
}

func (l *lowRanker) fitRatio(ctx context.Context) error {
	l.fit(ctx, []*target{l.newRatioTarget()})
	return nil
}

// fit takes some steps for the factor's sake alone: if they are cheap, or the caller has asked for it.
func (l *lowRanker) fit(ctx context.Context, targets []*target) {
	if !l.set.KeepFactor && leastSteps*stepWork(targets) > fittingWork {
		return
	}
	blocks := []block{}
	for _, t := range targets {
		size, fits := t.shape.Largest(leastSteps, l.budget.memory)
		if !fits {
			return
		}
		if l.stepAfresh(ctx, t, size, leastSteps) != nil {
			return
		}
		blocks = append(blocks, t.block())
	}
	l.factor = blocks
}
