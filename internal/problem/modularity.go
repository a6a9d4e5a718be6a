package problem

import (
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Modularity has the weights (W − Resolution·ddᵀ/T)/T, for degrees d that add up to T.
// No weight in W may be negative, and one must be positive.
type Modularity struct{ Resolution float64 }

// Null returns that of the degrees.
func (m Modularity) Null(w measure.Rows, n int) (null graph.NullModel, total float64) {
	degrees := graph.Degrees(n, w.Row)
	return graph.NullModel{Factor: m.Resolution, Out: degrees, In: degrees}, graph.Sum(degrees)
}

func (m Modularity) weigh(in *Input, _ float64) weighing {
	shares, edgeUnit := make([]float64, in.Groups()), in.weights.WeightUnit
	total := in.shareDegrees(shares)
	null := graph.NullModel{Factor: m.Resolution * (total / edgeUnit), Out: shares, In: shares}
	// T² times a value is a sum of terms 2(T·W[i,j] − resolution·d[i]·d[j]).
	share := in.weights.Divisor() / total
	return weighing{null: null, edgeUnit: edgeUnit, unit: edgeUnit / total, objectiveStep: 2 * share * share * graph.Divisor(1, m.Resolution)}
}

// shareDegrees returns the sum of the degrees, in which a loop counts twice, and sets each
// group's share of it. Its sums are exact, so a share errs by a few roundings on any graph.
func (in *Input) shareDegrees(shares []float64) (total float64) {
	members := in.members()
	var degree, all graph.ExactSum
	degreeOf := func(nodes []int32) float64 {
		degree = degree[:0]
		for _, i := range nodes {
			degree.AddDegree(in.weights.Row, int(i))
		}
		return graph.Sum(degree)
	}
	for q := range shares {
		shares[q] = degreeOf(members.Members(q))
		all.Add(shares[q])
	}
	all.Add(degreeOf(members.Members(len(shares)))) // the small components
	total = graph.Sum(all)
	kernel.Divide(shares, total)
	return total
}

// values gives a cluster that has every edge exactly 1 − resolution.
func (m Modularity) values(whole *graph.Source, labels []int32, k int) (values []float64, size float64) {
	inner, volumes, total := make([]float64, k), make([]float64, k), 0.0
	for i, q := range labels {
		var inward, degree float64
		cols, weights := whole.Row(i)
		for e, j := range cols {
			w := weights[e]
			if int(j) == i {
				w *= 2
			}
			if degree += w; labels[j] == q {
				inward += w
			}
		}
		inner[q], volumes[q], total = inner[q]+inward, volumes[q]+degree, total+degree
	}
	for q, volume := range volumes {
		kept, expected := inner[q]/total, m.Resolution*(volume/total)*(volume/total)
		inner[q], size = kept-expected, size+kept+2*expected
	}
	return inner, size
}
