package problem

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Correlation has the weights W.
type Correlation struct{}

// Null returns one that is 0.
func (Correlation) Null(_ measure.Rows, n int) (null graph.NullModel, total float64) {
	zeros := make([]float64, n)
	return graph.NullModel{Out: zeros, In: zeros}, 1
}

func (c Correlation) weigh(in *Input, edgeUnit float64) weighing {
	null, _ := c.Null(nil, in.Groups())
	return weighing{null: null, edgeUnit: edgeUnit, unit: edgeUnit, objectiveStep: 2 * in.weights.Divisor()}
}

func (Correlation) values(whole *graph.Source, labels []int32, k int) (values []float64, size float64) {
	values, _ = whole.Totals(labels, k)
	for _, value := range values {
		size += graph.Cancellation * math.Abs(value)
	}
	return values, size
}
