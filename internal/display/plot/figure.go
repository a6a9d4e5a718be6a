// Package plot draws the project's pictures as PNG or SVG.
//
// A Figure is a list of shapes, in pixels from its top left corner. Each shape
// knows how to paint itself and how to write itself as SVG.
package plot

import (
	"bufio"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"path/filepath"
	"strings"
)

// A Format is a kind of picture file.
type Format int

// The formats.
const (
	PNG Format = iota
	SVG
)

// FormatOf returns the format that a file name's extension asks for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return PNG, nil
	case ".svg":
		return SVG, nil
	}
	return 0, fmt.Errorf("cannot tell the picture format of %q; end the name in .png or .svg", path)
}

// A Figure is a finished picture.
type Figure struct {
	width, height int
	zoom          int // a PNG has this many pixels to each of the figure's
	shapes        []shape
}

type shape interface {
	paint(dst *image.RGBA, zoom float64)
	writeSVG(w *bufio.Writer)
}

const (
	titleSize = 17
	labelSize = 14
	smallSize = 12
	margin    = 16
)

func newFigure(width, height int, title string) *Figure {
	f := &Figure{width: width, height: height, zoom: 1}
	f.add(patch{box{0, 0, float64(width), float64(height)}, white})
	f.add(text{at: point{margin, 24}, body: fit(title, titleSize, float64(width)-2*margin), size: titleSize})
	return f
}

func (f *Figure) add(s shape) { f.shapes = append(f.shapes, s) }

// Write encodes the figure. The same figure always gives the same bytes.
func (f *Figure) Write(w io.Writer, format Format) error {
	if format == PNG {
		return png.Encode(w, f.image())
	}
	out := bufio.NewWriter(w) // keeps the first error until Flush
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="Helvetica, Arial, sans-serif">`+"\n", f.width, f.height)
	for _, s := range f.shapes {
		s.writeSVG(out)
	}
	out.WriteString("</svg>\n")
	return out.Flush()
}

func (f *Figure) image() *image.RGBA {
	dst := image.NewRGBA(image.Rect(0, 0, f.zoom*f.width, f.zoom*f.height))
	for _, s := range f.shapes {
		s.paint(dst, float64(f.zoom))
	}
	return dst
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// mix returns the colour a share t of the way from a to b.
func mix(a, b color.RGBA, t float64) color.RGBA {
	part := func(x, y uint8) uint8 { return uint8(float64(x) + t*(float64(y)-float64(x)) + 0.5) }
	return color.RGBA{part(a.R, b.R), part(a.G, b.G), part(a.B, b.B), 255}
}

var (
	white  = rgb(0xffffff)
	ink    = rgb(0x222222)
	grey   = rgb(0x999999)
	faint  = rgb(0xe6e6e6)
	navy   = rgb(0x0b3a75)
	red    = rgb(0xb2182b)
	orange = rgb(0xf06400)

	// palette has no grey, which stands for unassigned points.
	palette = []color.RGBA{
		rgb(0x0072b2), rgb(0xe69f00), rgb(0x009e73), rgb(0xd53e00), rgb(0x8e5bb5), rgb(0x56b4e9),
		rgb(0x7a4a21), rgb(0xe377c2), rgb(0x9db000), rgb(0x14215c), rgb(0x00585c), rgb(0x9c0045),
	}
)
