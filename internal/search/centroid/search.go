// Package centroid does k-means on the points' own coordinates, in memory that
// is linear in their number.
//
// Several starts by greedy k-means++ run on a sample. Each settles by Lloyd's
// and Hartigan's moves, and then relocates centres from where they are least
// missed. The best goes on to all the points. Results depend on the seed, and
// not on the threads.
package centroid

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// The sample fixes each mean to about a tenth of its cluster's spread, or better.
	leastSample, samplePerCluster = 8000, 100
	// Starts and relocations share about this many multiplications for one pass
	// each: a second or two in all.
	searchWork               = 2e8
	leastStarts, mostStarts  = 2, 8
	leastRelocations         = 2
	relocationsWithoutProfit = 4
	// On the sample, moves stop once a pass gains less than this share.
	roughGain = 1e-4
	// On all the points they go on to the end, or to this many passes.
	maxPasses = 300
)

// Memory returns about the most bytes that the package's functions hold at once.
func Memory(points, dims, k int) float64 {
	const bytesPerPoint, copiesOfCentres = 128, 4
	return float64(points)*(bytesPerPoint+8*float64(dims)) + 8*copiesOfCentres*mostStarts*float64(k)*float64(dims)
}

// Search returns labels that the rules allow, even if ctx has ended. The rules must allow some.
func Search(ctx context.Context, points *linalg.Dense, rules problem.Rules, seed uint64, pool *parallel.Pool) []int32 {
	all := cloudOf(points, rules)
	sample := all.sample(max(leastSample, samplePerCluster*min(rules.K, len(all.rows)/samplePerCluster+1)), rand.New(rand.NewPCG(seed, 0xce47)))
	passes := searchWork / (float64(len(sample.rows)) * float64(rules.K) * float64(all.dims+8))
	starts := make([]*clustering, int(min(max(passes/16, leastStarts), mostStarts)))
	relocations := int(min(max(passes/float64(len(starts)), leastRelocations), float64(2*rules.K)))
	pool.For(len(starts), func(start, _ int) {
		if start == 0 || ctx.Err() == nil {
			starts[start] = sample.attempt(ctx, relocations, start%2 == 1, rand.New(rand.NewPCG(seed, uint64(start))))
		}
	})
	best := starts[0]
	for _, c := range starts {
		if c != nil && c.squares < best.squares {
			best = c
		}
	}
	if sample != all {
		best = all.around(best.centres, pool)
		// A sample misses the rare far points, which may deserve clusters of their own.
		if all.least == 1 {
			best.settle(ctx, roughGain, pool)
			best = best.relocate(ctx, relocations, 1, rand.New(rand.NewPCG(seed, 0xfa7)), pool)
		}
	}
	best.finish(ctx, 0, pool)
	return best.labels
}

// Polish returns labels that are as good as the given ones or better. The rules must allow those.
func Polish(ctx context.Context, points *linalg.Dense, rules problem.Rules, labels []int32, pool *parallel.Pool) []int32 {
	c := cloudOf(points, rules).labelled(slices.Clone(labels))
	c.finish(ctx, 0, pool)
	return c.labels
}

// attempt is one start, on one thread. It seeks the best clusters without the size
// limits first, unless limitsFirst: those are not always near the best with them.
func (cl *cloud) attempt(ctx context.Context, relocations int, limitsFirst bool, rng *rand.Rand) *clustering {
	alone := parallel.NewPool(1)
	c := cl.around(cl.seed(ctx, rng), alone)
	if !limitsFirst || !cl.limited() {
		c.settle(ctx, roughGain, alone)
		c = c.relocate(ctx, relocations, relocationsWithoutProfit, rng, alone)
	}
	c.finish(ctx, roughGain, alone)
	return c
}

