package affinity

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Standardize gives each column of points mean 0 and standard deviation 1, in
// place; the variance divides by n. Columns that are constant, or would be but for
// rounding, become 0 and are returned, counting from 0. After an error the points
// are unchanged.
func Standardize(points *linalg.Dense) (constant []int, err error) {
	scales, err := StandardizeWeighted(points, nil)
	for j, scale := range scales {
		if scale == 0 {
			constant = append(constant, j)
		}
	}
	return constant, err
}

// StandardizeWeighted is Standardize with each row counted as often as its weight
// says, or once if weights is nil. It returns the standard deviations that it
// divided by, with 0 for a constant column.
func StandardizeWeighted(points *linalg.Dense, weights []float64) (scales []float64, err error) {
	if err := public(geometry.CheckPoints(points)); err != nil {
		return nil, err
	}
	n, dims := points.Dims()
	column := geometry.Items{Points: linalg.NewDense(n, 1, nil)}
	if column.Masses, err = relativeWeights(weights, n); err != nil {
		return nil, err
	}
	values, _ := column.Points.Raw()
	scales = make([]float64, dims)
	for j := range dims {
		column.Points.CopyFrom(points.View(0, j, n, 1))
		if isConstant(values, weights) {
			clear(values)
		}
		shift := rescale(column.Points)
		column.Centre()
		squares, mass := 0.0, 0.0
		for i, x := range values {
			squares += column.Mass(i) * x * x
			mass += column.Mass(i)
		}
		deviation := math.Sqrt(squares / mass)
		scales[j] = math.Ldexp(deviation, -shift)
		for i, x := range values {
			points.Set(i, j, x/cmp.Or(deviation, 1))
		}
	}
	return scales, nil
}

// relativeWeights checks the weights, and brings the largest near 1, so that their sums cannot overflow.
func relativeWeights(weights []float64, n int) (relative []float64, err error) {
	if weights == nil {
		return nil, nil
	}
	if len(weights) != n {
		return nil, fmt.Errorf("there are %d weights for %d points", len(weights), n)
	}
	if least, most := slices.Min(weights), slices.Max(weights); !(least >= 0 && most > 0) || math.IsInf(most, 0) {
		return nil, fmt.Errorf("the weights run from %g to %g; they must be finite, not negative, and not all 0", least, most)
	}
	_, exponent := math.Frexp(slices.Max(weights))
	for _, weight := range weights {
		relative = append(relative, math.Ldexp(weight, -exponent))
	}
	return relative, nil
}

// isConstant reports whether the values with weight differ by no more than the rounding
// of a few operations, or of a spreadsheet's 15 digits. Whole numbers were never rounded.
func isConstant(values, weights []float64) bool {
	const rounding = 0x1p-45
	least, most, exact := math.Inf(1), math.Inf(-1), true
	for i, x := range values {
		if weights == nil || weights[i] > 0 {
			least, most, exact = min(least, x), max(most, x), exact && x == math.Trunc(x) && math.Abs(x) <= 1<<53
		}
	}
	return least == most || !exact && most-least <= rounding*max(-least, most)
}

// rescale multiplies m by the power of two that brings its largest entry near
// 2⁴⁰⁰. That is exact, no sum of squares can then overflow, and the square of
// a difference underflows only if it is below 10⁻²⁷⁰ of that entry. It returns the power.
func rescale(m *linalg.Dense) (shift int) {
	_, exponent := math.Frexp(geometry.Largest(m))
	shift = 400 - exponent
	first, second := math.Ldexp(1, shift/2), math.Ldexp(1, shift-shift/2) // 2^shift itself may overflow
	rows, _ := m.Dims()
	for i := range rows {
		row := m.Row(i)
		for j, x := range row {
			row[j] = x * first * second
		}
	}
	return shift
}

func rescaled(points *linalg.Dense) *linalg.Dense {
	points = points.Clone()
	rescale(points)
	return points
}
