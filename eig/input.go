package eig

import (
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// roundoff is the largest relative error of one operation.
	roundoff = 0x1p-53
	// asymmetryLimit, relative to the largest entry, admits the rounding in a
	// product such as V·Λ·Vᵀ.
	asymmetryLimit = 1e-10
)

var (
	errOverflow      = errors.New("eig: an eigenvalue is too large for a float64")
	errNoConvergence = errors.New("eig: the iteration did not converge")
)

func rawMatrix(a *linalg.Dense) blas.Matrix {
	rows, cols := a.Dims()
	data, stride := a.Raw()
	return blas.Matrix{Data: data, Rows: rows, Cols: cols, Stride: stride}
}

// squareOrder returns the number of rows of a square matrix.
func squareOrder(a *linalg.Dense) (int, error) {
	if a == nil {
		return 0, errors.New("eig: the matrix is nil")
	}
	rows, cols := a.Dims()
	if rows != cols {
		return 0, fmt.Errorf("eig: the matrix is %d×%d, not square", rows, cols)
	}
	return rows, nil
}

// largestMagnitude returns the largest |x[i]|, or NaN if there is one. Without
// their sign, floats order as their bits do, and NaN comes last.
func largestMagnitude(x []float64) float64 {
	var even, odd uint64
	for ; len(x) >= 2; x = x[2:] {
		even = max(even, math.Float64bits(x[0])<<1)
		odd = max(odd, math.Float64bits(x[1])<<1)
	}
	if len(x) == 1 {
		even = max(even, math.Float64bits(x[0])<<1)
	}
	return math.Float64frombits(max(even, odd) >> 1)
}

// unitScale returns the power of two that brings x ≥ 0 close to 1. Both it and
// its reciprocal are normal numbers.
func unitScale(x float64) float64 {
	const bias, fractionBits = 1023, 52
	exponent := int(math.Float64bits(x)>>fractionBits) - bias + 1
	return math.Float64frombits(uint64(bias-min(exponent, bias-1)) << fractionBits)
}

// loadLower checks the square matrix a, copies its lower triangle times scale
// to dst, which may be a, and returns scale. That is chosen so that no square or
// sum of entries overflows. The upper triangle is checked only if whole is set.
func loadLower(dst, a blas.Matrix, whole bool) (scale float64, err error) {
	largest := 0.0
	for i := range a.Rows {
		row := a.Row(i)[:i+1]
		if largest = max(largest, largestMagnitude(row)); !(largest <= math.MaxFloat64) {
			return 0, nonFiniteError(i, row)
		}
	}
	if whole {
		if err := checkMirror(a, asymmetryLimit*largest); err != nil {
			return 0, err
		}
	}
	scale = unitScale(largest)
	for i := range a.Rows {
		kernel.Scale(dst.Row(i), scale, a.Row(i)[:i+1])
	}
	return scale, nil
}

// nonFiniteError names the first NaN or Inf in row i, if any.
func nonFiniteError(i int, row []float64) error {
	for j, v := range row {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("eig: entry (%d, %d) is %g", i, j, v)
		}
	}
	return nil
}

// checkMirror compares the triangles in bands, which keeps the columns that it
// walks in the cache.
func checkMirror(a blas.Matrix, tolerance float64) error {
	const band = 16
	for top := 0; top < a.Rows; top += band {
		bottom := min(top+band, a.Rows)
		for j := range bottom {
			upper := a.Row(j)[:bottom]
			for i := max(top, j+1); i < len(upper); i++ {
				if lower := a.Data[i*a.Stride+j]; !(math.Abs(lower-upper[i]) <= tolerance) {
					return mirrorError(a, i, j)
				}
			}
		}
	}
	return nil
}

func mirrorError(a blas.Matrix, i, j int) error {
	if err := nonFiniteError(j, a.Row(j)); err != nil {
		return err
	}
	return fmt.Errorf("eig: the matrix is not symmetric: entry (%d, %d) is %g but (%d, %d) is %g", i, j, a.Row(i)[j], j, i, a.Row(j)[i])
}

// unscale undoes loadLower's scale on the eigenvalues.
func unscale(values []float64, scale float64) error {
	kernel.Scale(values, 1/scale, values)
	if largestMagnitude(values) > math.MaxFloat64 {
		return errOverflow
	}
	return nil
}
