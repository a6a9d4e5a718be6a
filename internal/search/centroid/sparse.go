package centroid

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// Sparse points are searched in a dense sketch, where the noise of their many columns
// is gone. Hartigan's moves then settle the clusters on the points themselves.

const (
	// A sketch has this many dimensions beyond k, up to the limit, and takes so many rounds.
	spareDims, mostSketchDims, sketchRounds = 10, 256, 6
	// Deepen makes so many more starts.
	deepSketches = 3
)

// SparseMemory is Memory for a sparse table, with the centres that are reported.
func SparseMemory(points, entries, dims, k int) float64 {
	const bytesPerEntry = 48
	return 3*Memory(points, min(k+spareDims, mostSketchDims), k) + bytesPerEntry*float64(entries) + 16*float64(dims)*float64(k+spareDims)
}

// sketch returns dense points in which to seek k clusters, near those of the labels unless they are nil.
func sketch(ctx context.Context, items geometry.Items, labels []int32, k int, seed uint64) geometry.Items {
	rounds := sketchRounds
	if labels != nil {
		rounds = 2
	}
	return items.Sketch(ctx, labels, min(k+spareDims, mostSketchDims), rounds, rand.New(rand.NewPCG(seed, 0x5ce7)))
}

// amongCentres projects the points on the flat of the clusters' means. All of a point's
// squared distances to those fall alike, so moves that pay there pay as much or more here.
func amongCentres(items geometry.Items, labels []int32, k int) geometry.Items {
	return items.Sketch(context.Background(), labels, k, 1, rand.New(rand.NewPCG(0, 0)))
}

func searchSparse(ctx context.Context, items geometry.Items, rules problem.Rules, seed uint64, pool *parallel.Pool) []int32 {
	return settleSparse(ctx, items, rules, Search(ctx, sketch(ctx, items, nil, rules.K, seed), rules, seed, pool), pool)
}

func deepenSparse(ctx context.Context, items geometry.Items, rules problem.Rules, best []int32, seed uint64, pool *parallel.Pool) []int32 {
	least := graph.Sum(items.SumsOfSquares(best, rules.K))
	for start := uint64(1); start <= deepSketches && ctx.Err() == nil; start++ {
		labels := searchSparse(ctx, items, rules, seed+start<<32, pool)
		if squares := graph.Sum(items.SumsOfSquares(labels, rules.K)); squares < least {
			best, least = labels, squares
		}
	}
	return slices.Clone(best)
}

// settleSparse improves labels that the rules allow, and may overwrite them. Size limits
// block single moves, so there the clusters also exchange points.
func settleSparse(ctx context.Context, items geometry.Items, rules problem.Rules, labels []int32, pool *parallel.Pool) []int32 {
	const mostExchanges = 10
	least, most := rules.Sizes()
	for round := 0; ctx.Err() == nil; round++ {
		newSparseSums(items, labels, rules.K).settle(ctx, least, most)
		if least <= 1 && most >= len(labels) || round == mostExchanges {
			break
		}
		exchanged := Polish(ctx, amongCentres(items, labels, rules.K), rules, labels, pool)
		if slices.Equal(exchanged, labels) {
			break
		}
		labels = exchanged
	}
	return labels
}

// sparseSums holds the clusters' sums of sparse points, so that a distance is
// |x|² − 2·x·c + |c|² and a move takes only the point's entries.
type sparseSums struct {
	geometry.Items
	k      int
	labels []int32
	sizes  []int
	// sums has the k clusters' side by side for each column. lengths has their squared lengths.
	sums, lengths, masses []float64
	// Coordinates and masses are in these units, so that squares of sums stay in range.
	unit, massUnit float64
}

func newSparseSums(items geometry.Items, labels []int32, k int) *sparseSums {
	_, dims := items.Sparse.Dims()
	t := &sparseSums{items, k, labels, make([]int, k), make([]float64, dims*k), make([]float64, k), make([]float64, k), math.SmallestNonzeroFloat64, 0}
	for i := range labels {
		_, values := items.Sparse.Row(i)
		for _, x := range values {
			t.unit = max(t.unit, math.Abs(x))
		}
		t.massUnit = max(t.massUnit, items.Mass(i))
	}
	for i, q := range labels {
		t.add(i, q, 1)
	}
	return t
}

// add puts point i in a cluster, or with the sign −1 takes it out.
func (t *sparseSums) add(i int, q int32, sign int) {
	cols, values := t.Sparse.Row(i)
	mass, growth := float64(sign)*t.Mass(i)/t.massUnit, 0.0
	for at, j := range cols {
		sum, x := &t.sums[int(j)*t.k+int(q)], mass*(values[at]/t.unit)
		growth += x * (2**sum + x)
		*sum += x
	}
	t.sizes[q], t.masses[q], t.lengths[q] = t.sizes[q]+sign, t.masses[q]+mass, t.lengths[q]+growth
}

// settle makes Hartigan's moves, within the size limits, until none pays.
func (t *sparseSums) settle(ctx context.Context, least, most int) {
	dots := make([]float64, t.k)
	for pass, moved := 0, true; moved && pass < maxPasses; pass++ {
		moved = false
		for i, from := range t.labels {
			if i%batch == 0 && ctx.Err() != nil {
				return
			}
			if to := t.best(i, dots, least, most); to != from {
				t.add(i, from, -1)
				t.add(i, to, 1)
				t.labels[i], moved = to, true
			}
		}
	}
}

// best returns the cluster in which point i costs least.
func (t *sparseSums) best(i int, dots []float64, least, most int) int32 {
	from, mass := t.labels[i], t.Mass(i)/t.massUnit
	if t.sizes[from] <= max(least, 1) || t.masses[from]-mass <= leastRest*mass {
		return from
	}
	cols, values := t.Sparse.Row(i)
	length := 0.0
	clear(dots)
	for at, j := range cols {
		x := values[at] / t.unit
		kernel.Axpy(dots, x, t.sums[int(j)*t.k:][:t.k])
		length += x * x
	}
	distance := func(q int) float64 { return length + (t.lengths[q]/t.masses[q]-2*dots[q])/t.masses[q] }
	saved := factor(t.masses[from], -mass) * distance(int(from))
	best, cost := from, saved-tieShare*(saved+length)
	for q, size := range t.sizes {
		if joining := factor(t.masses[q], mass) * distance(q); joining < cost && size < most && q != int(from) {
			best, cost = int32(q), joining
		}
	}
	return best
}
