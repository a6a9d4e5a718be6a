package problem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// given is a weighting with any null model.
type given struct{ null graph.NullModel }

func (g given) Null(measure.Rows, int) (graph.NullModel, float64) { return g.null, 1 }

func (g given) weigh(in *Input, edgeUnit float64) weighing {
	null := g.null
	if in.nodeOf != nil {
		null = null.Contract(in.nodeOf, in.Groups())
	}
	null.Factor /= edgeUnit
	return weighing{null: null, edgeUnit: edgeUnit, unit: edgeUnit}
}

func (g given) values(w *graph.Source, labels []int32, k int) (values []float64, size float64) {
	values, size = Correlation{}.values(w, labels, k)
	volumes := g.null.Contract(labels, k)
	for q := range values {
		expected := volumes.Factor * volumes.Out[q] * volumes.In[q]
		values[q], size = values[q]-expected, size+expected
	}
	return values, size
}

// A skewed pair sum has out ≠ in. Its methods work from the definition, on the caller's nodes.
type skewed struct {
	*Source
	given
	w *linalg.Dense
}

const slack = 1e-11

// forSkewed tries sparse networks, of which some have two sides, negative weights or a link.
func forSkewed(t *testing.T, test func(s skewed, rng *rand.Rand)) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n := 3 + rng.IntN(4)
		s := skewed{w: linalg.NewDense(n, n, nil), given: given{graph.NullModel{Factor: rng.Float64(), Out: make([]float64, n), In: make([]float64, n)}}}
		for i := range n {
			if s.null.Out[i], s.null.In[i] = 2*rng.Float64(), rng.Float64(); seed%2 == 0 {
				s.null.Out[i], s.null.In[i] = s.null.Out[i]*float64(i%2), s.null.In[i]*float64(1-i%2)
			}
			for j := range i {
				if rng.IntN(2) == 0 {
					s.w.Row(i)[j] = 3*rng.Float64() - float64(seed%3/2)
				}
			}
		}
		s.w.MirrorLower()
		in, err := FromWeights(s.w, slices.Repeat([]float64{1}, n))
		require.NoError(t, err)
		if seed%5 == 0 {
			in.Link([][2]int32{{0, 2}}, nil)
		}
		s.Source = in.Pose(Rules{Objective: PairSum(s.given)}, 1)
		test(s, rng)
	}
}

// sum adds up the edges and the null model's terms, over the ordered pairs of the problem's nodes that count.
func (s skewed) sum(counts func(a, b int32) bool) (edges, expected float64) {
	nodeOf := s.Lower(graph.Identity(s.Len()))
	for i, a := range nodeOf {
		for j, b := range nodeOf {
			if counts(a, b) {
				edges += s.w.At(i, j)
				expected += s.null.Factor * (s.null.Out[i]*s.null.In[j] + s.null.In[i]*s.null.Out[j]) / 2
			}
		}
	}
	return edges / s.Unit, expected / s.Unit
}

func (s skewed) worth(counts func(a, b int32) bool) float64 {
	edges, expected := s.sum(counts)
	return edges - expected
}

func TestSkewedValuesMatchTheDefinition(t *testing.T) {
	forSkewed(t, func(s skewed, _ *rand.Rand) {
		for _, labels := range exhaustive.Partitions(s.Len()) {
			require.InDelta(t, s.worth(func(a, b int32) bool { return a != b && labels[a] == labels[b] }), s.Value(labels), slack)
			whole, d := s.Unit*s.worth(func(a, b int32) bool { return labels[a] == labels[b] }), s.Describe(labels, s.Value(labels), s.Rounding(labels))
			require.InDelta(t, whole, d.Value, slack)
			require.InDelta(t, whole, s.Whole(d.Net), slack)
		}
	})
}

func TestSkewedMagnitudesAndEdgeBoundMatchTheDefinition(t *testing.T) {
	forSkewed(t, func(s skewed, _ *rand.Rand) {
		n, size, positive := s.Len(), 0.0, 0.0
		forest := graph.NewForest(n)
		for i := range int32(n) {
			for j := range i {
				edge, expected := s.sum(func(a, b int32) bool { return a == i && b == j })
				if size += 2 * (math.Abs(edge) + expected); edge > expected {
					positive += 2 * (edge - expected)
					forest.Join(i, j)
				}
			}
		}
		inner := []float64{0}
		s.Magnitudes(make([]int32, n), inner, []float64{0})
		require.InDelta(t, size, inner[0], slack)
		require.InDelta(t, positive, s.Pairs().EdgeBound(), slack)
		require.GreaterOrEqual(t, s.Pairs().EdgeBound(), positive)
		want, _ := forest.Groups()
		got, _ := s.Pairs().Components()
		require.Equal(t, want, got)
	})
}

func TestSkewedRowsAreRoundedUp(t *testing.T) {
	forSkewed(t, func(s skewed, rng *rand.Rand) {
		all := exhaustive.Partitions(s.Len())
		groups := all[rng.IntN(len(all))]
		count := s.Clusters(groups)
		rows := s.Between(groups, count)
		for q := range count {
			from := rng.IntN(count)
			row := make([]float64, count-from)
			rows.Row(row, q, from)
			for at, got := range row {
				want := s.worth(func(a, b int32) bool { return a != b && int(groups[a]) == q && int(groups[b]) == from+at })
				require.InDelta(t, want, got, slack)
				require.GreaterOrEqual(t, got, want)
			}
		}
	})
}

func TestSkewedPartsAndJoinsKeepTheOptimum(t *testing.T) {
	joined, divided := 0, 0
	forSkewed(t, func(s skewed, _ *rand.Rand) {
		best, sum := 0.0, 0.0
		for _, labels := range exhaustive.Partitions(s.Len()) {
			best = max(best, s.Value(labels))
		}
		for _, part := range s.Parts() {
			groups, count := part.Shrunk()
			joined, divided = joined+part.Len()-count, divided+s.Len()-part.Len()
			own := math.Inf(-1)
			for _, labels := range exhaustive.Partitions(count) {
				own = max(own, part.Value(graph.Lower(labels, groups)))
			}
			sum += own
			for at, j := range part.Joins {
				if j != graph.Unassigned {
					lead := 0.0
					for other, b := range part.Nodes {
						w := s.worth(func(x, y int32) bool { return x == part.Nodes[at] && y == b && x != y })
						if other != int(j) {
							w = -math.Abs(w)
						}
						lead += w
					}
					require.Positive(t, lead, "a join outweighs all else")
				}
			}
		}
		require.InDelta(t, best, sum, slack)
	})
	require.Positive(t, joined)
	require.Positive(t, divided)
}

func TestSkewedMarginsAreTheCostsOfMoves(t *testing.T) {
	forSkewed(t, func(s skewed, rng *rand.Rand) {
		if s.NodeOf != nil {
			return
		}
		all := exhaustive.Partitions(s.Len())
		labels := all[rng.IntN(len(all))]
		k := s.Clusters(labels)
		moves, err := measure.PairMoves(t.Context(), measure.RowsOf(s.w), labels, k, s.null, 1)
		require.NoError(t, err)
		for i, to := range moves.To {
			if moved := slices.Clone(labels); !math.IsNaN(moves.Cost[i]) {
				moved[i] = int32((to + k + 1) % (k + 1))
				require.InDelta(t, s.Unit*(s.Value(labels)-s.Value(moved)), moves.Cost[i], slack)
			}
		}
	})
}
