// Package solve is the pipeline. It chooses a plan, which is a list of stages that
// search, try the certificates and iterate; follows it; and judges what came of it.
//
// There are two planners, for ratios (plan_ratio.go, with plan_points.go for k-means) and for pair sums
// (plan_pairs.go). budgets.go has the sizes at which they change course, and what they give each stage;
// the searches and solvers beneath keep their own constants. The stages come in groups, each a type
// with its own state, and share only the run and its incumbent.
package solve

import (
	"context"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem"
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
	GapReached
	ShardDone
)

// A Phase is a part of the work.
type Phase int

// The phases.
const (
	Searching Phase = iota
	Proving
	Iterating
	Branching
	Covering
)

// Progress describes the work so far, in the caller's units.
type Progress struct {
	Phase              Phase
	K, Iteration, Open int
	Solved, Subsets    int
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
	Method     Method
	Tol, Gap   float64
	MaxIter    int
	Deadline   time.Time
	MaxMemory  int64
	Threads    int
	Seed       uint64
	KeepDual   bool
	KeepFactor bool
	// Connected prefers clusters that are connected, and starts from those of modularity.
	Connected bool
	// Claim, if not nil, asks for a proof, and states its problem but for k and the least sizes.
	Claim *verify.Problem
	// Resume gives the proofs to go on from, one at a time.
	Resume []ProofSource
	Shard  branchcut.Shard
	// Checkpoint, if not nil, sees the Claim's proof now and then. See putOffSave.
	Checkpoint         func(*verify.Proof)
	CheckpointInterval time.Duration
	Progress           func(Progress)

	// sharers counts the runs that share Auto's budget for a table or a pair sum, if there are several.
	sharers int
	// communities may have been found already.
	communities *communities
}

// Cluster finds and judges the best clustering that it can.
func Cluster(ctx context.Context, in *problem.Input, rules problem.Rules, set Settings) (*Answer, error) {
	return clusterFrom(withDeadline(ctx, set.Deadline), in, rules, nil, set, inFull)
}

// clusterFrom is Cluster, from the given labels of the problem's nodes if they are not nil.
func clusterFrom(ctx context.Context, in *problem.Input, rules problem.Rules, start []int32, set Settings, planner planner) (*Answer, error) {
	r, err := solve(ctx, in, rules, start, set, planner)
	if err != nil {
		return nil, err
	}
	return judge(r, r.best.Labels)
}

// Certify judges the given labels, which the rules must allow.
func Certify(ctx context.Context, in *problem.Input, rules problem.Rules, labels []int32, set Settings) (*Answer, error) {
	labels = in.Lift(labels)
	r, err := solve(withDeadline(ctx, set.Deadline), in, rules, labels, set, inFull)
	if err != nil {
		return nil, err
	}
	return judge(r, labels)
}

// solve chooses a plan and follows it.
func solve(ctx context.Context, in *problem.Input, rules problem.Rules, start []int32, set Settings, planner planner) (*run, error) {
	if start == nil {
		if err := in.Check(rules); err != nil {
			return nil, err
		}
	}
	if set.communities == nil || set.communities.in != in {
		set.communities = &communities{in: in}
	}
	r := newRun(set)
	plan, err := planner(r, in.Shape(rules))
	if err != nil {
		return nil, err
	}
	src := in.Pose(rules, set.Threads)
	if !src.InRange() {
		return nil, problem.ErrOutOfRange
	}
	r.begin(src, start)
	return r, follow(ctx, plan.stages...)
}

// method returns the one to plan by: Auto has no budget on the way to a given gap, or from a proof.
func (set Settings) method() Method {
	if set.Method == Auto && (set.Gap > 0 || set.Resume != nil) && !set.KeepDual {
		return Exact
	}
	return set.Method
}

// GoesOn reports whether only the caller's own limits end the work.
func (set Settings) GoesOn() bool { return set.method() == Exact }

// keepsDuals reports whether each bound must come with its multipliers.
func (set Settings) keepsDuals() bool { return set.KeepDual || set.Claim != nil }

// keepsLeaves reports whether those are linear in the edges, for each bound that is.
func (set Settings) keepsLeaves(s problem.Shape) bool {
	return set.Claim != nil && !set.KeepDual && set.Method != ADMM && s.Nodes > cuttingNodes && !s.KMeans && !s.Extreme
}

func (set Settings) budgetShare() float64 { return 1 / float64(max(set.sharers, 1)) }
