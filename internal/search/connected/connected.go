// Package connected splits a network into k connected clusters with a high ratio objective, by
// agglomeration and multilevel local search from the communities of package leiden. It proves
// nothing.
//
// Under a least size, the very best ratios often come from tiny sets that hang on by one edge,
// padded to that size with whatever is cheapest. So it does not search on the ratio from the
// start:
//
//  1. Take the communities of modularity, at a higher resolution if they are too few.
//  2. Merge neighbouring ones until k are left.
//  3. Move pieces of clusters, and then single nodes, while that raises the ratio with ever less
//     modularity blended in.
//
// No step disconnects a cluster.
package connected

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search/leiden"
)

// A level is a problem's graph, or a contraction of it.
type level struct {
	leiden.Network
	// count has the number of the caller's nodes in each node.
	count []int
	rules problem.Rules
}

// newLevel lets the masses stand for the degrees in modularity, as those of the normalized objective nearly do.
func newLevel(p problem.Problem) level {
	l := level{Network: leiden.Network{Graph: p.Repelling()}, count: make([]int, p.Len()), rules: p.Rules}
	for _, w := range l.Weights {
		l.Null += max(w, 0)
	}
	for i, loop := range l.Loop {
		l.count[i], l.Null = p.CountOf(i), l.Null+max(loop, 0)
	}
	volume := graph.Sum(l.Mass)
	l.Null /= volume * volume
	return l
}

func (l level) contract(groups []int32, count int) level {
	return l.over(l.Contract(groups, count), groups)
}

// over returns the level of g, which is l's contraction by the groups.
func (l level) over(g *graph.Graph, groups []int32) level {
	return level{leiden.Network{Graph: g, Null: l.Null}, l.sizesOf(groups, g.Len()), l.rules}
}

// Communities returns those of modularity, whatever the problem's k and size limits.
func Communities(ctx context.Context, p problem.Problem, seed uint64, pool *parallel.Pool) []int32 {
	return newLevel(p).Search(ctx, nil, seed, pool)
}

// Search returns labels below p.K for every node, given the problem's communities. Only
// whole components share a cluster with no path between them. Where it finds no such
// clustering within the limits and links, the labels break those. If ctx ends early, a cluster may be in pieces.
func Search(ctx context.Context, p problem.Problem, communities []int32, seed uint64, pool *parallel.Pool) []int32 {
	l := newLevel(p)
	tries := min(max(int(searchElements/graph.Elements(l.Len(), len(l.Cols)))&^1, 2), mostTries)
	found, modularities := make([][]int32, tries), slices.Repeat([]float64{math.Inf(-1)}, tries)
	pool.For(tries, func(at, _ int) {
		if at > 0 && ctx.Err() != nil {
			return
		}
		rng, fits := rand.New(rand.NewPCG(seed, 0xc044+uint64(at))), false
		// The tries take turns in how they merge, and the later ones start at other resolutions.
		pieces, finer := communities, l.Network
		if at >= 2 {
			finer.Null *= math.Exp2(3*rng.Float64() - 1)
			pieces = finer.Polish(ctx, graph.Identity(l.Len()), rng)
		}
		if found[at], fits = l.start(ctx, pieces, finer, []worth{l.modularity, p.Worth}[at%2], rng); fits {
			found[at] = l.improve(ctx, found[at], rng)
			modularities[at] = l.total(found[at], l.modularity)
		}
	})
	best, highest := found[0], math.Inf(-1)
	for at, labels := range found {
		if top := slices.Max(modularities); modularities[at] >= top-(1-keptModularity)*math.Abs(top) && !math.IsInf(top, -1) {
			if score := l.total(labels, l.blend(judgingShare)); score > highest {
				best, highest = labels, score
			}
		}
	}
	graph.Renumber(best, p.K)
	return best
}

const (
	// The tries read about so many edges and nodes between them, each time over the graph.
	searchElements, mostTries = 1_200_000, 8
	// The local search on the ratio keeps this share of the modularity at its start, and the try
	// that is chosen this share of the highest.
	keptModularity = 0.97
	// The tries are judged with this share of modularity blended in, which matches known classes best.
	judgingShare = 0.15
)

