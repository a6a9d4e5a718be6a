package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A form says what a checksum is taken of, and what is stored.
type form string

const (
	// Bytes are stored and summed as they are, once uncompressed.
	asBytes form = "bytes"
	// A graph is stored as Matrix Market, with no loops or weights. Its checksum is of the sorted
	// degrees at the ends of its edges, so it holds whatever the format and the order of the nodes.
	asGraph form = "graph"
	// A classified table has each row's class in its last column. It is stored and summed without
	// that, with a space between numbers and a line feed after each row.
	asClassified form = "classified"
)

// convert returns what to store of the origin's own file, uncompressed.
func (o origin) convert(ctx context.Context, content []byte) (stored []byte, err error) {
	if content, err = uncompress(content); err != nil {
		return nil, err
	}
	if o.form == asClassified {
		content = withoutClasses(content)
	}
	return o.check(ctx, content)
}

func withoutClasses(table []byte) (rows []byte) {
	for line := range bytes.Lines(table) {
		if cells := bytes.Fields(line); len(cells) > 0 {
			rows = append(append(rows, bytes.Join(cells[:len(cells)-1], []byte(" "))...), '\n')
		}
	}
	return rows
}

func uncompress(content []byte) ([]byte, error) {
	unpacked, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil { // It is not compressed.
		return content, nil
	}
	return readAll(unpacked)
}

// check tests a file that needs no conversion but a graph's, and returns what to store.
func (o origin) check(ctx context.Context, content []byte) (stored []byte, err error) {
	if content, err = uncompress(content); err != nil {
		return nil, err
	}
	stored, summed := content, content
	if o.form == asGraph {
		if stored, summed, err = simplify(ctx, content); err != nil {
			return nil, err
		}
	}
	if sum := fmt.Sprintf("%x", sha256.Sum256(summed)); sum != o.sha256 {
		return nil, fmt.Errorf("its checksum is %s, not %s", sum, o.sha256)
	}
	return stored, nil
}

func simplify(ctx context.Context, content []byte) (matrix, degrees []byte, err error) {
	g, err := graphio.Read(ctx, bytes.NewReader(content), graphio.Options{Weight: "none"})
	if err != nil {
		return nil, nil, err
	}
	w, ok := g.Weights.(*linalg.Sparse)
	if !ok {
		return nil, nil, errors.New("it is not a list of edges")
	}
	matrix = fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate pattern symmetric\n%d %[1]d %d\n", len(g.Names), w.NonZeros()/2)
	var ends [][2]int
	for i := range g.Names {
		cols, _ := w.Row(i)
		for _, j := range cols {
			if other, _ := w.Row(int(j)); int(j) < i {
				matrix, ends = fmt.Appendln(matrix, i+1, j+1), append(ends, [2]int{min(len(cols), len(other)), max(len(cols), len(other))})
			}
		}
	}
	slices.SortFunc(ends, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	for _, pair := range ends {
		degrees = fmt.Appendln(degrees, pair[0], pair[1])
	}
	return matrix, degrees, nil
}

func compress(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(content) // A buffer never fails.
	w.Close()
	return packed.Bytes()
}
