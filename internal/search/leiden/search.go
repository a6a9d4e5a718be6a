package leiden

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

const (
	// A start gets so many passes over the whole graph, and so many over the contraction.
	wholePasses, corePasses = 2, 3
	// A search reads about so many edges and nodes in all its rounds, but has at least one.
	searchElements = 500_000
	// It ends early after so many rounds that gain nothing.
	mostRounds, patience = 16, 4
)

// Search returns the best clustering of one round or, on a small network, of several.
// Its clusters are connected, and it is no worse than start, unless that is nil.
// If ctx ends, it quickly merges its clusters to a useful size.
func (net Network) Search(ctx context.Context, start []int32, seed uint64, pool *parallel.Pool) []int32 {
	rng := rand.New(rand.NewPCG(seed, 0x1e1de4))
	best := net.round(ctx, start, rng, pool)
	rounds := min(int(searchElements/graph.Elements(net.Len(), len(net.Cols))), mostRounds)
	for idle := 0; rounds > 1 && idle < patience && ctx.Err() == nil; rounds-- {
		next := net.round(ctx, best, rng, pool)
		if idle++; net.beats(next, best) {
			best, idle = next, 0
		}
	}
	if ctx.Err() != nil {
		return net.Connected(net.finishQuickly(ctx, best, rng))
	}
	return best
}

// Polish returns connected clusters that are no worse than the given ones, which may
// hold pairs that are kept apart. Goroutines may call it at once.
func (net Network) Polish(ctx context.Context, labels []int32, rng *rand.Rand) []int32 {
	if labels = net.passes(ctx, labels, wholePasses, rng); ctx.Err() != nil {
		// Only a whole sweep is sure to part them.
		net.move(context.WithoutCancel(ctx), labels, graph.Identity(net.Len()), 1)
	}
	return net.Connected(labels)
}

// round makes two runs side by side, and contracts their cores: the sets of nodes on which they
// agree. Searching among those can mend what each run has got wrong.
func (net Network) round(ctx context.Context, start []int32, rng *rand.Rand, pool *parallel.Pool) []int32 {
	better, other := net.runTwice(ctx, start, wholePasses, rng, pool)
	return net.recombine(ctx, better, other, rng, pool)
}

// cores returns the connected sets of nodes that both clusterings keep together.
func (net Network) cores(a, b []int32) (cores []int32, count int) {
	cells, _ := graph.Overlay(a, b)
	cores = net.Connected(cells)
	return cores, int(slices.Max(cores)) + 1
}

// recombine searches among the cores of two clusterings, and is no worse than the first.
// Its clusters are connected, unless ctx ends.
func (net Network) recombine(ctx context.Context, better, other []int32, rng *rand.Rand, pool *parallel.Pool) []int32 {
	if ctx.Err() != nil {
		return better
	}
	cores, count := net.cores(better, other)
	coarse, err := net.contractUntil(ctx, cores, count)
	if err != nil {
		return better
	}
	best, _ := coarse.runTwice(ctx, graph.Lift(better, cores, count), corePasses, rng, pool)
	if ctx.Err() != nil {
		return graph.Lower(best, cores)
	}
	// A core may have come apart from its cluster, and its nodes then find others.
	best = net.Connected(graph.Lower(best, cores))
	net.move(ctx, best, graph.VisitOrder(net.Len(), rng), mostVisits)
	return net.Connected(best)
}

// runTwice makes passes from start, and beside it from single nodes. So there are two runs on any
// number of threads. If ctx ends, the first counts as the better.
func (net Network) runTwice(ctx context.Context, start []int32, passes int, rng *rand.Rand, pool *parallel.Pool) (better, other []int32) {
	runs, seed := [2][]int32{start, nil}, rng.Uint64()
	pool.For(len(runs), func(at, _ int) {
		if runs[at] == nil {
			runs[at] = graph.Identity(net.Len())
		}
		runs[at] = net.passes(ctx, runs[at], passes, rand.New(rand.NewPCG(seed, uint64(at))))
	})
	if ctx.Err() == nil && net.beats(runs[1], runs[0]) {
		return runs[1], runs[0]
	}
	return runs[0], runs[1]
}

func (net Network) passes(ctx context.Context, labels []int32, count int, rng *rand.Rand) []int32 {
	labels = slices.Clone(labels)
	for done := 0; done < count && ctx.Err() == nil; done++ {
		labels = net.pass(ctx, labels, rng)
	}
	return labels
}

// beats reports whether a is better than b by more than rounding.
func (net Network) beats(a, b []int32) bool { return net.value(a) > net.value(b)*(1+tieShare) }
