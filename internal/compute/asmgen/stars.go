package main

// These kernels serve the steps without the cone, and the search for stars. A
// partial vector's missing lanes load as zeros, which change none of their results.

func addSquares(f *function) {
	const xs, sum vec = 0, 1
	dst, x, centre := f.pointer("dst"), f.pointer("x"), f.scalar(2, "centre")
	f.stream("dst", 2, func(s step) {
		s.get(xs, x)
		s.get(sum, dst)
		f.apply(xs, xs, minus, centre)
		f.fused(sum, plus, xs, xs)
		s.put(dst, sum)
	})
}

func largestDifference(f *function) {
	const tops, xs, ys vec = 0, unroll, unroll + 1
	dst, x, y := f.pointer("dst"), f.pointer("x"), f.pointer("y")
	f.zeroRange(tops, unroll)
	f.stream("x", unroll, func(s step) {
		s.get(xs, x)
		s.get(ys, y)
		f.apply(xs, xs, minus, ys)
		f.apply(tops+s.copy, tops+s.copy, larger, xs)
		s.put(dst, xs)
	})
	f.apply(tops, tops, larger, tops+1)
	f.apply(tops+2, tops+2, larger, tops+3)
	f.apply(tops, tops, larger, tops+2)
	f.fold(tops, larger, xs)
	f.storeResult(f.slots["top"], tops)
}

func clippedSums(f *function) {
	const sum, active, zero, xs, operand, one vec = 0, 1, 2, 3, 4, 5
	r, a, w, sums, actives := f.pointer("r"), f.pointer("a"), f.pointer("w"), f.pointer("sums"), f.pointer("actives")
	ai, wi, steep := f.scalar(6, "ai"), f.scalar(7, "wi"), f.scalar(8, "steep")
	f.zeroRange(sum, 3)
	f.one(one)
	add := func(s step, total, own vec, factors, mirror reg) {
		s.get(operand, factors)
		f.fused(total, plus, xs, operand)
		s.get(operand, mirror)
		f.fused(operand, plus, xs, own)
		s.put(mirror, operand)
	}
	f.stream("r", 1, func(s step) {
		s.get(xs, r)
		f.apply(xs, xs, larger, zero)
		add(s, sum, ai, a, sums)
		f.apply(xs, xs, times, steep)
		f.apply(xs, xs, smaller, one)
		add(s, active, wi, w, actives)
	})
	for i, name := range []string{"sum", "active"} {
		f.fold(sum+vec(i), plus, operand)
		f.storeResult(f.slots[name], sum+vec(i))
	}
}

func recentre(f *function) {
	const squares, zero, rs, xs, move, ws vec = 0, 1, 2, 3, 4, 5
	r, x, w, stride := f.pointer("r"), f.pointer("x"), f.pointer("w"), f.scalar(6, "stride")
	f.zeroRange(squares, 2)
	f.stream("r", 1, func(s step) {
		s.get(rs, r)
		s.get(xs, x)
		s.get(ws, w)
		f.apply(move, rs, larger, zero)
		f.apply(move, move, minus, xs)
		f.fused(rs, plus, stride, move)
		f.fused(xs, plus, stride, move)
		s.put(r, rs)
		s.put(x, xs)
		f.apply(move, move, larger, zero)
		f.apply(move, move, times, ws)
		f.fused(squares, plus, move, move)
	})
	f.fold(squares, plus, rs)
	f.storeResult(f.slots["squares"], squares)
}
