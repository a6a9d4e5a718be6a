package graph

import "math"

// Rows gives the weights between groups of nodes, a piece of a row at a time.
// Each is rounded up, so that a bound stays true where weights cancel. Goroutines
// may share it.
type Rows interface {
	// Row sets dst[t] to the weight between the groups a and from + t.
	Row(dst []float64, a, from int)
}

// Padding returns the share of its magnitude by which each term is raised, in a
// sum over the pairs of so many nodes.
func Padding(nodes, others int) float64 { return 2 * (float64(nodes)*float64(others) - 1) * 0x1p-52 }

// Between returns the weights between count groups. A node may be in none.
func (g *Graph) Between(groups []int32, count int) Rows {
	return groupRows{g, groups, GroupBy(groups, count)}
}

type groupRows struct {
	g       *Graph
	groupOf []int32
	Groups
}

func (r groupRows) Row(dst []float64, a, from int) {
	clear(dst)
	members := r.Members(a)
	add := func(j int32, w float64) {
		if b := int(r.groupOf[j]); b >= from && b < from+len(dst) {
			dst[b-from] += w + Padding(len(members), r.Start[b+1]-r.Start[b])*math.Abs(w)
		}
	}
	for _, i := range members {
		add(i, r.g.Loop[i])
		cols, weights := r.g.Row(int(i))
		for e, j := range cols {
			add(j, weights[e])
		}
	}
}

// Extremes returns a number that no density is below, and reports whether any weight is positive.
func (g *Graph) Extremes() (lowest float64, positive bool) {
	for i, mass := range g.Mass {
		above, below := g.Loop[i], min(g.Loop[i], 0)
		_, weights := g.Row(i)
		for _, w := range weights {
			above, below = max(above, w), below+min(w, 0)
		}
		lowest, positive = min(lowest, below/mass), positive || above > 0
	}
	return lowest, positive
}
