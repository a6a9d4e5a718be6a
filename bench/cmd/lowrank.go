package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/lowrank"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// The low-rank solver takes so many steps, and settles for so many sweeps before its bound.
const lowRankSteps, lowRankSweeps = 48, 12

// A sparseInstance is a trial's graph as a list of edges, with its planted clusters.
type sparseInstance struct {
	trial
	w      *linalg.Sparse
	labels []int32
}

func (t trial) drawSparse(ctx context.Context) (sparseInstance, error) {
	m, err := t.plantedModel()
	if err != nil {
		return sparseInstance{}, err
	}
	w, labels, err := m.Sparse(ctx, planted.Options{Seed: t.graphSeed(), Shuffle: true, MaxMemory: noLimit})
	return sparseInstance{t, w, narrow(labels)}, err
}

func narrow(labels []int) []int32 {
	own := make([]int32, len(labels))
	for i, q := range labels {
		own[i] = int32(q)
	}
	return own
}

func (t trial) lowRankShape() lowrank.Shape {
	edges := float64(t.n) * (t.p*float64(t.size) + t.q*float64(t.n))
	return lowrank.Shape{Nodes: t.n, Edges: int(min(edges, math.MaxInt32)), K: t.k, Clusters: float64(t.k)}
}

// lowRankSize has no stars, so that the solver's problem is the paper's, with patches in the place of X ≥ 0.
func (t trial) lowRankSize() lowrank.Size {
	size := t.lowRankShape().Wanted(lowRankSteps)
	size.Terms = 0
	return size
}

// settleLarge tries the certificates on the planted clusters, and then the low-rank solver. Every node is assigned.
func settleLarge(ctx context.Context, t trial) (outcome, error) {
	in, err := t.drawSparse(ctx)
	if err != nil {
		return outcome{}, err
	}
	opts := sdpcluster.Options{Method: sdpcluster.Quick, AssignAll: true, Connected: true, MaxMemory: noLimit}
	found, err := sdpcluster.Cluster(ctx, in.w, t.k, opts)
	if err != nil {
		return outcome{}, err
	}
	if found.Unique {
		return in.outcomeOf(narrow(found.Labels), byCertificate, 0), nil
	}
	return in.solve(ctx, true, &stopwatch{})
}

// measureLowRank times the solver on the problem that ADMM gets.
func measureLowRank(ctx context.Context, t trial) (outcome, error) {
	in, err := t.drawSparse(ctx)
	if err != nil {
		return outcome{}, err
	}
	var watch stopwatch
	o, err := in.solve(ctx, false, &watch)
	return watch.stamp(o), err
}

// solve starts from clusters that know nothing of the planted ones. It checks the bound, and rounds the factor.
func (in sparseInstance) solve(ctx context.Context, assignAll bool, watch *stopwatch) (outcome, error) {
	input, err := problem.FromWeights(in.w, slices.Repeat([]float64{1}, in.n))
	if err != nil {
		return outcome{}, err
	}
	src, pool, start := input.Pose(problem.Rules{Objective: problem.Ratio(in.k, assignAll)}, in.threads), parallel.NewPool(in.threads), graph.Identity(in.n)
	for i := range start {
		start[i] %= int32(in.k)
	}
	var solver *lowrank.Solver
	var bound lowrank.Bound
	value := src.Value(in.labels)
	watch.time(func() {
		solver, err = lowrank.New(ctx, lowrank.Problem{Edges: src.Graph(), K: in.k, AssignAll: assignAll, Groups: graph.Identity(in.n), Count: in.n}, start, nil, in.lowRankSize(), in.seed, pool)
		if err != nil {
			return
		}
		solver.StepUpTo(ctx, lowRankSteps)
		bound = solver.Bound(ctx, lowRankSweeps, lowrank.Aim{Value: 0, Share: 0.02, Enough: math.Inf(-1), Useless: math.Inf(1)})
	})
	if err != nil {
		return outcome{}, err
	}
	if ctx.Err() != nil {
		return outcome{}, ctx.Err()
	} else if !(bound.Value >= value) {
		return outcome{}, fmt.Errorf("wrong answer: the bound %v is below the planted clusters' value %v", bound.Value*src.Unit, value*src.Unit)
	}
	factor := linalg.NewDense(in.n, solver.Rank(), nil)
	for i, mass := range src.Masses() {
		solver.Row(factor.Row(i), i)
		kernel.Scale(factor.Row(i), math.Sqrt(mass), factor.Row(i))
	}
	rounded := search.New(src.Problem, in.seed, pool).Round(ctx, factor, 2)
	if ctx.Err() != nil {
		return outcome{}, ctx.Err()
	}
	return in.outcomeOf(rounded.Labels, byLowRank, solver.Steps), nil
}

// outcomeOf applies the paper's test to the matrix of some clusters, without forming it.
func (in sparseInstance) outcomeOf(labels []int32, settledBy string, iterations int) outcome {
	shared, sizes := make([]float64, in.k*in.k), [2][]float64{make([]float64, in.k), make([]float64, in.k)}
	for i, q := range labels {
		if sizes[0][in.labels[i]]++; q != graph.Unassigned {
			sizes[1][q]++
			shared[int(in.labels[i])*in.k+int(q)]++
		}
	}
	product := 0.0
	for at, count := range shared {
		product += count * count / (sizes[0][at/in.k] * sizes[1][at%in.k])
	}
	miss := max(2*(1-product/float64(in.k)), 0)
	return outcome{recovered: miss < planted.RecoveryThreshold, recoveryError: miss, settledBy: settledBy, iterations: iterations}
}
