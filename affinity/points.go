package affinity

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Standardize gives each column of points mean 0 and standard deviation 1, in
// place; the variance divides by n. Constant columns become 0 and are returned,
// counting from 0. After an error the points are unchanged.
func Standardize(points *linalg.Dense) (constant []int, err error) {
	if err := checkPoints(points); err != nil {
		return nil, err
	}
	n, dims := points.Dims()
	column := linalg.NewDense(n, 1, nil)
	values, _ := column.Raw()
	for j := range dims {
		column.CopyFrom(points.View(0, j, n, 1))
		rescale(column)
		centre(column)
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

// centre subtracts each column's mean. It first subtracts the first row, so that
// a constant column becomes exactly 0 and a large offset costs no accuracy.
func centre(points *linalg.Dense) {
	subtractRow(points, slices.Clone(points.Row(0)))
	subtractRow(points, columnMeans(points))
}

func columnMeans(points *linalg.Dense) []float64 {
	n, dims := points.Dims()
	means := make([]float64, dims)
	for i := range n {
		for j, x := range points.Row(i) {
			means[j] += x
		}
	}
	for j := range means {
		means[j] /= float64(n)
	}
	return means
}

func subtractRow(points *linalg.Dense, offset []float64) {
	n, _ := points.Dims()
	for i := range n {
		row := points.Row(i)
		for j, x := range offset {
			row[j] -= x
		}
	}
}

// largest returns the largest magnitude in m.
func largest(m *linalg.Dense) float64 {
	rows, _ := m.Dims()
	top := 0.0
	for i := range rows {
		for _, x := range m.Row(i) {
			if math.Abs(x) > top {
				top = math.Abs(x)
			}
		}
	}
	return top
}

// rescale multiplies m by the power of two that brings its largest entry near
// 2⁴⁰⁰. That is exact, no sum of squares can then overflow, and the square of
// a difference underflows only if it is below 10⁻²⁷⁰ of that entry.
func rescale(m *linalg.Dense) {
	_, exponent := math.Frexp(largest(m))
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

// squaredDistance is the one definition of distance that every search ranks by.
// It is symmetric, never falls as a coordinate moves away, and is the same on
// every CPU: the conversions stop the compiler from fusing.
func squaredDistance(a, b []float64) float64 {
	var even, odd float64
	b = b[:len(a)]
	for j := 1; j < len(a); j += 2 {
		x, y := a[j-1]-b[j-1], a[j]-b[j]
		even += float64(x * x)
		odd += float64(y * y)
	}
	if last := len(a) - 1; last%2 == 0 {
		x := a[last] - b[last]
		even += float64(x * x)
	}
	return even + odd
}
