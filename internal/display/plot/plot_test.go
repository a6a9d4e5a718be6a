package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// readSVG checks that the figure is well-formed XML of harmless elements and
// finite numbers, and returns its texts.
func readSVG(t *testing.T, f *Figure) (texts []string) {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, SVG))
	for decoder := xml.NewDecoder(&out); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			require.Contains(t, []string{"svg", "rect", "path", "text", "image"}, token.Name.Local)
			for _, attr := range token.Attr {
				if attr.Name.Local != "href" {
					require.False(t, strings.Contains(attr.Value, "NaN") || strings.Contains(attr.Value, "Inf"), attr)
				}
			}
		case xml.CharData:
			if body := strings.TrimSpace(string(token)); body != "" {
				texts = append(texts, body)
			}
		}
	}
}

// colorsAlong returns the colours of count evenly spaced places across a row of a box.
func colorsAlong(img *image.RGBA, b box, row, count int) (colors []color.RGBA) {
	step := b.width() / float64(count)
	for col := range count {
		colors = append(colors, img.RGBAAt(int(b.left+(float64(col)+0.5)*step), int(b.top+(float64(row)+0.5)*step)))
	}
	return colors
}

func mosaics(f *Figure) (found []mosaic) {
	for _, s := range f.shapes {
		if m, ok := s.(mosaic); ok && m.cells.Rect.Dy() > 1 {
			found = append(found, m)
		}
	}
	return found
}

func TestMatrixIsReorderedAndOutlined(t *testing.T) {
	w, err := linalg.NewSparse(4, []linalg.Entry{{Row: 1, Col: 3, Value: 2}, {Row: 0, Col: 3, Value: -2}})
	require.NoError(t, err)
	labels := []int{-1, 0, 1, 0}
	f := Matrix(w, labels, []string{"a", "b", "c", "d"}, "")
	img, b := f.image(), mosaics(f)[0].box
	assert.Equal(t, []color.RGBA{white, navy, white, white}, colorsAlong(img, b, 0, 4))
	assert.Equal(t, []color.RGBA{navy, white, white, red}, colorsAlong(img, b, 1, 4))
	assert.Equal(t, orange, img.RGBAAt(int(b.centre().x), int(b.top)+20), "the first block's right edge")
	assert.Contains(t, strings.Join(readSVG(t, f), "|"), "3 nodes in 2 clusters, then 1 unassigned|#0|#1|-2|2|weight|b|d|c|a")
	assert.True(t, bytes.Equal(img.Pix, Matrix(w.Dense(), labels, []string{"a", "b", "c", "d"}, "").image().Pix))
}

func TestSmallBlocksAreEnlarged(t *testing.T) {
	m := planted.Model{Sizes: slices.Repeat([]int{10}, 300), Within: 1, Between: 1e-4}
	w, labels, err := m.Sparse(t.Context(), planted.Options{Shuffle: true})
	require.NoError(t, err)
	f := Matrix(w, labels, nil, "")
	panels := mosaics(f)
	require.Len(t, panels, 2)
	for i := range panels[0].cells.Rect.Dx() {
		assert.Less(t, panels[0].cells.RGBAAt(i, i).R, uint8(128), "the diagonal must stand out")
	}
	assert.Equal(t, navy, panels[1].cells.RGBAAt(70, 79))
	assert.Contains(t, readSVG(t, f), "Green square enlarged: 8 clusters, 80 nodes")
}

func TestNamesStayText(t *testing.T) {
	names := []string{`<script>&"`, "a\x00\x1b\xff\u202e\n", strings.Repeat("w", 1e5), strings.Repeat("\u0301", 1e5), "Zoë 東京"}
	texts := readSVG(t, Matrix(linalg.NewDense(5, 5, nil), []int{0, 0, 0, 0, 0}, names, "</text>]]>"))
	assert.Subset(t, texts, []string{"</text>]]>", names[0], "a\ufffd\ufffd\ufffd\ufffd\ufffd", names[4]})
	assert.Less(t, len(strings.Join(texts, "")), 1500)
	assert.Contains(t, readSVG(t, Scatter(linalg.NewDense(1, 2, nil), []int{0}, names, "")), names[0])
}

func TestScatterColoursByCluster(t *testing.T) {
	f := Scatter(linalg.NewDense(3, 2, []float64{0, 0, 1, 1, 2, 2}), []int{0, -1, 1}, nil, "")
	img := f.image()
	assert.Equal(t, []color.RGBA{palette[0], grey, palette[1]}, []color.RGBA{img.RGBAAt(120, 599), img.RGBAAt(426, 334), img.RGBAAt(731, 69)})
	assert.Subset(t, readSVG(t, f), []string{"#0: 1 point", "unassigned: 1", "column 2"})
}

