package problem

import (
	"cmp"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// posePairs returns the source of a pair sum. Under modularity no weight may be negative, and one must be positive.
func (in *Input) posePairs(rules Rules) *Source {
	between := *in.contract(in.weights, 0, rules)
	pairs, shares := &Pairs{}, make([]float64, in.Groups())
	divisor := in.weights.Divisor()
	unit, grain := between.WeightUnit, 2*divisor
	if rules.Form == Modularity {
		total := in.shareDegrees(shares)
		between.WeightUnit = in.weights.WeightUnit
		unit, pairs.Null = between.WeightUnit/total, rules.Resolution*(total/between.WeightUnit)
		// T² times a value is a sum of terms 2(T·W[i,j] − resolution·d[i]·d[j]).
		share := divisor / total
		grain = 2 * share * share * graph.Divisor(1, rules.Resolution)
	}
	if pairs.Grain = grain / unit; pairs.Grain < finestGrain || grain < 1e-279 || math.IsInf(grain, 1) {
		pairs.Grain = 0
	}
	pairs.Edges = between.Graph()
	clear(pairs.Edges.Loop)
	pairs.Edges.Mass, pairs.scale = shares, shares
	src := &Source{Problem: in.groups, Unit: unit, Signed: true, NodeOf: in.nodeOf, massUnit: 1, whole: in.weights}
	src.Weights, src.Rules, src.Faintest = pairs, rules, cmp.Or(in.weights.Faintest, 1)/between.WeightUnit
	values, size := src.pairValues(src.Lower(graph.Identity(src.Len())), src.Len())
	src.constant, src.constantError = graph.Sum(values), float64(2*in.Len()+16)*epsilon*size
	return src
}

// A finer grain, beside weights up to 1, is lost in any bound's rounding.
const finestGrain = 1e-15

// shareDegrees returns the sum of the degrees, in which a loop counts twice, and sets each
// group's share of it. Its sums are exact, so a share errs by a few roundings on any graph.
func (in *Input) shareDegrees(shares []float64) (total float64) {
	groups := in.nodeOf
	if groups == nil {
		groups = graph.Identity(in.Len())
	}
	members := graph.GroupBy(groups, len(shares))
	var degree, all graph.ExactSum
	for q := range shares {
		degree = degree[:0]
		for _, i := range members.Members(q) {
			cols, weights := in.weights.Row(int(i))
			for e, j := range cols {
				if degree.Add(weights[e]); j == i {
					degree.Add(weights[e])
				}
			}
		}
		shares[q] = graph.Sum(degree)
		all.Add(shares[q])
	}
	total = graph.Sum(all)
	kernel.Divide(shares, total)
	return total
}

// pairValues returns each cluster's term in the value, from the caller's own numbers, and the
// sum of their terms' magnitudes. A cluster that has every edge has exactly 1 − resolution.
func (src *Source) pairValues(labels []int32, k int) (values []float64, size float64) {
	if src.Form != Modularity {
		values, _ = src.whole.Totals(labels, k)
		for _, value := range values {
			size += graph.Cancellation * math.Abs(value)
		}
		return values, size
	}
	inner, volumes, total := make([]float64, k), make([]float64, k), 0.0
	for i, q := range labels {
		var inward, degree float64
		cols, weights := src.whole.Row(i)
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
		kept, expected := inner[q]/total, src.Resolution*(volume/total)*(volume/total)
		inner[q], size = kept-expected, size+kept+2*expected
	}
	return inner, size
}

// describePairs fills in the values. Its Net is rounded down, as the terms cancel.
func (src *Source) describePairs(d *Description, labels []int32) {
	d.Densities, _ = src.pairValues(d.Labels, len(d.Sizes))
	d.blur = src.Rounding(labels) * src.Unit
	d.Value, d.Net = graph.Sum(d.Densities), src.Value(labels)*src.Unit-d.blur
}
