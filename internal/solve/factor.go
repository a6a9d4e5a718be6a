package solve

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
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

// keepFactor takes a copy of the F for which X = F·Fᵀ.
func (r *run) keepFactor(f *linalg.Dense) {
	f, masses := f.Clone(), r.src.Masses()
	_, rank := f.Dims()
	r.factor = []block{{graph.Identity(len(masses)), rank, func(dst []float64, i int) { kernel.Scale(dst, 1/math.Sqrt(masses[i]), f.Row(i)) }}}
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
func (r *run) wantsFactor(ctx context.Context) bool {
	return r.factor == nil && !r.optimal() && r.hasTime(ctx) && !r.src.IsKMeans()
}

func (r *run) fitRatio(ctx context.Context) error {
	r.fit(ctx, []*target{r.newRatioTarget()})
	return nil
}

// fitParts leaves alone a network that got no steps for its bound: those for membership would cost many times its search.
func (r *run) fitParts(ctx context.Context) error {
	if r.status == NodeLimit && !r.set.KeepFactor {
		return nil
	}
	var targets []*target
	for _, p := range r.openParts(ctx, r.best.Labels) {
		targets = append(targets, p.newTarget(r.best.Labels))
	}
	r.fit(ctx, targets)
	return nil
}

// fit takes some steps for the factor's sake alone: if they are cheap, or the caller has asked for it.
func (r *run) fit(ctx context.Context, targets []*target) {
	if !r.set.KeepFactor && leastSteps*stepWork(targets) > fittingWork {
		return
	}
	blocks := []block{}
	for _, t := range targets {
		size, fits := t.shape.Largest(leastSteps, r.plan.lowRank.memory)
		if !fits {
			return
		}
		if r.stepAfresh(ctx, t, size, leastSteps) != nil {
			return
		}
		blocks = append(blocks, t.block())
	}
	r.factor = blocks
}

// wholeFactor returns blocks for the caller's nodes, or nil if no relaxation was solved. Where the
// best clustering is proved, that is the solution, and each of its clusters is a block.
func (r *run) wholeFactor() (blocks []block) {
	switch proved := r.optimal() || r.bound.Unique; {
	case r.set.Method == Quick || r.factor == nil && !proved:
		return nil
	case !proved || r.set.Method == ADMM:
		blocks = slices.Clone(r.factor)
	}
	labels, sizes := r.src.CallersLabels(r.best.Labels)
	members := graph.GroupBy(r.src.Lower(graph.Identity(r.src.Len())), r.src.Len())
	for at, b := range blocks {
		var nodes, places []int32
		for place, node := range b.nodes {
			for _, i := range members.Members(int(node)) {
				nodes, places, labels[i] = append(nodes, i), append(places, int32(place)), graph.Unassigned
			}
		}
		scale := r.src.RowUnit()
		blocks[at] = block{nodes, b.rank, func(dst []float64, place int) {
			b.row(dst, int(places[place]))
			kernel.Scale(dst, scale, dst)
		}}
	}
	rest := graph.GroupBy(labels, len(sizes))
	for q := range sizes {
		if nodes := rest.Members(q); len(nodes) > 0 {
			entry := math.Sqrt(r.src.Worth(1, r.massOf(nodes)))
			blocks = append(blocks, block{nodes, 1, func(dst []float64, _ int) { dst[0] = entry }})
		}
	}
	return blocks
}

func (r *run) massOf(nodes []int32) (mass float64) {
	for _, i := range nodes {
		mass += r.src.CallersMass[i]
	}
	return mass
}

// membership returns each of the caller's nodes' mean product with its cluster, as a share of what
// the cluster's own P has. For a node in none, it is the share that all the others leave.
func (r *run) membership(blocks []block, labels []int32) []float64 {
	weights, k := r.src.Influence(), int(slices.Max(labels))+1
	shares, volumes, masses := slices.Repeat([]float64{1}, len(labels)), make([]float64, k), make([]float64, k)
	for i, q := range labels {
		if q != graph.Unassigned {
			shares[i], volumes[q], masses[q] = 0, volumes[q]+weights[i], masses[q]+r.src.CallersMass[i]
		}
	}
	for _, b := range blocks {
		row, all := make([]float64, b.rank), make([]float64, b.rank)
		sums := map[int32][]float64{}
		for place, i := range b.nodes {
			if sums[labels[i]] == nil {
				sums[labels[i]] = make([]float64, b.rank)
			}
			b.row(row, place)
			kernel.Axpy(sums[labels[i]], weights[i], row)
			kernel.Axpy(all, weights[i], row)
		}
		for place, i := range b.nodes {
			b.row(row, place)
			share := 1 - kernel.Dot(row, all)
			if q := labels[i]; q != graph.Unassigned {
				share = kernel.Dot(row, sums[q]) / r.src.Worth(volumes[q], masses[q])
			}
			// The factor has few digits, and a solver that failed has none.
			if shares[i] = min(math.Round(share*1e6)/1e6, 1); !(shares[i] > 0) {
				shares[i] = 0
			}
		}
	}
	return shares
}

// factorMatrix returns the V for which X = V·Vᵀ, or nil if that does not fit in memory.
func (r *run) factorMatrix(blocks []block) *linalg.Dense {
	n, rank := len(r.src.CallersMass), 0
	for _, b := range blocks {
		rank += b.rank
	}
	if 8*float64(n)*float64(rank) > r.set.limit() {
		return nil
	}
	v, first := linalg.NewDense(n, rank, nil), 0
	for _, b := range blocks {
		own := b.matrix(r.src.CallersMass)
		for place, i := range b.nodes {
			copy(v.Row(int(i))[first:], own.Row(place))
		}
		first += b.rank
	}
	return v
}
