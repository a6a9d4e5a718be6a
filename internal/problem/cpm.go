package problem

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// CPM, the constant Potts model, has the weights W − Resolution between different nodes
// (Traag, Van Dooren and Nesterov 2011). A loop is no pair, and counts for nothing.
type CPM struct{ Resolution float64 }

// Null returns the one that expects the same of every pair.
func (c CPM) Null(_ measure.Rows, n int) (null graph.NullModel, total float64) {
	ones := slices.Repeat([]float64{1}, n)
	return graph.NullModel{Factor: c.Resolution, Out: ones, In: ones}, 1
}

// weigh counts the resolution among the weights: under a least size, a value may hold nothing else.
func (c CPM) weigh(in *Input, edgeUnit float64) weighing {
	counts, unit := make([]float64, in.Groups()), max(edgeUnit, c.Resolution)
	for q := range counts {
		counts[q] = float64(in.groups.CountOf(q))
	}
	w := weighing{null: graph.NullModel{Factor: c.Resolution / unit, Out: counts, In: counts}, edgeUnit: unit, unit: unit, faintest: c.Resolution}
	if divisor := in.weights.Divisor(); divisor > 0 || in.weights.Faintest == 0 {
		w.objectiveStep = 2 * graph.Divisor(divisor, c.Resolution)
	}
	return w
}

func (c CPM) values(whole *graph.Source, labels []int32, k int) (values []float64, size float64) {
	values, members := make([]float64, k), make([]float64, k)
	for i, q := range labels {
		inward := 0.0
		cols, weights := whole.Row(i)
		for e, j := range cols {
			if w := weights[e]; labels[j] == q && int(j) != i {
				inward, size = inward+w, size+max(w, -w)
			}
		}
		values[q], members[q] = values[q]+inward, members[q]+1
	}
	for q, count := range members {
		expected := c.Resolution * (count * (count - 1))
		values[q], size = values[q]-expected, size+expected
	}
	return values, size
}
