package exact

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/engine"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const out = graph.Unassigned

// decisions describe the clusterings of one branch, by the problem's own nodes.
type decisions struct {
	// group is the same for nodes that go together, and out for those left out.
	// Groups are numbered by their first nodes.
	group    []int32
	groups   int
	apart    [][2]int32
	required []int32
}

func noDecisions(p problem.Problem) decisions {
	d := decisions{group: make([]int32, p.Len()), groups: p.Len(), apart: p.Apart}
	for i := range d.group {
		d.group[i] = int32(i)
	}
	return d
}

// split returns the two halves, in the order that Node describes.
func (d decisions) split(i, j int32) [2]decisions {
	narrowed, same := d, d
	narrowed.group = slices.Clone(d.group)
	into := int32(out)
	if j >= 0 {
		into = d.group[j]
	}
	for node, g := range d.group {
		if g == d.group[i] {
			narrowed.group[node] = into
		}
	}
	narrowed.groups = graph.Renumber(narrowed.group, d.groups)
	if j < 0 {
		same.required = append(slices.Clip(d.required), i)
		return [2]decisions{same, narrowed}
	}
	same.apart = append(slices.Clip(d.apart), [2]int32{i, j})
	return [2]decisions{narrowed, same}
}

// lower gives each node the label of its group.
func (d decisions) lower(labels []int32) []int32 {
	nodes := slices.Repeat([]int32{out}, len(d.group))
	for i, g := range d.group {
		if g != out {
			nodes[i] = labels[g]
		}
	}
	return nodes
}

// from returns the group here of each group of an ancestor.
func (d decisions) from(ancestor decisions) []int32 {
	to := graph.FirstMembers(ancestor.group)
	for g, i := range to {
		to[g] = d.group[i]
	}
	return to
}

// constraints returns what the branch and the problem ask of the groups.
func (d decisions) constraints(p problem.Problem) engine.Constraints {
	c := engine.Constraints{
		Required: slices.Repeat([]bool{p.AssignAll}, d.groups), Count: make([]float64, d.groups), MinSize: p.MinSize, MaxSize: p.MaxSize,
	}
	for i, g := range d.group {
		if g != out {
			c.Count[g] += float64(p.CountOf(i))
		}
	}
	for _, i := range d.required {
		c.Required[d.group[i]] = true
	}
	for _, pair := range d.apart {
		if a, b := d.group[pair[0]], d.group[pair[1]]; a != out && b != out {
			c.Apart = append(c.Apart, [2]int32{a, b})
		}
	}
	return c
}

// relaxation returns that of the groups. Each sum of weights is rounded up, which
// keeps a bound true where they cancel.
func (d decisions) relaxation(p problem.Problem) (*kkt.Problem, error) {
	g, members := p.Graph, graph.GroupBy(d.group, d.groups)
	w, mass, size := linalg.NewDense(d.groups, d.groups, nil), make([]float64, d.groups), make([]float64, d.groups)
	for a := range d.groups {
		row := w.Row(a)
		clear(size)
		for _, i := range members.Members(a) {
			mass[a] += g.Mass[i]
			row[a] += g.Loop[i]
			size[a] += math.Abs(g.Loop[i])
			cols, weights := g.Row(int(i))
			for e, j := range cols {
				if b := d.group[j]; b != out {
					row[b] += weights[e]
					size[b] += math.Abs(weights[e])
				}
			}
		}
		for b := range row[:a+1] {
			terms := float64(len(members.Members(a))) * float64(len(members.Members(b)))
			row[b] += (terms - 1) * eigbound.Epsilon * size[b]
		}
	}
	w.MirrorLower()
	return kkt.NewProblem(w, p.K, mass, p.AssignAll)
}
