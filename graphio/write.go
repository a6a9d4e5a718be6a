package graphio

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sdpcluster/sdpcluster/graphio/internal/layout"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const writeBufferBytes = 64 << 10

// WriteEdgeList writes the symmetric matrix w with a line "u v weight" for each
// pair whose weight is not zero, or "u v" if all of those are 1. Nodes are
// numbered from 0. One without any edge gets a loop of weight 0, which
// declares it and changes nothing.
func WriteEdgeList(dst io.Writer, w linalg.Matrix) error {
	n, err := squareSize(w)
	if err != nil {
		return err
	}
	linked, weighted := make([]bool, n), false
	edges := 0
	forEachEdge(w, func(i, j int, weight float64) {
		linked[i], linked[j], weighted = true, true, weighted || weight != 1
		edges++
	})
	weighted = weighted || slices.Contains(linked, false)
	out := bufio.NewWriterSize(dst, writeBufferBytes)
	if edges <= 2*layout.WidestEdgeList { // So few rows could pass for a matrix.
		out.WriteString(map[bool]string{false: "source target\n", true: "source target weight\n"}[weighted])
	}
	forEachEdge(w, func(i, j int, weight float64) { writeEntry(out, j, i, weight, weighted) })
	for i := range n {
		if !linked[i] {
			writeEntry(out, i, i, 0, true)
		}
	}
	return out.Flush()
}

// WriteMatrixMarket writes the symmetric matrix w in Matrix Market's coordinate format.
func WriteMatrixMarket(dst io.Writer, w linalg.Matrix) error {
	n, err := squareSize(w)
	if err != nil {
		return err
	}
	entries, _ := (&Graph{Weights: w}).Size()
	out := bufio.NewWriterSize(dst, writeBufferBytes)
	fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate real symmetric\n%d %d %d\n", n, n, entries)
	forEachEdge(w, func(i, j int, weight float64) { writeEntry(out, i+1, j+1, weight, true) })
	return out.Flush()
}

func squareSize(w linalg.Matrix) (int, error) {
	rows, cols := w.Dims()
	if rows != cols {
		return 0, fmt.Errorf("expected a square matrix, found %d×%d", rows, cols)
	}
	return rows, nil
}

// writeEntry writes one line. The writer keeps any error for its Flush.
func writeEntry(out *bufio.Writer, first, second int, weight float64, weighted bool) {
	line := strconv.AppendInt(out.AvailableBuffer(), int64(first), 10)
	line = strconv.AppendInt(append(line, ' '), int64(second), 10)
	if weighted {
		line = strconv.AppendFloat(append(line, ' '), weight, 'g', -1, 64)
	}
	out.Write(append(line, '\n'))
}

// forEachEdge visits the weights other than zero with j ≤ i, row by row.
func forEachEdge(w linalg.Matrix, visit func(i, j int, weight float64)) {
	n, _ := w.Dims()
	for i := range n {
		cols, weights := lowerRow(w, i)
		for j, weight := range weights {
			if cols != nil {
				j = int(cols[j])
			}
			if weight != 0 {
				visit(i, j, weight)
			}
		}
	}
}
