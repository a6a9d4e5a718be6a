// Package lowrank bounds a problem on a network of any size, by the method of Burer and Monteiro
// (2003): it seeks the relaxation's P as V·Vᵀ, for a V with few columns. In a pair sum the rows of
// V have length 1 (spheres.go), and in a ratio its singular values are limited (fantope.go).
//
// Three kinds of constraint tighten the relaxation. Stars, and floors P[i,j] ≥ 0, lie on a sparse
// pattern of pairs. Patches aggregate the signs of all the other pairs: they are some hundreds of
// sets of nodes, F takes the mean over each, and F·P·Fᵀ ≥ 0. Size limits also bound the rows'
// sums. With the multipliers of all those, the weights B become
//
//	C = B + Fᵀ·Θ·F + Ξ − L,   which is sparse plus low rank,
//
// and the value is at most a constant plus a multiple of one top eigenvalue. spheres.go and
// fantopebound.go have that bound for each form. The phases are:
//
//  1. Step moves the multipliers as an augmented Lagrangian method does, and V along C·V with
//     Nesterov's momentum.
//  2. Every few steps, it separates new stars, and adds columns and patches.
//  3. Bound holds the multipliers, and bounds the top eigenvalue by Lanczos.
//
// The steps are in float32, and only find the multipliers. The bound is worked out afresh in
// float64, so no fault of the steps can make it false.
package lowrank

