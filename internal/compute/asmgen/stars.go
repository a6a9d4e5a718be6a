package main

// These kernels serve the LP steps, and the search for stars. A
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
	r, x, w := f.pointer("r"), f.pointer("x"), f.pointer("w")
	f.zeroRange(squares, 2)
	f.stream("r", 1, func(s step) {
		s.get(rs, r)
		s.get(xs, x)
		s.get(ws, w)
		f.apply(move, rs, larger, zero)
		s.put(x, move)
		f.apply(move, move, minus, xs)
		f.apply(rs, rs, plus, move)
		s.put(r, rs)
		f.apply(move, move, larger, zero)
		f.apply(move, move, times, ws)
		f.fused(squares, plus, move, move)
	})
	f.fold(squares, plus, rs)
	f.storeResult(f.slots["squares"], squares)
}

// mostTips is kernel.MostTips.
const mostTips = 6

// sweepStars is scalar, since its operands are scattered, and unrolled for each
// size of star. Go's compiler takes three times as many instructions.
func sweepStars(f *function) {
	const zero, left, right, gamma, change, operand, kept vec = 0, 1, 2, 3, 4, 5, 6
	steps, count, entries := f.pointer("steps"), f.arg("steps_len"), f.pointer("entries")
	slots, gives, tips := f.pointer("slots"), f.pointer("gives"), f.arg("tips")
	indices, calc, done := append([]reg{tips}, f.free...), f.narrow(), f.newLabel("done")
	f.zero(zero)
	star := func(size int) {
		// A small star's entries stay in registers between the two passes.
		terms := size + 1 + size*(size-1)/2
		held := func(term int) (reg, vec) { return indices[term%len(indices)], kept + vec(term%len(indices)) }
		fetch := func(term int) {
			index, value := held(term)
			f.loadInt32(index, mem{base: entries, offset: 4 * term})
			f.loadElement(value, slots, index)
		}
		for term := range terms {
			fetch(term)
			_, value := held(term)
			sum := map[bool]vec{true: left, false: right}[term < size]
			if term == 0 || term == size {
				calc.apply(sum, value, larger, zero)
				continue
			}
			calc.apply(operand, value, larger, zero)
			calc.apply(sum, sum, plus, operand)
		}
		calc.apply(left, left, minus, right)
		f.loadFirst(gamma, mem{base: steps})
		f.loadFirst(change, mem{base: steps})
		f.loadFirst(operand, mem{base: steps, offset: wordSize})
		calc.fused(gamma, plus, left, operand)
		calc.apply(gamma, gamma, larger, zero)
		f.storeFirst(mem{base: steps}, gamma)
		calc.apply(change, gamma, minus, change)
		for term := terms - 1; term >= 0; term-- {
			if term < terms-len(indices) {
				fetch(term)
			}
			index, value := held(term)
			f.loadElement(operand, gives, index)
			calc.fused(value, map[bool]operation{true: minus, false: plus}[term < size], change, operand)
			f.storeElement(slots, index, value)
		}
		f.add(steps, imm(2*wordSize))
		f.add(entries, imm(4*terms))
	}
	for size := 1; size <= mostTips; size++ {
		f.unless(tips, notEqual, imm(size), func() {
			f.countDown(count, 1, func() { star(size) })
			f.jump(done)
		})
	}
	f.place(done)
}
