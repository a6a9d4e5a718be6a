// Package csr is the storage behind linalg.Sparse. This module's builders
// convert a Matrix to that type, and so skip the checks of linalg.NewSparseCSR:
// the one for symmetry reads memory at random, and would be a third of the time
// to read a large edge list.
package csr

import (
	"fmt"
	"math"
	"slices"
)

// A Matrix is symmetric, in compressed sparse row form.
type Matrix struct {
	n        int
	rowStart []int
	cols     []int32
	values   []float64
}

// Unchecked returns the matrix with the given storage, which must be valid by
// construction or go through Check.
func Unchecked(rowStart []int, cols []int32, values []float64) *Matrix {
	return &Matrix{len(rowStart) - 1, rowStart, cols, values}
}

// Len returns the number of rows.
func (s *Matrix) Len() int { return s.n }

// Raw returns the storage.
func (s *Matrix) Raw() (rowStart []int, cols []int32, values []float64) {
	return s.rowStart, s.cols, s.values
}

// Row returns the stored columns and values of row i.
func (s *Matrix) Row(i int) (cols []int32, values []float64) {
	from, to := s.rowStart[i], s.rowStart[i+1]
	return s.cols[from:to:to], s.values[from:to:to]
}

// Check returns an error unless the columns are in order and the matrix is symmetric.
func (s *Matrix) Check() error {
	if err := s.checkColumns(); err != nil {
		return err
	}
	return s.checkSymmetry()
}

func (s *Matrix) checkColumns() error {
	for i := range s.n {
		cols, _ := s.Row(i)
		for k, j := range cols {
			if j < 0 || int(j) >= s.n {
				return fmt.Errorf("linalg: row %d has column %d, outside a %d×%d matrix", i, j, s.n, s.n)
			}
			if k > 0 && j <= cols[k-1] {
				return fmt.Errorf("linalg: row %d has column %d after column %d, want ascending columns", i, j, cols[k-1])
			}
		}
	}
	return nil
}

// checkSymmetry walks the upper triangle by rows, which meets the elements of
// each row of the lower triangle in their stored order.
func (s *Matrix) checkSymmetry() error {
	const missing = "linalg: the matrix is not symmetric: (%d, %d) is stored but (%[2]d, %[1]d) is not"
	next := slices.Clone(s.rowStart[:s.n])
	for i := range s.n {
		for k := next[i]; k < s.rowStart[i+1]; k++ {
			j, v := int(s.cols[k]), s.values[k]
			mirror := next[j]
			if j < i || mirror == s.rowStart[j+1] || int(s.cols[mirror]) > i {
				return fmt.Errorf(missing, i, j)
			}
			if int(s.cols[mirror]) < i {
				return fmt.Errorf(missing, j, s.cols[mirror])
			}
			if w := s.values[mirror]; v != w && !(math.IsNaN(v) && math.IsNaN(w)) {
				return fmt.Errorf("linalg: the matrix is not symmetric: (%d, %d) is %g but (%d, %d) is %g", i, j, v, j, i, w)
			}
			next[j]++
		}
	}
	return nil
}
