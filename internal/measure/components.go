package measure

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// ComponentSizes returns those of the components that have an edge or a loop, among the n nodes of w.
func ComponentSizes(w Rows, n int) []int {
	component, count := graph.Components(n, w.Row, graph.IsEdge)
	sizes := make([]int, count)
	for i, c := range component {
		if _, weights := w.Row(i); slices.ContainsFunc(weights, func(x float64) bool { return x != 0 }) {
			sizes[c]++
		}
	}
	return slices.DeleteFunc(sizes, func(size int) bool { return size == 0 })
}
