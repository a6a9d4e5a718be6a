// Package lp bounds a clustering problem by a linear relaxation with star cuts, that of De Rosa
// and Khajavirad (The Ratio-Cut Polytope and K-Means Clustering, 2022). It needs no
// eigendecomposition.
//
// The program is to maximise Σ W[i,j]·P[i,j] under P ≥ 0, the rows' sums Σ m[j]·P[i,j] ≤ 1, the
// trace Σ m[i]·P[i,i] = k, the size limits and the stars. It is solved by the proximal point
// method. A caller repeats three phases:
//
//  1. Step takes a proximal step from the last P, solved roughly by two sweeps of coordinate
//     ascent on the multipliers.
//  2. Separate drops idle stars and adds violated ones.
//  3. Bound turns the multipliers into a bound. P is zero between far nodes, so only some tiles of
//     it are stored. As in column generation, Bound prices the others, and adds those in which an
//     entry would gain.
//
// Let B be the reduced costs, the weights less all the multipliers' terms, over √(m[i]·m[j]). For
// a clustering, X = √(m[i]·m[j])·P[i,j] is not negative and has the norm √k. So
//
//	value ≤ Σy + kτ + √k·‖[B]₊‖
//
// for any multipliers of the right signs, y of the rows and τ of the trace. The last term pays for
// their dual infeasibility.
package lp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/relax/tiled"
)

// ErrTooLarge reports that the entries that matter do not fit in the memory.
var ErrTooLarge = errors.New("the relaxation has outgrown its memory")

const side = tiled.Side

// A Problem is the relaxation of one branch.
type Problem struct {
	K    int
	Mass []float64
	model.Constraints
	// Between returns the weights, with node i in the place to[i].
	Between func(to []int32) graph.Rows
	// Guide is a clustering that should be nearly the best, and need not be allowed.
	Guide []int32
	// Scale is about the magnitude of a cluster's density.
	Scale float64
	// MostSlots limits the entries that are kept.
	MostSlots int64
}

// A Solver takes steps on one problem. Its own nodes are in an order of its choice.
type Solver struct {
	problem *Problem
	// order has the problem's node in each place, and placeOf the reverse.
	order, placeOf []int32
	weights        graph.Rows
	// Vectors over the nodes are padded to whole tiles.
	mass   []float64
	metric stars.Metric
	apart  [][]int32 // for each row, the earlier nodes that it is apart from

	// The multipliers are all kept divided by rho.
	rho      float64
	families []*family
	tau      float64
	pool     *stars.Pool

	// Each kept entry has its value x at the last step, its step length give (see [stars.Metric]), and
	// a slot that holds x + give·(its weight over rho, less the multipliers' terms).
	grid           *tiled.Grid
	x, slots, give []float64
	tops           []float64 // see findTops
	point          model.Point

	threads *parallel.Pool
	bands   []band
	// infeasibility is ‖[B]₊‖ over the kept entries, as of the last step.
	infeasibility float64
}

const (
	// With one sweep to a step, the iterate can diverge.
	sweeps = 2
	// The diagonal lies in every cut of its hub, so it is stiffer than the rest by
	// this share of its cluster's size.
	stiffness = 1.0 / 3
	// leastRho keeps the bound's products from underflowing.
	leastRho = 1e-200
)

// NewSolver starts from an iterate of the same or a finer problem, whose node i is
// node to[i] of p, or is gone if that is negative; or from the guide if start is nil.
func NewSolver(p *Problem, start *model.Iterate, to []int32, threads *parallel.Pool) (*Solver, error) {
	n, a := len(p.Mass), arrange(p)
	s := &Solver{problem: p, order: a.order, placeOf: make([]int32, n), grid: tiled.NewGrid(n), apart: make([][]int32, n), threads: threads}
	for place, i := range s.order {
		s.placeOf[i] = int32(place)
	}
	for _, pair := range p.Apart {
		i, j := s.placeOf[pair[0]], s.placeOf[pair[1]]
		s.apart[max(i, j)] = append(s.apart[max(i, j)], min(i, j))
	}
	s.weights, s.mass = p.Between(s.placeOf), s.arranged(p.Mass)
	s.bands = newBands(len(s.mass))
	s.chooseMetric()
	s.families = s.newFamilies()
	s.pool = stars.NewPool(stars.Metric{Ease: s.metric.Ease[:n], Own: s.metric.Own[:n]}, a.edges, threads)
	s.findTops()
	entries := s.guideEntries
	if start != nil {
		to = graph.Lower(s.placeOf, to)
		if s.restore(start, to); start.P != nil {
			shares := start.Shares(to, s.mass)
			entries = func(add func(i, j int32, term float64)) { start.P.Merged(to, shares, add) }
		}
	}
	entries(func(i, j int32, _ float64) { s.grid.Want(i, j) })
	if err := s.grow(); err != nil {
		return nil, err
	}
	entries(func(i, j int32, term float64) { s.x[s.grid.Slot(i, j)] += term })
	s.pool.Compile(s.grid)
	return s, nil
}

