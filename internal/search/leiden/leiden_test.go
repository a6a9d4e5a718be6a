package leiden

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// modularityOf returns a planted network of so many clusters of 100, with about 12 edges a node.
func modularityOf(tb testing.TB, clusters int) Network {
	model := planted.Model{Sizes: slices.Repeat([]int{100}, clusters), Within: 0.08, Between: 0.04 / float64(clusters)}
	w, _, err := model.Sparse(tb.Context(), planted.Options{Shuffle: true})
	require.NoError(tb, err)
	g := graph.NewSource(w, slices.Repeat([]float64{1}, 100*clusters), 0).Graph()
	for i := range g.Mass {
		_, weights := g.Row(i)
		g.Mass[i] = graph.Sum(weights)
	}
	return Network{Graph: g, Null: 1 / graph.Sum(g.Mass)}
}

func TestNoSingleMoveGains(t *testing.T) {
	net := modularityOf(t, 2)
	labels := net.Search(t.Context(), nil, 0, parallel.NewPool(1))
	value, k := net.value(labels), slices.Max(labels)+1
	for i, own := range labels {
		for q := range k + 1 {
			labels[i] = q
			require.LessOrEqual(t, net.value(labels), value*(1+1e-12), "node %d to cluster %d", i, q)
		}
		labels[i] = own
	}
}

func TestAnInterruptedSearchMergesOnlySmallClusters(t *testing.T) {
	net, rng := modularityOf(t, 6), rand.New(rand.NewPCG(1, 2))
	alone := graph.Identity(net.Len())
	assert.Greater(t, net.value(net.finishQuickly(t.Context(), alone, rng)), 0.4*graph.Sum(net.Mass))

	net.Null /= 100 // One cluster would now be best.
	halves := make([]int32, net.Len())
	for i := range halves {
		halves[i] = int32(i % 2)
	}
	assert.Equal(t, halves, net.finishQuickly(t.Context(), slices.Clone(halves), rng))
}

func TestPolishPartsWhatIsKeptApart(t *testing.T) {
	// A triangle, of which the first two nodes repel.
	apart := math.Inf(-1)
	g := &graph.Graph{Start: []int{0, 2, 4, 6}, Cols: []int32{1, 2, 0, 2, 0, 1}, Weights: []float64{apart, 1, apart, 2, 1, 2}, Loop: make([]float64, 3), Mass: make([]float64, 3)}
	assert.Equal(t, []int32{0, 1, 1}, Network{Graph: g}.Polish(t.Context(), []int32{0, 0, 0}, rand.New(rand.NewPCG(0, 0))))
}

// skewedOf returns a random network with out ≠ in, and its value by the definition.
func skewedOf(n int, rng *rand.Rand) (Network, func(labels []int32) float64) {
	w, null := linalg.NewDense(n, n, nil), graph.NullModel{Factor: rng.Float64(), Out: make([]float64, n), In: make([]float64, n)}
	for i := range n {
		null.Out[i], null.In[i] = 2*rng.Float64()*float64(rng.IntN(2)), 2*rng.Float64()*float64(rng.IntN(2))
		for j := range i {
			w.Row(i)[j] = max(2*rng.Float64()-1, 0)
		}
	}
	w.Row(1)[0] = 1 // The graph then keeps these units.
	w.MirrorLower()
	g := graph.NewSource(w, slices.Repeat([]float64{1}, n), 0).Graph()
	g.Mass = null.Mean()
	return Network{Graph: g, Null: null.Factor, Skew: null.Skew()}, func(labels []int32) (value float64) {
		for i, q := range labels {
			for j, other := range labels {
				if i != j && q == other {
					value += w.At(i, j) - null.Factor*null.Out[i]*null.In[j]
				}
			}
		}
		return value
	}
}

func TestSkewedSearchMatchesExhaustiveSearch(t *testing.T) {
	const n, slack = 6, 1e-12
	rng, all := rand.New(rand.NewPCG(1, 0)), exhaustive.Partitions(n)
	for range 40 {
		net, value := skewedOf(n, rng)
		best := 0.0
		for _, labels := range all {
			want, count := value(labels), int(slices.Max(labels))+1
			require.InDelta(t, want, net.value(labels), slack)
			require.GreaterOrEqual(t, value(net.Connected(labels)), want-slack)
			require.InDelta(t, value(make([]int32, n))-want, net.contract(labels, count).value(make([]int32, count)), slack)
			best = max(best, want)
		}
		require.InDelta(t, best, value(net.Search(t.Context(), nil, 0, parallel.NewPool(1))), slack)
	}
}

func TestASkewedNodeMovesToItsBestCluster(t *testing.T) {
	const n = 9
	rng := rand.New(rand.NewPCG(2, 0))
	for range 40 {
		net, value := skewedOf(n, rng)
		labels := graph.Identity(n)
		c := newChooser(net, labels)
		for range 2 * n {
			i := rng.Int32N(n)
			link, edges := c.outward(i, labels)
			from, best := labels[i], 0.0
			to, _ := c.best(i, from, link, edges)
			for q := range int32(n + 1) {
				labels[i] = q
				if q == 0 || value(labels) > best {
					best = value(labels)
				}
			}
			if to != alone { // Otherwise it is in the last cluster, which is its own.
				labels[i] = to
			}
			require.InDelta(t, best, value(labels), 1e-11)
			labels[i] = rng.Int32N(n / 2)
			c.shift(i, from, labels[i])
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	net := modularityOf(b, 1000)
	for b.Loop() {
		net.Search(b.Context(), nil, 0, parallel.NewPool(0))
	}
}
