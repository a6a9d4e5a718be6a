package problem

import (
	"cmp"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A PairForm is a pair sum: it adds up a weight over the ordered pairs of nodes that
// share a cluster, with every node assigned and any number of clusters.
type PairForm struct{ Weighting }

// A Weighting says what each pair is worth, as an edge less a null model's term.
type Weighting interface {
	// Null returns the null model of the caller's n nodes, and a total. Two different nodes
	// are worth their weight over the total, less the model's term over its square.
	Null(w measure.Rows, n int) (null graph.NullModel, total float64)
	// weigh returns the null model of in's groups. It may keep the edgeUnit that suits their edges.
	weigh(in *Input, edgeUnit float64) weighing
	// values returns each cluster's term in the value, from the caller's own numbers,
	// and the sum of their terms' magnitudes.
	values(w *graph.Source, labels []int32, k int) (values []float64, size float64)
}

// A weighing puts a pair sum in the problem's units.
type weighing struct {
	// null may err by a few roundings, however many nodes there are. See nullError.
	null graph.NullModel
	// The problem's 1 is an edge of edgeUnit, and a value of unit.
	edgeUnit, unit float64
	// Any two of the caller's values differ by a whole multiple of objectiveStep, unless that is 0.
	objectiveStep float64
	// faintest, unless it is 0, counts beside the weights as the least that a pair may be worth.
	faintest float64
}

// A finer objective step, beside weights up to 1, is lost in any bound's rounding.
const finestStep = 1e-15

// PairSum returns the objective with the given weighting.
func PairSum(w Weighting) Objective { return Objective{Form: PairForm{w}, AssignAll: true} }

// FreeK is true.
func (PairForm) FreeK() bool { return true }

// Worth returns the sum over the cluster's pairs.
func (PairForm) Worth(inner, _ float64) float64 { return inner }

// Constraints returns the unit diagonal.
func (PairForm) Constraints() model.Constraints { return model.Constraints{UnitDiagonal: true} }

func (f PairForm) pose(in *Input, rules Rules, _ int) *Source {
	between := *in.contract(in.weights, 0, rules)
	w := f.weigh(in, between.WeightUnit)
	between.WeightUnit = w.edgeUnit
	pairs := &Pairs{Edges: between.Graph(), Null: w.null, ObjectiveStep: w.objectiveStep / w.unit, scale: w.null.Mean(), leastJoin: 1e-250 / min(w.unit, 1)}
	if pairs.ObjectiveStep < finestStep || w.objectiveStep < 1e-279 || math.IsInf(w.objectiveStep, 1) {
		pairs.ObjectiveStep = 0
	}
	clear(pairs.Edges.Loop)
	pairs.Edges.Mass = pairs.scale
	src := &Source{Problem: in.groups, Unit: w.unit, Signed: true, NodeOf: in.nodeOf, massUnit: 1, whole: in.weights}
	faintest := cmp.Or(in.weights.Faintest, w.faintest, 1)
	src.Weights, src.Rules, src.Faintest, src.small = pairs, rules, min(faintest, cmp.Or(w.faintest, faintest))/w.edgeUnit, in.small
	alone, count := src.withSmall(src.Lower(graph.Identity(src.Len())), src.Len())
	values, size := f.values(src.whole, alone, count)
	src.constant, src.constantError = graph.Sum(values), float64(2*in.Len()+16)*epsilon*size
	return src
}

// ValueUnder returns a pair sum's value for labels of the caller's nodes, which count from 0 to below k.
func (in *Input) ValueUnder(w Weighting, labels []int32, k int) float64 {
	values, _ := w.values(in.weights, labels, k)
	return graph.Sum(values)
}

func (PairForm) beats(p Problem, a, b []int32) bool {
	return p.Value(a)-p.Rounding(a) > p.Value(b)+p.Rounding(b)
}

// describe rounds Net down, as the terms cancel.
func (f PairForm) describe(src *Source, d *Description, value, rounding float64) {
	d.Densities, _ = f.values(src.whole, d.Labels, len(d.Sizes))
	d.rounding = rounding * src.Unit
	d.Value, d.Net = graph.Sum(d.Densities), value*src.Unit-d.rounding
}
