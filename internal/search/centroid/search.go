// Package centroid does k-means on the points' own coordinates and masses, in memory that is
// linear in their number. Results depend on the seed, and not on the threads. Its phases are:
//
//  1. Seed several starts on a sample, by greedy k-means++ (Arthur and Vassilvitskii 2007).
//  2. Settle each by Lloyd's and Hartigan's moves, with Hamerly's bounds to spare distances.
//  3. Relocate centres from where they are least missed, and take the best start to all the
//     points.
//  4. In Deepen, run a genetic algorithm that crosses the centres of two clusterings.
//
// It also has the two bounds that need only coordinates: [Scatter], from the principal components,
// and [Separation], a certificate for clusters that lie far apart.
package centroid

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// The sample fixes each mean to about a tenth of its cluster's spread, or better.
	leastSample, samplePerCluster = 8000, 100
	// Starts and relocations share about this many multiplications for one pass
	// each: some tenths of a second in all.
	searchWork               = 2e8
	leastStarts, mostStarts  = 2, 8
	leastRelocations         = 2
	relocationsWithoutProfit = 4
	// A start outlasts a failed relocation for each so many centres, or for each pass that this work buys.
	centresPerFailure, patientWork = 8, 4e5
	// On the sample, moves stop once a pass gains less than this share; or the second, to tell close rivals apart.
	roughGain, fineGain = 1e-4, 1e-5
	// On all the points they go on to the end, or to this many passes.
	maxPasses = 300
)

// Memory returns about the most bytes that the package's functions hold at once.
func Memory(points, dims, k int) float64 {
	const bytesPerPoint, copiesOfCentres = 128, 4
	return float64(points)*(bytesPerPoint+8*float64(dims)) + 8*copiesOfCentres*mostStarts*float64(k)*float64(dims)
}

// Search returns labels that the rules allow, even if ctx has ended. The rules must allow some.
func Search(ctx context.Context, items geometry.Items, rules problem.Rules, seed uint64, pool *parallel.Pool) []int32 {
	repeats := repeatsOf(items, rules.K)
	if labels := repeats.exact(rules); labels != nil {
		return labels
	}
	if merged, ok := repeats.merged(items, rules); ok {
		return graph.Lower(Search(ctx, merged, rules, seed, pool), repeats.numbers)
	}
	if items.Sparse != nil {
		return searchSparse(ctx, items, rules, seed, pool)
	}
	all := newDataset(items, rules)
	bisected := sync.OnceValue(all.bisected)
	if !all.isBrief(1) {
		bisected() // It costs little beside such a search, and must be ready when ctx ends.
	}
	sample := all.sample(all.sampleSize(), rand.New(rand.NewPCG(seed, 0xce47)))
	best, relocations := sample.multistart(ctx, seed, pool)
	if best != nil && sample != all {
		best = all.around(all.grace(ctx, 1), best.centres, pool)
		// A sample misses the rare far points, which may deserve clusters of their own.
		if best != nil && all.least == 1 {
			best.settle(ctx, roughGain, pool)
			best = best.relocate(ctx, relocations, 1, rand.New(rand.NewPCG(seed, 0xfa7)), pool)
		}
	}
	if best == nil || best.finish(ctx, 0, pool) == nil {
		return bisected()
	}
	return best.labels
}

