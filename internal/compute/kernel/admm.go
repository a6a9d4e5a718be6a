package kernel

import "math"

// These kernels are the passes of ADMM over one row of a lower triangle. In the
// first two, x[j] = max(m[j] − yi·s[j] − si·y[j], 0).

// Excess writes x to the start of dst, which may be m itself.
func Excess(dst, m, y, s []float64, yi, si float64) {
	need(min(len(dst), len(y), len(s)) >= len(m))
	active.excess(dst, m, y, s, yi, si)
}

func excessGo(dst, m, y, s []float64, yi, si float64) {
	dst, y, s = dst[:len(m)], y[:len(m)], s[:len(m)]
	for j, v := range m {
		d := v - yi*s[j] - si*y[j]
		dst[j] = (d + math.Abs(d)) / 2 // a branch here would be unpredictable
	}
}

// ExcessSums returns xᵀs, the sum of s[j]² over positive x[j], and xᵀx. For the
// row's mirror image it adds si·x to products, and si² to actives where x is
// positive. An x[j] below 2⁻¹⁰⁰⁰ counts as only partly positive.
func ExcessSums(m, y, s, products, actives []float64, yi, si float64) (product, mass, squares float64) {
	need(min(len(y), len(s), len(products), len(actives)) >= len(m))
	return active.excessSums(m, y, s, products, actives, yi, si, 0x1p1000)
}

func excessSumsGo(m, y, s, products, actives []float64, yi, si, steep float64) (product, mass, squares float64) {
	y, s, products, actives = y[:len(m)], s[:len(m)], products[:len(m)], actives[:len(m)]
	for j, v := range m {
		if x := v - yi*s[j] - si*y[j]; x > 0 {
			share := 1.0
			if x*steep < 1 {
				share = x * steep
			}
			product += x * s[j]
			mass += share * s[j] * s[j]
			squares += x * x
			products[j] += x * si
			actives[j] += share * si * si
		}
	}
	return product, mass, squares
}

// Transfer sets y −= x, then m += alpha·y and h −= alpha·y. With a = m + h, it
// returns the sum of a·x + max(a, floor)·(y − x), and the least of 0 and the old y.
func Transfer(m, h, y, x []float64, alpha, floor float64) (value, least float64) {
	need(min(len(h), len(y), len(x)) >= len(m))
	return active.transfer(m, h, y, x, alpha, floor)
}

func transferGo(m, h, y, x []float64, alpha, floor float64) (value, least float64) {
	h, y, x = h[:len(m)], y[:len(m)], x[:len(m)]
	var other float64
	for j := range m {
		if y[j] < least {
			least = y[j]
		}
		a, step := m[j]+h[j], y[j]-x[j]
		value += a * x[j]
		if a < floor {
			a = floor
		}
		other += a * step
		y[j] = step
		m[j] += alpha * step
		h[j] -= alpha * step
	}
	return value + other, least
}

// Spread returns the largest and the least of 0 and every x[j] − y[j].
func Spread(x, y []float64) (above, below float64) {
	need(len(y) >= len(x))
	return active.spread(x, y)
}

func spreadGo(x, y []float64) (above, below float64) {
	y = y[:len(x)]
	for j, v := range x {
		if d := v - y[j]; d > above {
			above = d
		} else if d < below {
			below = d
		}
	}
	return above, below
}
