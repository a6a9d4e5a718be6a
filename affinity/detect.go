package affinity

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// LooksLikeDistances guesses whether w holds distances, which would be
// clustered wrongly as weights. It reads at most 64 rows and columns. It says no
// below four nodes, and where all edges weigh the same, as in a plain graph.
//
// The triangle inequality alone does not tell: any weights in [0.5, 1] obey it.
// But two items with alike rows have a small distance, and a large similarity.
// So w looks like distances if it obeys the inequality and does not trend like
// similarities, or if it trends like distances and its square roots obey it, as
// for squared Euclidean and cosine distances.
func LooksLikeDistances(w linalg.Matrix) bool {
	d := sampleOf(w)
	if d == nil || !plausibleDistances(d) {
		return false
	}
	trend := trendWithRowDifference(d)
	if trend > -0.2 && obeysTriangles(d, func(x float64) float64 { return x }) {
		return true
	}
	return trend > 0.3 && obeysTriangles(d, math.Sqrt)
}

// sampleOf returns a principal submatrix scaled into [−1, 1], or nil if w is too
// small, all zero or not square.
func sampleOf(w linalg.Matrix) *linalg.Dense {
	n, cols := w.Dims()
	if n != cols || n < 4 {
		return nil
	}
	size := min(n, 64)
	nodes, rng := make([]int, size), rand.New(rand.NewPCG(0, 0))
	for at := range nodes { // one from each stretch; a fixed step could fall in with a pattern
		from, to := int64(at)*int64(n)/int64(size), int64(at+1)*int64(n)/int64(size)
		nodes[at] = int(from + rng.Int64N(to-from))
	}
	d := linalg.NewDense(size, size, nil)
	for a, i := range nodes {
		for b, j := range nodes {
			d.Set(a, b, w.At(i, j))
		}
	}
	top := geometry.Largest(d)
	if top == 0 {
		return nil
	}
	values, _ := d.Raw()
	for at := range values {
		values[at] /= top
	}
	return d
}

func plausibleDistances(d *linalg.Dense) bool {
	values, _ := d.Raw()
	varied := slices.ContainsFunc(values, func(x float64) bool { return geometry.DiagonalNoise < x && x < 1 })
	n, _ := d.Dims()
	for i := range n {
		for j, x := range d.Row(i) {
			if !(x >= -geometry.DiagonalNoise) || i == j && x > geometry.DiagonalNoise {
				return false
			}
			d.Set(i, j, max(x, 0))
		}
	}
	return varied
}

// obeysTriangles reports whether f(d) meets the triangle inequality, give or
// take the rounding of a printed table, on all but one in a hundred of the pairs
// that are apart.
func obeysTriangles(d *linalg.Dense, f func(float64) float64) bool {
	const slack = 0.02
	n, _ := d.Dims()
	apart, broken := 0, 0
	for i := range n {
		for j := range i {
			if d.At(i, j) == 0 {
				continue
			}
			shortest := math.Inf(1)
			for l := range n {
				shortest = min(shortest, f(d.At(i, l))+f(d.At(l, j)))
			}
			apart++
			if shortest == 0 || f(d.At(i, j)) > shortest+slack {
				broken++
			}
		}
	}
	return 100*broken <= apart
}

// trendWithRowDifference returns the correlation between d_ij and how much
// rows i and j differ in the other columns, or 0 if either is constant.
func trendWithRowDifference(d *linalg.Dense) float64 {
	n, _ := d.Dims()
	var pairs []float64
	for i := range n {
		for j := range i {
			difference := 0.0
			for l := range n {
				if l != i && l != j {
					difference += math.Abs(d.At(i, l) - d.At(j, l))
				}
			}
			pairs = append(pairs, d.At(i, j), difference)
		}
	}
	geometry.Centre(linalg.NewDense(len(pairs)/2, 2, pairs))
	var xx, xy, yy float64
	for pair := range slices.Chunk(pairs, 2) {
		x, y := pair[0], pair[1]
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	if xx*yy == 0 {
		return 0
	}
	return xy / math.Sqrt(xx*yy)
}
