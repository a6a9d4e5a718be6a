package main

// distances takes a few vectors of columns at a time. It fuses nothing, so that
// every set gives the same bits.
func distances(f *function) {
	const sums, xs, elements, least vec = 0, unroll, unroll + 1, unroll + 2
	dst, left, handicap, a, aRow := f.pointer("dst"), f.arg("dst_len"), f.pointer("handicap"), f.pointer("a"), f.bytes("aRow")
	first, end, x, row := f.pointer("x"), f.bytes("x_len"), f.newReg(), f.newReg()
	f.add(end, first)
	f.scalar(least, "ceiling")
	for vectors := unroll; vectors >= 1; vectors-- {
		f.countDown(left, vectors*f.lanes, func() {
			f.zeroRange(sums, vectors)
			f.move(x, first)
			f.move(row, a)
			f.repeat(x, notEqual, end, func() {
				f.broadcast(xs, mem{base: x})
				for i := range vectors {
					f.load(elements, f.vector(row, i), false)
					f.apply(elements, elements, minus, xs)
					f.apply(elements, elements, times, elements)
					f.apply(sums+vec(i), sums+vec(i), plus, elements)
				}
				f.add(x, imm(wordSize))
				f.add(row, aRow)
			})
			for i := range vectors {
				f.store(f.vector(dst, i), sums+vec(i), false)
				f.load(elements, f.vector(handicap, i), false)
				f.apply(sums+vec(i), sums+vec(i), plus, elements)
				f.apply(least, least, smaller, sums+vec(i))
			}
			for _, pointer := range []reg{dst, handicap, a} {
				f.add(pointer, imm(vectors*f.vectorSize()))
			}
		})
	}
	f.fold(least, smaller, xs)
	f.storeResult(f.slots["least"], least)
}
