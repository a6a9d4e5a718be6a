package main

// The two reductions here take only whole vectors, since the zeros of a partial
// one could divide by zero.

func poleSums(f *function) {
	const sum, slope, inverse, term, one vec = 0, 1, 2, 3, 4
	poles, weights := f.pointer("poles"), f.pointer("weights")
	origin, offset := f.scalar(5, "origin"), f.scalar(6, "offset")
	f.zeroRange(sum, 2)
	f.one(one)
	f.wholeVectors("poles", 1, func(s step) {
		s.get(inverse, poles)
		s.get(term, weights)
		f.apply(inverse, inverse, minus, origin)
		f.apply(inverse, inverse, minus, offset)
		f.apply(inverse, one, over, inverse)
		f.apply(term, term, times, inverse)
		f.apply(sum, sum, plus, term)
		f.fused(slope, plus, term, inverse)
	})
	f.fold(sum, plus, term)
	f.fold(slope, plus, term)
	f.storeResult(f.slots["sum"], sum)
	f.storeResult(f.slots["slope"], slope)
}

func ratioProduct(f *function) {
	const product, ratio, operand vec = 0, 1, 2
	origins, offsets, poles := f.pointer("origins"), f.pointer("offsets"), f.pointer("poles")
	x := f.scalar(3, "x")
	f.one(product)
	f.wholeVectors("poles", 1, func(s step) {
		s.get(ratio, origins)
		s.get(operand, offsets)
		f.apply(ratio, ratio, minus, x)
		f.apply(ratio, ratio, plus, operand)
		s.get(operand, poles)
		f.apply(operand, operand, minus, x)
		f.apply(ratio, ratio, over, operand)
		f.apply(product, product, times, ratio)
	})
	f.fold(product, times, ratio)
	f.storeResult(f.slots["product"], product)
}

func cauchy(f *function) {
	const gap, operand vec = 0, 1
	dst, origins, offsets, scales := f.pointer("dst"), f.pointer("origins"), f.pointer("offsets"), f.pointer("scales")
	pole, weight := f.scalar(2, "pole"), f.scalar(3, "weight")
	f.stream("dst", 1, func(s step) {
		s.get(gap, origins)
		s.get(operand, offsets)
		f.apply(gap, pole, minus, gap)
		f.apply(gap, gap, minus, operand)
		s.get(operand, scales)
		f.apply(operand, operand, times, weight)
		f.apply(operand, operand, over, gap)
		s.put(dst, operand)
	})
}
