package linalg

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/csr"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
)

// Sparse is a symmetric matrix in compressed sparse row form. Both triangles
// are stored, and each row's columns are ascending and distinct.
type Sparse csr.Matrix

func (s *Sparse) storage() *csr.Matrix { return (*csr.Matrix)(s) }

// An Entry is one element of a symmetric matrix together with its mirror image.
type Entry struct {
	Row, Col int
	Value    float64
}

// NewSparse returns the n×n matrix in which each entry adds its value at
// (Row, Col) and, off the diagonal, at (Col, Row). It takes linear time.
// An entry outside the matrix is an error.
func NewSparse(n int, entries []Entry) (*Sparse, error) {
	if err := checkOrder(n); err != nil {
		return nil, err
	}
	rowStart := make([]int, n+1)
	for k, e := range entries {
		if uint(e.Row) >= uint(n) || uint(e.Col) >= uint(n) {
			return nil, fmt.Errorf("linalg: entry %d is at (%d, %d), outside a %d×%d matrix", k, e.Row, e.Col, n, n)
		}
		rowStart[e.Row+1]++
		if e.Row != e.Col {
			rowStart[e.Col+1]++
		}
	}
	for i := range n {
		rowStart[i+1] += rowStart[i]
	}
	s := &sparseRows{n, rowStart, hugepage.Make[int32](rowStart[n]), hugepage.Make[float64](rowStart[n])}
	s.fill(entries)
	s.mergeRepeats()
	return (*Sparse)(csr.Unchecked(s.rowStart, s.cols, s.values)), nil
}

// sparseRows is a matrix under construction.
type sparseRows struct {
	n        int
	rowStart []int
	cols     []int32
	values   []float64
}

func checkOrder(n int) error {
	if n < 0 || n >= math.MaxInt32 {
		return fmt.Errorf("linalg: a sparse matrix cannot have %d rows: the limit is %d", n, math.MaxInt32-1)
	}
	return nil
}

// fill sorts the entries into rows without scratch space. It first drops each
// into the upper triangle, at the tail of its row. Mirroring those rows in order
// yields a sorted lower triangle, and mirroring that back sorts the upper one.
// Repeats keep their order, so both triangles will add them up alike.
func (s *sparseRows) fill(entries []Entry) {
	upper := slices.Clone(s.rowStart[1:])
	for _, e := range slices.Backward(entries) {
		i, j := min(e.Row, e.Col), max(e.Row, e.Col)
		upper[i]--
		s.cols[upper[i]], s.values[upper[i]] = int32(j), e.Value
	}
	next := slices.Clone(s.rowStart[:s.n])
	put := func(i int32, j int, v float64) {
		s.cols[next[i]], s.values[next[i]] = int32(j), v
		next[i]++
	}
	for i := range s.n {
		for k := upper[i]; k < s.rowStart[i+1]; k++ {
			put(s.cols[k], i, s.values[k])
		}
	}
	for i := range s.n {
		for k := s.rowStart[i]; k < upper[i]; k++ {
			put(s.cols[k], i, s.values[k])
		}
	}
}

// mergeRepeats adds up neighbours with the same column and closes the gaps.
func (s *sparseRows) mergeRepeats() {
	kept := 0
	for i := range s.n {
		from := s.rowStart[i]
		s.rowStart[i] = kept
		for k := from; k < s.rowStart[i+1]; k++ {
			if k > from && s.cols[k] == s.cols[kept-1] {
				s.values[kept-1] += s.values[k]
				continue
			}
			s.cols[kept], s.values[kept] = s.cols[k], s.values[k]
			kept++
		}
	}
	s.rowStart[s.n] = kept
	s.cols, s.values = s.cols[:kept], s.values[:kept]
}

// NewSparseCSR returns the n×n matrix whose row i has the columns
// cols[rowStart[i]:rowStart[i+1]] and the matching values. It keeps the slices.
// Columns that are out of range, repeated or out of order are an error, and so
// is an element whose mirror image is absent or different.
func NewSparseCSR(n int, rowStart []int, cols []int32, values []float64) (*Sparse, error) {
	if err := checkOrder(n); err != nil {
		return nil, err
	}
	switch {
	case len(rowStart) != n+1:
		return nil, fmt.Errorf("linalg: %d row starts for %d rows, want %d", len(rowStart), n, n+1)
	case len(cols) != len(values):
		return nil, fmt.Errorf("linalg: %d columns for %d values", len(cols), len(values))
	case rowStart[0] != 0 || rowStart[n] != len(cols) || !slices.IsSorted(rowStart):
		return nil, errors.New("linalg: row starts must rise from 0 to the number of values")
	}
	s := csr.Unchecked(rowStart, cols, values)
	if err := s.Check(); err != nil {
		return nil, err
	}
	return (*Sparse)(s), nil
}

// Dims returns the numbers of rows and columns, which are equal.
func (s *Sparse) Dims() (rows, cols int) { return s.storage().Len(), s.storage().Len() }

// At returns the element in row i and column j, by binary search.
// It panics if (i, j) is outside the matrix.
func (s *Sparse) At(i, j int) float64 {
	if n := uint(s.storage().Len()); uint(i) >= n || uint(j) >= n {
		panic(errIndex)
	}
	cols, values := s.Row(i)
	if k, ok := slices.BinarySearch(cols, int32(j)); ok {
		return values[k]
	}
	return 0
}

// Row returns the stored columns and values of row i, which the caller must
// not change. It panics if there is no such row.
func (s *Sparse) Row(i int) (cols []int32, values []float64) {
	return s.storage().Row(i)
}

// Raw returns the storage, laid out as for NewSparseCSR. The caller must not
// change it.
func (s *Sparse) Raw() (rowStart []int, cols []int32, values []float64) {
	return s.storage().Raw()
}

// NonZeros returns the number of stored elements, counting both triangles.
func (s *Sparse) NonZeros() int {
	_, _, values := s.Raw()
	return len(values)
}

// Dense returns a dense copy of s.
func (s *Sparse) Dense() *Dense {
	n, _ := s.Dims()
	d := NewDense(n, n, nil)
	for i := range n {
		row := d.Row(i)
		cols, values := s.Row(i)
		for k, j := range cols {
			row[j] = values[k]
		}
	}
	return d
}
