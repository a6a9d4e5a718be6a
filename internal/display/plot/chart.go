package plot

import (
	"image/color"
	"math"
	"slices"
)

// A Chart is curves, a heat map, or both, on shared axes.
type Chart struct {
	Title          string
	XLabel, YLabel string
	// LogX and LogY make an axis logarithmic. It then leaves out values that are not positive.
	LogX, LogY bool
	Curves     []Curve
	// Cells make a heat map, which then sets the axes' ranges.
	Cells []Cell
	// CellLabel says what the cells' rates are.
	CellLabel string
}

// A Curve joins the points (X[i], Y[i]).
type Curve struct {
	Name string
	X, Y []float64
	// Theory draws the curve dashed and without marks at its points.
	Theory bool
}

// A Cell is a place on a grid and its rate, from 0 (black) to 1 (white).
type Cell struct{ X, Y, Rate float64 }

// Figure draws the chart.
func (c Chart) Figure() *Figure {
	f := newFigure(940, 600, c.Title)
	var xs, ys []float64
	for _, curve := range c.Curves {
		xs, ys = append(xs, curve.X...), append(ys, curve.Y...)
	}
	p := panel{box{88, 48, 660, 540}, newAxis(c.XLabel, c.LogX, 0.05, xs), newAxis(c.YLabel, c.LogY, 0.05, ys)}
	colors := palette
	if len(c.Cells) > 0 {
		p, colors = f.addHeatMap(p, c), []color.RGBA{orange, palette[5]}
	} else {
		f.addAxes(p)
	}
	for i, curve := range c.Curves {
		f.addCurve(p, curve, colors[i%len(colors)])
		f.addKey(p, i, colors[i%len(colors)], curve.Name)
	}
	return f
}

// addHeatMap fits the panel's axes to the cells, draws both and returns the panel.
func (f *Figure) addHeatMap(p panel, c Chart) panel {
	var xs, ys []float64
	for _, cell := range c.Cells {
		xs, ys = append(xs, cell.X), append(ys, cell.Y)
	}
	xs, xEdges := p.x.fitCells(xs)
	ys, yEdges := p.y.fitCells(ys)
	f.addAxes(p)
	f.add(patch{p.box, rgb(0xc9dcee)}) // where no cell is, must not look like a rate
	shade := func(rate float64) color.RGBA { return mix(rgb(0), white, rate) }
	for _, cell := range c.Cells {
		i, okX := slices.BinarySearch(xs, cell.X)
		j, okY := slices.BinarySearch(ys, cell.Y)
		if okX && okY {
			f.add(patch{box{
				p.left + xEdges[i]*p.width(), p.bottom - yEdges[j+1]*p.height(),
				p.left + xEdges[i+1]*p.width(), p.bottom - yEdges[j]*p.height(),
			}, shade(cell.Rate)})
		}
	}
	f.addColorBar(box{p.right + 20, p.bottom - 32, p.right + 240, p.bottom - 20}, 0, 1, shade, c.CellLabel)
	return p
}

// fitCells ranges the axis over cells centred on the values. It returns the
// distinct values and, as shares of the axis, the edges around them.
func (a *axis) fitCells(values []float64) (centres, edges []float64) {
	centres = slices.DeleteFunc(values, func(v float64) bool { return !a.shows(v) })
	slices.Sort(centres)
	centres = slices.Compact(centres)
	*a = newAxis(a.label, a.log, 0.5/float64(max(len(centres)-1, 1)), centres)
	edges = []float64{0}
	for i := 1; i < len(centres); i++ {
		edges = append(edges, (a.share(centres[i-1])+a.share(centres[i]))/2)
	}
	return centres, append(edges, 1)
}

// addCurve draws the part of the curve that lies in the panel.
func (f *Figure) addCurve(p panel, curve Curve, c color.RGBA) {
	const dash = 9 // pixels
	stroke, marks := line{width: 2.5, color: c}, line{width: 8, color: c}
	inside := func(at point) bool { return p.left <= at.x && at.x <= p.right && p.top <= at.y && at.y <= p.bottom }
	var last point
	begun, walked := false, 0.0
	for i := range curve.X {
		if !p.x.shows(curve.X[i]) || !p.y.shows(curve.Y[i]) {
			continue
		}
		at := p.place(curve.X[i], curve.Y[i])
		if !curve.Theory && inside(at) {
			marks.paths = append(marks.paths, []point{at})
		}
		// Short steps make both clipping and dashes a matter of leaving some out.
		length := math.Hypot(at.x-last.x, at.y-last.y)
		steps := math.Ceil(min(length/2, 1e4))
		for step := 0.0; begun && step < steps; step++ {
			from, to := last.toward(at, step/steps), last.toward(at, (step+1)/steps)
			if inside(from) && inside(to) && (!curve.Theory || math.Mod(walked, 2*dash) < dash) {
				stroke.extend(from, to)
			}
			walked += length / steps
		}
		last, begun = at, true
	}
	f.add(stroke)
	f.add(marks)
}

// extend adds a segment, to the last path if that ends where it begins.
func (l *line) extend(from, to point) {
	if n := len(l.paths); n > 0 && l.paths[n-1][len(l.paths[n-1])-1] == from {
		l.paths[n-1] = append(l.paths[n-1], to)
		return
	}
	l.paths = append(l.paths, []point{from, to})
}
