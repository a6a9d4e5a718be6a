package search

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// Coarsening stops at about this many nodes for each cluster.
	nodesPerCluster = 16
	groupingSweeps  = 6
)

// multilevel builds a clustering from nothing. No group outgrows share times
// the mass of an even cluster. The coarsest graph gets a walk of the given work.
func (s *Searcher) multilevel(ctx context.Context, share float64, work int64, rng *rand.Rand) Clustering {
	gr := grouping{maxMass: share * graph.Sum(s.p.Graph.Mass) / float64(s.p.K), minGroups: s.p.K, sweeps: groupingSweeps}
	levels, coarse, _ := coarsen(ctx, s.p, gr, nodesPerCluster*s.p.K, rng)
	return uncoarsen(ctx, levels, coarse, agglomerate(ctx, coarse), work, rng)
}

// uncoarsen improves labels on the coarse graph, and polishes them at each
// level on the way back to the full one.
func uncoarsen(ctx context.Context, levels []level, coarse problem.Problem, labels []int32, work int64, rng *rand.Rand) Clustering {
	c := polished(ctx, coarse, labels)
	if work > 0 {
		c = polished(ctx, coarse, wander(ctx, coarse, c.Labels, work, rng))
	}
	for l := len(levels) - 1; l >= 0; l-- {
		c = polished(ctx, levels[l].p, lower(c.Labels, levels[l].parent))
	}
	return c
}

// recombine contracts pieces on which clusterings a and b agree, and searches
// that graph from a, so the outcome is never worse than a. With regroup it
// starts afresh from the pieces instead, which splits and merges many clusters
// at once.
func (s *Searcher) recombine(ctx context.Context, a, b Clustering, regroup bool, work int64, rng *rand.Rand) Clustering {
	cells, origin := overlay(a.Labels, b.Labels)
	gr := grouping{
		maxMass:   graph.Sum(s.p.Graph.Mass) / float64(s.p.K) * math.Pow(2, -4*rng.Float64()),
		minGroups: s.p.K, sweeps: 1 + rng.IntN(groupingSweeps), within: cells,
	}
	levels, coarse, cells := coarsen(ctx, s.p, gr, (1+rng.IntN(nodesPerCluster))*s.p.K, rng)
	labels := lower(origin, cells)
	if regroup {
		labels = agglomerate(ctx, coarse)
	}
	return uncoarsen(ctx, levels, coarse, labels, work, rng)
}

// overlay numbers the pairs of labels that nodes have in a and b, and returns
// each node's pair and each pair's label in a.
func overlay(a, b []int32) (cells, origin []int32) {
	index := map[[2]int32]int32{}
	cells = make([]int32, len(a))
	for i := range a {
		cell, ok := index[[2]int32{a[i], b[i]}]
		if !ok {
			cell = int32(len(origin))
			index[[2]int32{a[i], b[i]}] = cell
			origin = append(origin, a[i])
		}
		cells[i] = cell
	}
	return cells, origin
}
