package problem

import (
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Directed is the modularity of arcs A (Leicht and Newman 2008), for W = A + Aᵀ with each loop
// once. With m the arcs' total, it has the symmetric part of (A − Resolution·Out·Inᵀ/m)/m.
// Barber's modularity of two sides (2007) is the case in which every arc leads from the first.
type Directed struct {
	Resolution float64
	// Out and In hold each node's degrees, which add up to its degree in W.
	Out, In []float64
}

// Null returns that of the two degrees. The total is W's, which is 2m.
func (d Directed) Null(w measure.Rows, n int) (null graph.NullModel, total float64) {
	return graph.NullModel{Factor: 4 * d.Resolution, Out: d.Out, In: d.In}, graph.Sum(graph.Degrees(n, w.Row))
}

func (d Directed) weigh(in *Input, _ float64) weighing {
	edgeUnit, total := in.weights.WeightUnit, in.shareDegrees(make([]float64, in.Groups()))
	null := graph.NullModel{Factor: d.Resolution * (total / edgeUnit), Out: in.sharesOf(d.Out, total/2), In: in.sharesOf(d.In, total/2)}
	// T² times a value is a sum of terms 2·T·W[i,j] − 4·resolution·(out[i]·in[j] + in[i]·out[j]).
	divisor := in.weights.Divisor()
	for _, degree := range slices.Concat(d.Out, d.In) {
		if divisor*0x1p40 < in.weights.Faintest {
			divisor = 0
			break
		}
		divisor = graph.Divisor(degree, divisor)
	}
	share := divisor / total
	return weighing{null: null, edgeUnit: edgeUnit, unit: edgeUnit / total, objectiveStep: 2 * share * share * graph.Divisor(1, d.Resolution)}
}

// sharesOf returns each group's sum of the nodes' numbers, over the total. The sums are exact.
func (in *Input) sharesOf(numbers []float64, total float64) []float64 {
	shares, members := make([]float64, in.Groups()), in.members()
	var sum graph.ExactSum
	for q := range shares {
		sum = sum[:0]
		for _, i := range members.Members(q) {
			sum.Add(numbers[i])
		}
		shares[q] = graph.Sum(sum) / total
	}
	return shares
}

func (d Directed) values(whole *graph.Source, labels []int32, k int) (values []float64, size float64) {
	values, size = Modularity{}.values(whole, labels, k)
	null, total := d.Null(whole, len(labels))
	volumes := null.Contract(labels, k)
	for q := range values {
		expected := null.Factor * (volumes.Out[q] / total) * (volumes.In[q] / total)
		values[q], size = values[q]-expected, size+2*expected
	}
	return values, size
}
