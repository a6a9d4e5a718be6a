package main

import "math/bits"

const (
	// tileRows rows of accumulators, one row of b and one element of a fill
	// the sixteen registers of AVX2 but for its mask.
	tileRows = 6
	lineSize = 64
)

// A tiler emits the kernel of the matrix product: a block of c accumulates in
// registers, as a sum of columns of a, broadcast, times rows of b.
type tiler struct {
	*function
	rows                       []reg // of a
	column, aCol, b, bRow, end reg   // column is an offset into rows; b stops at end
}

// tiles does a row of tiles. Registers are short, so its progress along the row
// is kept in the arguments.
func tiles(f *function) {
	t := tiler{function: f}
	t.aCol, t.bRow, t.b, t.end, t.column = f.bytes("aCol"), f.bytes("bRow"), f.newReg(), f.newReg(), f.newReg()
	cols := f.tileVectors * f.lanes
	f.repeat(t.end, atLeast, imm(1), func() {
		f.loadArg(t.end, f.slots["m"])
		f.loadBytes(t.column, "aRow")
		t.pointAtRows(t.end, t.column)
		f.loadArg(t.b, f.slots["b_base"])
		f.loadArg(t.end, f.slots["n"])
		f.byWidth(t.end, t.column, f.tileVectors, func(w width) {
			t.prefetchOutput(w)
			t.accumulate(w)
			t.update(w)
		})
		f.loadArg(t.column, f.slots["bCol"])
		f.shiftLeft(t.column, bits.TrailingZeros(uint(cols*wordSize)))
		t.advance("b_base", t.column)
		t.advance("c_base", imm(cols*wordSize))
		t.advance("n", imm(-cols))
	})
}

// advance adds to an argument, and leaves its new value in t.end.
func (t *tiler) advance(name string, by reg) {
	t.loadArg(t.end, t.slots[name])
	t.add(t.end, by)
	t.storeArg(t.slots[name], t.end)
}

// pointAtRows aims the rows past the m-th at the m-th, where they compute sums
// that nobody stores. So a short tile needs no code of its own.
func (t *tiler) pointAtRows(m, stride reg) {
	t.rows = []reg{t.pointer("a")}
	for i := 1; i < tileRows; i++ {
		t.rows = append(t.rows, t.newReg())
		t.move(t.rows[i], t.rows[i-1])
		t.unless(m, atMost, imm(i), func() { t.add(t.rows[i], stride) })
	}
}

func (t *tiler) sum(row, i int) vec { return vec(row*t.tileVectors + i) }

// spare returns the i-th register after the accumulators.
func (t *tiler) spare(i int) vec { return t.sum(tileRows, i) }

func (t *tiler) prefetchOutput(w width) {
	c, cRow := t.column, t.end
	t.loadArg(c, t.slots["c_base"])
	t.loadBytes(cRow, "cRow")
	for range tileRows {
		for offset := 0; offset < w.vectors*t.vectorSize(); offset += lineSize {
			t.prefetch(mem{base: c, offset: offset})
		}
		t.add(c, cRow)
	}
}

func (t *tiler) accumulate(w width) {
	for row := range tileRows {
		t.zeroRange(t.sum(row, 0), w.vectors)
	}
	t.move(t.column, imm(0))
	t.loadArg(t.end, t.slots["k"])
	t.multiply(t.end, t.bRow)
	t.add(t.end, t.b)
	element := t.spare(t.tileVectors)
	t.repeat(t.b, notEqual, t.end, func() {
		for i := range w.vectors {
			t.load(t.spare(i), t.vector(t.b, i), w.part(i))
		}
		for row, pointer := range t.rows {
			t.broadcast(element, mem{base: pointer, index: t.column})
			for i := range w.vectors {
				t.fused(t.sum(row, i), plus, element, t.spare(i))
			}
		}
		t.add(t.column, t.aCol)
		t.add(t.b, t.bRow)
	})
}

// update sets c = alpha·sums + beta·c, without reading c if beta is ±0.
func (t *tiler) update(w width) {
	c, cRow, m, betaBits := t.rows[0], t.rows[1], t.rows[2], t.rows[3]
	t.loadArg(c, t.slots["c_base"])
	t.loadBytes(cRow, "cRow")
	t.loadArg(m, t.slots["m"])
	t.loadArg(betaBits, t.slots["beta"])
	t.shiftLeft(betaBits, 1)
	alpha, beta, old := t.scalar(t.spare(0), "alpha"), t.scalar(t.spare(1), "beta"), t.spare(2)
	stored := t.newLabel("stored")
	for row := range tileRows {
		if row > 0 {
			t.branch(m, equal, imm(row), stored)
			t.add(c, cRow)
		}
		for i := range w.vectors {
			t.apply(t.sum(row, i), t.sum(row, i), times, alpha)
		}
		t.unless(betaBits, equal, imm(0), func() {
			for i := range w.vectors {
				t.load(old, t.vector(c, i), w.part(i))
				t.fused(t.sum(row, i), plus, beta, old)
			}
		})
		for i := range w.vectors {
			t.store(t.vector(c, i), t.sum(row, i), w.part(i))
		}
	}
	t.place(stored)
}
