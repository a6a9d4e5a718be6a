package solve

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/kkt"
)

// An Answer is a clustering and what was proved about it, in the caller's
// units. The root package's Result documents the fields.
type Answer struct {
	problem.Description
	Better             *problem.Description
	Bound, Gap         float64
	Optimal, Unique    bool
	FailureProbability float64
	Kind               proof.Kind
	Status             Status
	Relaxation         *Relaxation
	Dual               *kkt.Dual
}

// judge says what the findings prove about labels. It uses up their dual.
func (f *findings) judge(labels []int32) (*Answer, error) {
	src := f.src
	a := &Answer{Description: src.Describe(labels), Kind: f.bound.Kind, Status: f.status, Relaxation: f.relaxation, Dual: f.bound.Dual}
	if a.Dual != nil {
		src.ConvertDual(a.Dual)
	}
	best, unique := a.Description, f.bound.Unique
	if &labels[0] != &f.best.Labels[0] && f.best.Better(search.Clustering{Labels: labels, Value: src.Value(labels)}) {
		// Where the problem holds a weight raised, it may rank the two wrongly.
		if better := src.Describe(f.best.Labels); better.Value > a.Value {
			a.Better, best = &better, better
		} else {
			unique = false
		}
	}
	// A proof of uniqueness holds in exact arithmetic, so the bound is the value
	// itself, unless that value met a weight that the problem holds raised.
	a.Bound = max(f.bound.Value*src.Unit, best.Value)
	exact := unique && (src.HasOneClustering() || f.gapBetween(best.Value, a.Bound, src.Unit) <= OptimalGap)
	if exact {
		a.Bound = best.Value
	}
	if math.IsInf(a.Value, 0) || math.IsNaN(a.Value) || math.IsInf(a.Bound, 0) {
		return nil, problem.ErrOutOfRange
	}
	a.Gap = f.gapBetween(a.Value, a.Bound, src.Unit)
	if a.Gap <= OptimalGap && a.Better == nil {
		a.Optimal, a.Unique = true, exact
	}
	if f.bound.Random {
		a.FailureProbability = f.risk
	}
	return a, nil
}
