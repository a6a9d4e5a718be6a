package graphio_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sdpcluster/sdpcluster/graphio"
)

// style is one way that a person or a program may write a table.
type style struct {
	rng                                             *rand.Rand
	separator, title, lineEnd                       string
	decimalComma, quoted, padded, trailing, gapRows bool
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomStyle(rng *rand.Rand) style {
	rarely := func() bool { return rng.IntN(4) == 0 }
	return style{
		rng: rng, separator: pick(rng, ",", ";", "\t", " ", "|"), lineEnd: pick(rng, "\n", "\r\n", "\r"),
		title:        pick(rng, "", "", "", "", "Network", "Exported by the lab on 3 May 2024", "Survey results, second wave", "# a comment"),
		decimalComma: rarely(), quoted: rarely(), padded: rarely(), trailing: rarely(), gapRows: rarely(),
	}
}

func (s style) write(rows [][]string) string {
	var text strings.Builder
	if s.title != "" {
		text.WriteString(s.title + s.lineEnd)
	}
	for _, row := range rows {
		var cells []string
		for _, cell := range row {
			if _, err := strconv.ParseFloat(cell, 64); err == nil && s.decimalComma {
				cell = strings.Replace(cell, ".", ",", 1)
			}
			if s.quoted || strings.Contains(cell, s.separator) {
				cell = `"` + cell + `"`
			}
			if s.padded {
				cell = " " + cell + " "
			}
			cells = append(cells, cell)
		}
		if s.trailing {
			cells = append(cells, "")
		}
		text.WriteString(strings.Join(cells, s.separator) + s.lineEnd)
		if s.gapRows && s.rng.IntN(3) == 0 {
			text.WriteString(strings.Repeat(s.separator, s.rng.IntN(2)*len(row)) + s.lineEnd)
		}
	}
	return text.String()
}

func randomNames(rng *rand.Rand, n int) []string {
	form, first := pick(rng, "%d", "%d", "n%d", "Actor %d", "gene_%d"), pick(rng, 0, 1, 1, 101)
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf(form, first+i)
	}
	if rng.IntN(4) == 0 {
		people := []string{"Ann", "Bob", "Cy", "Dee", "Eve", "Fay", "Gus", "Hal", "Ida", "Jo", "Kit", "Lou"}
		copy(names, pick(rng, people, strings.Split("abcdefghijkl", "")))
	}
	return names
}

func randomWeights(rng *rand.Rand) func() string {
	return pick(rng,
		func() string { return "1" },
		func() string { return strconv.Itoa(1 + rng.IntN(9)) },
		func() string { return fmt.Sprintf("%.2f", 0.1+5*rng.Float64()) })
}

// edgesOf lists a graph's edges in a form that does not depend on its order of nodes.
func edgesOf(names []string, weight func(i, j int) float64) (edges []string) {
	for i, u := range names {
		for j, v := range names {
			if w := weight(i, j); w != 0 && u < v {
				edges = append(edges, fmt.Sprint(u, "–", v, "=", w))
			}
		}
	}
	slices.Sort(edges)
	return edges
}

func trials() int {
	if testing.Short() {
		return 100
	}
	return 1000
}

// The graphs have at least five edges or nodes: below that, a table can have two readings.
func TestGraphsInRandomStyles(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range trials() {
		n := 5 + rng.IntN(6)
		names, draw := randomNames(rng, n), randomWeights(rng)
		matrix, weighted := make([][]string, n), rng.IntN(3) > 0
		for i := range matrix {
			matrix[i] = slices.Repeat([]string{"0"}, n)
		}
		var rows [][]string
		for i := range n {
			for j := i + 1; j < n; j++ {
				if j > i+1 && j-i < n-1 && rng.IntN(3) > 0 { // A ring gives each node two edges.
					continue
				}
				edge := []string{names[i], names[j]}
				if matrix[i][j] = "1"; weighted {
					matrix[i][j] = draw()
					edge = append(edge, matrix[i][j])
				}
				matrix[j][i], rows = matrix[i][j], append(rows, edge)
			}
		}
		if trial%2 == 0 {
			rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			if header := pick(rng, nil, nil, []string{"Source", "Target", "Weight"}, []string{"node1", "node2", "value"}); header != nil {
				rows = slices.Insert(rows, 0, header[:len(rows[0])])
			}
		} else {
			rows = [][]string{append(pick(rng, []string{""}, []string{"name"}, nil), names...)}
			for i, row := range matrix {
				rows = append(rows, append([]string{names[i]}, row...))
			}
		}
		text := randomStyle(rng).write(rows)
		want := edgesOf(names, func(i, j int) float64 { w, _ := strconv.ParseFloat(matrix[i][j], 64); return w })
		if g, err := graphio.Read(t.Context(), strings.NewReader(text), defaults); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if len(g.Names) != n || !slices.Equal(want, edgesOf(g.Names, g.Weights.At)) {
			// A title in two cells above pairs of such names may be an edge, and then gets a notice.
			if len(g.Names) == n+2 && strings.Contains(names[0], " ") && strings.Contains(fmt.Sprint(g.Notices), "Options.Header = WithHeader") {
				continue
			}
			t.Errorf("%q: read as %s, with %q", text, g.Format, g.Notices)
		}
	}
}

func TestPointsInRandomStyles(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range trials() {
		n, cols, withNames, withClass := 5+rng.IntN(6), 2+rng.IntN(4), rng.IntN(2) == 0, rng.IntN(2) == 0
		frame := func(name string, cells []string, class string) []string {
			if withNames {
				cells = append([]string{name}, cells...)
			}
			if withClass {
				cells = append(slices.Clone(cells), class)
			}
			return cells
		}
		var rows [][]string
		if rng.IntN(3) > 0 {
			rows = append(rows, frame("item", []string{"x", "body mass", "weight", "t2", "size"}[:cols], "kind"))
		}
		var want []float64
		digits := pick(rng, 0, 1, 2, 4)
		for i := range n {
			cells := make([]string, cols)
			for c := range cells {
				cells[c] = strconv.FormatFloat(100*rng.NormFloat64(), 'f', digits, 64)
				value, _ := strconv.ParseFloat(cells[c], 64)
				want = append(want, value)
			}
			rows = append(rows, frame(fmt.Sprint("item ", i), cells, pick(rng, "red", "blue")))
		}
		text := randomStyle(rng).write(rows)
		if points, err := graphio.ReadPoints(t.Context(), strings.NewReader(text), defaults); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got, _ := points.Values.Raw(); !slices.Equal(want, got) {
			t.Errorf("%q: read as %v, with %q", text, got, points.Notices)
		}
	}
}
