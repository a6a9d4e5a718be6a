package main

import (
	"context"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// An instance is a trial's graph, with its planted clusters and their value.
type instance struct {
	*kkt.Problem
	labels []int
	value  float64
}

func (t trial) draw(ctx context.Context) (instance, error) {
	m, err := t.plantedModel()
	if err != nil {
		return instance{}, err
	}
	w, labels, err := m.Dense(ctx, planted.Options{Seed: t.graphSeed(), Shuffle: true, MaxMemory: noLimit})
	if err != nil {
		return instance{}, err
	}
	problem, err := kkt.NewProblem(w, t.k, nil, false)
	if err != nil {
		return instance{}, err
	}
	value, err := problem.Value(labels)
	return instance{problem, labels, value}, err
}

// noLimit is the memory limit of a trial's steps: the plan has checked their sum.
const noLimit = math.MaxInt64

// residualLimits say how nearly an answer must meet Theorem 4, by how it was
// settled. ADMM's tolerance of 1e-4 bounds the objective's error, and so only
// the square of X's. An answer that claims no optimum has no limit.
var residualLimits = map[string]float64{byCertificate: 1e-6, byConvergence: 1e-2}

// An answer is a solver's claim about an instance.
type answer struct {
	x          *linalg.Dense
	dual       kkt.Dual
	bound      float64
	settledBy  string
	iterations int
}

func answerOf(result *sdpcluster.Result) answer {
	a := answer{x: planted.ClusterMatrix(result.Labels), dual: *result.Dual, bound: result.Bound, settledBy: bySearch}
	if result.Unique {
		a.settledBy = byCertificate
	}
	return a
}

// judge checks an answer against Theorem 4, and applies the paper's recovery
// test. A wrong answer is an error.
func (in instance) judge(ctx context.Context, a answer) (outcome, error) {
	report, err := in.Check(ctx, a.x, a.dual)
	if err != nil {
		return outcome{}, err
	}
	residual, condition := report.Worst()
	limit, limited := residualLimits[a.settledBy]
	slack := sdpcluster.OptimalGap * max(math.Abs(a.bound), in.Scale())
	switch {
	case !(a.bound >= in.value-slack):
		return outcome{}, fmt.Errorf("wrong answer: the bound %v is below the planted clusters' value %v", a.bound, in.value)
	case !(report.Bound <= a.bound+slack):
		return outcome{}, fmt.Errorf("wrong answer: the bound is %v, but its dual proves only %v", a.bound, report.Bound)
	case limited && !(residual <= limit):
		return outcome{}, fmt.Errorf("wrong answer: Theorem 4's condition %s is off by %.3g, over the limit %g for %s", condition, residual, limit, a.settledBy)
	}
	return outcome{
		recovered: planted.Recovered(a.x, in.labels), recoveryError: planted.RecoveryError(a.x, in.labels),
		settledBy: a.settledBy, iterations: a.iterations, residual: residual,
	}, nil
}
