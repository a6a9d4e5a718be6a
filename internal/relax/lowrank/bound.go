package lowrank

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/operator"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// A Bound is at least the problem's value for every clustering, except with the chance Risk.
type Bound struct {
	// Value is +Inf where there is no bound, and Multipliers is then nil.
	Value, Risk float64
	Multipliers *model.Multipliers
}

// An Aim says how closely to bound the top eigenvalue, in terms of the bound.
type Aim struct {
	// Share is the part of the gap, from Value to the bound, that an inexact eigenvalue may cost.
	Value, Share float64
	// A bound at Enough needs no more work, and one at Useless is not wanted.
	Enough, Useless float64
}

// settle holds the multipliers, and lets the factor come to rest under them for so many
// sweeps, or until ctx ends. That brings the top eigenvalue down towards 0.
func (s *Solver) settle(ctx context.Context, sweeps int) {
	s.holdStars()
	s.weigh(0)
	s.moveRowSums(0)
	s.movePatches(0)
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		var noise float32
		if sweep == 0 {
			noise = settlingNoise
		}
		if s.domain.sweep(ctx, float32(1-max(settlingFriction/float64(sweeps), leastFriction)), noise, 0); ctx.Err() != nil {
			return
		}
		s.measureLengths()
		s.averagePatches()
		s.movePatches(0)
		s.sumRows()
	}
}

// Settle brings a fresh factor to the multipliers that the solver was given.
func (s *Solver) Settle(ctx context.Context, sweeps int) {
	if s.settle(ctx, sweeps); !s.isInterrupted(ctx) {
		s.measure()
	}
}

// Bound returns that of the multipliers, after so many sweeps of settling. Those take the
// factor far from the constraints, so the steps go on from where it was.
func (s *Solver) Bound(ctx context.Context, sweeps int, aim Aim) Bound {
	b := Bound{Value: math.Inf(1)}
	if s.isInterrupted(ctx) {
		return b
	}
	kept := hugepage.Clone(s.last, len(s.last))
	if s.settle(ctx, sweeps); ctx.Err() == nil {
		b = s.boundAsItIs(ctx, aim)
	}
	if copy(s.last, kept); !s.isInterrupted(ctx) {
		copy(s.rows, kept)
		s.measure()
	}
	return b
}

func (s *Solver) boundAsItIs(ctx context.Context, aim Aim) Bound {
	// A checker may take several times as many, so it can confirm whatever these find.
	const mostSteps = operator.MaxSteps / 4
	const leastTolerance = 2e-6
	m := s.multipliers()
	c := s.weightsOf(m)
	if ctx.Err() != nil {
		return Bound{Value: math.Inf(1)}
	}
	dual := s.domain.dualize(ctx, m, c)
	if ctx.Err() != nil {
		return Bound{Value: math.Inf(1)}
	}
	// No sum has more terms than this. The last number covers underflow.
	rounding := float64(4*s.nodes+len(m.Cuts)+64) * eigbound.Epsilon
	linear, trace := dual.constant+rounding*dual.size+1e-250, dual.trace
	tolerance := max(aim.Share*(linear+dual.level*trace-aim.Value), leastTolerance*dual.size)
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[:], s.rng.Uint64())
	// The checker needs room above the eigenvalue, whatever its start and its rounding.
	claim := func(top operator.Top) float64 {
		return max(top.Ceiling, top.Estimate+tolerance/trace/8) + 1e-9*top.Radius
	}
	top := c.Top(ctx, dual.masses, seed, s.pool, func(top operator.Top) bool {
		bound, least := linear+claim(top)*trace, linear+top.Estimate*trace
		// Where the eigenvalue may be low enough, it is worth finding more closely.
		near := bound-least <= tolerance/4 || bound-least <= tolerance && least > aim.Enough
		return bound <= aim.Enough || least >= aim.Useless || near || top.Steps >= mostSteps
	})
	s.Work += lanczosWork * float64(top.Steps+20) * (float64(len(s.pattern.cols)+8*s.n+2*len(m.LowRank.G)) + float64(len(m.LowRank.Theta))/3)
	m.Tau = claim(top)
	spectral := m.Tau * trace
	value := linear + spectral + rounding*math.Abs(spectral)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Bound{Value: math.Inf(1)}
	}
	return Bound{value, top.Risk, s.inProblemsOrder(m)}
}

// thetaUnit turns an entry of the core into one of Θ, for patch weights that are the shares.
func (s *Solver) thetaUnit() float64 { return s.unit * float64(s.n) }

