package main

// These kernels are the passes of ADMM. A partial vector's missing lanes load as
// zeros, which add nothing to any of their sums.

// excess sets dst = max(m − a·s − b·y, 0) for one step, and leaves s's entries in ss.
func (s step) excess(dst, ss, scratch, a, b, zero vec, m, y, roots reg) {
	s.get(dst, m)
	s.get(ss, roots)
	s.get(scratch, y)
	s.fused(dst, minus, a, ss)
	s.fused(dst, minus, b, scratch)
	s.apply(dst, dst, larger, zero)
}

func excess(f *function) {
	const xs, ss, scratch, zero vec = 0, 1, 2, 3
	dst, m, y, roots := f.pointer("dst"), f.pointer("m"), f.pointer("y"), f.pointer("s")
	yi, si := f.scalar(4, "yi"), f.scalar(5, "si")
	f.zero(zero)
	f.stream("m", 1, func(s step) {
		s.excess(xs, ss, scratch, yi, si, zero, m, y, roots)
		s.put(dst, xs)
	})
}

func excessSums(f *function) {
	const product, active, squares, zero, xs, ss, scratch, one, mass vec = 0, 1, 2, 3, 4, 5, 6, 7, 8
	m, y, roots, products, actives := f.pointer("m"), f.pointer("y"), f.pointer("s"), f.pointer("products"), f.pointer("actives")
	yi, si, steep := f.scalar(9, "yi"), f.scalar(10, "si"), f.scalar(11, "steep")
	f.zeroRange(product, 4)
	f.one(one)
	f.apply(mass, si, times, si)
	f.stream("m", 1, func(s step) {
		s.excess(xs, ss, scratch, yi, si, zero, m, y, roots)
		f.fused(product, plus, xs, ss)
		f.fused(squares, plus, xs, xs)
		s.get(scratch, products)
		f.fused(scratch, plus, xs, si)
		s.put(products, scratch)
		f.apply(xs, xs, times, steep)
		f.apply(xs, xs, smaller, one)
		f.apply(ss, ss, times, ss)
		f.fused(active, plus, xs, ss)
		s.get(scratch, actives)
		f.fused(scratch, plus, xs, mass)
		s.put(actives, scratch)
	})
	for i, name := range []string{"product", "mass", "squares"} {
		f.fold(product+vec(i), plus, scratch)
		f.storeResult(f.slots[name], product+vec(i))
	}
}

func transfer(f *function) {
	const value, other, least, ms, hs, ys, xs, sum vec = 0, 1, 2, 3, 4, 5, 6, 7
	m, h, y, x := f.pointer("m"), f.pointer("h"), f.pointer("y"), f.pointer("x")
	alpha, floor := f.scalar(8, "alpha"), f.scalar(9, "floor")
	f.zeroRange(value, 3)
	f.stream("m", 1, func(s step) {
		s.get(ms, m)
		s.get(hs, h)
		s.get(ys, y)
		s.get(xs, x)
		f.apply(least, least, smaller, ys)
		f.apply(ys, ys, minus, xs)
		f.apply(sum, ms, plus, hs)
		f.fused(value, plus, sum, xs)
		f.apply(sum, sum, larger, floor)
		f.fused(other, plus, sum, ys)
		f.fused(ms, plus, alpha, ys)
		f.fused(hs, minus, alpha, ys)
		s.put(y, ys)
		s.put(m, ms)
		s.put(h, hs)
	})
	f.apply(value, value, plus, other)
	f.fold(value, plus, sum)
	f.fold(least, smaller, sum)
	f.storeResult(f.slots["value"], value)
	f.storeResult(f.slots["least"], least)
}

func spread(f *function) {
	const above, below, xs, ys vec = 0, 1, 2, 3
	x, y := f.pointer("x"), f.pointer("y")
	f.zeroRange(above, 2)
	f.stream("x", 1, func(s step) {
		s.get(xs, x)
		s.get(ys, y)
		f.apply(xs, xs, minus, ys)
		f.apply(above, above, larger, xs)
		f.apply(below, below, smaller, xs)
	})
	f.fold(above, larger, xs)
	f.fold(below, smaller, xs)
	f.storeResult(f.slots["above"], above)
	f.storeResult(f.slots["below"], below)
}
