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
)

const (
	// The population lives on this many points at most, unless k needs more.
	deepSample = 30_000
	// It has this many members, and gains a brood at a time, side by side.
	populationSize, brood = 10, 4
	// The work is at most that of so many passes, or this much: about two seconds.
	deepPasses, mostDeepWork = 20_000, 1.4e10
	// It is at least this much, or so much for each number in the table: starts may agree by chance.
	leastDeepWork, workPerNumber = 2e8, 1.5e4
	// Sums of squares within this share agree, and within the next are taken for one clustering.
	agreement, sameness = 1e-4, 1e-10
	// The search ends after this many broods without profit, for each centre.
	patiencePerCentre = 2
)

// Deepen searches harder than Search, and returns labels that are as good as the
// given ones or better. The rules must allow those.
//
// Fresh starts join the given clustering in a small population. Unless they agree
// with it, pairs of members then have children, which replace the worst members.
func Deepen(ctx context.Context, items geometry.Items, rules problem.Rules, labels []int32, seed uint64, pool *parallel.Pool) []int32 {
	all, rng := cloudOf(items, rules), rand.New(rand.NewPCG(seed, 0xdee9))
	best := all.labelled(slices.Clone(labels))
	if all.k == 1 || best.squares == 0 {
		return best.labels
	}
	sample := all.sample(max(deepSample, all.sampleSize()), rng)
	founder := best.carried(ctx, sample, pool)
	if founder == nil {
		return best.labels
	}
	if c := sample.evolve(ctx, founder, rng, pool).carried(ctx, all, pool); c != nil && c.squares < best.squares {
		best = c
	}
	return best.labels
}

// carried returns the clustering that c's centres settle into on a cloud, or nil if ctx ends too soon.
func (c *clustering) carried(ctx context.Context, to *cloud, pool *parallel.Pool) *clustering {
	if c.cloud != to {
		c = to.around(ctx, c.centres, pool)
	} else {
		c = to.labelled(slices.Clone(c.labels))
	}
	if c == nil {
		return nil
	}
	return c.finish(ctx, 0, pool)
}

// evolve returns the best of the founder, fresh starts and their descendants.
func (cl *cloud) evolve(ctx context.Context, founder *clustering, rng *rand.Rand, pool *parallel.Pool) *clustering {
	population, before := []*clustering{founder}, cl.spent.Load()
	spent := func() float64 { return float64(cl.spent.Load() - before) }
	leastWork := max(leastDeepWork, workPerNumber*float64(cl.n)*float64(cl.dims))
	budget, agreeing := min(max(deepPasses*cl.work(), leastWork), mostDeepWork), 0
	for born, stale := 0, 0; spent() < budget && ctx.Err() == nil; born += brood {
		fresh := born < populationSize-brood || len(population) < brood
		children, seed, least := make([]*clustering, brood), rng.Uint64(), population[0].squares
		pool.For(brood, func(child, _ int) {
			rng, alone := rand.New(rand.NewPCG(seed, uint64(child))), parallel.NewPool(1)
			var c *clustering
			if fresh {
				c = cl.attempt(ctx, cl.k, 2, child%2 == 1, rng)
			} else {
				parents := rng.Perm(len(population))
				c = population[min(parents[0], parents[1])].cross(ctx, population[parents[2]], rng)
			}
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
		if (2*agreeing > born+brood || stale >= patiencePerCentre*cl.k) && spent() >= leastWork {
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

// cross matches each centre of c with a near one of its mate, takes one of each
// pair, and swaps one for a point. It returns nil if ctx ends too soon.
func (c *clustering) cross(ctx context.Context, mate *clustering, rng *rand.Rand) *clustering {
	centres, unmatched, alone := slices.Clone(c.centres), geometry.SitesAt(mate.centres), parallel.NewPool(1)
	scratch, nowhere := unmatched.Scratch(), slices.Repeat([]float64{math.Inf(1)}, c.dims)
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
		centres[q] = c.neediest(rng)
	case 1:
		centres[q] = between(centres[q], c.Points.Row(rng.IntN(c.n)), rng.Float64())
	}
	child := c.around(ctx, centres, alone)
	if child == nil {
		return nil
	}
	return child.finish(ctx, fineGain, alone)
}

// between returns the point that lies the given share of the way from a to b.
func between(a, b []float64, share float64) []float64 {
	point := make([]float64, len(a))
	for j, x := range a {
		point[j] = x + share*(b[j]-x)
	}
	return point
}