// start merges pieces down to k clusters. While those break a limit, it makes the pieces finer.
func (l level) start(ctx context.Context, pieces []int32, finer leiden.Network, by worth, rng *rand.Rand) (labels []int32, fits bool) {
	for labels, fits = l.mergeDown(ctx, pieces, by); !fits && ctx.Err() == nil && !isFineEnough(pieces, l.rules.K, finer.Null/l.Null); {
		finer.Null *= 2
		if pieces = finer.Polish(ctx, pieces, rng); ctx.Err() != nil && int(slices.Max(labels))+1 == l.rules.K {
			break
		}
		labels, fits = l.mergeDown(ctx, pieces, by)
	}
	return labels, fits
}

// improve searches on the ratio with ever less modularity blended in. It stops before a
// step that would lose much modularity, or make one cluster a giant.
func (l level) improve(ctx context.Context, labels []int32, rng *rand.Rand) []int32 {
	nodes := 0
	for _, count := range l.count {
		nodes += count
	}
	least, giant := math.Inf(-1), max(nodes/2, 2*(nodes/l.rules.K))
	for step, share := range []float64{0.5, 0.1, 0} {
		if ctx.Err() != nil {
			break
		}
		next := l.vCycle(ctx, slices.Clone(labels), l.blend(share), rng)
		if step == 0 {
			least, giant = keptModularity*l.total(next, l.modularity), max(giant, slices.Max(l.sizes(next)))
		} else if l.total(next, l.modularity) < least || slices.Max(l.sizes(next)) > giant {
			break
		}
		labels = next
	}
	return labels
}

// modularity is a cluster's, times the sum of the degrees.
func (l level) modularity(inner, mass float64) float64 { return inner - l.Null*mass*mass }

// blend returns the ratio plus the modularity times k times a share.
func (l level) blend(share float64) worth {
	factor := share * float64(l.rules.K) / graph.Sum(l.Mass)
	return func(inner, mass float64) float64 { return inner/mass + factor*l.modularity(inner, mass) }
}

func (l level) total(labels []int32, of worth) (sum float64) {
	inner, mass := make([]float64, l.rules.K), make([]float64, l.rules.K)
	l.Totals(labels, inner, mass)
	for q := range inner {
		sum += of(inner[q], mass[q])
	}
	return sum
}

func (l level) sizes(labels []int32) []int { return l.sizesOf(labels, l.rules.K) }

func (l level) sizesOf(labels []int32, count int) []int {
	sizes := make([]int, count)
	for i, q := range labels {
		sizes[q] += l.count[i]
	}
	return sizes
}

// isFineEnough reports whether a higher resolution would hardly help pieces to merge within the limits.
func isFineEnough(pieces []int32, k int, resolution float64) bool {
	count := int(slices.Max(pieces)) + 1
	return count == len(pieces) || !(resolution < 1e3*float64(k))
}

// vCycle is a multilevel local search, by moves of ever smaller pieces of the clusters, down to single nodes.
func (l level) vCycle(ctx context.Context, labels []int32, worth worth, rng *rand.Rand) []int32 {
	if pieces, count := l.Pieces(ctx, labels, rng); count < l.Len()-l.Len()/16 && ctx.Err() == nil {
		if g, err := l.ContractUntil(ctx, pieces, count); err == nil {
			labels = graph.Lower(l.over(g, pieces).vCycle(ctx, graph.Lift(labels, pieces, count), worth, rng), pieces)
		}
	}
	if ctx.Err() == nil {
		l.localSearch(ctx, labels, worth)
	}
	return labels
}

// Strays counts the pieces that no path joins to the rest of their cluster. A whole component is none.
func Strays(g *graph.Graph, labels []int32) (strays int) {
	pieces, count := g.Components(func(i, j int32, w float64) bool { return w > 0 && labels[i] == labels[j] })
	counted, occupied := make([]bool, count), make([]bool, g.Len())
	for i, q := range labels {
		cols, weights := g.Row(i)
		for e, j := range cols {
			if weights[e] > 0 && labels[j] != q && !counted[pieces[i]] {
				if counted[pieces[i]] = true; occupied[q] {
					strays++
				}
				occupied[q] = true
			}
		}
	}
	return strays
}
