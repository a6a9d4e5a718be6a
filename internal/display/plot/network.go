package plot

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// Beyond mostNamed nodes, names would hide the edges.
	mostNamed = 120
	// Beyond mostDrawn nodes, the layout would take over a second.
	mostDrawn = 3000
	// More than mostThreads edges only make a blur, and a heavy file.
	mostThreads = 25_000
	// pathVisits limits nodes times edges, the cost of the layout's shortest paths.
	pathVisits = 5e7
)

// Network draws a graph's nodes and edges, coloured by cluster, with the names of
// few nodes, and with a disc for each cluster in place of very many. The labels
// count the clusters from 0, largest first; a negative one means unassigned.
// Loops are not drawn.
func Network(w linalg.Matrix, labels []int, names []string, title string) *Figure {
	sizes, unassigned := make([]int, slices.Max(labels)+1), 0
	for _, label := range labels {
		if label < 0 {
			unassigned++
		} else {
			sizes[label]++
		}
	}
	if len(labels) > mostDrawn {
		return clusterScene(w, labels, sizes, unassigned).figure(title)
	}
	s := &scene{}
	s.addClusterKeys(sizes, unassigned, clusterMarker)
	if len(sizes) > 1 {
		s.notes = append(s.notes, "The layout draws each cluster together.")
	}
	s.addNetwork(w, labels, names)
	if len(labels) > mostNamed && len(sizes) > 1 {
		s.addClusterNumbers(min(len(sizes), distinctClusters))
	}
	return s.figure(title)
}

func (s *scene) addNetwork(w linalg.Matrix, labels []int, names []string) {
	n := len(labels)
	degrees, edges := make([]float64, n), 0
	for t := range tiesOf(w) {
		degrees[t.a] += math.Abs(t.weight)
		degrees[t.b] += math.Abs(t.weight)
		edges++
	}
	drawn := strongest(tiesOf(w), edges, n, mostThreads)
	spacing := s.addNodes(labels, names, degrees)
	area := min(250e3+4000*float64(n), 600e3+100*float64(n))
	s.place(springs(strongest(slices.Values(drawn), len(drawn), n, pathVisits/n)), spacing, area, 130)
	s.addEdges(drawn, edges)
	s.addNames()
}

// addNodes makes the vertices, and returns the space to leave between them.
func (s *scene) addNodes(labels []int, names []string, degrees []float64) (spacing float64) {
	const shortName, longestName = 3, 170 // letters, pixels
	n := len(labels)
	named := n <= mostNamed && len(names) == n
	inside := named && !slices.ContainsFunc(names, func(name string) bool { return utf8.RuneCountInString(name) > shortName })
	least, most := slices.Min(degrees), slices.Max(degrees)
	usual := min(max(90/math.Sqrt(float64(n)), 3.4), 9)
	if inside {
		usual = 12
		for _, name := range names {
			usual = max(usual, textWidth(name, smallSize)/2+4)
		}
	} else if least < most {
		s.notes = append(s.notes, "Larger nodes have a higher weighted degree.")
	}
	for i, label := range labels {
		v := vertex{marker: clusterMarker(label, usual), group: label, size: smallSize}
		if !inside && least < most {
			v.radius *= 0.6 + math.Sqrt((degrees[i]-least)/(most-least))
		}
		if inside {
			v.inside = []string{fit(names[i], v.size, longestName)}
		} else if named {
			v.size = labelSize
			v.name = fit(names[i], v.size, longestName)
		}
		s.vertices = append(s.vertices, v)
	}
	if named {
		return 7
	}
	return usual / 3
}

// addClusterNumbers prints the first k clusters' numbers by their nodes, so that no
// reader must rely on colour.
func (s *scene) addClusterNumbers(k int) {
	xs, ys := make([][]float64, k), make([][]float64, k)
	for _, v := range s.vertices {
		if q := v.group; q >= 0 && q < k {
			xs[q], ys[q] = append(xs[q], v.at.x), append(ys[q], v.at.y)
		}
	}
	for q := range k {
		slices.Sort(xs[q])
		slices.Sort(ys[q])
		median := point{xs[q][len(xs[q])/2], ys[q][len(ys[q])/2]}
		number := text{body: "#" + count(q), size: titleSize, anchor: middle}
		if s.findRoom(&number, median, q) {
			s.addPlate(number)
		}
	}
}

// findRoom moves a text along a spiral from a point, until it covers nothing and
// has a vertex of the group as its nearest.
func (s *scene) findRoom(t *text, from point, group int) bool {
	const tries, goldenAngle, farthest = 800, 2.399963, 45
	for try := range tries {
		sin, cos := math.Sincos(goldenAngle * float64(try))
		t.at = from.plus(point{cos, sin}.times(11 * math.Sqrt(float64(try))))
		b, nearest, least := textBox(*t).grown(2), -1, float64(farthest*farthest)
		free := !slices.ContainsFunc(s.captions, func(other text) bool { return textBox(other).meets(b) })
		for i := 0; i < len(s.vertices) && free; i++ {
			v := &s.vertices[i]
			if dx, dy := v.at.x-t.at.x, v.at.y-t.at.y; dx*dx+dy*dy < least {
				nearest, least = v.group, dx*dx+dy*dy
			}
			free = !v.bounds().meets(b)
		}
		if free && nearest == group {
			return true
		}
	}
	return false
}
