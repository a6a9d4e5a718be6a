package plot

import (
	"image"
	"image/color"
	"math"
	"strconv"
)

// An axis maps the values from low to high onto a line.
type axis struct {
	label     string
	log       bool
	low, high float64
}

// newAxis returns an axis that holds the values, with a share of padding at
// each end. Values that it cannot show are left out.
func newAxis(label string, log bool, padding float64, values []float64) axis {
	a := axis{label: label, log: log}
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if a.shows(v) {
			low, high = min(low, a.warp(v)), max(high, a.warp(v))
		}
	}
	if low > high {
		low, high = 0, 1
	}
	pad := padding*high - padding*low
	if high/2-low/2 <= max(1e-14*math.Abs(low), 1e-300) {
		pad = max(0.05*math.Abs(low), 0.5)
	}
	a.low, a.high = max(low-pad, -math.MaxFloat64), min(high+pad, math.MaxFloat64)
	return a
}

func (a axis) shows(v float64) bool { return math.Abs(a.warp(v)) <= math.MaxFloat64 }

func (a axis) warp(v float64) float64 {
	if a.log {
		return math.Log10(v)
	}
	return v
}

// share returns how far along the axis v lies. Halving avoids overflow.
func (a axis) share(v float64) float64 { return (a.warp(v)/2 - a.low/2) / (a.high/2 - a.low/2) }

// ticks returns a few round values on the axis.
func (a axis) ticks() (ticks []float64) {
	if !a.log {
		return roundSteps(a.low, a.high)
	}
	if a.high-a.low < 0.8 {
		return roundSteps(math.Pow(10, a.low), math.Pow(10, a.high))
	}
	leads := []float64{1, 2, 5}
	if a.high-a.low > 3 {
		leads = leads[:1]
	}
	for power := math.Floor(a.low); power <= a.high; power += math.Ceil((a.high - a.low) / 10) {
		for _, lead := range leads {
			if v := lead * math.Pow(10, power); a.low <= a.warp(v) && a.warp(v) <= a.high {
				ticks = append(ticks, v)
			}
		}
	}
	return ticks
}

// roundSteps returns the multiples, between low and high, of 1, 2 or 5 times a power of ten.
func roundSteps(low, high float64) (ticks []float64) {
	const most = 8
	least := high/most - low/most
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, lead := range []float64{1, 2, 5, 10} {
		if lead*step >= least {
			step *= lead
			break
		}
	}
	for i := range most + 1 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, v)
		}
	}
	return ticks
}

// number writes v to the given significant digits, without an exponent if it is of everyday size.
func number(v float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	if size := math.Abs(rounded); size == 0 || 1e-4 <= size && size < 1e7 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', digits, 64)
}

// A panel is a box with two axes.
type panel struct {
	box
	x, y axis
}

func (p panel) place(x, y float64) point {
	return point{p.left + p.x.share(x)*p.width(), p.bottom - p.y.share(y)*p.height()}
}

// addAxes draws the panel's grid, ticks, labels and frame.
func (f *Figure) addAxes(p panel) {
	const digits = 14
	free := math.Inf(-1) // long numbers are thinned out, not overlapped
	for _, v := range p.x.ticks() {
		x, label := math.Floor(p.left+p.x.share(v)*p.width())+0.5, number(v, digits)
		f.add(segment(point{x, p.top}, point{x, p.bottom}, 1, faint))
		f.add(segment(point{x, p.bottom}, point{x, p.bottom + 4}, 1, ink))
		if half := textWidth(label, smallSize) / 2; x-half > free {
			f.add(text{at: point{x, p.bottom + 15}, body: label, size: smallSize, anchor: middle})
			free = x + half + 6
		}
	}
	for _, v := range p.y.ticks() {
		y := math.Floor(p.bottom-p.y.share(v)*p.height()) + 0.5
		f.add(segment(point{p.left, y}, point{p.right, y}, 1, faint))
		f.add(segment(point{p.left - 4, y}, point{p.left, y}, 1, ink))
		f.add(text{at: point{p.left - 8, y}, body: fit(number(v, digits), smallSize, p.left-38), size: smallSize, anchor: end})
	}
	f.add(text{at: point{p.centre().x, p.bottom + 38}, body: fit(p.x.label, labelSize, p.width()), size: labelSize, anchor: middle})
	f.add(text{at: point{margin + 4, p.centre().y}, body: fit(p.y.label, labelSize, p.height()), size: labelSize, anchor: middle, upright: true})
	f.add(p.outline(1, ink))
}

// addKey draws the given row of a legend to the right of the panel.
func (f *Figure) addKey(p panel, row int, c color.RGBA, name string) {
	y := p.top + 10 + 21*float64(row)
	f.add(dot(point{p.right + 20, y}, 10, c))
	f.add(text{at: point{p.right + 32, y}, body: fit(name, smallSize, float64(f.width)-p.right-38), size: smallSize})
}

// addColorBar draws shade from low to high across the box, with a caption above.
func (f *Figure) addColorBar(b box, low, high float64, shade func(float64) color.RGBA, caption string) {
	const steps = 100
	bar := image.NewRGBA(image.Rect(0, 0, steps+1, 1))
	for i := range steps + 1 {
		t := float64(i) / steps
		bar.SetRGBA(i, 0, shade((1-t)*low+t*high))
	}
	f.add(mosaic{b, bar})
	f.add(b.outline(1, grey))
	f.add(text{at: point{b.left, b.bottom + 11}, body: number(low, 3), size: smallSize})
	f.add(text{at: point{b.right, b.bottom + 11}, body: number(high, 3), size: smallSize, anchor: end})
	f.add(text{at: point{b.centre().x, b.top - 11}, body: caption, size: smallSize, anchor: middle})
}
