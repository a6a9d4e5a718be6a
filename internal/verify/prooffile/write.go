// Package prooffile reads and writes proofs as NumPy .npz files, in the format
// that docs/proofs.md describes.
package prooffile

import (
	"archive/zip"
	"io"

	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const version = 1

// A writer keeps the first error, and counts the bytes.
type writer struct {
	dst     io.Writer
	archive *zip.Writer
	written int64
	err     error
}

func (w *writer) Write(b []byte) (int, error) {
	n, err := w.dst.Write(b)
	w.written += int64(n)
	return n, err
}

// Write writes p, and returns the number of bytes. They depend on p alone.
func Write(dst io.Writer, p *verify.Proof) (int64, error) {
	w := &writer{dst: dst}
	w.archive = zip.NewWriter(w)
	put(w, "version", nil, []int64{version})
	putList(w, "objective", 1, []byte(p.Objective))
	putList(w, "note", 1, []byte(p.Note))
	if p.Objective.IsKMeans() {
		w.putItems(p.Data.(*linalg.Dense))
	} else {
		w.putWeights(p.Data)
	}
	putList(w, "masses", 1, p.Masses)
	put(w, "k", nil, []int64{int64(p.K)})
	put(w, "assign_all", nil, flag(p.AssignAll))
	put(w, "min_size", nil, []int64{int64(p.MinSize)})
	put(w, "max_size", nil, []int64{int64(p.MaxSize)})
	putList(w, "together", 2, flatten(p.Together))
	putList(w, "apart", 2, flatten(p.Apart))
	put(w, "shift", nil, []float64{p.Shift})
	putList(w, "labels", 1, p.Labels)
	put(w, "bound", nil, []float64{p.Bound})
	put(w, "optimal", nil, flag(p.Optimal))
	w.putTree(p.Tree)
	if w.err == nil {
		w.err = w.archive.Close()
	}
	return w.written, w.err
}

func (w *writer) putItems(items *linalg.Dense) {
	n, cols := items.Dims()
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = items.Row(i)
	}
	put(w, "items", []int{n, cols}, rows...)
}

func (w *writer) putWeights(matrix linalg.Matrix) {
	var edges []int32
	var weights []float64
	add := func(i, j int, x float64) {
		if j <= i && x != 0 {
			edges, weights = append(edges, int32(i), int32(j)), append(weights, x)
		}
	}
	n, _ := matrix.Dims()
	for i := range n {
		switch matrix := matrix.(type) {
		case *linalg.Dense:
			for j, x := range matrix.Row(i) {
				add(i, j, x)
			}
		case *linalg.Sparse:
			cols, values := matrix.Row(i)
			for at, j := range cols {
				add(i, int(j), values[at])
			}
		}
	}
	putList(w, "edges", 2, edges)
	putList(w, "weights", 1, weights)
}

func (w *writer) putTree(tree []verify.Branch) {
	var splits, lengths, cuts []int32
	var gamma []float64
	var y, low, high, r [][]float64
	for _, b := range tree {
		leaf := b.Leaf
		if leaf == nil {
			splits = append(splits, b.I, b.J)
			continue
		}
		splits = append(splits, verify.None, verify.None)
		lengths = append(lengths, int32(len(leaf.Y)), int32(len(leaf.Low)), int32(len(leaf.High)), int32(len(leaf.Cuts)), int32(len(leaf.R)))
		y, low, high, r = append(y, leaf.Y), append(low, leaf.Low), append(high, leaf.High), append(r, leaf.R)
		for _, cut := range leaf.Cuts {
			cuts, gamma = append(cuts, cut.I, cut.J, cut.H), append(gamma, cut.Gamma)
		}
	}
	putList(w, "tree", 2, splits)
	putList(w, "leaves", leafColumns, lengths)
	putList(w, "y", 1, y...)
	putList(w, "low", 1, low...)
	putList(w, "high", 1, high...)
	putList(w, "cuts", 3, cuts)
	putList(w, "gamma", 1, gamma)
	putList(w, "r", 1, r...)
}

// leafColumns counts the lengths in a row of "leaves": of y, low, high, cuts and r.
const leafColumns = 5

// putList writes a vector, or a table if there are several columns.
func putList[T element](w *writer, name string, columns int, parts ...[]T) {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	if columns == 1 {
		put(w, name, []int{length}, parts...)
	} else {
		put(w, name, []int{length / columns, columns}, parts...)
	}
}

func put[T element](w *writer, name string, shape []int, parts ...[]T) {
	if w.err != nil {
		return
	}
	var member io.Writer
	if member, w.err = w.archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store}); w.err == nil {
		w.err = writeArray(member, shape, parts)
	}
}

func flag(set bool) []int64 {
	if set {
		return []int64{1}
	}
	return []int64{0}
}

func flatten(pairs [][2]int32) (flat []int32) {
	for _, pair := range pairs {
		flat = append(flat, pair[0], pair[1])
	}
	return flat
}
