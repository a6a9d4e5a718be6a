package problem

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// MinComponentOf returns the highest under which each small component is one of the k
// clusters that the labels have, and is below the least size of the others.
func (in *Input) MinComponentOf(labels []int32, k int, minSize func(nodes, k int) int) (least int) {
	component, sizes := in.Components()
	clusters, members := graph.GroupBy(labels, k), graph.GroupBy(component, len(sizes))
	order := slices.DeleteFunc(graph.Identity(len(sizes)), func(c int32) bool { return sizes[c] == 0 })
	slices.SortFunc(order, func(a, b int32) int { return sizes[a] - sizes[b] })
	rest := len(labels)
	for at, c := range order {
		nodes := members.Members(int(c))
		if q := labels[nodes[0]]; q == graph.Unassigned || !slices.Equal(clusters.Members(int(q)), nodes) {
			break
		}
		rest -= len(nodes)
		if last := at+1 == len(order) || sizes[order[at+1]] > len(nodes); last && len(nodes) < minSize(rest, k-at-1) {
			least = len(nodes) + 1
		}
	}
	return least
}
