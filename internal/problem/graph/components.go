package graph

// A Forest joins nodes in groups. Each node names an earlier one of its group, or itself.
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

// Join makes one group of those of i and j.
func (f Forest) Join(i, j int32) {
	a, b := f.Root(i), f.Root(j)
	f[max(a, b)] = min(a, b)
}

// Groups numbers them by their first nodes. It uses up the forest.
func (f Forest) Groups() (groups []int32, count int) {
	for i, earlier := range f {
		f[i] = f[earlier]
	}
	return f, Renumber(f, len(f))
}

// Components numbers the groups that the edges which count hold together.
func (g *Graph) Components(counts func(i, j int32, weight float64) bool) (groups []int32, count int) {
	return components(g.Len(), g.Row, counts)
}

// Components numbers the groups that the caller's weights hold together.
func (src *Source) Components() (groups []int32, count int) {
	return components(len(src.mass), src.Row, func(_, _ int32, weight float64) bool { return weight != 0 })
}

func components(n int, row func(i int) ([]int32, []float64), counts func(i, j int32, weight float64) bool) (groups []int32, count int) {
	f := NewForest(n)
	for i := range int32(n) {
		cols, weights := row(int(i))
		for e, j := range cols {
			if j < i && counts(i, j, weights[e]) {
				f.Join(i, j)
			}
		}
	}
	return f.Groups()
}
