package plot

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Scatter draws the rows of points, coloured by cluster; unassigned ones are
// grey. One column is drawn against the row number, two as they are, and more by
// their first two principal components. columns, which may be nil, names them.
func Scatter(points *linalg.Dense, labels []int, columns []string, title string) *Figure {
	f := newFigure(940, 680, title)
	x, y := flatten(points, columns)
	p := panel{box{96, 48, 756, 620}, newAxis(x.name, false, 0.04, x.values), newAxis(y.name, false, 0.04, y.values)}
	f.addAxes(p)

	diameter := min(max(130/math.Sqrt(float64(len(labels))), 2.5), 9)
	dots := map[color.RGBA][][]point{}
	taken := map[image.Point]bool{} // one dot to a spot bounds the size of an SVG file
	for i, label := range labels {
		if !p.x.shows(x.values[i]) || !p.y.shows(y.values[i]) {
			continue
		}
		at := p.place(x.values[i], y.values[i])
		if spot := image.Pt(int(at.x/2), int(at.y/2)); !taken[spot] {
			taken[spot] = true
			dots[clusterColor(label)] = append(dots[clusterColor(label)], []point{at})
		}
	}
	for label := -1; label < len(palette); label++ {
		if c := clusterColor(label); len(dots[c]) > 0 {
			f.add(line{dots[c], diameter, c})
		}
	}
	f.addClusterKeys(p, labels)
	return f
}

func clusterColor(label int) color.RGBA {
	if label < 0 {
		return grey
	}
	return palette[label%len(palette)]
}

func (f *Figure) addClusterKeys(p panel, labels []int) {
	_, blocks := orderByLabel(labels)
	unassigned, row := len(labels), 0
	for _, b := range blocks {
		unassigned -= b.to - b.from
		if row < len(palette) {
			f.addKey(p, row, clusterColor(b.label), fmt.Sprintf("#%d: %s", b.label, Counted(b.to-b.from, "point")))
			row++
		}
	}
	if more := len(blocks) - row; more > 0 {
		f.addKey(p, row, white, count(more)+" more; colours repeat")
		row++
	}
	if unassigned > 0 {
		f.addKey(p, row, grey, "unassigned: "+count(unassigned))
	}
}
