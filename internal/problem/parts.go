package problem

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A Part is a pair sum on some of a problem's nodes, none of which has a positive
// weight to the rest. So the best value of the whole is the sum of its parts'.
type Part struct {
	Problem
	// Nodes has the problem's node for each of the part's, rising.
	Nodes []int32
}

// Components numbers the groups of a pair sum's nodes that positive weights hold together.
func (p *Pairs) Components() (groups []int32, count int) {
	return p.Edges.Components(func(i, j int32, w float64) bool { return p.raised(i, j, w) > 0 })
}

// Parts returns those of a pair sum that have more than one node, smallest first. A least
// size can force nodes together whatever their weights, so under one the whole is one part.
func (src *Source) Parts() (parts []Part) {
	p := src.Problem
	component, count := p.Pairs().Components()
	if p.MinSize > 1 {
		clear(component)
		count = 1
	}
	members, place := graph.GroupBy(component, count), make([]int32, p.Len())
	for c := range count {
		for at, i := range members.Members(c) {
			place[i] = int32(at)
		}
	}
	apart := map[int32][][2]int32{}
	for _, pair := range p.Apart {
		if c := component[pair[0]]; c == component[pair[1]] {
			apart[c] = append(apart[c], [2]int32{place[pair[0]], place[pair[1]]})
		}
	}
	for c := range count {
		if nodes := members.Members(c); len(nodes) > 1 {
			part := Problem{Weights: p.Pairs().among(nodes, component, place), Rules: p.Rules, Apart: apart[int32(c)]}
			for at := 0; at < len(nodes) && p.Count != nil; at++ {
				part.Count = append(part.Count, p.Count[nodes[at]])
			}
			part.Joins = part.findJoins(src.callersNodes())
			parts = append(parts, Part{part, nodes})
		}
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return cmp.Compare(a.Len(), b.Len()) })
	return parts
}

// among returns the weights within one component, whose nodes go to the given places.
func (p *Pairs) among(nodes, component, place []int32) *Pairs {
	if len(nodes) == len(place) {
		whole := *p
		whole.scale = scaleOf(p.Edges)
		return &whole
	}
	null := graph.NullModel{Factor: p.Null.Factor, Out: make([]float64, len(nodes)), In: make([]float64, len(nodes))}
	for at, i := range nodes {
		null.Out[at], null.In[at] = p.Null.Out[i], p.Null.In[i]
	}
	g := &graph.Graph{Start: make([]int, 1, len(nodes)+1), Loop: make([]float64, len(nodes)), Mass: null.Mean()}
	for _, i := range nodes {
		cols, weights := p.Edges.Row(int(i))
		for e, j := range cols {
			if component[j] == component[i] {
				g.Cols, g.Weights = append(g.Cols, place[j]), append(g.Weights, weights[e])
			}
		}
		g.Start = append(g.Start, len(g.Cols))
	}
	return &Pairs{Edges: g, Null: null, ObjectiveStep: p.ObjectiveStep, scale: scaleOf(g), leastJoin: p.leastJoin}
}

// scaleOf returns masses that grow as the root of the degree, under which the relaxation
// converges fastest. They and all their sums are exact, and they add up to 1.
func scaleOf(g *graph.Graph) []float64 {
	const fineness, floor = 64, 0.02
	scale := g.AbsoluteDegrees()
	mean := cmp.Or(graph.Sum(scale)/float64(g.Len()), 1)
	for i, degree := range scale {
		scale[i] = math.Round(fineness * math.Sqrt(degree/mean+floor))
	}
	total := graph.Sum(scale)
	whole := math.Ldexp(1, bits.Len64(uint64(total))+16)
	step := math.Floor(whole / total)
	for i := range scale {
		scale[i] *= step / whole
	}
	scale[0] += 1 - total*step/whole
	return scale
}

// findJoins returns the node that each may be taken to share a cluster with, or none.
//
// If a node's weight to one other is more than the magnitudes of all its others, then
// moving it to that one's cluster gains. So it is for a leaf under modularity, at a
// resolution up to 1. A node that another joins stays where it is, as does one with an apart link.
// Any move may break a size limit, so under one no node joins another.
func (p Problem) findJoins(callersNodes int) []int32 {
	pairs, n := p.Pairs(), p.Len()
	joins, stays := slices.Repeat([]int32{graph.Unassigned}, n), make([]bool, n)
	if p.HasSizeLimits() {
		return joins
	}
	for _, pair := range p.Apart {
		stays[pair[0]], stays[pair[1]] = true, true
	}
	// The margins are well beyond the rounding of whoever checks. A leaf gains only by its share
	// of all the degrees, which is slight in a large network.
	const usualMargin = 1 + 1e-6
	leafMargin := min(1+128*float64(callersNodes+16)*epsilon, usualMargin)
	null := pairs.Null
	allOut, allIn := graph.Sum(null.Out), graph.Sum(null.In)
	for i := range n {
		cols, weights := pairs.Edges.Row(i)
		if len(cols) == 0 || stays[i] {
			continue
		}
		top := slices.Index(weights, slices.Max(weights))
		out, in, margin := null.Out[i], null.In[i], usualMargin
		if len(cols) == 1 {
			margin = leafMargin
		}
		others := (null.Factor*out*(allIn*margin-in) + null.Factor*in*(allOut*margin-out)) / 2
		for e, w := range weights {
			if e != top {
				others += math.Abs(w)
			}
		}
		if j := cols[top]; weights[top] > others*margin+pairs.leastJoin && joins[j] == graph.Unassigned {
			joins[i], stays[j] = j, true
		}
	}
	return joins
}

// Shrunk returns the groups into which the joins put the nodes, numbered by their first.
func (p Problem) Shrunk() (groups []int32, count int) {
	forest := graph.NewForest(p.Len())
	for i, j := range p.Joins {
		if j != graph.Unassigned {
			forest.Join(int32(i), j)
		}
	}
	return forest.Groups()
}
