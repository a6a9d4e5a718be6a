package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// Coarsening stops at about this many nodes for each cluster.
	nodesPerCluster = 16
	groupingSweeps  = 6
)

// An attempt makes one clustering, apart from all the others.
type attempt struct {
	instance
	rng *rand.Rand
	// localWork is the budget of an iterated local search at one level.
	localWork int64
}

// multilevel builds a clustering from nothing. No group outgrows share times
// the mass of an even cluster.
func (a attempt) multilevel(ctx context.Context, share float64) Clustering {
	if a.repulsive {
		return a.uncoarsen(ctx, nil, a.instance, a.spreadSeeds())
	}
	gr := grouping{maxMass: share * graph.Sum(a.Graph.Mass) / float64(a.K), minGroups: a.K, sweeps: groupingSweeps}
	levels, coarse, _ := coarsen(ctx, a.instance, gr, nodesPerCluster*a.K, a.rng)
	return a.uncoarsen(ctx, levels, coarse, agglomerate(ctx, coarse))
}

// uncoarsen improves labels on the coarse graph, and refines them at each
// level on the way back to the full one.
func (a attempt) uncoarsen(ctx context.Context, levels []level, coarse instance, labels []int32) Clustering {
	work := a.localWork
	for _, fine := range slices.Backward(levels) {
		if ctx.Err() == nil {
			labels = a.improve(ctx, coarse, labels, a.localWork).labels
		}
		// Iterated local search gains least on the full graph.
		coarse, labels, work = fine.instance, graph.Lower(labels, fine.parent), a.localWork/2
	}
	return a.improve(ctx, coarse, labels, work).outcome()
}

// improve refines labels at one level, and then spends the given work on iterated local search.
func (a attempt) improve(ctx context.Context, g instance, labels []int32, work int64) *state {
	st := refined(ctx, g, labels)
	if work > 0 && ctx.Err() == nil {
		if improved := iteratedLocalSearch(ctx, g, st.labels, work, a.rng); improved != nil {
			return refined(ctx, g, improved)
		}
	}
	return st
}

// iterate runs an iterated local search from c on the full graph.
func (a attempt) iterate(ctx context.Context, c Clustering) Clustering {
	if ctx.Err() != nil {
		return c
	}
	return a.improve(ctx, a.instance, c.Labels, a.localWork).outcome()
}

// recombine contracts pieces on which two clusterings agree, and searches
// that graph from the first. With regroup it starts afresh from the pieces
// instead, which splits and merges many clusters at once.
func (a attempt) recombine(ctx context.Context, first, second Clustering, regroup bool) Clustering {
	if ctx.Err() != nil {
		return first
	}
	cells, origin := graph.Overlay(first.Labels, second.Labels)
	gr := grouping{
		maxMass:   graph.Sum(a.Graph.Mass) / float64(a.K) * math.Pow(2, -4*a.rng.Float64()),
		minGroups: a.K, sweeps: 1 + a.rng.IntN(groupingSweeps), within: cells,
	}
	levels, coarse, cells := coarsen(ctx, a.instance, gr, (1+a.rng.IntN(nodesPerCluster))*a.K, a.rng)
	if ctx.Err() != nil {
		return first
	}
	labels := graph.Lower(origin, cells)
	if regroup {
		labels = agglomerate(ctx, coarse)
	}
	return a.uncoarsen(ctx, levels, coarse, labels)
}

// cross recombines two clusterings, starting from the better.
func (a attempt) cross(ctx context.Context, first, second Clustering) Clustering {
	if second.Better(first) {
		first, second = second, first
	}
	return a.recombine(ctx, first, second, false)
}

// spreadSeeds starts the clusters of a repulsive graph as k-means++ does: each
// seed is drawn by its repulsion from the nearest before it.
func (a attempt) spreadSeeds() []int32 {
	n, g := a.Len(), a.Graph
	labels, nearest, row := make([]int32, n), make([]float64, n), make([]float64, n)
	for q, seed := int32(0), a.rng.IntN(n); int(q) < a.K; q, seed = q+1, geometry.Draw(nearest, a.rng) {
		clear(row)
		cols, weights := g.Row(seed)
		for e, j := range cols {
			row[j] = -weights[e] / g.Mass[seed]
		}
		for i, repulsion := range row {
			if q == 0 || repulsion < nearest[i] {
				labels[i], nearest[i] = q, repulsion
			}
		}
	}
	return labels
}