// multipliers returns them in the solver's order and the problem's units, with the signs that
// a bound needs. Floors and stars stay in step with the solver's.
func (s *Solver) multipliers() *model.Multipliers {
	p := &s.patches
	l := &model.LowRank{Patches: p.of, PatchWeights: make([]float64, s.n), Theta: make([]float64, p.count*p.count), Floors: make([]model.Floor, len(s.floors))}
	m := &model.Multipliers{Cuts: make([]model.Cut, len(s.stars)), LowRank: l}
	s.putRowSums(m)
	for i, share := range s.share {
		l.PatchWeights[i] = float64(share)
	}
	for a := range p.count {
		for b, core := range p.core[a*p.stride:][:a+1] {
			theta := max(float64(core)+float64(s.repulsion), 0) * s.thetaUnit()
			l.Theta[a*p.count+b], l.Theta[b*p.count+a] = theta, theta
		}
	}
	for at := range s.stars {
		m.Cuts[at] = model.Cut{Star: s.stars[at].Star, Gamma: s.double(max(s.stars[at].gamma, 0))}
	}
	for at, f := range s.floors {
		l.Floors[at] = model.Floor{I: f.i, J: f.j, Xi: s.double(max(f.xi, f.least))}
	}
	return m
}

// double returns a multiplier in the problem's units, or 0 if it has all but decayed.
func (s *Solver) double(multiplier float32) float64 {
	if abs(multiplier) < 1e-10 {
		return 0
	}
	return float64(multiplier) * s.unit
}

// weights is C, with the sum of the magnitudes of the terms in each row of its sparse part and its null model.
type weights struct {
	operator.Operator
	magnitudes []float64
}

// dualTerms say that the value is at most constant + trace·λmax, for the operator under the
// masses. Their rounding is in proportion to size, and λmax is expected near level.
type dualTerms struct {
	constant, trace, size, level float64
	masses                       []float64
}

// weightsOf returns C, without the terms of the domain or the problem's diagonal.
func (s *Solver) weightsOf(m *model.Multipliers) *weights {
	t, l, values := &s.pattern, m.LowRank, make([]float64, len(s.pattern.other))
	c := &weights{magnitudes: slices.Clone(s.magnitudes)}
	c.Pairs, c.Diagonal = operator.Rows{Start: t.pairStart, Cols: t.other, Values: values}, make([]float64, s.n)
	s.eachSpan(func(lo, hi int32, _ *scratch) {
		for i := lo; i < hi; i++ {
			cols, weights := s.edges.Row(int(i))
			pair := t.pairStart[i]
			for e, j := range cols {
				if j < i {
					values[pair], pair = weights[e], pair+1
				}
			}
		}
		for _, u := range t.uses[t.useStart[lo]:t.useStart[hi]] {
			values[u.pair] += (float64(u.pushed%2) - 0.5) * m.Cuts[u.pushed/2].Gamma
		}
	})
	for at, f := range l.Floors {
		values[s.floors[at].pair] += f.Xi
		c.magnitudes[f.I], c.magnitudes[f.J] = c.magnitudes[f.I]+math.Abs(f.Xi), c.magnitudes[f.J]+math.Abs(f.Xi)
	}
	for at := range m.Cuts {
		st, gamma := &s.stars[at], m.Cuts[at].Gamma
		c.Diagonal[st.Hub], c.magnitudes[st.Hub] = c.Diagonal[st.Hub]+gamma, c.magnitudes[st.Hub]+float64(st.tips)*gamma
		for _, tip := range st.ends() {
			c.magnitudes[tip] += float64(st.tips) * gamma
		}
	}
	c.LowRank = []operator.Term{operator.Patches(l.Patches, l.PatchWeights, l.Theta)}
	if s.null.Factor != 0 {
		c.LowRank = append(c.LowRank, operator.Outer(-s.null.Factor, s.null.Out, s.null.In))
	}
	s.addLimits(c, m)
	return c
}

// inProblemsOrder renumbers the multipliers, and drops those that are 0.
func (s *Solver) inProblemsOrder(m *model.Multipliers) *model.Multipliers {
	byGroup := func(x []float64) []float64 {
		if x == nil {
			return nil
		}
		return graph.SumBy(x, s.group, s.n)
	}
	l, cuts, floors := m.LowRank, m.Cuts[:0], m.LowRank.Floors[:0]
	for _, cut := range m.Cuts {
		if cut.Gamma != 0 {
			cuts = append(cuts, model.Cut{Star: cut.Called(s.group), Gamma: cut.Gamma})
		}
	}
	for _, f := range l.Floors {
		if f.Xi != 0 {
			floors = append(floors, model.Floor{I: s.group[f.I], J: s.group[f.J], Xi: f.Xi})
		}
	}
	for vector := range slices.Chunk(l.G, s.n) {
		copy(vector, byGroup(vector))
	}
	return &model.Multipliers{Y: byGroup(m.Y), Low: byGroup(m.Low), High: byGroup(m.High), Cuts: cuts, Tau: m.Tau, LowRank: &model.LowRank{
		Masses: byGroup(l.Masses), Patches: graph.Lower(l.Patches, s.place), PatchWeights: byGroup(l.PatchWeights), Theta: l.Theta, Floors: floors,
		G: l.G,
	}}
}
