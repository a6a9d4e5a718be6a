// Package solve is the pipeline: it searches, tries the certificates, iterates,
// and judges what came of it. Every size threshold and budget is in budgets.go.
package solve

import (
	"context"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/problem"
)

// A Method says how to get the bound. The root package documents the values of
// this type and of those below.
type Method int

// The methods.
const (
	Auto Method = iota
	ADMM
	Quick
)

// A Status says why work ended.
type Status int

// The statuses.
const (
	Proved Status = iota
	Converged
	Stalled
	IterationLimit
	TimeLimit
	Canceled
	NoIterations
	NodeLimit
	MemoryLimit
)

// A Phase is a part of the work.
type Phase int

// The phases.
const (
	Searching Phase = iota
	Proving
	Iterating
)

// Progress describes the work so far, in the caller's units.
type Progress struct {
	Phase             Phase
	K, Iteration      int
	Value, Bound, Gap float64
}

// Relaxation describes the last iterate of ADMM, in the caller's units.
type Relaxation struct {
	Value      float64
	Iterations int
	Status     Status
}

// Settings say how hard to work. Only Deadline and Progress may be left unset.
type Settings struct {
	Method    Method
	Tol       float64
	MaxIter   int
	Deadline  time.Time
	MaxMemory int64
	Threads   int
	Seed      uint64
	KeepDual  bool
	Progress  func(Progress)

	// survey leaves out the deep search, and measures each proof's margin.
	survey bool
}

// Cluster finds and judges the best clustering that it can.
func Cluster(ctx context.Context, in *problem.Input, rules problem.Rules, set Settings) (*Answer, error) {
	found, err := solve(withDeadline(ctx, set.Deadline), in, rules, nil, set)
	if err != nil {
		return nil, err
	}
	return found.judge(found.best.Labels)
}

// Certify judges the given labels, which the rules must allow.
func Certify(ctx context.Context, in *problem.Input, rules problem.Rules, labels []int32, set Settings) (*Answer, error) {
	labels = in.Lift(labels)
	found, err := solve(withDeadline(ctx, set.Deadline), in, rules, labels, set)
	if err != nil {
		return nil, err
	}
	return found.judge(labels)
}

// solve runs the pipeline, from the given labels of the problem's nodes if they are not nil.
func solve(ctx context.Context, in *problem.Input, rules problem.Rules, start []int32, set Settings) (*findings, error) {
	if start == nil {
		if err := in.Check(rules); err != nil {
			return nil, err
		}
	}
	plan, err := newPlan(in.Groups(), in.Edges, rules.K, set)
	if err != nil {
		return nil, err
	}
	r := newRun(in.Pose(rules, set.Threads), plan, set)
	if err := r.solve(ctx, start); err != nil {
		return nil, err
	}
	found := r.findings
	return found, found.solveLightPart(ctx, set)
}
