package problem

import (
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// links are an input's links. Together links join the caller's nodes in groups,
// which become the problem's nodes.
type links struct {
	together, apart [][2]int32 // between the caller's nodes
	// nodeOf is each node's group, if it has one, or nil if every node is alone.
	nodeOf []int32
	// joined is an apart pair that together links join, if there is any.
	joined []int32
	// groups has the Count and Apart of the groups, and no graph.
	groups Problem
}

// Link gives the input its links, before any problem is posed. A group that holds
// an apart pair can only stay unassigned, so it is left out of the problem.
func (in *Input) Link(together, apart [][2]int32) {
	if len(together)+len(apart) == 0 {
		return
	}
	in.links = links{together: together, apart: apart}
	in.group()
}

// group makes the problem's nodes: the groups that together links form, less those that hold an
// apart pair or lie in a small component.
func (in *Input) group() {
	together, apart := in.together, in.apart
	forest := graph.NewForest(in.Len())
	for _, pair := range together {
		forest.Join(pair[0], pair[1])
	}
	nodeOf, count := forest.Groups()
	contradictory := make([]bool, count)
	for _, pair := range apart {
		if nodeOf[pair[0]] == nodeOf[pair[1]] {
			if contradictory[nodeOf[pair[0]]] = true; in.joined == nil {
				in.joined = pair[:]
			}
		}
	}
	for i, group := range nodeOf {
		if contradictory[group] || in.own != nil && in.own[i] != graph.Unassigned {
			nodeOf[i] = graph.Unassigned
		}
	}
	count = graph.Renumber(nodeOf, count)
	in.groups = Problem{Count: Problem{}.contractCount(nodeOf, count), Apart: contractPairs(apart, nodeOf)}
	if count < in.Len() {
		in.nodeOf = nodeOf
	}
}

// IsTorn reports whether together links join an apart pair, which must then stay unassigned.
func (in *Input) IsTorn() bool { return in.joined != nil }

// Groups returns the number of nodes in the problems posed.
func (in *Input) Groups() int {
	if in.nodeOf == nil {
		return in.Len()
	}
	return len(in.groups.Count)
}

// members lists the caller's nodes by group. Those in none come last.
func (in *Input) members() graph.Groups {
	if in.nodeOf == nil {
		return graph.GroupBy(graph.Identity(in.Len()), in.Len())
	}
	return graph.GroupBy(in.nodeOf, in.Groups())
}

// Allows returns nil, or the rule that labels of the caller's nodes break.
func (in *Input) Allows(rules Rules, labels []int32) error {
	for _, pair := range in.together {
		if labels[pair[0]] != labels[pair[1]] {
			return &Breach{Rule: TogetherLink, Nodes: pair[:]}
		}
	}
	rest, err := in.withoutSmall(labels)
	if err != nil {
		return err
	}
	for i, q := range labels {
		if q == graph.Unassigned && rules.AssignAll {
			return fmt.Errorf("node %d is unassigned, but every node must be assigned", i)
		}
	}
	rules.AssignAll = false
	return Problem{Rules: rules, Apart: in.apart}.Allows(rest)
}

// Lift returns the label of each group's first member.
func (in *Input) Lift(labels []int32) []int32 {
	if in.nodeOf == nil {
		return labels
	}
	lifted := make([]int32, in.Groups())
	for i, q := range slices.Backward(labels) {
		if group := in.nodeOf[i]; group != graph.Unassigned {
			lifted[group] = q
		}
	}
	if in.own != nil {
		graph.Renumber(lifted, len(labels))
	}
	return lifted
}

// Lower gives each of the caller's nodes the label of its node in the problem.
func (src *Source) Lower(labels []int32) []int32 {
	if src.NodeOf == nil {
		return labels
	}
	return graph.Lower(labels, src.NodeOf)
}

// FirstMembers returns, for each of the problem's nodes, the first of the caller's in it.
func (src *Source) FirstMembers() []int32 {
	if src.NodeOf == nil {
		return graph.Identity(src.Len())
	}
	return graph.FirstMembers(src.NodeOf)
}

// forbids reports whether no cluster of at most the given size holds groups a ≥ b.
func (in *Input) forbids(a, b int32, most int) bool {
	_, apart := slices.BinarySearchFunc(in.groups.Apart, [2]int32{b, a}, comparePairs)
	return apart || in.overfills(a, b, most)
}

func (in *Input) overfills(a, b int32, most int) bool {
	return a == b && in.groups.CountOf(int(a)) > most || a != b && in.groups.CountOf(int(a)) > most-in.groups.CountOf(int(b))
}

// contract returns the weights between the groups, given the source's shift. Its
// sums are exact until their last rounding, which every bound allows for: signed
// weights may cancel, and a running sum would then be wrong in its first digit.
//
// It drops the positive weights that no allowed cluster can hold. They change no
// value, but could swamp every bound with their rounding.
func (in *Input) contract(weights *graph.Source, shift float64, rules Rules) *graph.Source {
	_, most := rules.Sizes()
	nodeOf, count := in.nodeOf, in.Groups()
	if nodeOf == nil {
		attracts := func(pair [2]int32) bool { return in.w != nil && in.w.At(int(pair[0]), int(pair[1])) > 0 }
		if most > 1 && !slices.ContainsFunc(in.groups.Apart, attracts) {
			return weights
		}
		nodeOf = graph.Identity(count)
	} else if len(in.together)+len(in.apart) == 0 && most > 1 && shift == 0 {
		return weights.Among(nodeOf, count) // Only small components are left out, so there is nothing to add up.
	}
	members, sums, mass := graph.GroupBy(nodeOf, count), make([]graph.ExactSum, count), make([]float64, count)
	masses := in.scaledMass()
	var entries []linalg.Entry
	for q := range int32(count) {
		var volume graph.ExactSum
		met := []int32{q}
		for _, i := range members.Members(int(q)) {
			volume.Add(masses[i])
			sums[q].AddProduct(-shift, masses[i])
			cols, row := weights.Row(int(i))
			for e, j := range cols {
				if t := nodeOf[j]; t != graph.Unassigned && t <= q && row[e] != 0 {
					if len(sums[t]) == 0 {
						met = append(met, t)
					}
					sums[t].Add(row[e])
				}
			}
		}
		for _, t := range met {
			// A pair sum's checker has no edge at all between groups that are too large together.
			if sum := graph.Sum(sums[t]); sum < 0 && !(rules.FreeK() && in.overfills(q, t, most)) || sum > 0 && !in.forbids(q, t, most) {
				entries = append(entries, linalg.Entry{Row: int(q), Col: int(t), Value: sum})
			}
			sums[t] = sums[t][:0]
		}
		mass[q] = graph.Sum(volume)
	}
	// Every entry lies inside the matrix, so there is no error.
	w, _ := linalg.NewSparse(count, entries)
	return graph.NewSource(w, mass, 0)
}
