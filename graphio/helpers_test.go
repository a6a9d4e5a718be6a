package graphio_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// read reads a graph, and checks what holds for every one.
func read(t testing.TB, text string, opts graphio.Options) *graphio.Graph {
	t.Helper()
	g, err := graphio.Read(t.Context(), strings.NewReader(text), opts)
	require.NoError(t, err)
	n, cols := g.Weights.Dims()
	require.Equal(t, []int{n, n}, []int{cols, len(g.Names)})
	require.Equal(t, n, len(slices.Compact(slices.Sorted(slices.Values(g.Names)))), "distinct names")
	switch w := g.Weights.(type) {
	case *linalg.Sparse:
		rowStart, cols, values := w.Raw()
		_, err := linalg.NewSparseCSR(n, rowStart, cols, values)
		require.NoError(t, err)
	case *linalg.Dense:
		for i := range n {
			for j := range i {
				if w.At(i, j) != w.At(j, i) {
					t.Fatalf("(%d, %d) differs from its mirror image", i, j)
				}
			}
		}
	}
	return g
}

// describe writes a graph as "a b c: a-b=1 b-c=2".
func describe(g *graphio.Graph) string {
	text := strings.Join(g.Names, " ") + ":"
	for i, u := range g.Names {
		for j := i; j < len(g.Names); j++ {
			if w := g.Weights.At(i, j); w != 0 {
				text += fmt.Sprintf(" %s-%s=%g", u, g.Names[j], w)
			}
		}
	}
	return text
}

// reading is a file, and the graph and the notice that it must give.
type reading struct {
	name, text, want string
	notice           string // a part of one; if empty there must be none
	opts             graphio.Options
}

func testReadings(t *testing.T, format graphio.Format, readings []reading) {
	for _, r := range readings {
		t.Run(r.name, func(t *testing.T) {
			g := read(t, r.text, r.opts)
			assert.Equal(t, r.want, describe(g))
			assert.Equal(t, format, g.Format)
			assertNotice(t, r.notice, g.Notices)
		})
	}
}

func assertNotice(t *testing.T, want string, notices []string) {
	t.Helper()
	if want == "" {
		assert.Empty(t, notices)
	} else {
		assert.Contains(t, strings.Join(notices, "\n"), want)
	}
}

// refusal is a file, and a regular expression for its error.
type refusal struct {
	name, text, want string
	opts             graphio.Options
}

func testRefusals(t *testing.T, refusals []refusal) {
	for _, r := range refusals {
		t.Run(r.name, func(t *testing.T) {
			_, err := graphio.Read(t.Context(), strings.NewReader(r.text), r.opts)
			require.Error(t, err)
			assert.Regexp(t, r.want, err.Error())
		})
	}
}

func gzipped(t testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

var defaults graphio.Options