// arranged returns a padded copy of a vector over the problem's nodes, in the solver's order.
func (s *Solver) arranged(vector []float64) []float64 {
	padded := slices.Repeat([]float64{1}, side*len(s.grid.Strips))
	for place, i := range s.order {
		padded[place] = vector[i]
	}
	return padded
}

func (s *Solver) chooseMetric() {
	s.rho, s.metric = max(s.problem.Scale, leastRho), stars.Metric{Ease: slices.Clone(s.mass), Own: slices.Clone(s.mass)}
	for i, volume := range s.guideVolumes() {
		m := s.mass[i]
		s.metric.Ease[i], s.metric.Own[i] = 1/(math.Sqrt2*m), 1/(m*max(m, stiffness*volume))
	}
}

// guideVolumes returns the mass of each node's cluster in the guide, or the usual one.
func (s *Solver) guideVolumes() []float64 {
	p := s.problem
	volumes, ofNode := make([]float64, p.K), make([]float64, len(s.order))
	for i, q := range p.Guide {
		if q != graph.Unassigned {
			volumes[q] += p.Mass[i]
		}
	}
	usual := cmp.Or(graph.Sum(volumes), graph.Sum(p.Mass)) / float64(p.K)
	for place, i := range s.order {
		if ofNode[place] = max(usual, p.Mass[i]); p.Guide[i] != graph.Unassigned {
			ofNode[place] = volumes[p.Guide[i]]
		}
	}
	return ofNode
}

// guideEntries lists the guide's P. Each cluster's nodes are neighbours in the order.
func (s *Solver) guideEntries(add func(i, j int32, term float64)) {
	guide, volume := s.problem.Guide, s.guideVolumes()
	for i, node := range s.order {
		for j := i; j >= 0 && guide[node] != graph.Unassigned && guide[s.order[j]] == guide[node]; j-- {
			add(int32(i), int32(j), 1/volume[i])
		}
	}
}

func (s *Solver) restore(start *model.Iterate, to []int32) {
	s.tau = start.Tau / s.rho
	for _, f := range s.families {
		model.Merge(f.multipliers, *f.field(start.Multipliers), to)
		kernel.Scale(f.multipliers, 1/(f.unit*s.rho), f.multipliers)
		f.clip()
	}
	cuts := model.Renamed(start.Cuts, to)
	for at := range cuts {
		tips := cuts[at].Ends()
		for t, j := range tips {
			s.grid.Want(cuts[at].Hub, j)
			for _, h := range tips[:t] {
				s.grid.Want(j, h)
			}
		}
	}
	s.pool.Hold(cuts, 1/s.rho)
}

// grow gives slots to the tiles that are wanted. Their contents are left to Bound.
func (s *Solver) grow() error {
	switch needed := s.grid.Needed(); {
	case needed > min(s.problem.MostSlots, math.MaxInt32/2):
		return ErrTooLarge
	case int(needed) == s.grid.Size:
		return nil
	}
	s.x, s.slots = s.grid.Grow(s.slots, s.x), s.x
	s.slots, s.give = s.grid.Fit(s.slots), s.grid.Fit(s.give)
	s.splitBands()
	s.eachStrip(func(b *band, st *tiled.Strip) {
		ease := st.Gather(b.scratch[0], s.metric.Ease)
		for i := st.From; i < st.To; i++ {
			first, diagonal := s.grid.Row(i)
			kernel.Scale(s.give[first:], s.metric.Ease[i], ease)
			s.give[diagonal] = s.metric.Own[i]
		}
	})
	return nil
}

