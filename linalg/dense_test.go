package linalg_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestViewSharesStorageAndKeepsItsBounds(t *testing.T) {
	m := linalg.NewDense(3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9})
	v := m.View(1, 0, 2, 2)
	c := v.Clone()
	v.Zero()
	v.View(1, 1, 1, 1).Set(0, 0, -1)
	assert.Equal(t, linalg.NewDense(3, 3, []float64{1, 2, 3, 0, 0, 6, 0, -1, 9}), m)
	assert.Equal(t, linalg.NewDense(2, 2, []float64{4, 5, 7, 8}), c)
	assert.Panics(t, func() { v.At(0, 2) })
	assert.Panics(t, func() { v.Row(2) })
	assert.Empty(t, m.View(0, 3, 3, 0).Row(2))
}

func TestViewStaysOffTheHeap(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("coverage counters prevent inlining")
	}
	m := linalg.NewDense(3, 3, nil)
	assert.Zero(t, testing.AllocsPerRun(2, func() { m.View(1, 1, 2, 2).Zero() }))
}

func TestMirrorLower(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for _, n := range []int{0, 1, 2, 15, 16, 17, 45} {
			m := testmat.Random(1, n+1, n+2).View(1, 1, n, n)
			old := m.Clone()
			m.MirrorLower()
			for k := range n * n {
				i, j := k/n, k%n
				require.Equal(t, old.At(max(i, j), min(i, j)), m.At(i, j))
			}
		}
	})
}
