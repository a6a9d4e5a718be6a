package graph

// A Forest is a union-find structure: it joins nodes in groups. Each node names an earlier one of its group, or itself.
type Forest []int32

// NewForest returns n nodes, each alone.
func NewForest(n int) Forest { return Identity(n) }

// Root returns the first node of i's group.
func (f Forest) Root(i int32) int32 {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// Join makes one group of those of i and j, and reports whether they were two.
func (f Forest) Join(i, j int32) bool {
	a, b := f.Root(i), f.Root(j)
	f[max(a, b)] = min(a, b)
	return a != b
}

// Groups numbers them by their first nodes. It uses up the forest.
func (f Forest) Groups() (groups []int32, count int) {
	for i, earlier := range f {
		f[i] = f[earlier]
	}
	return f, Renumber(f, len(f))
}

// Components numbers, by their first nodes, the connected components of n nodes under the edges that count.
func Components(n int, row RowFunc, counts func(i, j int32, weight float64) bool) (groups []int32, count int) {
	f := NewForest(n)
	for i := range int32(n) {
		cols, weights := row(int(i))
		count++
		// Once the nodes so far are connected the rest of the row adds nothing, so a dense graph takes linear time.
		for e := 0; e < len(cols) && count > 1; e++ {
			if j := cols[e]; j < i && counts(i, j, weights[e]) && f.Join(i, j) {
				count--
			}
		}
	}
	return f.Groups()
}

// IsEdge counts every weight that is not 0.
func IsEdge(_, _ int32, weight float64) bool { return weight != 0 }

// Components numbers those of g under the edges that count.
func (g *Graph) Components(counts func(i, j int32, weight float64) bool) (groups []int32, count int) {
	return Components(g.Len(), g.Row, counts)
}
