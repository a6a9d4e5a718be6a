package graph

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// Roots returns s, the square roots of the masses.
func (g *Graph) Roots() []float64 {
	s := make([]float64, g.Len())
	for i, m := range g.Mass {
		s[i] = math.Sqrt(m)
	}
	return s
}

// Matrix returns W. The rows of g must be sorted, as a Source's are.
func (g *Graph) Matrix() (*linalg.Sparse, error) {
	if !slices.ContainsFunc(g.Loop, func(x float64) bool { return x != 0 }) {
		return linalg.NewSparseCSR(g.Len(), g.Start, g.Cols, g.Weights)
	}
	size := len(g.Cols) + g.Len()
	start, outCols, outWeights := make([]int, 1, g.Len()+1), make([]int32, 0, size), make([]float64, 0, size)
	for i, loop := range g.Loop {
		cols, weights := g.Row(i)
		at, _ := slices.BinarySearch(cols, int32(i))
		outCols = append(append(append(outCols, cols[:at]...), int32(i)), cols[at:]...)
		outWeights = append(append(append(outWeights, weights[:at]...), loop), weights[at:]...)
		start = append(start, len(outCols))
	}
	return linalg.NewSparseCSR(g.Len(), start, outCols, outWeights)
}

// Operator returns A, whose elements are W's over sᵢsⱼ. It is dense where that
// takes about as little memory as g does, since products are then much faster.
func (g *Graph) Operator() (linalg.Matrix, error) {
	n, s := g.Len(), g.Roots()
	if float64(len(g.Cols)) > float64(n)*float64(n)/4 {
		a := linalg.NewDense(n, n, nil)
		for i := range n {
			row := a.Row(i)
			cols, weights := g.Row(i)
			for e, j := range cols {
				row[j] = weights[e] / (s[i] * s[j])
			}
			row[i] = g.Loop[i] / g.Mass[i]
		}
		return a, nil
	}
	if slices.Min(g.Mass) == 1 && slices.Max(g.Mass) == 1 {
		return g.Matrix()
	}
	scaled := &Graph{Start: g.Start, Cols: g.Cols, Weights: make([]float64, len(g.Cols)), Loop: make([]float64, n), Mass: g.Mass}
	for i := range n {
		for e := g.Start[i]; e < g.Start[i+1]; e++ {
			scaled.Weights[e] = g.Weights[e] / (s[i] * s[g.Cols[e]])
		}
		scaled.Loop[i] = g.Loop[i] / g.Mass[i]
	}
	return scaled.Matrix()
}
