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

// A graph is stored as Matrix Market, with no loops or weights. Its checksum is of the sorted
// degrees at the ends of its edges, so it holds whatever the format and the order of the nodes.
// Any other file is stored and summed as it is, once uncompressed.
const asGraph form = "graph"

// check returns what to store, uncompressed.
func (o origin) check(ctx context.Context, content []byte) (stored []byte, err error) {
	if unpacked, err := gzip.NewReader(bytes.NewReader(content)); err == nil {
		if content, err = readAll(unpacked); err != nil {
			return nil, err
		}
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
