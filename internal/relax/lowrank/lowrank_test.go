package lowrank

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

var (
	ample   = Size{Rank: 64, Patches: 64, Terms: 1 << 20}
	closely = Aim{Share: 1e-3, Enough: math.Inf(-1), Useless: math.Inf(1)}
)

// modularityOf returns the problem of the edges, whose weights add up to 1 in both directions.
func modularityOf(n int, edges [][2]int32, resolution float64) Problem {
	rows := make([][]int32, n)
	for _, e := range edges {
		rows[e[0]], rows[e[1]] = append(rows[e[0]], e[1]), append(rows[e[1]], e[0])
	}
	g, weight := &graph.Graph{Start: []int{0}, Loop: make([]float64, n)}, 0.5/float64(len(edges))
	for _, row := range rows {
		g.Cols, g.Mass = append(g.Cols, row...), append(g.Mass, weight*float64(len(row)))
		g.Start = append(g.Start, len(g.Cols))
	}
	g.Weights = slices.Repeat([]float64{weight}, len(g.Cols))
	return Problem{Edges: g, Null: graph.NullModel{Factor: resolution, Out: g.Mass, In: g.Mass}, Groups: graph.Identity(n), Count: n}
}

// blocks returns a network of four blurred clusters, and their labels.
func blocks(n int, resolution float64) (Problem, []int32) {
	rng, labels := rand.New(rand.NewPCG(1, 1)), make([]int32, n)
	var edges [][2]int32
	for i := range int32(n) {
		labels[i] = i % 4
		for _, j := range []int32{i + 4, i + 4*rng.Int32N(int32(n)), i + 4*rng.Int32N(int32(n)), i + (1+rng.Int32N(3))*(i%3/2)} {
			if j %= int32(n); j != i {
				edges = append(edges, [2]int32{i, j})
			}
		}
	}
	return modularityOf(n, edges, resolution), labels
}

func (p Problem) value(labels []int32) (value float64) {
	for i, q := range labels {
		value += p.Edges.Link(i, labels, q)
		for j, other := range labels {
			if j != i && other == q {
				value -= p.Null.Factor * p.Null.Pair(i, j)
			}
		}
	}
	return value
}

func run(t *testing.T, p Problem, labels []int32, steps, threads int) *Solver {
	s, err := New(t.Context(), p, labels, nil, ample, 0, parallel.NewPool(threads))
	require.NoError(t, err)
	s.StepUpTo(t.Context(), steps)
	return s
}

func TestTheBoundNearsThePlantedValue(t *testing.T) {
	n := 400
	if testing.Short() {
		n = 40
	}
	p, labels := blocks(n, 1)
	s, value := run(t, p, labels, 120, 1), p.value(labels)
	b := s.Bound(t.Context(), 60, closely)
	assert.GreaterOrEqual(t, b.Value, value)
	assert.Less(t, b.Value, 1.03*value)
	assert.InDelta(t, b.Value, s.Estimate(), 0.02*value)

	resumed, err := New(t.Context(), p, labels, b.Multipliers, ample, 1, parallel.NewPool(1))
	require.NoError(t, err)
	assert.InDelta(t, b.Value, resumed.Bound(t.Context(), 150, closely).Value, 0.004*value, "a fresh factor under the same multipliers")
}