// Step takes one. Bound must have been called since the last change of the cuts.
func (s *Solver) Step() {
	for range sweeps {
		for _, f := range s.families {
			s.sweepFamily(f)
		}
		s.sweepTrace()
		s.pool.Sweep(s.slots, s.give)
	}
	s.recentre()
}

func (s *Solver) sweepTrace() {
	excess, norm := -float64(s.problem.K), 0.0
	for i := range s.order {
		_, diagonal := s.grid.Row(i)
		excess, norm = excess+s.mass[i]*kernel.Positive(s.slots[diagonal]), norm+s.mass[i]*s.mass[i]*s.metric.Own[i]
	}
	s.tau += excess / norm
	for i := range s.order {
		_, diagonal := s.grid.Row(i)
		s.slots[diagonal] -= excess / norm * s.mass[i] * s.metric.Own[i]
	}
}

// recentre moves x to the new P. An entry's move, over its step length, is its reduced cost, so
// the moves also give the dual infeasibility.
func (s *Solver) recentre() {
	// An entry of B is that times the factors of its two nodes, over 2.
	factors := make([]float64, len(s.mass))
	for i, m := range s.mass {
		factors[i] = 1 / (s.metric.Ease[i] * math.Sqrt(m))
	}
	s.infeasibility = math.Sqrt(s.eachStrip(func(b *band, st *tiled.Strip) {
		w := st.Gather(b.scratch[0], factors)
		for i := st.From; i < st.To; i++ {
			first, diagonal := s.grid.Row(i)
			b.sum += kernel.Recentre(s.slots[first:diagonal], s.x[first:], w) * factors[i] * factors[i] / 2
			b.scratch[1][0] = 1 / (s.metric.Own[i] * s.mass[i])
			b.sum += kernel.Recentre(s.slots[diagonal:diagonal+1], s.x[diagonal:], b.scratch[1])
		}
	}))
}

// Estimate returns about the two terms of what Bound would, at no cost: the dual value Σy + kτ,
// and the term for dual infeasibility.
func (s *Solver) Estimate() (dual, infeasibility float64) {
	k := float64(s.problem.K)
	return s.rho * (graph.Sum(s.families[0].multipliers) + k*s.tau), s.rho * math.Sqrt(k) * s.infeasibility
}

// Separate renews the cuts. Bound must follow.
func (s *Solver) Separate(search stars.Search) {
	s.listPoint(&s.point)
	s.pool.Separate(&s.point, search, s.grid)
}

// Pull moves x a share of the way to the guide. Bound must follow.
func (s *Solver) Pull(share float64) {
	kernel.Scale(s.x, 1-share, s.x)
	s.guideEntries(func(i, j int32, term float64) { s.x[s.grid.Slot(i, j)] += share * term })
}

// Size returns the number of entries that are kept, and of those in all the cuts.
func (s *Solver) Size() (slots, terms int) { return s.grid.Size, s.pool.Terms() }

// Multipliers returns a copy of those that gave the last bound.
func (s *Solver) Multipliers() *model.Multipliers {
	m := &model.Multipliers{Tau: s.rho * s.tau, Cuts: s.pool.Cuts(s.rho, s.order)}
	for _, f := range s.families {
		multipliers := make([]float64, len(s.order))
		for place, i := range s.order {
			multipliers[i] = f.unit * s.rho * f.multipliers[place]
		}
		*f.field(m) = multipliers
	}
	return m
}

// Point returns the last P.
func (s *Solver) Point() *model.Point {
	own, size := &s.point, 0
	s.listPoint(own)
	p := &model.Point{Start: []int{0}, Cols: make([]int32, len(own.Cols)), Values: make([]float64, len(own.Cols))}
	for _, place := range s.placeOf {
		cols, values := own.Row(int(place))
		for e, j := range cols {
			p.Cols[size+e] = s.order[j]
		}
		size += copy(p.Values[size:], values)
		p.Own, p.Start = append(p.Own, own.Own[place]), append(p.Start, size)
	}
	return p
}

// ScalePenalty multiplies ρ. Bound must follow.
func (s *Solver) ScalePenalty(factor float64) {
	s.rho, s.tau = s.rho*factor, s.tau/factor
	for _, f := range s.families {
		kernel.Divide(f.multipliers, factor)
	}
	s.pool.Scale(1 / factor)
}
