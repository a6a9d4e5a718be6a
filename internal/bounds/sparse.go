package bounds

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// maxBlock is the largest cluster whose block is factored.
const maxBlock = 1500

// BlockMemory returns the bytes that Blocks needs for a cluster of the given
// size: the block, and as much again for the buffers that factor it.
func BlockMemory(size int) float64 {
	side := float64(min(size, maxBlock) + 2)
	return 16 * side * side
}

// Blocks tries the additive certificate in time and memory linear in the
// edges, for clusters of bounded size. It splits N into the clusters' own
// blocks, each tested by a Cholesky factorisation, and the rest, whose norm it
// bounds by weighted row sums. Nothing in it is random.
func (p *Prover) Blocks(ctx context.Context, labels []int32) Bound {
	sizes := make([]int, p.K)
	for _, q := range labels {
		if q != graph.Unassigned {
			sizes[q]++
		}
	}
	largest := slices.Max(sizes)
	if largest > maxBlock || BlockMemory(largest) > p.BlockMemory {
		return none()
	}
	f := p.sparseFixedBy(labels)
	// A cluster's block must at least pass with the average row sum for the rest.
	starts, average := f.countCrossings()
	taken, place := 2*f.allowance(f.rowNorm)+2*f.leafMargin(), f.places()
	if ctx.Err() != nil || !f.AssignAll && !f.newBlockTester(place, len(f.groups.Members(0))).isBelow(0, f.lambdaLimit(0)-taken-average) {
		return none()
	}
	cross := f.crossGraph(starts)
	tau := f.additiveTau(ctx, f.linksOf(cross), f.rowNorm)
	room := tau - taken - p.radius(ctx, cross)
	for _, i := range f.groups.Members(f.K) {
		if !(f.g.Loop[i]/f.g.Mass[i] < room) {
			return none()
		}
	}
	// Each lane holds one block at a time.
	var failed atomic.Bool
	lanes := int(min(float64(f.pool.Threads()), p.BlockMemory/BlockMemory(largest)))
	f.pool.For(lanes, func(lane, _ int) {
		tester := f.newBlockTester(place, largest)
		for q := lane; q < f.K && !failed.Load(); q += lanes {
			if ctx.Err() != nil || !tester.isBelow(q, room) {
				failed.Store(true)
			}
		}
	})
	if failed.Load() {
		return none()
	}
	return f.provedAdditive(ctx, tau, tau-f.leafMargin())
}

// leafMargin is the room that a leaf's claim needs on each side: for the checker's Lanczos, and for its rounding of τ.
func (f *fixedPart) leafMargin() float64 {
	if f.Leaves {
		return 1e-5 * f.rowNorm
	}
	return 0
}

// leaf returns the certificate with the claim that N has no eigenvalue above the ceiling.
func (f *fixedPart) leaf(ceiling float64) *model.Multipliers {
	return &model.Multipliers{Tau: ceiling, LowRank: &model.LowRank{Argument: model.ByCertificate, Patches: f.labels}}
}

// provedAdditive returns the bound of an additive certificate that holds, with a ceiling on N below its τ.
func (f *fixedPart) provedAdditive(ctx context.Context, tau, ceiling float64) Bound {
	b := f.proved(Additive)
	if f.Leaves {
		b.Leaf = f.leaf(ceiling)
	} else if f.Duals {
		b.Dual = f.additiveDual(tau, 0)
	}
	if f.Margins {
		if n, err := f.projected(); err == nil {
			b.Margin = f.margin(ctx, tau, n)
		}
	}
	return b
}

// crosses is 1 for an edge outside the clusters' blocks, and otherwise 0. It
// has no branch, so that the cache misses on the labels overlap.
func crosses(from, to int32) int {
	differ := uint32(from^to) | uint32(from)>>31
	return int((differ | -differ) >> 31)
}

// countCrossings returns where each node's crossing edges start in a list of
// them all, and their size per mass.
func (f *fixedPart) countCrossings() (starts []int, average float64) {
	n := f.g.Len()
	starts, sizes := make([]int, n+1), make([]float64, n)
	f.eachNode(func(i int) {
		q, count, size := f.labels[i], 0, 0.0
		cols, weights := f.g.Row(i)
		for e, j := range cols {
			crossing := crosses(q, f.labels[j])
			count += crossing
			size += float64(crossing) * math.Abs(weights[e])
		}
		starts[i+1], sizes[i] = count, size
	})
	for i := range n {
		starts[i+1] += starts[i]
	}
	return starts, graph.Sum(sizes) / graph.Sum(f.g.Mass)
}

func (f *fixedPart) crossGraph(starts []int) *graph.Graph {
	n := f.g.Len()
	cross := &graph.Graph{
		Start: starts, Cols: hugepage.Make[int32](starts[n]), Weights: hugepage.Make[float64](starts[n]),
		Loop: make([]float64, n), Mass: f.g.Mass,
	}
	f.eachNode(func(i int) {
		cols, weights := f.g.Row(i)
		for e, at := 0, starts[i]; at < starts[i+1]; e++ {
			cross.Cols[at], cross.Weights[at] = cols[e], weights[e]
			at += crosses(f.labels[i], f.labels[cols[e]])
		}
	})
	return cross
}

// radius bounds the norm of g's matrix A, or is +Inf if ctx has ended.
func (p *Prover) radius(ctx context.Context, g *graph.Graph) float64 {
	if ctx.Err() != nil {
		return math.Inf(1)
	}
	radius := g.Radius(p.eachNode)
	return radius + p.allowance(radius)
}

// A blockTester tests one cluster's block at a time, on one thread.
type blockTester struct {
	*fixedPart
	place   []int32
	serial  *linalg.Workspace
	data    []float64
	weights []float64 // one row of the block
}

func (f *fixedPart) newBlockTester(place []int32, largest int) *blockTester {
	return &blockTester{fixedPart: f, place: place, serial: linalg.NewWorkspace(1), data: make([]float64, largest*(largest+2)), weights: make([]float64, largest+1)}
}

// isBelow proves that PAP < limit within cluster q, or returns false.
func (bt *blockTester) isBelow(q int, limit float64) bool {
	members := bt.groups.Members(q)
	size, first := len(members), int32(bt.groups.Start[q])
	if size == 1 {
		return !math.IsInf(limit, -1)
	}
	block, root, level := linalg.NewDense(size, size, bt.data[:size*size]), bt.data[size*size:][:size], bt.data[size*(size+1):][:size]
	for a, i := range members {
		root[a], level[a] = bt.roots[i], bt.level[i]
	}
	// PAP = A − s_i s_j(ℓ_i + ℓ_j) here. The cluster's own vector is moved out of the way.
	offset := (limit - bt.rowNorm) / bt.volume[q]
	for a, i := range bt.g.Visit(members) {
		row := block.Row(a)
		cols, weights := bt.g.Row(int(i))
		for e, j := range cols {
			// Edges that leave the block land in a spare slot, without a branch.
			bt.weights[min(uint32(bt.place[j]-first), uint32(size))] = weights[e]
		}
		for b, s := range root[:a+1] {
			row[b] = root[a]*s*(level[a]+level[b]-offset) - bt.weights[b]/(root[a]*s)
		}
		clear(bt.weights)
		row[a] -= bt.g.Loop[i] / bt.g.Mass[i]
	}
	return provesDefinite(context.Background(), bt.serial, block, limit)
}
