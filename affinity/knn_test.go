package affinity

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func fill(n, dims int, entry func(i, j int) float64) *linalg.Dense {
	m := linalg.NewDense(n, dims, nil)
	for i := range n {
		for j := range dims {
			m.Set(i, j, entry(i, j))
		}
	}
	return m
}

func normalPoints(n, dims int) *linalg.Dense {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(dims)))
	return fill(n, dims, func(_, _ int) float64 { return rng.NormFloat64() })
}

func distancesOf(points *linalg.Dense) *linalg.Dense {
	n, _ := points.Dims()
	return fill(n, n, func(i, j int) float64 { return math.Sqrt(geometry.SquaredDistance(points.Row(i), points.Row(j))) })
}

func entries(w linalg.Matrix) []float64 {
	n, cols := w.Dims()
	values, _ := fill(n, cols, w.At).Raw()
	return values
}

// sortedLinks is the definition: a stable sort of the other points by distance.
func sortedLinks(points *linalg.Dense, neighbors int) []int32 {
	n, _ := points.Dims()
	var links []int32
	for i := range n {
		var others []int32
		distance := make([]float64, n)
		for j := range n {
			if distance[j] = geometry.SquaredDistance(points.Row(i), points.Row(j)); j != i {
				others = append(others, int32(j))
			}
		}
		slices.SortFunc(others, func(a, b int32) int { return cmp.Or(cmp.Compare(distance[a], distance[b]), cmp.Compare(a, b)) })
		links = append(links, slices.Sorted(slices.Values(others[:neighbors]))...)
	}
	return links
}

func TestBothSearchesMatchSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	layouts := map[string]func(i, j int) float64{
		"normal":     func(_, _ int) float64 { return rng.NormFloat64() },
		"lattice":    func(_, _ int) float64 { return 0.1 * float64(rng.IntN(4)) },
		"identical":  func(_, _ int) float64 { return 3 },
		"far groups": func(i, _ int) float64 { return 1e9*float64(i%3) + rng.Float64() },
		"graded":     func(i, _ int) float64 { return math.Ldexp(rng.Float64(), -4*i) },
	}
	shapes := [][3]int{{2, 1, 1}, {25, 2, 24}, {97, 1, 3}, {200, 3, 10}}
	if !testing.Short() {
		shapes = append(shapes, [3]int{401, 2, 30}, [3]int{450, 17, 10})
	}
	for _, name := range []string{"normal", "lattice", "identical", "far groups", "graded"} {
		for _, shape := range shapes {
			n, dims, neighbors := shape[0], shape[1], shape[2]
			points := rescaled(fill(n, dims, layouts[name]))
			want := sortedLinks(points, neighbors)
			b, err := newBuilder(t.Context(), n, dims, Options{Neighbors: neighbors, Threads: 1 + n%3})
			require.NoError(t, err)
			byTree, err := b.nearestByTree(newTree(t.Context(), points))
			require.NoError(t, err)
			byBlocks, err := b.nearestByBlocks(points)
			require.NoError(t, err)
			for search, links := range map[string]linkTable{"tree": byTree, "blocks": byBlocks} {
				for row := range slices.Chunk(links.targets, neighbors) {
					slices.Sort(row)
				}
				assert.True(t, slices.Equal(want, links.targets), "%s on %s %v", search, name, shape)
			}
		}
	}
}

func TestKNNWeights(t *testing.T) {
	// Point 1 is as near to 0 as to 2, and takes the earlier.
	w, err := FromPoints(t.Context(), linalg.NewDense(4, 1, []float64{0, 1, 2, 5}), Options{Neighbors: 1})
	require.NoError(t, err)
	assert.Equal(t, []float64{
		0, 1, 0, 0,
		1, 0, 0.5, 0,
		0, 0.5, 0, 0.5,
		0, 0, 0.5, 0,
	}, entries(w))
}

func TestTreePrunesAmongDuplicates(t *testing.T) {
	const n = 5000
	q := newTree(t.Context(), fill(n, 2, func(i, _ int) float64 { return float64(i % 2) })).newQuery(10)
	for row := range n {
		q.run(row)
	}
	assert.Less(t, q.distances/n, 150)
}

func TestTheSearchSuitsTheData(t *testing.T) {
	assert.True(t, newTree(t.Context(), normalPoints(4000, 2)).beatsBlocks(10))
	assert.False(t, newTree(t.Context(), normalPoints(1000, 30)).beatsBlocks(10))
}

func BenchmarkKNN(b *testing.B) {
	for _, shape := range [][2]int{{100_000, 2}, {100_000, 3}, {100_000, 8}, {20_000, 64}, {10_000, 784}} {
		b.Run(fmt.Sprintf("n=%d/dims=%d", shape[0], shape[1]), func(b *testing.B) {
			points := normalPoints(shape[0], shape[1])
			b.ReportAllocs()
			for b.Loop() {
				_, err := FromPoints(b.Context(), points, Options{})
				require.NoError(b, err)
			}
		})
	}
}

// BenchmarkSearch gives the costs in tree.beatsBlocks.
func BenchmarkSearch(b *testing.B) {
	const n = 5000
	for _, dims := range []int{4, 16, 64} {
		points := normalPoints(n, dims)
		b.Run(fmt.Sprint("tree/dims=", dims), func(b *testing.B) {
			q := newTree(b.Context(), points).newQuery(10)
			for row := 0; b.Loop(); row++ {
				q.run(row % n)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(q.distances), "ns/pair")
		})
		b.Run(fmt.Sprint("blocks/dims=", dims), func(b *testing.B) {
			builder, err := newBuilder(b.Context(), n, dims, Options{Threads: 1})
			require.NoError(b, err)
			for b.Loop() {
				_, err := builder.nearestByBlocks(points)
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n/n, "ns/pair")
		})
	}
}
