package graph

// Diameters returns about the most edges on a shortest path within each of k clusters, by two
// searches from its first node. That is exact for a tree, and at least half of it otherwise.
func (g *Graph) Diameters(labels []int32, k int) []int {
	diameters, depth, clusters := make([]int, k), make([]int32, g.Len()), GroupBy(labels, k)
	var queue []int32
	farthest := func(from int32) (node int32, distance int) {
		queue, depth[from] = append(queue[:0], from), 1
		for at := 0; at < len(queue); at++ {
			node, distance = queue[at], int(depth[queue[at]])-1
			cols, _ := g.Row(int(node))
			for _, j := range cols {
				if depth[j] == 0 && labels[j] == labels[from] {
					queue, depth[j] = append(queue, j), depth[node]+1
				}
			}
		}
		for _, i := range queue {
			depth[i] = 0
		}
		return node, distance
	}
	for q := range diameters {
		if members := clusters.Members(q); len(members) > 0 {
			end, _ := farthest(members[0])
			_, diameters[q] = farthest(end)
		}
	}
	return diameters
}
