// Package prooffile reads and writes proofs as NumPy .npz files, in the format
// that docs/proofs.md describes.
//
// A new kind of problem or rule needs no new version. It takes a new objective's name, or
// arrays that are written only where they are used. An older reader refuses the name, and
// any array that it does not know, so it never checks half of a proof.
package prooffile

import (
	"archive/zip"
	"cmp"
	"io"
	"iter"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const version = 3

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
	if table, ok := p.Data.(*linalg.SparseRows); ok {
		w.putSparseItems(table)
	} else if p.Objective.IsKMeans() {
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
	if p.Objective.HasResolution() {
		put(w, "resolution", nil, []float64{p.Resolution})
	}
	if p.Out != nil {
		putList(w, "out_degrees", 1, p.Out)
		putList(w, "in_degrees", 1, p.In)
	}
	if p.MinComponent != 0 {
		put(w, "min_component", nil, []int64{int64(p.MinComponent)})
	}
	put(w, "shift", nil, []float64{p.Shift})
	putList(w, "labels", 1, p.Labels)
	put(w, "bound", nil, []float64{p.Bound})
	put(w, "optimal", nil, flag(p.Optimal))
	w.putBranches(append(slices.Clip(p.Tree), w.putSubsets(p)...))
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

func (w *writer) putSparseItems(items *linalg.SparseRows) {
	n, width := items.Dims()
	starts, cols, values := items.Raw()
	lengths := make([]int32, n)
	for i := range lengths {
		lengths[i] = int32(starts[i+1] - starts[i])
	}
	put(w, "item_width", nil, []int64{int64(width)})
	putList(w, "item_lengths", 1, lengths)
	putList(w, "item_columns", 1, cols)
	putList(w, "item_values", 1, values)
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

// putSubsets writes all but the subsets' trees, which it returns end to end.
func (w *writer) putSubsets(p *verify.Proof) (trees []verify.Branch) {
	if len(p.Subsets) == 0 {
		return nil
	}
	var lengths []int32
	var rows, joins [][]int32
	var weights [][]float64
	for _, s := range p.Subsets {
		lengths, joins = append(lengths, int32(len(s.Rows)), int32(len(s.Tree))), append(joins, s.Joins)
		rows, weights, trees = append(rows, s.Rows), append(weights, s.Weights), append(trees, s.Tree...)
	}
	putList(w, "subsets", 2, lengths)
	putList(w, "subset_rows", 1, rows...)
	putList(w, "subset_weights", 1, weights...)
	if p.Objective.IsPairSum() {
		putList(w, "subset_joins", 1, joins...)
	}
	return trees
}

func (w *writer) putBranches(branches []verify.Branch) {
	var splits, lengths []int32
	var kinds []byte
	var tau []float64
	var y, low, high, r [][]float64
	var cuts [][]verify.Cut
	for _, b := range branches {
		if !b.Split {
			b.I, b.J = verify.None, verify.None
		}
		leaf := cmp.Or(b.Leaf, &verify.Leaf{})
		splits, kinds, tau = append(splits, b.I, b.J), append(kinds, byte(leaf.Kind)), append(tau, leaf.Tau)
		lengths = append(lengths, int32(len(leaf.Y)), int32(len(leaf.Low)), int32(len(leaf.High)), int32(len(leaf.Cuts)), int32(len(leaf.R)))
		y, low, high, r, cuts = append(y, leaf.Y), append(low, leaf.Low), append(high, leaf.High), append(r, leaf.R), append(cuts, leaf.Cuts)
	}
	putList(w, "tree", 2, splits)
	putList(w, "lengths", lengthColumns, lengths)
	putList(w, "kinds", 1, kinds)
	putList(w, "tau", 1, tau)
	putList(w, "y", 1, y...)
	putList(w, "low", 1, low...)
	putList(w, "high", 1, high...)
	w.putStars(cuts)
	putList(w, "r", 1, r...)
	w.putLowRank(branches)
	w.putLeftBy(branches)
}

func (w *writer) putLeftBy(branches []verify.Branch) {
	if !slices.ContainsFunc(branches, func(b verify.Branch) bool { return b.LeftBy != [2]int32{} }) {
		return
	}
	shards := make([][2]int32, len(branches))
	for at, b := range branches {
		shards[at] = b.LeftBy
	}
	putList(w, "left_by", 2, flatten(shards))
}

// lengthColumns counts the lengths of a branch's multipliers: of y, low, high, cuts and r.
const lengthColumns = 5

func (w *writer) putStars(lists [][]verify.Cut) {
	var tips []byte
	groups := 0
	for _, cuts := range lists {
		tips = slices.Grow(tips, len(cuts))
		for at := range cuts {
			count := len(tipsOf(&cuts[at]))
			tips, groups = append(tips, byte(count)), groups+1+count
		}
	}
	putList(w, "tips", 1, tips)
	stream(w, "stars", []int{groups}, fromCuts(lists, func(part []int32, cut *verify.Cut) []int32 {
		return append(append(part, cut.Hub), tipsOf(cut)...)
	}))
	stream(w, "gamma", []int{len(tips)}, fromCuts(lists, func(part []float64, cut *verify.Cut) []float64 {
		return append(part, cut.Gamma)
	}))
}

func tipsOf(cut *verify.Cut) []int32 {
	tips := cut.Tips[:]
	for len(tips) > 0 && tips[len(tips)-1] == verify.None {
		tips = tips[:len(tips)-1]
	}
	return tips
}

// fromCuts yields an array in parts, so that millions of cuts need no second copy.
func fromCuts[T element](lists [][]verify.Cut, add func(part []T, cut *verify.Cut) []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		var part []T
		for _, cuts := range lists {
			for some := range slices.Chunk(cuts, chunk) {
				part = part[:0]
				for at := range some {
					part = add(part, &some[at])
				}
				if !yield(part) {
					return
				}
			}
		}
	}
}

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
	stream(w, name, shape, slices.Values(parts))
}

func stream[T element](w *writer, name string, shape []int, parts iter.Seq[[]T]) {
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