func TestPrincipalComponents(t *testing.T) {
	// ±10 along (3, 0, 4)/5 and ±5 along (0, 1, 0), about (7, 7, 7).
	x, y := flatten(linalg.NewDense(4, 3, []float64{13, 7, 15, 1, 7, -1, 7, 12, 7, 7, 2, 7}), nil)
	assert.InDeltaSlice(t, []float64{10, -10, 0, 0}, x.values, 1e-3)
	assert.InDeltaSlice(t, []float64{0, 0, 5, -5}, y.values, 1e-3)
	assert.Contains(t, x.name, "80%")
	assert.Contains(t, y.name, "20%")
}

func TestDegenerateInputStillDraws(t *testing.T) {
	figures := []*Figure{
		Matrix(linalg.NewDense(0, 0, nil), nil, nil, "t"),
		Scatter(linalg.NewDense(0, 3, nil), nil, nil, "t"),
		Chart{Title: "t"}.Figure(),
		Chart{Title: "t", LogX: true, LogY: true, Curves: []Curve{{X: []float64{0, 1, 2}, Y: []float64{1, -1, math.NaN()}}}}.Figure(),
	}
	for _, scale := range []float64{0, 5e-324, 1.7e308} {
		values := []float64{scale, -scale, scale, -scale, scale, 0}
		figures = append(figures, Matrix(linalg.NewDense(2, 2, values[:4]), []int{0, 1}, nil, "t"))
		for _, dims := range []int{1, 2, 3, 6} {
			figures = append(figures, Scatter(linalg.NewDense(6/dims, dims, values), make([]int, 6/dims), nil, "t"))
		}
	}
	for _, f := range figures {
		assert.Contains(t, readSVG(t, f), "t")
		if !testing.Short() {
			assert.Equal(t, white, f.image().RGBAAt(0, 0))
		}
	}
}

func TestHeatMapWithACurve(t *testing.T) {
	f := Chart{
		Cells:  []Cell{{1, 1, 0}, {2, 1, 1}, {1, 2, 0.5}},
		Curves: []Curve{{X: []float64{-50, 50}, Y: []float64{1.25, 1.25}}},
	}.Figure()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, PNG))
	img, err := png.Decode(&out)
	require.NoError(t, err)
	assert.Equal(t, rgb(0), img.At(230, 420))
	assert.Equal(t, white, img.At(520, 420))
	assert.Equal(t, rgb(0x808080), img.At(230, 170))
	assert.NotEqual(t, white, img.At(520, 170), "a missing cell")
	assert.Equal(t, orange, img.At(230, 355))
	assert.Equal(t, white, img.At(700, 355), "the curve is clipped")
}

func TestTicks(t *testing.T) {
	labels := func(log bool, values ...float64) (out []string) {
		for _, v := range newAxis("", log, 0.01, values).ticks() {
			out = append(out, number(v, 14))
		}
		return out
	}
	assert.Equal(t, []string{"-0.1", "0", "0.1", "0.2", "0.3"}, labels(false, -0.1, 0.3))
	assert.Equal(t, []string{"200", "500", "1000", "2000"}, labels(true, 200, 2000))
	assert.Equal(t, []string{"0.001", "0.01", "0.1", "1", "10"}, labels(true, 0.001, 10))
}

func TestFontCoversASCIIAndIsWellFormed(t *testing.T) {
	for r := '!'; r <= '~'; r++ {
		assert.Contains(t, glyphSource, r, "%c", r)
	}
	for r, source := range glyphSource {
		for field := range strings.FieldsSeq(strings.ReplaceAll(source, ";", " ")) {
			numbers := strings.Split(field, ",")
			assert.Contains(t, []int{2, 6}, len(numbers), "%c", r)
			for _, number := range numbers {
				_, err := strconv.ParseFloat(number, 64)
				assert.NoError(t, err, "%c", r)
			}
		}
	}
	assert.Len(t, glyphOf('é').strokes, len(glyphOf('e').strokes)+1)
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestFormatsAndWriteErrors(t *testing.T) {
	for name, want := range map[string]Format{"a.b.PNG": PNG, "a.svg": SVG} {
		format, err := FormatOf(name)
		require.NoError(t, err)
		assert.Equal(t, want, format)
		assert.ErrorIs(t, Matrix(linalg.NewDense(1, 1, nil), []int{0}, nil, "").Write(fullDisk{}, format), errFull)
	}
	_, err := FormatOf("a.jpg")
	assert.ErrorContains(t, err, ".png or .svg")
}
