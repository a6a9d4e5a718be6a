package branchcut

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

const out = graph.Unassigned

// decisions describe the clusterings of one branch, by the problem's own nodes. The relaxation has
// one node for each group of those that must be together.
type decisions struct {
	// group is the same for nodes that go together, and out for those left out.
	// Groups are numbered by their first nodes.
	group    []int32
	groups   int
	apart    [][2]int32
	required []int32
}

func noDecisions(p problem.Problem) decisions {
	group, groups := p.Shrunk()
	return decisions{group: group, groups: groups, apart: p.Apart}
}

// leaveNoChoice reports whether the decisions leave no choice: each group must be a cluster of its own.
func (d decisions) leaveNoChoice(p problem.Problem) bool {
	if !p.FreeK() || p.MaxSize == 0 && len(d.apart) < d.groups*(d.groups-1)/2 {
		return p.Forces(d.groups)
	}
	parted := map[[2]int32]bool{}
	for _, pair := range d.apart {
		a, b := d.group[pair[0]], d.group[pair[1]]
		parted[[2]int32{min(a, b), max(a, b)}] = true
	}
	count := d.constraints(p).Count
	_, most := p.Sizes()
	if slices.Max(count) > float64(most) {
		return true
	}
	for b := range int32(d.groups) {
		for a := range b {
			if !parted[[2]int32{a, b}] && count[a]+count[b] <= float64(most) {
				return false
			}
		}
	}
	return true
}

// split returns the two halves, in the order that Tree describes.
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

// from returns the group here of each group of an ancestor.
func (d decisions) from(ancestor decisions) []int32 {
	to := graph.FirstMembers(ancestor.group)
	for g, i := range to {
		to[g] = d.group[i]
	}
	return to
}

// constraints returns what the branch and the problem ask of the groups.
func (d decisions) constraints(p problem.Problem) model.Constraints {
	c := p.Constraints()
	c.Required = slices.Repeat([]bool{p.AssignAll}, d.groups)
	c.Sizes = model.Sizes{Count: make([]float64, d.groups), Least: float64(p.MinSize), Most: float64(p.MaxSize)}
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

// masses returns those of the groups.
func (d decisions) masses(p problem.Problem) []float64 {
	mass := make([]float64, d.groups)
	model.Merge(mass, p.Masses(), d.group)
	return mass
}
