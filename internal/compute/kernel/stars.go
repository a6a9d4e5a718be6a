package kernel

import "math"

// These kernels serve the LP steps, and the search for stars.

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

// Recentre adds d = max(r, 0) − x to both r and x. It returns the
// sum of (d[j]·w[j])² over positive d[j].
func Recentre(r, x, w []float64) float64 {
	need(min(len(x), len(w)) >= len(r))
	return active.recentre(r, x, w)
}

func recentreGo(r, x, w []float64) (squares float64) {
	x, w = x[:len(r)], w[:len(r)]
	for j, v := range r {
		move := Positive(v) - x[j]
		r[j], x[j] = v+move, Positive(v)
		rise := Positive(move) * w[j]
		squares += rise * rise
	}
	return squares
}

// MostTips is the size of the largest star that SweepStars takes.
const MostTips = 6

// StarTerms returns the number of entries in a star: first one for each tip, which
// make its left side, and then the hub's own and one for each pair of tips.
func StarTerms(tips int) int { return tips + 1 + tips*(tips-1)/2 }

// A Step is a star's multiplier, and how far that moves for each unit by which the star is broken.
type Step struct{ Gamma, Rate float64 }

// SweepStars takes a step on each of some stars of one size, in turn. With the slots
// clipped at 0, Gamma gains Rate times the left side less the right, but stays at 0 or
// above. The slots on the left then fall by the change times their gives, and the others rise.
// Like Gather, it trusts its caller that each star's entries differ and are places in slots.
func SweepStars(steps []Step, entries []int32, tips int, slots, gives []float64) {
	need(tips >= 1 && tips <= MostTips && len(entries) >= len(steps)*StarTerms(tips) && len(gives) >= len(slots))
	active.sweepStars(steps, entries, tips, slots, gives)
}

func sweepStarsGo(steps []Step, entries []int32, tips int, slots, gives []float64) {
	terms := StarTerms(tips)
	for at, step := range steps {
		left, right := entries[at*terms:][:tips], entries[at*terms:][tips:terms]
		var above, below float64
		for _, e := range left {
			above += Positive(slots[e])
		}
		for _, e := range right {
			below += Positive(slots[e])
		}
		steps[at].Gamma = Positive(step.Gamma + (above-below)*step.Rate)
		change := steps[at].Gamma - step.Gamma
		for _, e := range left {
			slots[e] -= change * gives[e]
		}
		for _, e := range right {
			slots[e] += change * gives[e]
		}
	}
}
