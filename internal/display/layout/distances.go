package layout

import "math"

// Lengths are rounded to whole ticks, so that buckets can stand in for a heap.
const (
	ticksPerUnit = 8
	longestEdge  = 127 // ticks
)

type arc struct{ to, ticks int32 }

// distances returns the n×n matrix of the distances to aim at: those along the
// edges, and more between groups.
func (p *part) distances() []float32 {
	n := len(p.nodes)
	arcs := make([][]arc, n)
	for _, e := range p.edges {
		ticks := int32(min(max(math.Round(e.Length*ticksPerUnit), 1), longestEdge))
		arcs[e.A], arcs[e.B] = append(arcs[e.A], arc{int32(e.B), ticks}), append(arcs[e.B], arc{int32(e.A), ticks})
	}
	d, search := make([]float32, n*n), pathSearch{arcs: arcs, ticks: make([]int32, n)}
	for i := range n {
		for j, ticks := range search.from(i) {
			d[i*n+j] = float32(ticks) / ticksPerUnit
		}
	}
	p.partGroups(d)
	return d
}

// partGroups lengthens the distances between groups, in step with those within them.
func (p *part) partGroups(d []float32) {
	const leastGap, looseShare = 1.3, 0.25
	var sum, pairs float64
	for i, a := range p.nodes {
		for j, b := range p.nodes[:i] {
			if a.Group >= 0 && a.Group == b.Group {
				sum, pairs = sum+float64(d[i*len(p.nodes)+j]), pairs+1
			}
		}
	}
	// Groups that are long and thin stand apart as it is. Large ones mingle more.
	within := min(sum/max(pairs, 1), 5)
	gap := float32(max(within*math.Log(float64(len(p.nodes)))/6, leastGap))
	for i, a := range p.nodes {
		row := d[i*len(p.nodes):]
		for j, b := range p.nodes {
			switch {
			case a.Group == b.Group:
			case a.Group < 0 || b.Group < 0:
				row[j] += looseShare * gap
			default:
				row[j] += gap
			}
		}
	}
}

// pathSearch is Dial's form of Dijkstra's algorithm.
type pathSearch struct {
	arcs    [][]arc
	ticks   []int32
	buckets [longestEdge + 1][]int32
}

// from returns the distances from a node, valid until the next call.
func (s *pathSearch) from(source int) []int32 {
	for i := range s.ticks {
		s.ticks[i] = math.MaxInt32
	}
	s.ticks[source], s.buckets[0] = 0, append(s.buckets[0], int32(source))
	for now, waiting := int32(0), 1; waiting > 0; now++ {
		bucket := &s.buckets[now%(longestEdge+1)]
		for _, i := range *bucket {
			if s.ticks[i] != now {
				continue
			}
			for _, a := range s.arcs[i] {
				if then := now + a.ticks; then < s.ticks[a.to] {
					later := &s.buckets[then%(longestEdge+1)]
					s.ticks[a.to], *later = then, append(*later, a.to)
					waiting++
				}
			}
		}
		waiting, *bucket = waiting-len(*bucket), (*bucket)[:0]
	}
	return s.ticks
}
