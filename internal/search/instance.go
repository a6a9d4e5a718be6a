package search

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// An instance is a problem as the search reads it.
type instance struct {
	// RatioForm is the problem's form, named so that the inner loops inline its methods.
	problem.RatioForm
	problem.Problem
	// Graph is the problem's, at hand for the inner loops.
	Graph *graph.Graph
	// sorted says that the full rows are in order, so that each is a vector.
	sorted bool
	// repulsive says that every node is assigned and most pairs repel, while none
	// attracts, as in k-means. There are then no communities to group.
	repulsive bool
}

func newInstance(p problem.Problem) instance {
	g, n := instance{Problem: p, Graph: p.Graph(), sorted: true}, p.Len()
	dense := 2*float64(len(g.Graph.Cols)) > float64(n)*float64(n)
	g.repulsive = p.AssignAll && dense && !slices.ContainsFunc(g.Graph.Weights, func(w float64) bool { return w > 0 })
	for i := 0; i < n && g.sorted; i++ {
		cols, _ := g.Graph.Row(i)
		g.sorted = len(cols) < n-1 || slices.IsSorted(cols)
	}
	return g
}

// contract fails only if ctx ends.
func (g instance) contract(ctx context.Context, groups []int32, count int) (instance, error) {
	coarse, err := g.Graph.ContractUntil(ctx, groups, count)
	if err != nil {
		return instance{}, err
	}
	return instance{Problem: g.Over(coarse, groups), Graph: coarse}, nil
}

// elements returns the work of one pass over the graph.
func (g instance) elements() int64 { return int64(graph.Elements(g.Len(), len(g.Graph.Cols))) }
