package affinity

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Standardize gives each column of points mean 0 and standard deviation 1, in
// place; the variance divides by n. Constant columns become 0 and are returned,
// counting from 0. After an error the points are unchanged.
func Standardize(points *linalg.Dense) (constant []int, err error) {
	if err := public(geometry.CheckPoints(points)); err != nil {
		return nil, err
	}
	n, dims := points.Dims()
	column := linalg.NewDense(n, 1, nil)
	values, _ := column.Raw()
	for j := range dims {
		column.CopyFrom(points.View(0, j, n, 1))
		rescale(column)
		geometry.Centre(column)
		squares := 0.0
		for _, x := range values {
			squares += x * x
		}
		deviation := math.Sqrt(squares / float64(n))
		if deviation == 0 {
			constant, deviation = append(constant, j), 1
		}
		for i, x := range values {
			points.Set(i, j, x/deviation)
		}
	}
	return constant, nil
}

// rescale multiplies m by the power of two that brings its largest entry near
// 2⁴⁰⁰. That is exact, no sum of squares can then overflow, and the square of
// a difference underflows only if it is below 10⁻²⁷⁰ of that entry.
func rescale(m *linalg.Dense) {
	_, exponent := math.Frexp(geometry.Largest(m))
	shift := 400 - exponent
	first, second := math.Ldexp(1, shift/2), math.Ldexp(1, shift-shift/2) // 2^shift itself may overflow
	rows, _ := m.Dims()
	for i := range rows {
		row := m.Row(i)
		for j, x := range row {
			row[j] = x * first * second
		}
	}
}

func rescaled(points *linalg.Dense) *linalg.Dense {
	points = points.Clone()
	rescale(points)
	return points
}
