package measure

// ComponentSizes returns those of the components that have an edge or a loop, among the n nodes of w.
func ComponentSizes(w Rows, n int) (sizes []int) {
	seen := make([]bool, n)
	var queue []int32
	for root := range int32(n) {
		if seen[root] {
			continue
		}
		queue, seen[root] = append(queue[:0], root), true
		hasEdge := false
		for at := 0; at == 0 || at < len(queue) && len(queue) < n; at++ { // A dense graph is all found at once.
			cols, weights := w.Row(int(queue[at]))
			for e, next := range cols {
				if hasEdge = hasEdge || weights[e] != 0; weights[e] != 0 && !seen[next] {
					queue, seen[next] = append(queue, next), true
				}
			}
		}
		if hasEdge {
			sizes = append(sizes, len(queue))
		}
	}
	return sizes
}
