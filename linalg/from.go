package linalg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Elements is any matrix that gives its elements one by one, as gonum's mat.Matrix does.
type Elements interface {
	Dims() (rows, cols int)
	At(i, j int) float64
}

// DenseFromRows copies a table, or a matrix of weights, that is held as a slice of rows.
// Rows of different lengths are an error, and so is a value that is not finite.
func DenseFromRows(rows [][]float64) (*Dense, error) {
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("linalg: row %d has length %d, but row 0 has length %d", i, len(row), len(rows[0]))
		}
	}
	return DenseFrom(sliceOfRows(rows))
}

type sliceOfRows [][]float64

func (s sliceOfRows) At(i, j int) float64 { return s[i][j] }

func (s sliceOfRows) Dims() (rows, cols int) {
	if len(s) == 0 {
		return 0, 0
	}
	return len(s), len(s[0])
}

// DenseFrom copies a table, such as the points of k-means. A value that is not finite
// is an error. For a network's weights, [SparseFrom] mostly takes less memory.
func DenseFrom(m Elements) (*Dense, error) {
	rows, cols, err := dimsOf(m)
	if err != nil {
		return nil, err
	} else if cols > 0 && rows > math.MaxInt/8/cols {
		return nil, fmt.Errorf("linalg: a %d×%d matrix is too large to be dense", rows, cols)
	}
	d := NewDense(rows, cols, nil)
	for i := range rows {
		row := d.Row(i)
		for j := range row {
			row[j] = m.At(i, j)
			if err := checkFinite(i, j, row[j]); err != nil {
				return nil, err
			}
		}
	}
	return d, nil
}

// SparseFrom copies a network's weights, in memory linear in those that are not 0. It is an
// error if the matrix is not square, not exactly symmetric or not finite.
//
// It asks At for all n² elements, unless m lists its own, as gonum's banded matrices and
// the sparse ones built on gonum do, by a method
//
//	DoNonZero(func(i, j int, v float64))
//
// That must visit both triangles, in any order. Repeats add up.
func SparseFrom(m Elements) (*Sparse, error) {
	n, cols, err := dimsOf(m)
	if err := cmp.Or(err, checkOrder(n)); err != nil {
		return nil, err
	} else if n != cols {
		return nil, fmt.Errorf("linalg: the matrix is %d×%d, but weights must be square", n, cols)
	}
	s := &sparseRows{n: n, rowStart: make([]int, n+1)}
	switch m := m.(type) {
	case interface {
		DoNonZero(func(i, j int, v float64))
	}:
		entries, err := sortedEntries(n, m.DoNonZero)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			s.push(e.Row, e.Col, e.Value)
		}
	case *Sparse:
		s.pushRows(m.Row)
	case *SparseRows:
		s.pushRows(m.Row)
	default:
		for i := range n {
			for j := range n {
				s.push(i, j, m.At(i, j))
			}
		}
	}
	return s.finish()
}

func dimsOf(m Elements) (rows, cols int, err error) {
	if m == nil || m == (*Dense)(nil) || m == (*Sparse)(nil) || m == (*SparseRows)(nil) {
		return 0, 0, errors.New("linalg: the matrix is nil")
	}
	if rows, cols = m.Dims(); rows < 0 || cols < 0 {
		return 0, 0, fmt.Errorf("linalg: no matrix is %d×%d", rows, cols)
	}
	return rows, cols, nil
}

func checkFinite(i, j int, v float64) error {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("linalg: element (%d, %d) is %v, but must be finite", i, j, v)
	}
	return nil
}

// sortedEntries returns the elements that list visits, by row and then column, with repeats added up.
func sortedEntries(n int, list func(visit func(i, j int, v float64))) ([]Entry, error) {
	var entries []Entry
	list(func(i, j int, v float64) { entries = append(entries, Entry{i, j, v}) })
	// Repeats add up by rising value, so that an element and its mirror image round alike.
	slices.SortFunc(entries, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col), cmp.Compare(a.Value, b.Value))
	})
	merged := entries[:0]
	for _, e := range entries {
		if uint(e.Row) >= uint(n) || uint(e.Col) >= uint(n) {
			return nil, fmt.Errorf("linalg: an element is at (%d, %d), outside a %d×%d matrix", e.Row, e.Col, n, n)
		}
		if last := len(merged) - 1; last >= 0 && merged[last].Row == e.Row && merged[last].Col == e.Col {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	return merged, nil
}

// push takes the elements in the order of storage. Until finish, rowStart holds the rows' lengths.
func (s *sparseRows) push(i, j int, v float64) {
	if v != 0 {
		s.cols, s.values = append(s.cols, int32(j)), append(s.values, v)
		s.rowStart[i+1]++
	}
}

func (s *sparseRows) pushRows(row func(i int) ([]int32, []float64)) {
	for i := range s.n {
		cols, values := row(i)
		for at, j := range cols {
			s.push(i, int(j), values[at])
		}
	}
}

func (s *sparseRows) finish() (*Sparse, error) {
	for i := range s.n {
		s.rowStart[i+1] += s.rowStart[i]
		for at := s.rowStart[i]; at < s.rowStart[i+1]; at++ {
			if err := checkFinite(i, int(s.cols[at]), s.values[at]); err != nil {
				return nil, err
			}
		}
	}
	return NewSparseCSR(s.n, s.rowStart, s.cols, s.values)
}
