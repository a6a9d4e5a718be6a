package plot

import (
	"image"
	"image/color"
	"maps"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// A block is a cluster's run of places [from, to) in the drawing order.
type block struct{ label, from, to int }

// orderByLabel returns the nodes cluster by cluster, unassigned ones last.
func orderByLabel(labels []int) (order []int, blocks []block) {
	members := map[int][]int{}
	for i, label := range labels {
		members[max(label, -1)] = append(members[max(label, -1)], i)
	}
	for _, label := range slices.Sorted(maps.Keys(members)) {
		if label >= 0 {
			blocks = append(blocks, block{label, len(order), len(order) + len(members[label])})
			order = append(order, members[label]...)
		}
	}
	return append(order, members[-1]...), blocks
}

// A cellGrid holds mean weights between runs of nodes, row after row.
type cellGrid struct {
	side  int
	means []float64
}

// averageCells reduces the weights among the given nodes to a grid that fits in
// so many pixels, in one pass over those nodes' rows.
func averageCells(w linalg.Matrix, nodes []int, pixels int) cellGrid {
	n, _ := w.Dims()
	side := len(nodes)
	if side > pixels/2 {
		side = pixels / 3 // a lone edge stays visible, and the grain is even
	}
	cellOf, sizes := slices.Repeat([]int32{-1}, n), make([]float64, side)
	for place, i := range nodes {
		cellOf[i] = int32(int64(place) * int64(side) / int64(len(nodes)))
		sizes[cellOf[i]]++
	}
	g := cellGrid{side, make([]float64, side*side)}
	for _, i := range nodes {
		row := int(cellOf[i])
		add := func(j int, weight float64) {
			if col := int(cellOf[j]); col >= 0 {
				g.means[row*side+col] += weight / (sizes[row] * sizes[col])
			}
		}
		switch w := w.(type) {
		case *linalg.Dense:
			for j, weight := range w.Row(i) {
				add(j, weight)
			}
		case *linalg.Sparse:
			cols, weights := w.Row(i)
			for at, j := range cols {
				add(int(j), weights[at])
			}
		}
	}
	return g
}

func (g cellGrid) image(s shading) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, g.side, g.side))
	for at, mean := range g.means {
		img.SetRGBA(at%g.side, at/g.side, s.color(mean))
	}
	return img
}

// A shading colours zero white, positive weights blue and negative ones red.
// It saturates at high, and at low if that is not zero.
type shading struct{ low, high float64 }

// newShading lets the heaviest cells saturate, so that a few large weights do
// not wash out the rest. It gives up no more than half a diagonal's worth,
// because a thin heavy diagonal is what many small clusters look like.
func newShading(g cellGrid) shading {
	var sizes []float64
	for _, mean := range g.means {
		if mean != 0 && !math.IsNaN(mean) {
			sizes = append(sizes, min(math.Abs(mean), math.MaxFloat64))
		}
	}
	if len(sizes) == 0 {
		return shading{0, 1}
	}
	slices.Sort(sizes)
	s := shading{high: sizes[len(sizes)-1-min(g.side/2, len(sizes)/10)]}
	if slices.Min(g.means) < 0 {
		s.low = -s.high
	}
	return s
}

func (s shading) color(mean float64) color.RGBA {
	const leastShade = 0.06 // any weight differs from none
	depth := leastShade + (1-leastShade)*min(math.Abs(mean)/s.high, 1)
	switch {
	case mean > 0:
		return mix(white, navy, depth)
	case mean < 0:
		return mix(white, red, depth)
	}
	return white
}
