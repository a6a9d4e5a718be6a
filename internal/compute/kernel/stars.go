package kernel

import "math"

// These kernels serve the steps without the cone, and the search for stars.

// Positive is max(x, 0), without the care for NaN that makes that slow.
func Positive(x float64) float64 {
	bits := int64(math.Float64bits(x))
	return math.Float64frombits(uint64(bits &^ (bits >> 63)))
}

// AddSquares adds (x[j] − centre)² to each dst[j].
func AddSquares(dst, x []float64, centre float64) {
	need(len(x) >= len(dst))
	active.addSquares(dst, x, centre)
}

func addSquaresGo(dst, x []float64, centre float64) {
	for j, v := range x[:len(dst)] {
		dst[j] += (v - centre) * (v - centre)
	}
}

// LargestDifference sets the start of dst to x − y, and returns the largest of
// those and 0. dst may be x itself.
func LargestDifference(dst, x, y []float64) float64 {
	need(min(len(dst), len(y)) >= len(x))
	return active.largestDifference(dst, x, y)
}

func largestDifferenceGo(dst, x, y []float64) (top float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for j, v := range x {
		if dst[j] = v - y[j]; dst[j] > top {
			top = dst[j]
		}
	}
	return top
}

// ClippedSums returns xᵀa for x = max(r, 0), and the sum of w[j] over positive x[j].
// For the row's mirror image it adds ai·x to sums, and wi to actives where x is
// positive. An x[j] below 2⁻¹⁰⁰⁰ counts as only partly positive.
func ClippedSums(r, a, w, sums, actives []float64, ai, wi float64) (sum, weight float64) {
	need(min(len(a), len(w), len(sums), len(actives)) >= len(r))
	return active.clippedSums(r, a, w, sums, actives, ai, wi, 0x1p1000)
}

func clippedSumsGo(r, a, w, sums, actives []float64, ai, wi, steep float64) (sum, weight float64) {
	a, w, sums, actives = a[:len(r)], w[:len(r)], sums[:len(r)], actives[:len(r)]
	for j, x := range r {
		if x > 0 {
			share := min(x*steep, 1)
			sum, weight = sum+x*a[j], weight+share*w[j]
			sums[j] += x * ai
			actives[j] += share * wi
		}
	}
	return sum, weight
}

// Recentre adds stride times d = max(r, 0) − x to both r and x. It returns the
// sum of (d[j]·w[j])² over positive d[j].
func Recentre(r, x, w []float64, stride float64) float64 {
	need(min(len(x), len(w)) >= len(r))
	return active.recentre(r, x, w, stride)
}

func recentreGo(r, x, w []float64, stride float64) (squares float64) {
	x, w = x[:len(r)], w[:len(r)]
	for j, v := range r {
		move := Positive(v) - x[j]
		r[j], x[j] = v+stride*move, x[j]+stride*move
		rise := Positive(move) * w[j]
		squares += rise * rise
	}
	return squares
}
