package kernel

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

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
