package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A merger joins node from to node to, or drops it if to is out.
type merger struct {
	from, to   int32
	link, gain float64
}

// agglomerate reduces the nodes of p to k clusters by the mergers that cost
// the objective least, many in each round. On a Gram matrix it is Ward's
// method. If ctx ends first, the groups past the k-th are left unassigned.
func agglomerate(ctx context.Context, p instance) []int32 {
	labels := make([]int32, p.Len())
	for i := range labels {
		labels[i] = int32(i)
	}
	for p.Len() > p.K && ctx.Err() == nil {
		parent := merge(p.Len(), cheapestMergers(p)[:(p.Len()-p.K+2)/3])
		count := graph.Renumber(parent, p.Len())
		labels = graph.Lower(parent, labels)
		coarse, err := p.contract(ctx, parent, count)
		if err != nil {
			break
		}
		p = coarse
	}
	for i, q := range labels {
		if int(q) >= p.K {
			labels[i] = out
		}
	}
	return labels
}

// mergeGain prices a merger of two clusters.
func mergeGain(innerA, massA, innerB, massB, link float64) float64 {
	return (innerA+innerB+2*link)/(massA+massB) - innerA/massA - innerB/massB
}

// cheapestMergers returns each node's best merger, best first.
func cheapestMergers(p instance) []merger {
	g := p.Graph
	// Among nodes that share no edge, the heaviest and the sparsest are the
	// likeliest partners.
	heaviest, sparsest := 0, 0
	for i, m := range g.Mass {
		if m > g.Mass[heaviest] {
			heaviest = i
		}
		if g.Loop[i]/m < g.Loop[sparsest]/g.Mass[sparsest] {
			sparsest = i
		}
	}
	mergers := make([]merger, g.Len())
	for i := range mergers {
		best := merger{from: int32(i), to: out, gain: -g.Loop[i] / g.Mass[i]}
		if p.AssignAll {
			best.gain = math.Inf(-1)
		}
		try := func(j int32, link float64) {
			if gain := mergeGain(g.Loop[i], g.Mass[i], g.Loop[j], g.Mass[j], link); gain > best.gain {
				best = merger{int32(i), j, link, gain}
			}
		}
		cols, weights := g.Row(i)
		for e, j := range cols {
			try(j, weights[e])
		}
		for _, j := range []int{heaviest, sparsest, (i + 1) % g.Len()} {
			if j != i && !slices.Contains(cols, int32(j)) {
				try(int32(j), 0)
			}
		}
		mergers[i] = best
	}
	slices.SortFunc(mergers, func(a, b merger) int { return cmp.Or(cmp.Compare(b.gain, a.gain), cmp.Compare(a.from, b.from)) })
	return mergers
}

// merge makes at least one of the mergers among n nodes, and returns each
// node's group.
func merge(n int, mergers []merger) []int32 {
	parent := make([]int32, n)
	for i := range parent {
		parent[i] = int32(i)
	}
	root := func(i int32) int32 {
		for i != out && parent[i] != i {
			if up := parent[i]; up != out {
				parent[i] = parent[up]
			}
			i = parent[i]
		}
		return i
	}
	// A price is stale once either node has merged, so those mergers wait for
	// the next round.
	touched, done := make([]bool, n), 0
	for _, m := range mergers {
		if touched[m.from] || m.to != out && touched[m.to] {
			continue
		}
		parent[m.from], touched[m.from] = m.to, true
		if m.to != out {
			touched[m.to] = true
		}
		done++
	}
	// Around a hub nearly all would wait, for a quadratic number of rounds.
	for _, m := range mergers {
		if done >= len(mergers)/8 {
			break
		}
		if from, to := root(m.from), root(m.to); from != to && from != out {
			parent[from] = to
			done++
		}
	}
	for i := range parent {
		parent[i] = root(int32(i))
	}
	return parent
}