// Without stars, the middle of a path whose ends repel gains by pointing between them;
// and without floors, three nodes that all repel gain by pointing apart.
func TestStarsAndFloorsCloseWhatTheConeLeaves(t *testing.T) {
	signed := func(weights ...float64) Problem {
		p := modularityOf(3, [][2]int32{{0, 1}, {0, 2}, {1, 2}}, 0)
		copy(p.Edges.Weights, []float64{weights[0], weights[1], weights[0], weights[2], weights[1], weights[2]})
		return p
	}
	parted := signed(1, 1, 5)
	parted.Apart = [][2]int32{{1, 2}}
	for name, c := range map[string]struct {
		Problem
		optimum float64
	}{"star": {signed(1, 1, -3), 2}, "floors": {signed(-1, -1, -1), 0}, "apart": {parted, 2}} {
		b := run(t, c.Problem, []int32{0, 0, 1}, 200, 1).Bound(t.Context(), 60, closely)
		assert.GreaterOrEqual(t, b.Value, c.optimum, name)
		assert.Less(t, b.Value, c.optimum+0.05, name)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	p, labels := blocks(3*spanNodes, 2)
	steps := 30
	if testing.Short() {
		steps = 10
	}
	hasty := Aim{Share: 0.5, Enough: math.Inf(-1), Useless: math.Inf(1)}
	assert.Equal(t, run(t, p, labels, steps, 1).Bound(t.Context(), 2, hasty), run(t, p, labels, steps, 3).Bound(t.Context(), 2, hasty))
}

func TestASpoiltSolverGivesATrueBoundOrNone(t *testing.T) {
	nan := float32(math.NaN())
	for name, spoil := range map[string]func(*Solver){
		"a row":           func(s *Solver) { s.last[3], s.rows[3] = nan, nan },
		"a star":          func(s *Solver) { s.stars[0].gamma = float32(math.Inf(1)) },
		"a negative star": func(s *Solver) { s.stars[0].gamma = -50 },
		"the core":        func(s *Solver) { s.patches.core[1] = nan },
		"a negative core": func(s *Solver) { s.patches.core[s.patches.stride] = -1e4 },
		"too long a step": func(s *Solver) { s.damping = 0.01 },
		"huge penalties":  func(s *Solver) { s.patches.penalty[0], s.stars[0].penalty = 1e30, 1e30 },
	} {
		for _, steps := range []int{0, 17} {
			p, labels := blocks(24, 1)
			s := run(t, p, labels, 17, 1)
			spoil(s)
			for range steps {
				s.Step(t.Context())
			}
			require.GreaterOrEqual(t, s.Bound(t.Context(), 0, closely).Value, p.value(labels), name)
		}
	}
}

func TestDivergingStepsAreDamped(t *testing.T) {
	p, labels := blocks(40, 1)
	s := run(t, p, labels, 0, 1)
	s.damping = 0.3
	for range 150 {
		s.Step(t.Context())
	}
	assert.Less(t, s.Bound(t.Context(), 60, closely).Value, 1.1*p.value(labels))
}

func TestASizeFitsItsMemory(t *testing.T) {
	shape := Shape{Nodes: 50_000, Edges: 400_000, Clusters: 40}
	previous := Size{}
	for _, memory := range []float64{150e6, 400e6, 2e9, 1e11} {
		size, fits := shape.Largest(math.MaxInt32, memory)
		require.True(t, fits)
		assert.LessOrEqual(t, shape.Memory(size), memory)
		assert.Greater(t, size.Rank, previous.Rank)
		previous = size
	}
	_, fits := shape.Largest(100, 1e6)
	assert.False(t, fits)
}

func TestAnInterruptedSolverKeepsItsRowsAndGivesNoFalseBound(t *testing.T) {
	p, labels := blocks(24, 1)
	for looks, finished := 0, false; !finished; looks++ {
		ctx := testenv.CancelAfter(t.Context(), looks)
		s, err := New(ctx, p, labels, nil, ample, 0, parallel.NewPool(1))
		if err != nil {
			require.ErrorIs(t, err, context.Canceled)
			continue
		}
		s.StepUpTo(ctx, SeparationInterval)
		require.GreaterOrEqual(t, s.Bound(ctx, 2, closely).Value, p.value(labels))
		require.GreaterOrEqual(t, s.Bound(t.Context(), 0, closely).Value, p.value(labels))
		row := make([]float64, s.Rank())
		s.Row(row, 0)
		require.InDelta(t, 1, kernel.Dot(row, row), 1e-3)
		finished = !ctx.Ended()
	}
}
