package lp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/relax/stars"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// drawProblem plants node i in cluster i mod k, under noise. Its guide is another clustering.
func drawProblem(t *testing.T, seed uint64, n, k int, noise float64) (*Problem, linalg.Matrix) {
	rng := rand.New(rand.NewPCG(seed, 0))
	given, mass, guide := linalg.NewDense(n, n, nil), make([]float64, n), make([]int32, n)
	for i := range n {
		mass[i], guide[i] = 1+noise*rng.Float64(), int32(i*k/n)
		for j := range i {
			if given.Set(i, j, noise*rng.NormFloat64()); i%k == j%k {
				given.Row(i)[j]++
			}
		}
	}
	given.MirrorLower()
	g := graph.NewSource(given, mass, 0).Graph()
	w, err := g.Matrix()
	require.NoError(t, err)
	p := &Problem{K: k, Mass: g.Mass, Guide: guide, Scale: 1, MostSlots: 1 << 20, Between: func(to []int32) graph.Rows { return g.Between(to, n) }}
	p.Required, p.Count = slices.Repeat([]bool{seed%2 == 0}, n), slices.Repeat([]float64{1}, n)
	return p, w
}

// eachBound visits the first bound, and then one after each round of steps and new cuts.
func eachBound(t *testing.T, p *Problem, rounds, steps int, visit func(s *Solver, bound float64)) {
	s, err := NewSolver(p, nil, nil, parallel.NewPool(1))
	require.NoError(t, err)
	for range rounds + 1 {
		bound, _, err := s.Bound()
		require.NoError(t, err)
		visit(s, bound)
		for range steps {
			s.Step()
		}
		s.Separate(stars.Search{Starts: 10, Tips: 4, Wanted: 20 * len(p.Mass), Most: 100 * len(p.Mass)})
	}
}

func TestTheBoundHoldsAfterEveryStepAndFalls(t *testing.T) {
	seeds := uint64(16)
	if testing.Short() {
		seeds = 4
	}
	for seed := range seeds {
		p, w := drawProblem(t, seed, 9, 3, 1)
		var limits exhaustive.Limits
		if seed%4 >= 2 {
			limits = exhaustive.Limits{MinSize: 2, MaxSize: 4, Apart: [][2]int{{0, 3}}}
			p.Least, p.Most, p.Apart = 2, 4, [][2]int32{{0, 3}}
		}
		optimum := exhaustive.SolveWithin(w, p.Mass, p.K, p.Required[0], limits).Best
		var gaps []float64
		eachBound(t, p, 150, 1, func(_ *Solver, bound float64) { gaps = append(gaps, bound-optimum) })
		require.GreaterOrEqual(t, slices.Min(gaps), 0.0, "seed %d", seed)
		require.Less(t, gaps[len(gaps)-1], gaps[0]/10, "seed %d", seed)
	}
}

// The optimum lies in tiles that the guide does not use, so it is reached only if pricing adds them.
func TestTheBoundMeetsTheValueOfDisjointCliques(t *testing.T) {
	const k, size = 4, 10
	p, _ := drawProblem(t, 0, k*size, k, 0)
	lowest := math.Inf(1)
	eachBound(t, p, 20, 10, func(_ *Solver, bound float64) { lowest = min(lowest, bound) })
	require.GreaterOrEqual(t, lowest, float64(k*(size-1)))
	require.InEpsilon(t, k*(size-1), lowest, 1e-6)
}

// boundByFormula is that of the package comment, on all n² entries.
func boundByFormula(p *Problem, w linalg.Matrix, m *model.Multipliers) float64 {
	n, k := len(p.Mass), float64(p.K)
	terms := linalg.NewDense(n, n, nil)
	for i, mass := range p.Mass {
		row := terms.Row(i)
		for j := range row {
			row[j] = 2*m.Y[i]*p.Mass[j] + m.High[i] - m.Low[i]
		}
		row[i] += m.Tau*mass - m.High[i]*p.Most + m.Low[i]*p.Least
	}
	for _, c := range m.Cuts {
		terms.Row(int(c.Hub))[c.Hub] -= c.Gamma
		for at, tip := range c.Ends() {
			terms.Row(int(c.Hub))[tip] += c.Gamma
			for _, other := range c.Tips[:at] {
				terms.Row(int(tip))[other] -= c.Gamma
			}
		}
	}
	squares := 0.0
	for i := range n {
		for j := range n {
			b := max(w.At(i, j)-(terms.At(i, j)+terms.At(j, i))/2, 0)
			squares += b * b / (p.Mass[i] * p.Mass[j])
		}
	}
	return 2*graph.Sum(m.Y) + k*m.Tau + math.Sqrt(k*squares)
}

func TestTheBoundIsThatOfItsMultipliers(t *testing.T) {
	for seed := range uint64(2) {
		p, w := drawProblem(t, seed, 43, 5, 0.7)
		p.Least, p.Most = 7, 10
		cuts := 0
		eachBound(t, p, 5, 3, func(s *Solver, bound float64) {
			m := s.Multipliers()
			require.InEpsilon(t, boundByFormula(p, w, m), bound, 1e-9)
			require.GreaterOrEqual(t, min(slices.Min(m.Low), slices.Min(m.High)), 0.0)
			require.True(t, p.Required[0] || slices.Min(m.Y) >= 0)
			cuts += len(m.Cuts)
		})
		require.Positive(t, cuts)
	}
}

func TestTooFewSlotsAreAnError(t *testing.T) {
	p, _ := drawProblem(t, 0, 40, 2, 1)
	p.MostSlots = 100
	_, err := NewSolver(p, nil, nil, parallel.NewPool(1))
	require.ErrorIs(t, err, ErrTooLarge)
}
