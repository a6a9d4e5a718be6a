package problem

import (
	"cmp"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// The check before any work spends a few milliseconds on backtracking.
	checkSteps = 1 << 20
	// Cliques of apart links are sought around this many nodes, those with most links.
	cliqueSeeds = 64
)

// Check returns an [*Infeasible] if counting, a contradiction or a short
// backtracking shows that the rules and the links allow no clustering.
func (in *Input) Check(rules Rules) error {
	p := in.groups
	if p.Rules = rules; !p.Limited() && in.nodeOf == nil {
		return nil
	}
	if p.Count == nil {
		p.Count = slices.Repeat([]int32{1}, in.Len())
	}
	if contradictory := in.joined; contradictory != nil && (p.AssignAll || p.total()/max(p.MinSize, 1) < p.K) {
		reason := "are linked apart, but together links join them"
		if contradictory[0] == contradictory[1] {
			contradictory, reason = contradictory[:1], "is linked apart from itself"
		}
		if !p.AssignAll {
			reason += ", and too few other nodes are left"
		}
		return &Infeasible{Reason: reason, Nodes: contradictory}
	}
	if p.FreeK() {
		return in.checkAnyK(p)
	}
	if err := in.checkCounts(p); err != nil {
		return err
	}
	if cannotLink := p.CannotLink(); p.AssignAll && cannotLink != nil {
		if clique := largeClique(cannotLink); len(clique) > p.K {
			return infeasible(in.firstMembers(clique), "must all be in different clusters, but k is %d", p.K)
		}
		if p.K == 2 {
			if cycle := oddCycle(cannotLink); cycle != nil {
				return infeasible(in.firstMembers(cycle), "form an odd cycle of apart links, which 2 clusters cannot hold")
			}
		}
	}
	if _, err := p.Place(nil, checkSteps); err != ErrNotFound {
		return err
	}
	return nil
}

func (in *Input) checkCounts(p Problem) error {
	least, most := p.Sizes()
	// Dividing, where a product could overflow.
	switch n := p.total(); {
	case p.MaxSize > 0 && least > most:
		return infeasible(nil, "the minimum size, %d, is above the maximum size, %d", least, most)
	case least > n/p.K:
		return infeasible(nil, "k = %d with a minimum size of %d needs %.0f nodes, but there are %d", p.K, least, float64(p.K)*float64(least), n)
	case p.AssignAll && most <= (n-1)/p.K:
		return infeasible(nil, "k = %d with a maximum size of %d has room for %d nodes, but all %d must be assigned", p.K, most, p.K*most, n)
	}
	groups, nodes := 0, 0
	for group, count := range p.Count {
		if int(count) <= most {
			groups, nodes = groups+1, nodes+int(count)
		} else if p.AssignAll {
			members := graph.GroupBy(in.nodeOf, in.Groups()).Members(group)
			return infeasible(members, "are linked together, but the maximum size is %d", most)
		}
	}
	switch {
	case len(p.Count) < p.K:
		return infeasible(nil, "k is %d, but together links bring the number of separate groups down to %d", p.K, len(p.Count))
	case groups < p.K || least > nodes/p.K:
		return infeasible(nil, "k is %d, but too few nodes are left beside the groups that together links make larger than the maximum size of %d", p.K, most)
	}
	return nil
}

// total returns the number of the caller's nodes.
func (p Problem) total() int {
	n := 0
	for _, count := range p.Count {
		n += int(count)
	}
	return n
}

// firstMembers returns one of the caller's nodes for each of the groups.
func (in *Input) firstMembers(groups []int32) []int32 {
	if in.nodeOf == nil {
		return groups
	}
	members, nodes := graph.GroupBy(in.nodeOf, in.Groups()), make([]int32, len(groups))
	for at, group := range groups {
		nodes[at] = members.Members(int(group))[0]
	}
	return nodes
}

// largeClique greedily finds nodes that are all kept apart from each other, in rising order.
func largeClique(cannotLink [][]int32) (largest []int32) {
	byDegree := func(a, b int32) int { return cmp.Compare(len(cannotLink[b]), len(cannotLink[a])) }
	var seeds []int32
	for i := range cannotLink {
		if len(cannotLink[i]) > 0 {
			seeds = append(seeds, int32(i))
		}
	}
	slices.SortStableFunc(seeds, byDegree)
	for _, seed := range seeds[:min(len(seeds), cliqueSeeds)] {
		clique, opposed := []int32{seed}, map[int32]int{}
		for _, i := range slices.SortedStableFunc(slices.Values(cannotLink[seed]), byDegree) {
			if opposed[i] == len(clique)-1 {
				clique = append(clique, i)
				for _, j := range cannotLink[i] {
					opposed[j]++
				}
			}
		}
		if len(clique) > len(largest) {
			largest = clique
		}
	}
	slices.Sort(largest)
	return largest
}

// oddCycle returns a cycle of apart links with an odd length, or nil if there is none.
func oddCycle(cannotLink [][]int32) []int32 {
	depth, parent := make([]int32, len(cannotLink)), make([]int32, len(cannotLink))
	for root := range cannotLink {
		if depth[root] > 0 || len(cannotLink[root]) == 0 {
			continue
		}
		depth[root] = 1
		for queue := []int32{int32(root)}; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			for _, j := range cannotLink[i] {
				if depth[j] == 0 {
					depth[j], parent[j], queue = depth[i]+1, i, append(queue, j)
				} else if depth[j] == depth[i] {
					var up, down []int32
					for ; i != j; i, j = parent[i], parent[j] {
						up, down = append(up, i), append(down, j)
					}
					slices.Reverse(down)
					return slices.Concat([]int32{i}, down, up)
				}
			}
		}
	}
	return nil
}
