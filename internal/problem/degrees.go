package problem

import (
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Degrees hold each node's weight in arcs out and in, which is all that modularity needs
// of directions beside the symmetric matrix. Both are nil for an undirected network.
type Degrees struct{ Out, In []float64 }

// DegreesOfArcs adds up exactly, so that the arcs' order does not change the problem.
func DegreesOfArcs(w linalg.Matrix, arcs []linalg.Entry) (Degrees, error) {
	n, _ := w.Dims()
	out, in := make([]graph.ExactSum, n), make([]graph.ExactSum, n)
	for at, arc := range arcs {
		if min(arc.Row, arc.Col) < 0 || max(arc.Row, arc.Col) >= n {
			return Degrees{}, fmt.Errorf("arc %d is from node %d to %d, but the nodes are 0 to %d", at, arc.Row, arc.Col, n-1)
		} else if !(arc.Value >= 0 && arc.Value <= math.MaxFloat64) {
			return Degrees{}, fmt.Errorf("arc %d, from node %d to %d, has the weight %g, but modularity needs finite, nonnegative weights", at, arc.Row, arc.Col, arc.Value)
		}
		out[arc.Row].Add(arc.Value)
		in[arc.Col].Add(arc.Value)
	}
	d := Degrees{make([]float64, n), make([]float64, n)}
	for i, degree := range graph.Degrees(n, measure.RowsOf(w).Row) {
		if d.Out[i], d.In[i] = graph.Sum(out[i]), graph.Sum(in[i]); !(math.Abs(d.Out[i]+d.In[i]-degree) <= 1e-7*degree) {
			return Degrees{}, fmt.Errorf("the arcs of node %d add up to %g, but its weights in the matrix to %g; linalg.NewSparse makes the matrix of some arcs", i, d.Out[i]+d.In[i], degree)
		}
	}
	return d, nil
}

// DegreesOfSides leads each edge from side 0 to side 1.
func DegreesOfSides(w linalg.Matrix, sides []int) (Degrees, error) {
	n, _ := w.Dims()
	if len(sides) != n {
		return Degrees{}, fmt.Errorf("there are %d sides for %d nodes", len(sides), n)
	}
	rows, ofSide := measure.RowsOf(w), [2][]float64{make([]float64, n), make([]float64, n)}
	var degree graph.ExactSum
	for i, side := range sides {
		if side != 0 && side != 1 {
			return Degrees{}, fmt.Errorf("the side of node %d is %d; it must be 0 or 1", i, side)
		}
		degree = degree[:0]
		degree.AddDegree(rows.Row, i)
		cols, weights := rows.Row(i)
		for e, j := range cols {
			if weights[e] != 0 && sides[j] == side {
				return Degrees{}, fmt.Errorf("nodes %d and %d have an edge, but are both on side %d", i, j, side)
			}
		}
		ofSide[side][i] = graph.Sum(degree)
	}
	return Degrees{ofSide[0], ofSide[1]}, nil
}