// seed picks centres by greedy k-means++: each is the best of a few draws.
func (cl *cloud) seed(ctx context.Context, rng *rand.Rand) *linalg.Dense {
	n, draws := len(cl.rows), 2+int(math.Log(float64(cl.k)))
	centres := linalg.NewDense(cl.k, cl.dims, nil)
	cost, tried, kept := slices.Repeat([]float64{math.Inf(1)}, n), make([]float64, n), make([]float64, n)
	for q := range cl.k {
		if q == 0 || ctx.Err() != nil {
			copy(centres.Row(q), cl.rows[rng.IntN(n)])
			if q == 0 {
				cl.lower(cost, cost, centres.Row(0))
			}
			continue
		}
		least := math.Inf(1)
		for range draws {
			centre := cl.rows[draw(cost, rng)]
			if total := cl.lower(tried, cost, centre); total < least {
				least, tried, kept = total, kept, tried
				copy(centres.Row(q), centre)
			}
		}
		cost, kept = kept, cost
	}
	return centres
}

// lower sets dst to what each point would cost with one more centre, and returns the sum.
func (cl *cloud) lower(dst, cost, centre []float64) (total float64) {
	for i, row := range cl.rows {
		dst[i] = min(cost[i], squared(row, centre))
		total += dst[i]
	}
	return total
}

// draw returns an index with probability in proportion to its weight.
func draw(weights []float64, rng *rand.Rand) int {
	left := 0.0
	for _, w := range weights {
		left += w
	}
	left *= rng.Float64()
	for i, w := range weights {
		if left -= w; left < 0 {
			return i
		}
	}
	return rng.IntN(len(weights))
}

// relocate moves the centre that is least missed to a point that is far from its
// own, at most the given number of times, and keeps each move that pays.
func (c *clustering) relocate(ctx context.Context, moves, patience int, rng *rand.Rand, pool *parallel.Pool) *clustering {
	for failures := 0; moves > 0 && failures < patience && c.k > 1 && c.squares > 0 && ctx.Err() == nil; moves-- {
		missed := make([]float64, c.k)
		c.measure(pool)
		for i, q := range c.labels {
			missed[q] += c.other[i]*c.other[i] - c.own[i]*c.own[i]
		}
		// After a failure the next centre gets its turn.
		for range failures % c.k {
			missed[slices.Index(missed, slices.Min(missed))] = math.Inf(1)
		}
		centres := c.centres.Clone()
		copy(centres.Row(slices.Index(missed, slices.Min(missed))), c.neediest(rng))
		next := c.around(centres, pool)
		if next.settle(ctx, roughGain, pool); next.squares < c.squares*(1-roughGain) {
			c, failures = next, 0
		} else {
			failures++
		}
	}
	return c
}

// neediest returns the point, of a few drawn, at which one more centre saves most.
func (c *clustering) neediest(rng *rand.Rand) (best []float64) {
	const draws = 8
	cost, tried, least := make([]float64, len(c.rows)), make([]float64, len(c.rows)), math.Inf(1)
	for i, q := range c.labels {
		cost[i] = squared(c.rows[i], c.centres.Row(int(q)))
	}
	for range draws {
		centre := c.rows[draw(cost, rng)]
		if total := c.lower(tried, cost, centre); total < least {
			best, least = centre, total
		}
	}
	return best
}

// Profile returns the sums of squares that it finds on a sample, indexed by k
// from 1 to most, or as far as it came before ctx ended. Each clustering grows
// from the last, so they never rise.
func Profile(ctx context.Context, points *linalg.Dense, most int, seed uint64, pool *parallel.Pool) []float64 {
	const fewest, usual, numbers, relocations = 600, 3000, 100_000, 3
	rng, all := rand.New(rand.NewPCG(seed, 0xe1b0)), cloudOf(points, problem.Rules{K: 1})
	sample := all.sample(max(min(numbers/all.dims, usual), fewest, 10*min(most, len(all.rows)/10+1)), rng)
	c := sample.labelled(make([]int32, len(sample.rows)))
	squares := []float64{0, c.squares}
	for k := 2; k <= most && ctx.Err() == nil; k++ {
		grown, centres := *sample, linalg.NewDense(k, all.dims, nil)
		grown.k = k
		for q := range k - 1 {
			copy(centres.Row(q), c.centres.Row(q))
		}
		copy(centres.Row(k-1), c.neediest(rng))
		c = grown.around(centres, pool)
		c.settle(ctx, roughGain, pool)
		c = c.relocate(ctx, relocations, 1, rng, pool)
		squares = append(squares, c.squares)
	}
	return squares
}
