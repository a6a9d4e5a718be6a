package layout

import (
	"cmp"
	"math"
	"slices"
)

// separate pushes overlapping nodes apart until there are none. Where that is slow
// it also enlarges the picture, and so it always ends.
func separate(at []Point, nodes []Node) {
	const patience, growth = 60, 1.004
	reach := func(i int) float64 { return nodes[i].HalfWidth + nodes[i].Radius }
	order := make([]int, len(at))
	for i := range order {
		// Nodes with the same neighbours may coincide, and would then part along one line.
		sin, cos := math.Sincos(float64(i))
		order[i], at[i] = i, Point{at[i].X + cos, at[i].Y + sin}
	}
	for sweep, moved := 0, true; moved; sweep++ {
		if sweep > patience {
			scale(at, growth)
		}
		slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(at[i].X-reach(i), at[j].X-reach(j)), i-j) })
		moved = false
		for first, i := range order {
			for _, j := range order[first+1:] {
				if at[j].X-reach(j) >= at[i].X+reach(i) {
					break
				}
				if push, overlap := escape(at[i], at[j], &nodes[i], &nodes[j]); overlap {
					at[i], at[j] = Point{at[i].X - push.X/2, at[i].Y - push.Y/2}, Point{at[j].X + push.X/2, at[j].Y + push.Y/2}
					moved = true
				}
			}
		}
	}
}

// escape returns a short move that takes node b, at q, clear of node a, at p.
func escape(p, q Point, a, b *Node) (move Point, overlap bool) {
	const spare = 0.5
	radius, gapY := a.Radius+b.Radius, math.Abs(q.Y-p.Y)-a.HalfHeight-b.HalfHeight
	if gapY >= radius {
		return Point{}, false
	}
	switch gapX := math.Abs(q.X-p.X) - a.HalfWidth - b.HalfWidth; {
	case gapX > 0 && gapY > 0:
		gap := math.Sqrt(gapX*gapX + gapY*gapY)
		share := (radius + spare - gap) / gap
		move, overlap = Point{gapX * share, gapY * share}, gap < radius
	case gapX > gapY:
		move, overlap = Point{radius + spare - gapX, 0}, gapX < radius
	default:
		move, overlap = Point{0, radius + spare - gapY}, true
	}
	return Point{math.Copysign(move.X, q.X-p.X), math.Copysign(move.Y, q.Y-p.Y)}, overlap
}
