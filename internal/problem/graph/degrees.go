package graph

import "math"

// A RowFunc returns the stored entries in one row of a symmetric matrix of weights.
type RowFunc func(i int) (cols []int32, weights []float64)

// Degrees returns the weighted degrees of n nodes. A loop in a row counts at both its
// ends, as it does in modularity. The rows of a [Graph] have no loops.
func Degrees(n int, row RowFunc) []float64 {
	degrees := make([]float64, n)
	for i := range degrees {
		eachEdgeEnd(row, i, func(weight float64) { degrees[i] += weight })
	}
	return degrees
}

// AddDegree adds node i's degree, as [Degrees] has it, without rounding.
func (s *ExactSum) AddDegree(row RowFunc, i int) { eachEdgeEnd(row, i, s.Add) }

func eachEdgeEnd(row RowFunc, i int, add func(weight float64)) {
	cols, weights := row(i)
	for e, j := range cols {
		if add(weights[e]); int(j) == i {
			add(weights[e])
		}
	}
}

// AbsoluteDegrees returns the degrees for the weights without their signs, and without the loops.
func (g *Graph) AbsoluteDegrees() []float64 {
	degrees := make([]float64, g.Len())
	for i := range degrees {
		_, weights := g.Row(i)
		for _, weight := range weights {
			degrees[i] += math.Abs(weight)
		}
	}
	return degrees
}

// PositiveDegrees returns each node's sum of its positive weights, with its loop once.
func (g *Graph) PositiveDegrees() []float64 {
	degrees := make([]float64, g.Len())
	for i, sum := range g.Loop {
		sum = max(sum, 0)
		_, weights := g.Row(i)
		for _, weight := range weights {
			if weight > 0 {
				sum += weight
			}
		}
		degrees[i] = sum
	}
	return degrees
}
