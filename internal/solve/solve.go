// Package solve is the pipeline: it searches, tries the certificates, iterates,
// and judges what came of it. Every size threshold and budget is in budgets.go.
package solve

import (
	"context"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/verify"
)

// A Method says how to get the bound. The root package documents the values of
// this type and of those below.
type Method int

// The methods.
const (
	Auto Method = iota
	ADMM
	Quick
	Exact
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
	WorkLimit
)

// A Phase is a part of the work.
type Phase int

// The phases.
const (
	Searching Phase = iota
	Proving
	Iterating
	Branching
)

// Progress describes the work so far, in the caller's units.
type Progress struct {
	Phase              Phase
	K, Iteration, Open int
	Value, Bound, Gap  float64
}

// Relaxation describes the last iterate of ADMM, in the caller's units.
type Relaxation struct {
	Value      float64
	Iterations int
	Status     Status
	Branches   int
}

// Settings say how hard to work. A MaxIter or Deadline of zero is no limit.
type Settings struct {
	Method    Method
	Tol       float64
	MaxIter   int
	Deadline  time.Time
	MaxMemory int64
	Threads   int
	Seed      uint64
	KeepDual  bool
	// Brisk asks for the short search that suits communities.
	Brisk bool
	// Limited says that there may be size limits or links, whose steps need memory.
	Limited bool
	// Claim, if not nil, asks for a proof, and states its problem but for k and the least size.
	Claim    *verify.Problem
	Progress func(Progress)

	// survey leaves out the deep search, and measures each proof's margin.
	survey bool
	// brief leaves out the eigenvectors and the n×n arrays too.
	brief bool
}

// Cluster finds and judges the best clustering that it can.
func Cluster(ctx context.Context, in *problem.Input, rules problem.Rules, set Settings) (*Answer, error) {
	return clusterFrom(withDeadline(ctx, set.Deadline), in, rules, nil, set)
}

// clusterFrom is Cluster, from the given labels of the problem's nodes if they are not nil.
func clusterFrom(ctx context.Context, in *problem.Input, rules problem.Rules, start []int32, set Settings) (*Answer, error) {
	best, judge, err := examine(ctx, in, rules, start, set)
	if err != nil {
		return nil, err
	}
	return judge(best)
}

// Certify judges the given labels, which the rules must allow.
func Certify(ctx context.Context, in *problem.Input, rules problem.Rules, labels []int32, set Settings) (*Answer, error) {
	labels = in.Lift(labels)
	_, judge, err := examine(withDeadline(ctx, set.Deadline), in, rules, labels, set)
	if err != nil {
		return nil, err
	}
	return judge(labels)
}

// A judge says what a run has proved about a clustering.
type judge func(labels []int32) (*Answer, error)

// examine works on the coordinates, runs the pipeline, or does both. It returns the best labels.
func examine(ctx context.Context, in *problem.Input, rules problem.Rules, start []int32, set Settings) ([]int32, judge, error) {
	points, err := newPointRun(in, rules, set)
	if err != nil {
		return nil, nil, err
	}
	if points != nil {
		if points.search(ctx, start); !points.invitesProof(ctx) {
			return points.best, func(labels []int32) (*Answer, error) { return points.judge(ctx, labels) }, nil
		}
		start = points.best
	}
	found, err := solve(ctx, in, rules, start, set)
	if err != nil {
		return nil, nil, err
	}
	return found.best.Labels, found.judge, nil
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
	if set.brief {
		plan.embed, plan.factor, plan.decompose = false, false, false
	}
	r := newRun(in.Pose(rules, set.Threads), plan, set)
	if set.Brisk {
		r.searcher = search.NewBrisk(r.src.Problem, set.Seed, (*blas.Engine)(r.ws).Pool())
	}
	if err := r.solve(ctx, start); err != nil {
		return nil, err
	}
	found := r.findings
	if err := found.solveLightPart(ctx, set); err != nil || set.Claim == nil {
		return found, err
	}
	return found, found.keepProof(ctx, plan, set)
}

// keepsDuals reports whether each bound must come with its multipliers.
func (set Settings) keepsDuals() bool { return set.KeepDual || set.Claim != nil }
