package layout

import "math"

// Beyond these sizes there is no room to clear, and the search would be slow.
const mostClearedNodes, mostClearedEdges = 150, 650

// clearEdges nudges nodes off the edges of others, which would seem to end at
// them. It makes no two nodes overlap.
func (p *part) clearEdges(unit float64) {
	if len(p.nodes) > mostClearedNodes || len(p.edges) > mostClearedEdges {
		return
	}
	const rounds, tries, goldenAngle = 5, 40, 2.399963
	const driftCost = 0.8 // of a move by the full reach, where an edge through a node's centre costs 1
	home := append([]Point(nil), p.at...)
	for round := range rounds {
		for i, node := range p.nodes {
			reach := 0.3*unit + node.Core
			cost := func() float64 { return p.crossings(i) + driftCost*squared(p.at[i], home[i])/(reach*reach) }
			best, least := p.at[i], cost()
			for try := 0; try < tries && least > 0; try++ {
				sin, cos := math.Sincos(goldenAngle * float64(round*tries+try))
				far := reach * float64(try+1) / tries
				if p.at[i] = (Point{home[i].X + far*cos, home[i].Y + far*sin}); p.overlaps(i) {
					continue
				}
				if c := cost(); c < least {
					best, least = p.at[i], c
				}
			}
			p.at[i] = best
		}
	}
}

func squared(p, q Point) float64 { return (p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y) }

func (p *part) overlaps(i int) bool {
	for j := range p.nodes {
		if _, overlap := escape(p.at[i], p.at[j], &p.nodes[i], &p.nodes[j]); overlap && j != i {
			return true
		}
	}
	return false
}

// crossings weighs the edges through node i, and its own edges through other nodes.
func (p *part) crossings(i int) (cost float64) {
	for _, e := range p.edges {
		if e.A != i && e.B != i {
			cost += p.crossing(e, i)
			continue
		}
		for j := range p.nodes {
			if j != e.A && j != e.B {
				cost += p.crossing(e, j)
			}
		}
	}
	return cost
}

// crossing falls from 1 to 0 as the edge moves from the node's core to clear of it.
// Short edges, which are the strong ones, count for more.
func (p *part) crossing(e Edge, i int) float64 {
	const clearance = 7
	a, b, c, reach := p.core(e.A), p.core(e.B), p.core(i), p.nodes[i].Core+clearance
	dx, dy, length := b.X-a.X, b.Y-a.Y, squared(a, b)
	along, across := (c.X-a.X)*dx+(c.Y-a.Y)*dy, (c.X-a.X)*dy-(c.Y-a.Y)*dx
	if along <= 0 || along >= length || across*across >= reach*reach*length {
		return 0
	}
	return (1 - across*across/(reach*reach*length)) / e.Length
}

func (p *part) core(i int) Point { return Point{p.at[i].X, p.at[i].Y + p.nodes[i].CoreY} }