import (
	"context"
	"math/rand/v2"
	"sync/atomic"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A Problem with a K of 0 is the sum of Edges − Null over the pairs in one cluster and different
// groups. Otherwise it is the sum of W(C, C)/m(C) over K clusters, for the weights and masses of Edges.
type Problem struct {
	Edges     *graph.Graph
	Null      graph.NullModel
	K         int
	AssignAll bool
	// Sizes has a count for each node, if it has a limit.
	Sizes model.Sizes
	// Apart lists the pairs that no cluster holds.
	Apart [][2]int32
	// Groups gives each node one of Count, which are the solver's nodes, and are never split.
	Groups []int32
	Count  int
}

// A Solver holds the factor and the multipliers. No result depends on its pool's threads.
type Solver struct {
	network
	factor
	tuning
	domain    domain
	patches   patches
	sums      rowSums
	stars     []star
	floors    []floor
	pattern   pattern
	shape     Shape
	limits    Size
	walkSteps []int32 // see separator

	// Steps counts those taken, and Work all that was done, in about nanoseconds of one core.
	Steps int
	Work  float64
	// age is Steps, and for a resumed solver a guess at those before.
	age int
	// lagrangian is the value of V under the last step's multipliers.
	lagrangian float64
	// damping shortens the steps. It starts at 1, and grows if they diverge.
	damping float32
	// interrupted says that a context has ended, so that the pattern may no longer fit the stars.
	interrupted bool

	pool    *parallel.Pool
	rng     *rand.Rand
	workers []scratch
}

// A domain is the set in which V must stay.
type domain interface {
	// enter brings V there from rows of about length 1.
	enter(context.Context)
	// sweep takes a step along C·V with momentum, and returns the mean squared length of the
	// rows' moves. Stiffness is 1 while the penalties act, and 0 while the multipliers are held.
	// If ctx ends, only last is left in order.
	sweep(ctx context.Context, momentum, noise, stiffness float32) (movement float64)
	// dualize adds the domain's own multipliers to m and to the operator. They are of no use if ctx ends.
	dualize(ctx context.Context, m *model.Multipliers, c *weights) dualTerms
}

// scratch is one thread's.
type scratch struct {
	row, weights, band []float32
	_                  [56]byte // keeps threads off each other's cache lines
}

// New returns a solver that starts from the nodes' labels, which count from 0 or are negative, and from the
// given multipliers unless they are nil. It grows no larger than the limits. It fails only if ctx ends.
func New(ctx context.Context, p Problem, labels []int32, from *model.Multipliers, limits Size, seed uint64, pool *parallel.Pool) (*Solver, error) {
	net, err := newNetwork(ctx, p, graph.Lift(labels, p.Groups, p.Count))
	if err != nil {
		return nil, err
	}
	s := &Solver{
		network: net, limits: limits, damping: 1,
		pool: pool, rng: rand.New(rand.NewPCG(seed, 0x10a4a2c)), workers: make([]scratch, pool.Threads()),
	}
	s.shape = Shape{s.n, len(s.edges.Cols), p.K, EvenClusters(s.clusterShare)}
	if s.domain, s.tuning = (spheres{s}), pairSumTuning; p.K > 0 {
		s.domain, s.tuning = newFantope(s), ratioTuning
	}
	s.floors, s.sums = s.newFloors(), s.newRowSums()
	if from != nil {
		s.age = s.ageOf(from)
	}
	if s.start(ctx, s.wanted().Rank); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if from == nil || !s.adopt(from) {
		s.patchByClusters()
	}
	s.measureLengths()
	if s.arrange(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	s.measure()
	return s, nil
}

// StepUpTo takes steps until there have been so many, or ctx ends.
func (s *Solver) StepUpTo(ctx context.Context, steps int) {
	for s.Steps < steps && !s.isInterrupted(ctx) {
		s.Step(ctx)
	}
}

// Step moves the multipliers and then the factor, and now and then adds constraints.
// If ctx ends on the way, the solver keeps its rows, but takes no more steps or bounds.
func (s *Solver) Step(ctx context.Context) {
	if s.isInterrupted(ctx) {
		return
	}
	s.movePatches(s.patchRate)
	s.moveStars()
	s.weigh(s.multiplierRate)
	s.moveRowSums(s.multiplierRate)
	movement := s.domain.sweep(ctx, s.momentum, s.noise, 1)
	if s.isInterrupted(ctx) {
		return
	}
	s.Steps, s.age = s.Steps+1, s.age+1
	if s.dampIfDiverging(movement); s.Steps%splitInterval == 0 {
		s.grow(ctx)
	}
	if s.Steps%SeparationInterval == 0 && s.limits.Terms > 0 && !s.isInterrupted(ctx) {
		s.measureLengths()
		if s.separate(ctx); !s.isInterrupted(ctx) {
			s.arrange(ctx)
		}
	}
	if !s.isInterrupted(ctx) {
		s.measure()
	}
}

func (s *Solver) isInterrupted(ctx context.Context) bool {
	s.interrupted = s.interrupted || ctx.Err() != nil
	return s.interrupted
}

// Estimate returns what the bound tends to if the steps have converged. It is no bound.
func (s *Solver) Estimate() float64 {
	// The steps leave the null model's diagonal in C, and the bound does not.
	return s.lagrangian*s.valueUnit + s.nullTrace
}

// dampIfDiverging takes a step's mean squared length. Stable steps are short once the start is forgotten.
func (s *Solver) dampIfDiverging(movement float64) {
	if s.Steps > SeparationInterval && movement > s.divergentMovement && s.damping < 1e3 {
		s.damping *= 1.2
	}
}

// spanNodes is the number of nodes in one task. It is fixed, so that no sum depends on the threads.
const spanNodes = 128

// Long loops look at their context once in this many nodes.
const cancelInterval = 1 << 13

func (s *Solver) spans() int { return (s.n + spanNodes - 1) / spanNodes }

// eachSpan calls do for the ranges of nodes, in parallel.
func (s *Solver) eachSpan(do func(lo, hi int32, w *scratch)) {
	s.pool.For(s.spans(), func(at, worker int) {
		do(int32(at*spanNodes), int32(min(s.n, (at+1)*spanNodes)), &s.workers[worker])
	})
}

// eachSpanUntil is eachSpan, but leaves out some spans if ctx ends.
func (s *Solver) eachSpanUntil(ctx context.Context, do func(lo, hi int32, w *scratch)) {
	const spansPerPoll = cancelInterval / spanNodes
	var ended atomic.Bool
	s.eachSpan(func(lo, hi int32, w *scratch) {
		if lo/spanNodes%spansPerPoll == spansPerPoll-1 && ctx.Err() != nil {
			ended.Store(true)
		}
		if !ended.Load() {
			do(lo, hi, w)
		}
	})
}

// sized returns a slice of the given length, in x's memory if that is enough. Its values are stale.
func sized[T float32 | int32 | int | use | star](x []T, length int) []T {
	if length > cap(x) {
		return hugepage.Make[T](length + length/4)[:length]
	}
	return x[:length]
}
