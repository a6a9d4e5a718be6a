package plot

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
)

type point struct{ x, y float64 }

func (p point) toward(q point, t float64) point { return point{p.x + t*(q.x-p.x), p.y + t*(q.y-p.y)} }

func (p point) plus(q point) point    { return point{p.x + q.x, p.y + q.y} }
func (p point) times(t float64) point { return point{t * p.x, t * p.y} }

type box struct{ left, top, right, bottom float64 }

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.bottom - b.top }
func (b box) centre() point   { return point{(b.left + b.right) / 2, (b.top + b.bottom) / 2} }

func (b box) grown(by float64) box { return box{b.left - by, b.top - by, b.right + by, b.bottom + by} }
func (b box) times(t float64) box  { return box{t * b.left, t * b.top, t * b.right, t * b.bottom} }

func (b box) union(c box) box {
	return box{min(b.left, c.left), min(b.top, c.top), max(b.right, c.right), max(b.bottom, c.bottom)}
}

func (b box) meets(c box) bool {
	return b.left < c.right && c.left < b.right && b.top < c.bottom && c.top < b.bottom
}

// crossedBy reports whether the segment between p and q enters the box.
func (b box) crossedBy(p, q point) bool {
	c, dx, dy := b.centre(), q.x-p.x, q.y-p.y
	return b.meets(box{min(p.x, q.x), min(p.y, q.y), max(p.x, q.x), max(p.y, q.y)}) &&
		2*math.Abs(dx*(c.y-p.y)-dy*(c.x-p.x)) < math.Abs(dx)*b.height()+math.Abs(dy)*b.width()
}

func (b box) pixels() image.Rectangle {
	round := func(x float64) int { return int(math.Round(x)) }
	return image.Rect(round(b.left), round(b.top), round(b.right), round(b.bottom))
}

// outline returns a line along the box's edge, placed so as to cover whole pixels.
func (b box) outline(width float64, c color.RGBA) line {
	r, half := b.pixels(), math.Mod(width, 2)/2
	l, t, rt, bt := float64(r.Min.X)-half, float64(r.Min.Y)-half, float64(r.Max.X)+half, float64(r.Max.Y)+half
	return line{[][]point{{{l, t}, {rt, t}, {rt, bt}, {l, bt}, {l, t}}}, width, c}
}

// A patch is a filled box.
type patch struct {
	box
	color color.RGBA
}

func (p patch) paint(dst *image.RGBA, zoom float64) {
	draw.Draw(dst, p.times(zoom).pixels(), image.NewUniform(p.color), image.Point{}, draw.Src)
}

func (p patch) writeSVG(w *bufio.Writer) {
	r := p.pixels()
	fmt.Fprintf(w, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", r.Min.X, r.Min.Y, r.Dx(), r.Dy(), hex(p.color))
}

// A line is some paths drawn with a round pen. A path of one point is a dot.
type line struct {
	paths [][]point
	width float64
	color color.RGBA
}

func segment(a, b point, width float64, c color.RGBA) line { return line{[][]point{{a, b}}, width, c} }

func dot(at point, diameter float64, c color.RGBA) line { return line{[][]point{{at}}, diameter, c} }

// paint covers each pixel by its distance from the nearest segment, so that
// joints are not inked twice.
func (l line) paint(dst *image.RGBA, zoom float64) {
	reach := zoom*l.width/2 + 0.5
	around := func(a, b point) image.Rectangle {
		return box{min(a.x, b.x) - reach, min(a.y, b.y) - reach, max(a.x, b.x) + reach, max(a.y, b.y) + reach}.pixels().Intersect(dst.Rect)
	}
	var bounds image.Rectangle
	l.eachSegment(zoom, func(a, b point) { bounds = bounds.Union(around(a, b)) })
	mask := image.NewAlpha(bounds)
	l.eachSegment(zoom, func(a, b point) {
		r := around(a, b)
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				cover := min(max(reach-distance(point{float64(x) + 0.5, float64(y) + 0.5}, a, b), 0), 1)
				alpha := &mask.Pix[mask.PixOffset(x, y)]
				*alpha = max(*alpha, uint8(255*cover))
			}
		}
	})
	draw.DrawMask(dst, bounds, image.NewUniform(l.color), image.Point{}, mask, bounds.Min, draw.Over)
}

func (l line) eachSegment(zoom float64, f func(a, b point)) {
	for _, path := range l.paths {
		for i := min(1, len(path)-1); 0 <= i && i < len(path); i++ {
			f(path[max(i-1, 0)].times(zoom), path[i].times(zoom))
		}
	}
}

// distance returns the distance from p to the segment between a and b.
func distance(p, a, b point) float64 {
	dx, dy, t := b.x-a.x, b.y-a.y, 0.0
	if length := dx*dx + dy*dy; length > 0 {
		t = min(max(((p.x-a.x)*dx+(p.y-a.y)*dy)/length, 0), 1)
	}
	nearest := a.toward(b, t)
	return math.Hypot(p.x-nearest.x, p.y-nearest.y)
}

func (l line) writeSVG(w *bufio.Writer) {
	fmt.Fprintf(w, `<path fill="none" stroke="%s" stroke-width="%.3g" stroke-linecap="round" stroke-linejoin="round" d="`, hex(l.color), l.width)
	for _, path := range l.paths {
		command := 'M'
		for _, p := range path {
			fmt.Fprintf(w, "%c%.1f %.1f", command, p.x, p.y)
			command = 'L'
		}
		if len(path) == 1 {
			w.WriteString("h0.01") // some viewers draw nothing for a length of zero
		}
	}
	w.WriteString("\"/>\n")
}

// A mosaic is a grid of colours, stretched over a box without smoothing.
type mosaic struct {
	box
	cells *image.RGBA
}

func (m mosaic) paint(dst *image.RGBA, zoom float64) {
	r, size := m.times(zoom).pixels(), m.cells.Rect.Size()
	for y := range r.Dy() {
		for x := range r.Dx() {
			dst.SetRGBA(r.Min.X+x, r.Min.Y+y, m.cells.RGBAAt((2*x+1)*size.X/(2*r.Dx()), (2*y+1)*size.Y/(2*r.Dy())))
		}
	}
}

// writeSVG embeds the stretched picture, as many viewers would blur a small one.
func (m mosaic) writeSVG(w *bufio.Writer) {
	r := m.pixels()
	stretched := image.NewRGBA(r)
	m.paint(stretched, 1)
	fmt.Fprintf(w, `<image x="%d" y="%d" width="%d" height="%d" style="image-rendering:pixelated" xlink:href="data:image/png;base64,`,
		r.Min.X, r.Min.Y, r.Dx(), r.Dy())
	encoder := base64.NewEncoder(base64.StdEncoding, w)
	png.Encode(encoder, stretched) // can fail only in w, which remembers
	encoder.Close()
	w.WriteString("\"/>\n")
}
