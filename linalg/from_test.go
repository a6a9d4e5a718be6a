package linalg_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// grid has only the two methods.
type grid [][]float64

func (g grid) Dims() (rows, cols int) { return len(g), len(g[0]) }
func (g grid) At(i, j int) float64    { return g[i][j] }

// triplets lists its elements, and has too many to ask for.
type triplets struct {
	n       int
	entries []linalg.Entry
}

func (t triplets) Dims() (rows, cols int) { return t.n, t.n }
func (t triplets) At(i, j int) float64    { panic("a listed matrix was read by At") }

func (t triplets) DoNonZero(visit func(i, j int, v float64)) {
	for _, e := range t.entries {
		visit(e.Row, e.Col, e.Value)
	}
}

func at(i, j int, v float64) linalg.Entry { return linalg.Entry{Row: i, Col: j, Value: v} }

func TestTablesAreCopiedFromMemory(t *testing.T) {
	rows := [][]float64{{1, 2, 3}, {4, 0, -6}}
	fromRows, err := linalg.DenseFromRows(rows)
	require.NoError(t, err)
	fromGrid, err := linalg.DenseFrom(grid(rows))
	require.NoError(t, err)
	rows[0][0] = 9
	want := linalg.NewDense(2, 3, []float64{1, 2, 3, 4, 0, -6})
	assert.Equal(t, want, fromRows)
	assert.Equal(t, want, fromGrid)

	empty, err := linalg.DenseFromRows(nil)
	require.NoError(t, err)
	n, cols := empty.Dims()
	assert.Zero(t, n+cols)
}

func TestWeightsAreCopiedWithoutTheirZeros(t *testing.T) {
	want, err := linalg.NewSparse(4, []linalg.Entry{at(0, 0, 2), at(0, 3, 1.5), at(1, 3, -1)})
	require.NoError(t, err)
	rowStart, cols, values := want.Raw()
	table, err := linalg.NewSparseRows(4, rowStart, cols, values)
	require.NoError(t, err)
	for _, m := range []linalg.Elements{
		grid{{2, 0, 0, 1.5}, {0, 0, 0, -1}, {0, 0, 0, 0}, {1.5, -1, 0, 0}},
		triplets{4, []linalg.Entry{at(3, 1, -1), at(0, 3, 1), at(3, 0, 1.5), at(2, 1, 4), at(0, 0, 2), at(1, 3, -1), at(0, 3, 0.5), at(2, 1, -4)}},
		want, want.Dense(), table,
	} {
		got, err := linalg.SparseFrom(m)
		require.NoError(t, err)
		assert.Equal(t, want, got, "%T", m)
	}

	const n = 200_000
	large, err := linalg.SparseFrom(triplets{n, []linalg.Entry{at(n-1, 0, 1), at(0, n-1, 1)}})
	require.NoError(t, err)
	assert.Equal(t, 2, large.NonZeros())
}

func TestFaultyMatricesInMemoryAreRefused(t *testing.T) {
	for want, rows := range map[string][][]float64{
		"row 2 has length 1, but row 0 has length 2": {{1, 2}, {3, 4}, {5}},
		"row 1 has length 1, but row 0 has length 0": {nil, {1}},
		"element (1, 0) is NaN":                      {{1, 2}, {math.NaN(), 4}},
		"element (0, 1) is -Inf":                     {{1, math.Inf(-1)}},
	} {
		_, err := linalg.DenseFromRows(rows)
		assert.ErrorContains(t, err, want)
	}
	for want, m := range map[string]linalg.Elements{"is nil": nil, "no matrix is -1×-1": triplets{n: -1}, "too large to be dense": triplets{n: math.MaxInt32}} {
		_, err := linalg.DenseFrom(m)
		assert.ErrorContains(t, err, want)
	}
	for want, m := range map[string]linalg.Elements{
		"is nil":                          (*linalg.Sparse)(nil),
		"1×2, but weights must be square": grid{{0, 1}},
		`not symmetric: \(0, 1\) is 1`:    grid{{0, 1}, {2, 0}},
		`not symmetric: \(1, 0\)`:         triplets{2, []linalg.Entry{at(1, 0, 1)}},
		`element \(0, 1\) is NaN`:         grid{{0, math.NaN()}, {math.NaN(), 0}},
		`element \(0, 0\) is \+Inf`:       triplets{1, []linalg.Entry{at(0, 0, math.MaxFloat64), at(0, 0, math.MaxFloat64)}},
		`\(2, 0\), outside a 2×2`:         triplets{2, []linalg.Entry{at(2, 0, 1)}},
	} {
		_, err := linalg.SparseFrom(m)
		require.Error(t, err, want)
		assert.Regexp(t, want, err.Error())
	}
}
