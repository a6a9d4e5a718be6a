package search

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A grouping gathers nodes into small communities by label propagation. A node
// joins the neighbouring group to which it is most linked beyond what their
// degrees predict, as in the first phase of Louvain.
type grouping struct {
	maxMass   float64 // no group grows heavier
	minGroups int     // nor do fewer groups remain
	sweeps    int
	within    []int32 // if set, only nodes with the same label here may meet
}

type groupTotals struct {
	mass, degree float64
	size         int32
}

// run returns each node's group and the number of groups.
func (gr grouping) run(ctx context.Context, g *graph.Graph, rng *rand.Rand) ([]int32, int) {
	n := g.Len()
	degree := g.PositiveDegrees()
	total := cmp.Or(graph.Sum(degree), 1)
	labels, groups := hugepage.Make[int32](n), hugepage.Make[groupTotals](n)
	for i := range labels {
		labels[i], groups[i] = int32(i), groupTotals{g.Mass[i], degree[i], 1}
	}
	tally, count := graph.NewTally(n), n
	order := graph.VisitOrder(n, rng)
	// After two sweeps, only a node with a neighbour that moved is looked at again.
	active := make([]bool, n)
	for sweep := range gr.sweeps {
		moved := 0
		for step, i := range order {
			if step%cancelInterval == 0 && ctx.Err() != nil {
				return labels, graph.Renumber(labels, n)
			}
			from := labels[i]
			home := &groups[from]
			if home.size == 1 && count <= gr.minGroups || sweep > 1 && !active[i] {
				continue
			}
			active[i] = false
			tally.AddRow(g, int(i), labels)
			share := degree[i] / total
			to, best := from, tally.Sum(from)-share*(home.degree-degree[i])
			// A rotating start breaks ties without favouring the first nodes.
			for at, left := int(rng.Uint32()>>1)%max(len(tally.Met), 1), len(tally.Met); left > 0; at, left = at+1, left-1 {
				if at == len(tally.Met) {
					at = 0
				}
				q := tally.Met[at]
				link := tally.Sum(q)
				if link <= best || q == from {
					continue
				}
				// A group is named after a node that once was in it, so it has that node's label.
				score := link - share*groups[q].degree
				if score > best && groups[q].mass+g.Mass[i] <= gr.maxMass && (gr.within == nil || gr.within[q] == gr.within[i]) {
					to, best = q, score
				}
			}
			tally.Reset()
			if to == from {
				continue
			}
			home.add(g.Mass[i], degree[i], -1)
			groups[to].add(g.Mass[i], degree[i], 1)
			labels[i] = to
			moved++
			if cols, _ := g.Row(int(i)); sweep > 0 && sweep < gr.sweeps-1 {
				for _, j := range cols {
					active[j] = active[j] || labels[j] != to
				}
			}
			if home.size == 0 {
				count--
			}
		}
		if moved <= n/100 {
			break
		}
	}
	return labels, graph.Renumber(labels, n)
}

func (t *groupTotals) add(mass, degree float64, sign int32) {
	t.mass += float64(sign) * mass
	t.degree += float64(sign) * degree
	t.size += sign
}

// A level is one problem of a hierarchy, with each node's image in the next.
type level struct {
	instance
	parent []int32
}

// coarsen groups and contracts p until at most target nodes remain or grouping
// stops paying. It returns the finer levels, the coarsest graph, and gr.within
// carried to that graph.
func coarsen(ctx context.Context, p instance, gr grouping, target int, rng *rand.Rand) ([]level, instance, []int32) {
	var levels []level
	for p.Len() > target {
		parent, count := gr.run(ctx, p.Graph, rng)
		if count > p.Len()-p.Len()/20-1 || ctx.Err() != nil {
			break
		}
		coarse, err := p.contract(ctx, parent, count)
		if err != nil {
			break
		}
		if gr.within != nil {
			gr.within = graph.Lift(gr.within, parent, count)
		}
		levels, p = append(levels, level{p, parent}), coarse
	}
	return levels, p, gr.within
}
