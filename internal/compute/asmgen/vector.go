package main

// unroll is enough independent chains to hide the latency of an addition.
const unroll = 4

func dot(f *function) {
	const sums, xs, ys vec = 0, unroll, unroll + 1
	x, y := f.pointer("x"), f.pointer("y")
	f.zeroRange(sums, unroll)
	f.stream("x", unroll, func(s step) {
		s.get(xs, x)
		s.get(ys, y)
		f.fused(sums+s.copy, plus, xs, ys)
	})
	f.apply(sums, sums, plus, sums+1)
	f.apply(sums+2, sums+2, plus, sums+3)
	f.apply(sums, sums, plus, sums+2)
	f.fold(sums, plus, xs)
	f.storeResult(f.slots["sum"], sums)
}

func axpy(f *function) {
	const xs, ys vec = 0, 1
	x, y, alpha := f.pointer("x"), f.pointer("y"), f.scalar(2, "alpha")
	f.stream("x", unroll, func(s step) {
		s.get(xs, x)
		s.get(ys, y)
		f.fused(ys, plus, alpha, xs)
		s.put(y, ys)
	})
}

func scale(f *function)  { withScalar(f, "dst", times, "alpha") }
func divide(f *function) { withScalar(f, "x", over, "divisor") }

// withScalar sets the slice dst to x op scalar.
func withScalar(f *function, dst string, op operation, scalar string) {
	const xs vec = 0
	out, x, operand := f.pointer(dst), f.pointer("x"), f.scalar(1, scalar)
	f.stream("x", unroll, func(s step) {
		s.get(xs, x)
		f.apply(xs, xs, op, operand)
		s.put(out, xs)
	})
}

func rotate(f *function) {
	const xs, ys, rotated vec = 0, 1, 2
	x, y := f.pointer("x"), f.pointer("y")
	cos, sin := f.scalar(3, "c"), f.scalar(4, "s")
	f.stream("x", 1, func(s step) {
		s.get(xs, x)
		s.get(ys, y)
		f.turn(rotated, xs, ys, cos, sin)
		s.put(x, rotated)
		s.put(y, ys)
	})
}

// turn sets rotated = cos·x + sin·y and y = cos·y − sin·x. Each result is one
// fused operation away from x.
func (f *function) turn(rotated, x, y, cos, sin vec) {
	f.apply(rotated, sin, times, y)
	f.apply(y, cos, times, y)
	f.fused(rotated, plus, cos, x)
	f.fused(y, minus, sin, x)
}

// panelWidth is kernel.PanelWidth.
const panelWidth = 32

// sweep carries the row that two neighbouring rotations share in registers, so
// that each rotation loads one row and stores one.
func sweep(f *function) {
	const cos, sin, next, rotated, carried vec = 0, 1, 2, 3, 4
	vectors := panelWidth / f.lanes
	row, rotation, count := f.pointer("panel"), f.pointer("rotations"), f.arg("rotations_len")
	for i := range vectors {
		f.load(carried+vec(i), f.vector(row, i), false)
	}
	f.countDown(count, 1, func() {
		f.broadcast(cos, mem{base: rotation})
		f.broadcast(sin, mem{base: rotation, offset: wordSize})
		for i := range vectors {
			f.load(next, f.vector(row, vectors+i), false)
			f.turn(rotated, carried+vec(i), next, cos, sin)
			f.store(f.vector(row, i), rotated, false)
			f.copyVector(carried+vec(i), next)
		}
		f.add(row, imm(panelWidth*wordSize))
		f.add(rotation, imm(2*wordSize))
	})
	for i := range vectors {
		f.store(f.vector(row, i), carried+vec(i), false)
	}
}
