package linalg_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func randomEntries(seed uint64, n, count int) []linalg.Entry {
	rng, entries := rand.New(rand.NewPCG(seed, 0)), make([]linalg.Entry, count)
	for i := range entries {
		entries[i] = linalg.Entry{Row: rng.IntN(n), Col: rng.IntN(n), Value: rng.NormFloat64()}
	}
	return entries
}

func randomSparse(tb testing.TB, seed uint64, n, count int) *linalg.Sparse {
	s, err := linalg.NewSparse(n, randomEntries(seed, n, count))
	require.NoError(tb, err)
	return s
}

func TestNewSparseAddsRepeatsInOrder(t *testing.T) {
	for seed := range 200 {
		n := seed % 10
		entries, want := randomEntries(uint64(seed), n, n*(seed%13)), linalg.NewDense(n, n, nil)
		for _, e := range entries {
			i, j := max(e.Row, e.Col), min(e.Row, e.Col)
			want.Set(i, j, want.At(i, j)+e.Value)
		}
		want.MirrorLower()
		s, err := linalg.NewSparse(n, entries)
		require.NoError(t, err)
		require.Equal(t, want, s.Dense())
		stored := 0
		for k := range n * n {
			require.Equal(t, want.At(k/n, k%n), s.At(k/n, k%n))
			if want.At(k/n, k%n) != 0 {
				stored++
			}
		}
		require.Equal(t, stored, s.NonZeros())
		rowStart, cols, values := s.Raw()
		_, err = linalg.NewSparseCSR(n, rowStart, cols, values)
		require.NoError(t, err)
	}
}

func TestNewSparseRejectsBadInput(t *testing.T) {
	_, err := linalg.NewSparse(2, []linalg.Entry{{}, {Row: 2, Col: 1}})
	assert.ErrorContains(t, err, "entry 1 is at (2, 1)")
	for _, n := range []int{-1, math.MaxInt32} {
		_, err = linalg.NewSparse(n, nil)
		assert.ErrorContains(t, err, "cannot have")
	}
}

func TestNewSparseCSRRejectsBadInput(t *testing.T) {
	for message, c := range map[string]struct {
		rowStart []int
		cols     []int32
		values   []float64
	}{
		"2 row starts":                       {[]int{0, 0}, nil, nil},
		"1 columns for 0 values":             {[]int{0, 1, 1}, []int32{0}, nil},
		"row starts must rise":               {[]int{0, 2, 1}, []int32{0}, []float64{1}},
		"row 0 has column 2, outside":        {[]int{0, 1, 1}, []int32{2}, []float64{1}},
		"column 1 after column 1":            {[]int{0, 0, 2}, []int32{1, 1}, []float64{1, 1}},
		"(0, 1) is stored but (1, 0) is not": {[]int{0, 1, 1}, []int32{1}, []float64{1}},
		"(1, 0) is stored but (0, 1) is not": {[]int{0, 0, 1}, []int32{0}, []float64{1}},
		"(0, 1) is 1 but (1, 0) is 2":        {[]int{0, 1, 2}, []int32{1, 0}, []float64{1, 2}},
	} {
		_, err := linalg.NewSparseCSR(2, c.rowStart, c.cols, c.values)
		assert.ErrorContains(t, err, message)
	}
}

func TestNewSparseCSRAcceptsExactlyTheSymmetricPatterns(t *testing.T) {
	const n = 3
	for pattern := range 1 << (n * n) {
		rowStart, cols, symmetric := []int{0}, []int32{}, true
		for i := range n {
			for j := range n {
				if pattern>>(i*n+j)&1 == 1 {
					cols = append(cols, int32(j))
					symmetric = symmetric && pattern>>(j*n+i)&1 == 1
				}
			}
			rowStart = append(rowStart, len(cols))
		}
		_, err := linalg.NewSparseCSR(n, rowStart, cols, make([]float64, len(cols)))
		require.Equal(t, symmetric, err == nil, "pattern %09b", pattern)
	}
}

func TestSparseApply(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 0))
		for cols := range 70 {
			n := cols % 23
			s, want := randomSparse(t, 1, n, n*(cols%4)), linalg.NewDense(n, cols, nil)
			x, _ := framed(rng, n, cols, linalg.NoTrans)
			got, _ := framed(rng, n, cols, linalg.NoTrans)
			fill(got, everywhere, math.NaN())
			s.Apply(nil, got, x)
			linalg.Mul(want, s.Dense(), x)
			requireClose(t, want, got, float64(n*n)*testmat.Epsilon)
		}
	})
}
