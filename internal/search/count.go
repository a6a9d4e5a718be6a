package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// CountCommunities guesses how many clusters g has, without eigenvalues, and returns
// the labels behind that, in which strays have groups too. It groups the nodes, and then merges groups while that keeps most of their
// density: two halves of one cluster lose nothing by merging, and two clusters
// lose one's worth.
func CountCommunities(ctx context.Context, g *graph.Graph, seed uint64) (count int, labels []int32) {
	g = g.Rounded()
	gr := grouping{maxMass: math.Inf(1), minGroups: 1, sweeps: 2 * groupingSweeps}
	labels, groups := gr.run(ctx, g, rand.New(rand.NewPCG(seed, 0xc0047)))
	g, err := g.ContractUntil(ctx, labels, groups)
	for err == nil && g.Len() > 1 && ctx.Err() == nil {
		var cheap []merger
		for _, m := range cheapestMergers(instance{Problem: problem.Problem{Weights: g, Rules: problem.Rules{Objective: problem.Ratio(0, true)}}, Graph: g}) {
			if m.link > 0 && -m.gain < min(g.Loop[m.from]/g.Mass[m.from], g.Loop[m.to]/g.Mass[m.to])/2 {
				cheap = append(cheap, m)
			}
		}
		if len(cheap) == 0 {
			break
		}
		parent := merge(g.Len(), cheap)
		groups = graph.Renumber(parent, g.Len())
		g, err = g.ContractUntil(ctx, parent, groups)
		labels = graph.Lower(parent, labels)
	}
	if err != nil {
		return groups, labels
	}
	// Stray nodes form groups too, far sparser than any cluster.
	density := make([]float64, g.Len())
	for q, inner := range g.Loop {
		density[q] = inner / g.Mass[q]
	}
	slices.Sort(density)
	slices.Reverse(density)
	for count < len(density) && density[count] > max(density[max(count-1, 0)]/4, 0) {
		count++
	}
	return count, labels
}