// multistart makes several starts, and tries harder with the best of them. It returns the
// winner, or nil if ctx ends too soon, and how many relocations each was allowed.
func (ds *dataset) multistart(ctx context.Context, seed uint64, pool *parallel.Pool) (best *clustering, relocations int) {
	passes := searchWork / ds.work()
	starts := make([]*clustering, int(min(max(passes/16, leastStarts), mostStarts)))
	relocations = int(min(max(passes/float64(len(starts)), leastRelocations), float64(2*ds.k)))
	patience := int(min(max(patientWork/ds.work(), float64(ds.k/centresPerFailure), 1), relocationsWithoutProfit))
	// Beside the exchanges that limits need, relocations cost little.
	if ds.limited() {
		patience = relocationsWithoutProfit
	}
	pool.For(len(starts), func(start, _ int) {
		if start == 0 || ctx.Err() == nil {
			starts[start] = ds.attempt(ctx, relocations, patience, start%2 == 1, rand.New(rand.NewPCG(seed, uint64(start))))
		}
	})
	starts = append(starts, ds.merged(ctx, rand.New(rand.NewPCG(seed, 0x3a4d)), pool))
	if starts = fittest(starts); len(starts) == 0 {
		return nil, 0
	}
	finalists := make([]*clustering, min(len(starts), leastStarts))
	pool.For(len(finalists), func(at, _ int) {
		alone, rng := parallel.NewPool(1), rand.New(rand.NewPCG(seed, uint64(mostStarts+at)))
		c := starts[at].relocate(ctx, relocations, relocationsWithoutProfit+ds.k/centresPerFailure, rng, alone)
		finalists[at] = c.finish(ctx, fineGain, alone)
	})
	return fittest(append(starts, finalists...))[0], relocations
}

func (ds *dataset) sampleSize() int {
	return max(leastSample, samplePerCluster*min(ds.k, ds.n/samplePerCluster+1))
}

// Rough returns k clusters from one start on one thread, for a caller that has
// moves of its own to finish the job; or nil if ctx ends first.
func Rough(ctx context.Context, items geometry.Items, k int, rng *rand.Rand) []int32 {
	const draws, enough = 4, 1e-2
	c := newDataset(items, problem.Rules{Objective: problem.Ratio(k, true)}).seed(ctx, draws, rng)
	if c == nil {
		return nil
	}
	c.settle(ctx, enough, parallel.NewPool(1))
	return c.labels
}

// Polish returns labels that are as good as the given ones or better. The rules must allow those.
func Polish(ctx context.Context, items geometry.Items, rules problem.Rules, labels []int32, pool *parallel.Pool) []int32 {
	if items.Sparse != nil {
		return settleSparse(ctx, items, rules, slices.Clone(labels), pool)
	}
	return newDataset(items, rules).labelled(slices.Clone(labels)).finish(ctx, 0, pool).labels
}

// Complete returns labels that the rules allow, from the means of some that may
// leave points out and clusters empty; or nil if ctx ends. It takes one thread.
func Complete(ctx context.Context, items geometry.Items, rules problem.Rules, partial []int32) []int32 {
	const relocations = 8
	if items.Sparse != nil {
		labels := Complete(ctx, sketch(ctx, items, partial, rules.K, 0), rules, partial)
		if labels == nil {
			return nil
		}
		return settleSparse(ctx, items, rules, labels, parallel.NewPool(1))
	}
	ds, groups, alone, rng := newDataset(items, rules), graph.GroupBy(partial, rules.K), parallel.NewPool(1), rand.New(rand.NewPCG(0, 0xc0))
	centres := ds.newCentres()
	for q := range centres {
		members := groups.Members(q)
		if len(members) == 0 {
			members = []int32{rng.Int32N(int32(ds.n))}
		}
		items.MeanOf(members).Round(centres[q])
	}
	c := ds.around(ctx, centres, alone)
	if c == nil {
		return nil
	}
	if !ds.limited() {
		c.settle(ctx, roughGain, alone)
		c = c.relocate(ctx, relocations, 1, rng, alone)
	}
	if c = c.finish(ctx, 0, alone); c == nil {
		return nil
	}
	return c.labels
}

