package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A trial makes the operands of one call. Each ends where its fence begins, and
// has some values before it that no kernel may change.
type trial struct {
	*rand.Rand
	fences  [][]float64
	buffers [][]float64
}

const margin = 8

// vector returns n values between 1 and 2, whose sums cannot cancel.
func (t *trial) vector(n int) []float64 {
	fence := t.fences[len(t.buffers)]
	buffer := fence[len(fence)-n-margin:]
	for i := range buffer {
		buffer[i] = 1 + t.Float64()
	}
	t.buffers = append(t.buffers, buffer)
	return buffer[margin:]
}

func (t *trial) matrix(rows, cols int) (data []float64, stride int) {
	stride = max(1, cols+t.IntN(4))
	return t.vector(max(0, (rows-1)*stride+cols)), stride
}

func (t *trial) result(values ...float64) { copy(t.vector(len(values)), values) }

func (t *trial) rotation() Rotation {
	s, c := math.Sincos(7 * t.Float64())
	return Rotation{c, s}
}

// calls runs each exported kernel on operands of about n elements.
var calls = map[string]func(t *trial, n int){
	"Dot":    func(t *trial, n int) { t.result(Dot(t.vector(n), t.vector(n))) },
	"Axpy":   func(t *trial, n int) { Axpy(t.vector(n+t.IntN(2)), 0.3, t.vector(n)) },
	"Scale":  func(t *trial, n int) { Scale(t.vector(n+t.IntN(2)), 0.3, t.vector(n)) },
	"Divide": func(t *trial, n int) { Divide(t.vector(n), 0.3) },
	"Rotate": func(t *trial, n int) { Rotate(t.vector(n), t.vector(n+t.IntN(2)), t.rotation()) },
	"Sweep": func(t *trial, n int) {
		rotations := make([]Rotation, n)
		for i := range rotations {
			rotations[i] = t.rotation()
		}
		Sweep(t.vector((n+1)*PanelWidth), rotations)
	},
	"Tiles": func(t *trial, size int) {
		m, n, k, beta := 1+t.IntN(MaxTileRows), 1+size, 1+t.IntN(9), float64(t.IntN(3))
		a, aRow := t.matrix(m, k)
		aCol := 1
		if t.IntN(2) == 0 {
			aRow = 1
			a, aCol = t.matrix(k, m)
		}
		b, bRow := t.matrix(k, n)
		c, cRow := t.matrix(m, n)
		height, _ := TileShape()
		for i := 0; i < m; i += height {
			Tiles(min(height, m-i), n, k, 0.3, a[i*aRow:], aRow, aCol, b, bRow, 1, beta, c[i*cRow:], cRow)
		}
	},
	"Transpose": func(t *trial, n int) {
		rows := t.IntN(20)
		src, srcRow := t.matrix(rows, n)
		dst, dstRow := t.matrix(n, rows)
		Transpose(dst, dstRow, src, srcRow, rows, n)
	},
	"Dots": func(t *trial, n int) {
		dst := t.vector(t.IntN(10))
		a, aRow := t.matrix(len(dst), n)
		Dots(dst, a, aRow, t.vector(n))
	},
	"Combine": func(t *trial, n int) {
		weights := t.vector(t.IntN(10))
		a, aRow := t.matrix(len(weights), n)
		Combine(t.vector(n), weights, a, aRow)
	},
	"Gather": func(t *trial, n int) {
		rows := make([]int32, t.IntN(10))
		for i := range rows {
			rows[i] = t.Int32N(5)
		}
		a, aRow := t.matrix(5, n)
		Gather(t.vector(n), t.vector(len(rows)), rows, a, aRow)
	},
	"Symv": func(t *trial, n int) {
		a, aRow := t.matrix(n, n)
		Symv(t.vector(n), a, aRow, t.vector(n), t.IntN(n/SymvBlock+1)*SymvBlock, n)
	},
	"PoleSums": func(t *trial, n int) { t.result(PoleSums(t.vector(n), t.vector(n), 0.5, -0.25)) },
	"RatioProduct": func(t *trial, n int) {
		t.result(RatioProduct(t.vector(n), t.vector(n), t.vector(n), 0.5))
	},
	"Cauchy": func(t *trial, n int) { Cauchy(t.vector(n), t.vector(n), t.vector(n), t.vector(n), 7, 0.3) },
}

func TestEverySetMatchesThePortableOne(t *testing.T) {
	fences := make([][]float64, 4)
	for i := range fences {
		fences[i] = fenced(t, 1<<13)
	}
	for name, call := range calls {
		for seed := range 3 * 75 {
			if testing.Short() && seed >= 75 {
				break
			}
			n := seed % 75
			var want []float64
			for set := range EachSet() {
				run := trial{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), fences: fences}
				call(&run, n)
				got := slices.Concat(run.buffers...)
				if want == nil {
					want = got
				}
				for i := range want {
					if !(math.Abs(got[i]-want[i]) <= float64(n+10)*0x1p-52*max(math.Abs(want[i]), 1)) {
						t.Fatalf("%s on %s, seed %d: value %d is %g, want %g", name, set, seed, i, got[i], want[i])
					}
				}
			}
		}
	}
}

func TestShortOperandsPanic(t *testing.T) {
	long, short := make([]float64, 64), make([]float64, 7)
	for i, call := range []func(){
		func() { Dot(long, short) },
		func() { Axpy(short, 1, long) },
		func() { Scale(short, 1, long) },
		func() { Rotate(long, short, Rotation{}) },
		func() { Sweep(long, make([]Rotation, 2)) },
		func() { Tiles(2, 4, 4, 1, short, 4, 1, long, 4, 1, 0, long, 4) },
		func() { Tiles(2, 4, 2, 1, long, 4, 1, short, 4, 1, 0, long, 4) },
		func() { Tiles(1, 40, 1, 1, long, 4, 1, long, 4, 2, 0, long, 4) },
		func() { Tiles(2, 4, 2, 1, long, 4, 1, long, 4, 1, 0, short, 4) },
		func() { Tiles(MaxTileRows+1, 1, 1, 1, long, 1, 1, long, 1, 1, 0, long, 1) },
		func() { Transpose(short, 2, long, 4, 2, 4) },
		func() { Dots(long[:4], short, 2, long[:2]) },
		func() { Combine(long[:4], long[:2], short, 4) },
		func() { Gather(long, long, nil, long, 0) },
		func() { Symv(short, long, 8, long, 0, 8) },
		func() { PoleSums(long, short, 0, 0) },
		func() { RatioProduct(long, short, long, 0) },
		func() { Cauchy(long, long, long, short, 0, 0) },
	} {
		assert.PanicsWithValue(t, errBounds, call, "call %d", i)
	}
}

func TestDisablingASetDisablesThoseBuiltOnIt(t *testing.T) {
	sets := []*set{{name: "avx2"}, {name: "avx512"}}
	for list, best := range map[string]string{
		"": "avx512", "neon": "avx512", "avx512": "avx2", "neon, AVX512": "avx2", "avx2": "portable", "all": "portable",
	} {
		kept := enabled(sets, list)
		assert.Equal(t, best, kept[len(kept)-1].name, "%q", list)
	}
}

func TestEachSetRestoresTheBestSet(t *testing.T) {
	names := slices.Collect(EachSet())
	t.Log("sets:", names)
	for range EachSet() {
		require.Equal(t, "portable", Active())
		break
	}
	assert.Equal(t, names[len(names)-1], Active())
}
