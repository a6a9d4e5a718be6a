package graph

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func sample(factor float64) *linalg.Dense {
	data := []float64{3, 7, 0, -1, 7, 0, 5, 0, 0, 5, 0, 2, -1, 0, 2, 0}
	for i := range data {
		data[i] *= factor
	}
	return linalg.NewDense(4, 4, data)
}

func TestGraphKeepsTheValueInItsUnits(t *testing.T) {
	src, labels := NewSource(sample(1), []float64{1, 3, 4, 4}, 0), []int32{0, 0, 1, 1}
	g := src.Graph()
	assert.Equal(t, []float64{17.0 / 4, 4.0 / 8}, src.Densities(labels, 2))
	assert.InEpsilon(t, 4.75, g.Value(labels, 2)*src.WeightUnit/src.MassUnit, 1e-15)
	assert.InEpsilon(t, g.Value(labels, 2), g.Contract([]int32{0, 0, 1, 2}, 3).Value([]int32{0, 1, 1}, 2), 1e-15)

	a, err := g.Operator()
	require.NoError(t, err)
	assert.InEpsilon(t, 2.0/7, a.At(2, 3), 1e-15)
	w, err := g.Matrix()
	require.NoError(t, err)
	assert.Equal(t, []float64{3.0 / 7, 1, 0, -1.0 / 7}, w.Dense().Row(0))
	assert.Equal(t, g, NewSource(w, g.Mass, 0).Graph(), "sparse and dense input must agree")
}

func TestAmongKeepsTheChosenRowsAndColumns(t *testing.T) {
	want := NewSource(linalg.NewDense(3, 3, []float64{3, 0, -1, 0, 0, 2, -1, 2, 0}), []float64{1, 4, 5}, 0)
	got := NewSource(sample(1), []float64{1, 9, 4, 5}, 0).Among([]int32{0, Unassigned, 1, 2}, 3)
	assert.Equal(t, []float64{3, 5}, []float64{got.WeightUnit, got.MassUnit}, "the node that is left out sets no unit")
	assert.Equal(t, want.Graph(), got.Graph())
}

func TestRoundingUndoesAChangeOfUnit(t *testing.T) {
	ones := []float64{1, 1, 1, 1}
	want := NewSource(sample(1), ones, 0).Graph()
	for _, factor := range []float64{1e-200, 0.1, 1e200} {
		assert.Equal(t, want.Rounded(), NewSource(sample(factor), ones, 0).Graph().Rounded())
	}
	assert.False(t, want.SameNumbers(want.Rounded()))
}

func TestGroupByPutsTheUnassignedLast(t *testing.T) {
	labels := []int32{4, Unassigned, 2, 4}
	require.Equal(t, 2, Renumber(labels, 5))
	assert.Equal(t, Groups{Order: []int32{0, 3, 2, 1}, Start: []int{0, 2, 3, 4}}, GroupBy(labels, 2))
}

func TestVisitKeepsTheOrderOnAGraphTooLargeForTheCache(t *testing.T) {
	// The rows are empty, short and long, and the last one ends the arrays.
	const n = 2*fetchedRows + 1
	g := &Graph{Start: make([]int, n+1), Loop: make([]float64, n), Mass: make([]float64, n)}
	nodes := make([]int32, n)
	for i := range n {
		g.Start[i+1], nodes[i] = g.Start[i]+i*i*i/4, int32(n-1-i)
	}
	g.Cols, g.Weights = make([]int32, g.Start[n]), make([]float64, g.Start[n])
	require.Greater(t, len(g.Cols), cachedEdges)

	var visited []int32
	for at, i := range g.Visit(nodes) {
		require.Len(t, visited, at)
		visited = append(visited, i)
	}
	assert.Equal(t, nodes, visited)
}