// attempt is one start, on one thread. It seeks the best clusters without the size
// limits first, unless limitsFirst: those are not always near the best with them.
// It returns nil if ctx ends too soon.
func (ds *dataset) attempt(ctx context.Context, relocations, patience int, limitsFirst bool, rng *rand.Rand) *clustering {
	alone := parallel.NewPool(1)
	// However few the centres, seeding a wide table is too slow to outlast its context.
	c := ds.seed(ds.grace(ctx, briefCentres), 2+int(math.Log(float64(ds.k))), rng)
	if c == nil {
		centres := make([][]float64, ds.k)
		for q := range centres {
			centres[q] = ds.Points.Row(rng.IntN(ds.n))
		}
		if c = ds.around(ds.grace(ctx, 1), centres, alone); c == nil {
			return nil
		}
	}
	if !limitsFirst || !ds.limited() {
		c.settle(ctx, roughGain, alone)
		c = c.relocate(ctx, relocations, patience, rng, alone)
		if !ds.limited() {
			return c
		}
	}
	return c.finish(ctx, roughGain, alone)
}

// seed returns the clusters of greedy k-means++, or nil if ctx ends.
func (ds *dataset) seed(ctx context.Context, draws int, rng *rand.Rand) *clustering {
	first := rng.IntN(ds.n)
	if ds.Masses != nil {
		first = geometry.Draw(ds.Masses, rng)
	}
	seeding := ds.SeedAt(first)
	for range ds.k - 1 {
		if ctx.Err() != nil {
			return nil
		}
		seeding.AddBestOf(draws, rng)
		ds.charge(ds.n, 2*ds.distanceLooks())
	}
	return ds.labelled(seeding.Labels)
}

// relocate moves the centre that is least missed to a point that is far from its
// own, at most the given number of times, and keeps each move that pays.
func (c *clustering) relocate(ctx context.Context, moves, patience int, rng *rand.Rand, pool *parallel.Pool) *clustering {
	var missed []float64
	for failures := 0; moves > 0 && failures < patience && c.k > 1 && c.squares > 0; moves-- {
		// After a failure the next centre gets its turn.
		if failures%c.k == 0 {
			if !c.measure(ctx, pool) {
				break
			}
			missed = make([]float64, c.k)
			for i, q := range c.labels {
				missed[q] += c.regret(i)
			}
		}
		centres, spare := slices.Clone(c.centres), slices.Index(missed, slices.Min(missed))
		centres[spare], missed[spare] = c.bestNewCentre(rng), math.Inf(1)
		next := c.around(ctx, centres, pool)
		if next == nil {
			break
		}
		if next.settleBelow(ctx, c.squares, roughGain, pool); next.squares < c.squares*(1-roughGain) {
			c, failures = next, 0
		} else {
			failures++
		}
	}
	return c
}

// bestNewCentre returns the point, of a few drawn, at which one more centre saves most.
func (c *clustering) bestNewCentre(rng *rand.Rand) []float64 {
	const draws = 8
	c.charge(c.n, 3*c.distanceLooks())
	return c.Points.Row(c.SeedFrom(c.centres, c.labels).BestOf(draws, rng))
}

// Profile returns the sums of squares that it finds on a sample, indexed by k
// from 1 to most, or as far as it came before ctx ended. Each clustering grows
// from the last, so they never rise.
func Profile(ctx context.Context, items geometry.Items, most int, seed uint64, pool *parallel.Pool) []float64 {
	const fewest, usual, numbers, relocations = 600, 3000, 100_000, 3
	if items.Sparse != nil {
		return Profile(ctx, sketch(ctx, items, nil, most, seed), most, seed, pool)
	}
	rng, all := rand.New(rand.NewPCG(seed, 0xe1b0)), newDataset(items, problem.Rules{Objective: problem.Ratio(1, true)})
	sample := all.sample(max(min(numbers/all.dims, usual), fewest, 10*min(most, all.n/10+1)), rng)
	c := sample.labelled(make([]int32, sample.n))
	squares := []float64{0, c.squares}
	for k := 2; k <= most && ctx.Err() == nil; k++ {
		grown, centres := *sample, append(slices.Clip(c.centres), c.bestNewCentre(rng))
		grown.k = k
		if c = grown.around(ctx, centres, pool); c == nil {
			break
		}
		c.settle(ctx, roughGain, pool)
		c = c.relocate(ctx, relocations, 1, rng, pool)
		squares = append(squares, c.squares)
	}
	return squares
}
