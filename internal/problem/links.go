package problem

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// links are an input's links. Together links join the caller's nodes in groups,
// which become the problem's nodes.
type links struct {
	together, apart [][2]int32 // between the caller's nodes
	// nodeOf is each node's group, or nil if every node is alone.
	nodeOf []int32
	// groups has the Count and Apart of the groups, and no graph.
	groups Problem
}

// Link gives the input its links, before any problem is posed. An error is an [*Infeasible].
func (in *Input) Link(together, apart [][2]int32) error {
	if len(together)+len(apart) == 0 {
		return nil
	}
	nodeOf, count := components(in.Len(), together)
	for _, pair := range apart {
		if nodeOf[pair[0]] == nodeOf[pair[1]] {
			return infeasible(pair[:], "are linked apart, but together links join them")
		}
	}
	in.links = links{together: together, apart: apart}
	in.groups = Problem{Count: Problem{}.contractCount(nodeOf, count), Apart: contractPairs(apart, nodeOf)}
	if count < in.Len() {
		in.nodeOf = nodeOf
	}
	return nil
}

// components numbers the groups that pairs join, in order of their least members.
func components(n int, pairs [][2]int32) (groups []int32, count int) {
	groups = make([]int32, n)
	for i := range groups {
		groups[i] = int32(i)
	}
	root := func(i int32) int32 {
		for groups[i] != i {
			groups[i] = groups[groups[i]]
			i = groups[i]
		}
		return i
	}
	for _, pair := range pairs {
		a, b := root(pair[0]), root(pair[1])
		groups[max(a, b)] = min(a, b)
	}
	for i := range groups {
		groups[i] = root(int32(i))
	}
	return groups, graph.Renumber(groups, n)
}

// Groups returns the number of nodes in the problems posed.
func (in *Input) Groups() int {
	if in.nodeOf == nil {
		return in.Len()
	}
	return len(in.groups.Count)
}

// Allows returns nil, or the rule that labels of the caller's nodes break.
func (in *Input) Allows(rules Rules, labels []int32) error {
	for _, pair := range in.together {
		if labels[pair[0]] != labels[pair[1]] {
			return &Breach{Rule: TogetherLink, Nodes: pair[:]}
		}
	}
	return Problem{Rules: rules, Apart: in.apart}.Allows(labels)
}

// Lift returns the label of each group's first member.
func (in *Input) Lift(labels []int32) []int32 {
	if in.nodeOf == nil {
		return labels
	}
	lifted := make([]int32, in.Groups())
	for i, q := range slices.Backward(labels) {
		lifted[in.nodeOf[i]] = q
	}
	return lifted
}

// Lower gives each of the caller's nodes the label of its node in the problem.
func (src *Source) Lower(labels []int32) []int32 {
	if src.NodeOf == nil {
		return labels
	}
	lowered := make([]int32, len(src.NodeOf))
	for i, node := range src.NodeOf {
		lowered[i] = labels[node]
	}
	return lowered
}

// contract returns the weights between the groups, given the source's shift. Its
// sums are exact until their last rounding, which every bound allows for: signed
// weights may cancel, and a running sum would then be wrong in its first digit.
func (in *Input) contract(weights *graph.Source, shift float64) *graph.Source {
	if in.nodeOf == nil {
		return weights
	}
	count := in.Groups()
	members, sums, mass := graph.GroupBy(in.nodeOf, count), make([]exactSum, count), make([]float64, count)
	var entries []linalg.Entry
	var met []int32
	add := func(t int32, x float64) {
		if len(sums[t]) == 0 {
			met = append(met, t)
		}
		sums[t].add(x)
	}
	for q := range int32(count) {
		var volume exactSum
		for _, i := range members.Members(int(q)) {
			volume.add(in.Mass[i])
			loop := float64(-shift * in.Mass[i])
			add(q, loop)
			add(q, math.FMA(-shift, in.Mass[i], -loop))
			cols, row := weights.Row(int(i))
			for e, j := range cols {
				if t := in.nodeOf[j]; t <= q && row[e] != 0 {
					add(t, row[e])
				}
			}
		}
		for _, t := range met {
			if sum := graph.Sum(sums[t]); sum != 0 {
				entries = append(entries, linalg.Entry{Row: int(q), Col: int(t), Value: sum})
			}
			sums[t] = sums[t][:0]
		}
		mass[q], met = graph.Sum(volume), met[:0]
	}
	// Every entry lies inside the matrix, so there is no error.
	w, _ := linalg.NewSparse(count, entries)
	return graph.NewSource(w, mass, 0)
}

// An exactSum is a number held as parts that share no digits, smallest first
// (Shewchuk, 1997).
type exactSum []float64

func (s *exactSum) add(x float64) {
	parts := (*s)[:0]
	for _, y := range *s {
		if math.Abs(x) < math.Abs(y) {
			x, y = y, x
		}
		sum := x + y
		if lost := y - (sum - x); lost != 0 {
			parts = append(parts, lost)
		}
		x = sum
	}
	*s = append(parts, x)
}
