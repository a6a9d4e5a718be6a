package kkt_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var triangleLabels = []int{0, 0, 0, 1, 1, 1}

// triangles returns two triangles of the given weight, and extra entries.
func triangles(tb testing.TB, weight float64, extra ...linalg.Entry) *linalg.Sparse {
	for _, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}, {3, 4}, {3, 5}, {4, 5}} {
		extra = append(extra, linalg.Entry{Row: pair[0], Col: pair[1], Value: weight})
	}
	w, err := linalg.NewSparse(6, extra)
	require.NoError(tb, err)
	return w
}

func newProblem(tb testing.TB, w linalg.Matrix, k int, mass []float64, assignAll bool) *kkt.Problem {
	p, err := kkt.NewProblem(w, k, mass, assignAll)
	require.NoError(tb, err)
	return p
}

func TestNewProblemNamesWhatIsWrong(t *testing.T) {
	square := func(values ...float64) linalg.Matrix { return linalg.NewDense(2, 2, values) }
	edge := square(0, 1, 1, 0)
	lopsided := linalg.NewDense(150, 150, nil)
	lopsided.Set(70, 149, 1)
	for _, c := range []struct {
		w    linalg.Matrix
		k    int
		mass []float64
		want string
	}{
		{nil, 1, nil, "is nil"},
		{(*linalg.Dense)(nil), 1, nil, "is nil"},
		{(*linalg.Sparse)(nil), 1, nil, "is nil"},
		{linalg.NewDense(0, 0, nil), 1, nil, "no nodes"},
		{linalg.NewDense(2, 3, nil), 1, nil, "2×3"},
		{square(0, 1, math.NaN(), 0), 1, nil, "(1, 0) is NaN"},
		{square(0, 1, 1, math.Inf(-1)), 1, nil, "(1, 1) is -Inf"},
		{square(0, 1, 2, 0), 1, nil, "not symmetric: (1, 0) is 2"},
		{lopsided, 1, nil, "not symmetric: (149, 70)"},
		{square(0, 1e308, 1e308, 0), 1, nil, "scale them down"},
		{edge, 0, nil, "k is 0"},
		{edge, 3, nil, "k is 3"},
		{edge, 1, []float64{1}, "1 masses for 2 nodes"},
		{edge, 1, []float64{1, 0}, "mass 1 is 0"},
		{edge, 1, []float64{math.NaN(), 1}, "mass 0 is NaN"},
		{edge, 1, []float64{1e-310, 1e-310}, "too small"},
		{edge, 1, []float64{1e308, 1e308}, "masses add up"},
		{edge, 1, []float64{1e-60, 1e60}, "masses range"},
		{square(0, 1e200, 1e200, 0), 1, []float64{1e-200, 1e-200}, "overflow"},
	} {
		_, err := kkt.NewProblem(c.w, c.k, c.mass, false)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestNormalizedMasses(t *testing.T) {
	path := linalg.NewDense(3, 3, []float64{0, 3, 0, 3, 0, 0, 0, 0, 0})
	mass, err := kkt.NormalizedMasses(path)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{3.04, 3.04, 0.04}, mass, 1e-15)

	mass, err = kkt.NormalizedMasses(linalg.NewDense(2, 2, nil))
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 1}, mass)

	_, err = kkt.NormalizedMasses(triangles(t, 1, linalg.Entry{Row: 1, Col: 4, Value: -2}))
	assert.ErrorContains(t, err, "weight (1, 4) is -2")
	_, err = kkt.NormalizedMasses(triangles(t, 1e-320))
	assert.ErrorContains(t, err, "too small")
}

func TestScaleIgnoresForbiddenPairs(t *testing.T) {
	forbidden := linalg.Entry{Row: 0, Col: 5, Value: -1e30}
	assert.Equal(t, 3.0, newProblem(t, triangles(t, 3, forbidden), 2, nil, false).Scale())
	assert.Equal(t, 8.0, newProblem(t, triangles(t, -8), 2, nil, false).Scale())
	assert.Equal(t, 1.0, newProblem(t, triangles(t, 0), 2, nil, false).Scale())
}

func TestValueIsTheObjectiveOfTheClusterMatrix(t *testing.T) {
	sparse := triangles(t, 1, linalg.Entry{Row: 1, Col: 1, Value: 5}, linalg.Entry{Row: 2, Col: 3, Value: -1})
	labels := []int{1, 1, 0, 0, 0, -1}
	for _, w := range []linalg.Matrix{sparse, sparse.Dense()} {
		p := newProblem(t, w, 2, []float64{1, 3, 2, 4, 2, 9}, false)
		value, err := p.Value(labels)
		require.NoError(t, err)
		assert.Equal(t, (2.0+5)/4+(2.0-2)/8, value)

		x, err := p.ClusterMatrix(labels)
		require.NoError(t, err)
		r, err := p.Check(t.Context(), x, kkt.Dual{})
		require.NoError(t, err)
		assert.InDelta(t, value, r.Value, 1e-14)
		assert.Less(t, max(r.RowSums, r.Trace, r.Nonnegative, r.Semidefinite), 1e-14)
	}
}

func TestLabelsAreValidated(t *testing.T) {
	p := newProblem(t, triangles(t, 1), 2, nil, true)
	for want, labels := range map[string][]int{
		"2 labels for 6 nodes": {0, 1},
		"node 5 has label 2":   {0, 0, 0, 1, 1, 2},
		"node 0 has label -2":  {-2, 0, 0, 1, 1, 1},
		"node 1 is unassigned": {0, -1, 0, 1, 1, 1},
		"cluster 0 of 2":       {1, 1, 1, 1, 1, 1},
	} {
		_, err := p.Value(labels)
		assert.ErrorContains(t, err, want)
		_, err = p.ClusterMatrix(labels)
		assert.ErrorContains(t, err, want)
	}
}
