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
	return Network{g, 1 / graph.Sum(g.Mass)}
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

func TestPolishPartsWhatIsKeptApart(t *testing.T) {
	// A triangle, of which the first two nodes repel.
	apart := math.Inf(-1)
	g := &graph.Graph{Start: []int{0, 2, 4, 6}, Cols: []int32{1, 2, 0, 2, 0, 1}, Weights: []float64{apart, 1, apart, 2, 1, 2}, Loop: make([]float64, 3), Mass: make([]float64, 3)}
	assert.Equal(t, []int32{0, 1, 1}, Network{Graph: g}.Polish(t.Context(), []int32{0, 0, 0}, rand.New(rand.NewPCG(0, 0))))
}

func BenchmarkSearch(b *testing.B) {
	net := modularityOf(b, 1000)
	for b.Loop() {
		net.Search(b.Context(), nil, 0, parallel.NewPool(0))
	}
}
