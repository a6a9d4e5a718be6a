package centroid

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// The population lives on this many points at most, unless k needs more.
	deepSample = 30_000
	// The sample shrinks until the work buys amplePasses over it. If it cannot buy fewestPasses, there
	// is no population. A pass under size limits counts as exchangePasses.
	amplePasses, fewestPasses, exchangePasses = 1000, 100, 10
	// It has this many members, and each generation adds so many, made side by side.
	populationSize, generationSize = 16, 4
	// The work is at most that of so many passes, or this much: about two seconds.
	deepPasses, mostDeepWork = 40_000, 1.4e10
	// Starts may agree by chance, so it is at least this much for each number in the table, within limits.
	workPerNumber, leastDeepWork, convincingWork = 3e4, 2e8, 3e9
	// Sums of squares within this share agree, and within the next are too alike to keep both.
	agreement, sameness = 1e-4, 3e-5
	// A fresh start ends after this many relocations in a row have failed.
	freshPatience = 2
	// The search ends after this many generations without profit, for each centre.
	patiencePerCentre = 3
)

// Deepen searches harder than Search, and returns labels that are as good as the
// given ones or better. The rules must allow those.
//
// Fresh starts join the given clustering in a small population. Pairs of members then
// have children, which replace the worst members. It ends once most starts agree with
// the best, or children stop gaining, or the work is spent.
func Deepen(ctx context.Context, items geometry.Items, rules problem.Rules, labels []int32, seed uint64, pool *parallel.Pool) []int32 {
	repeats := repeatsOf(items, rules.K)
	if merged, ok := repeats.merged(items, rules); ok {
		// Given labels may part equal points, and are then no clustering of the merged ones.
		if own := graph.Lower(labels, repeats.firsts); slices.Equal(graph.Lower(own, repeats.numbers), labels) {
			return graph.Lower(Deepen(ctx, merged, rules, own, seed, pool), repeats.numbers)
		}
	}
	if items.Sparse != nil {
		return deepenSparse(ctx, items, rules, labels, seed, pool)
	}
	all, rng := newDataset(items, rules), rand.New(rand.NewPCG(seed, 0xdee9))
	best := all.labelled(slices.Clone(labels))
	if all.k == 1 || best.squares == 0 {
		return best.labels
	}
	// Where a sample is too dear for a generation, the given clustering is only settled.
	winner := best
	if size := max(all.sampleSize(), int(min(all.affordable(amplePasses), deepSample))); float64(min(size, all.n)) <= all.affordable(fewestPasses) {
		sample := best.coreset(size, rng)
		if given := sample.adopt(ctx, best, pool); given != nil {
			winner = sample.evolve(ctx, given, rng, pool)
		}
	}
	if c := all.adopt(ctx, winner, pool); c != nil && c.squares < best.squares {
		best = c
	}
	return best.labels
}

// affordable returns on how many points the most work buys so many passes.
func (ds *dataset) affordable(passes float64) float64 {
	if ds.limited() {
		passes *= exchangePasses
	}
	return mostDeepWork / passes / ds.work() * float64(ds.n)
}

// adopt returns what c settles into on this dataset, for no more than the most work; or nil if that is too little.
func (ds *dataset) adopt(ctx context.Context, c *clustering, pool *parallel.Pool) *clustering {
	ctx = ds.within(ctx, mostDeepWork)
	if c.dataset == ds {
		return ds.labelled(slices.Clone(c.labels)).finish(ctx, 0, pool)
	}
	if c = ds.around(ctx, c.centres, pool); c == nil {
		return nil
	}
	return c.finish(ctx, 0, pool)
}

// evolve returns the best of the given clustering, fresh starts and their descendants.
func (ds *dataset) evolve(ctx context.Context, given *clustering, rng *rand.Rand, pool *parallel.Pool) *clustering {
	population, before := []*clustering{given}, ds.spent.Load()
	spent := func() float64 { return float64(ds.spent.Load() - before) }
	leastWork := min(max(workPerNumber*float64(ds.n)*float64(ds.dims), leastDeepWork), convincingWork)
	budget, agreeing := min(max(deepPasses*ds.work(), leastWork), mostDeepWork), 0
	relocations := int(min(budget/ds.work()/fewestPasses, float64(ds.k)))
	for born, stale := 0, 0; spent() < budget && ctx.Err() == nil; born += generationSize {
		// Children need parents that differ.
		fresh := born < populationSize-generationSize || len(population) < generationSize
		children, seed, least := make([]*clustering, generationSize), rng.Uint64(), population[0].squares
		pool.For(generationSize, func(child, _ int) {
			rng, alone := rand.New(rand.NewPCG(seed, uint64(child))), parallel.NewPool(1)
			var c *clustering
			if fresh {
				c = ds.attempt(ctx, relocations, freshPatience, child%2 == 1, rng)
			} else {
				parents := rng.Perm(len(population))
				c = population[min(parents[0], parents[1])].cross(ctx, population[parents[2]], rng)
			}
			// Only a rival to the best is worth settling to the end.
			if c != nil && c.squares < least*(1+10*agreement) {
				c.finish(ctx, 0, alone)
			}
			children[child] = c
		})
		population = fittest(append(population, children...))
		if stale++; population[0].squares < least*(1-agreement/10) {
			stale, agreeing = 0, 0
		}
		for _, c := range children {
			if fresh && c != nil && c.squares <= population[0].squares*(1+agreement) {
				agreeing++
			}
		}
		if (2*agreeing > born+generationSize || stale >= patiencePerCentre*ds.k) && spent() >= leastWork {
			break
		}
	}
	return population[0]
}

// fittest returns the best few clusterings that differ, the best first.
func fittest(population []*clustering) []*clustering {
	population = slices.DeleteFunc(population, func(c *clustering) bool { return c == nil })
	slices.SortStableFunc(population, func(a, b *clustering) int { return cmp.Compare(a.squares, b.squares) })
	population = slices.CompactFunc(population, func(a, b *clustering) bool { return math.Abs(a.squares-b.squares) <= sameness*a.squares })
	return population[:min(len(population), populationSize)]
}

// cross matches each centre of c with a near one of its mate, the closest pairs first, and takes
// one of each pair. As a mutation, it may then move one centre to the point where it saves most,
// or to any point: the former lie in the tails, and miss better cuts through the bulk. It returns
// nil if ctx ends too soon.
func (c *clustering) cross(ctx context.Context, mate *clustering, rng *rand.Rand) *clustering {
	centres, unmatched, alone := slices.Clone(c.centres), geometry.SitesAt(mate.centres), parallel.NewPool(1)
	scratch, nowhere := unmatched.Scratch(), slices.Repeat([]float64{math.Inf(1)}, c.dims)
	c.chargeMeasures(2 * c.k)
	order, apart := rng.Perm(c.k), make([]float64, c.k)
	for q, centre := range centres {
		apart[q] = unmatched.Measure(scratch, centre, -1)
	}
	slices.SortFunc(order, func(p, q int) int { return cmp.Compare(apart[p], apart[q]) })
	for _, q := range order {
		match := unmatched.Nearest(scratch, centres[q])
		if unmatched.Move(int(match), nowhere); rng.IntN(2) == 0 {
			centres[q] = mate.centres[match]
		}
	}
	switch q := rng.IntN(c.k); rng.IntN(3) {
	case 0:
		centres[q] = c.bestNewCentre(rng)
	case 1:
		centres[q] = c.Points.Row(rng.IntN(c.n))
	}
	child := c.around(ctx, centres, alone)
	if child == nil {
		return nil
	}
	return child.finish(ctx, fineGain, alone)
}
