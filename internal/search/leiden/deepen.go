package leiden

import (
	"context"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A deep round nests so many levels of cores, and takes so many rounds on each.
const coreDepth, coreRounds = 2, 3

// Deepen returns connected clusters that are no worse than the given ones, for about the work of two searches.
//
// Rounds that go on from the best clustering soon find nothing more, as its large clusters
// hold their cores in place. So this clusters the cores from scratch, and keeps what is better in either.
func (net Network) Deepen(ctx context.Context, labels []int32, rng *rand.Rand, pool *parallel.Pool) []int32 {
	deeper := net.deepRound(ctx, labels, coreDepth, rng, pool)
	if ctx.Err() != nil {
		return net.Connected(deeper)
	}
	return deeper
}

func (net Network) deepRound(ctx context.Context, start []int32, depth int, rng *rand.Rand, pool *parallel.Pool) []int32 {
	if depth == 0 {
		return net.round(ctx, start, rng, pool)
	}
	better, other := net.runTwice(ctx, start, wholePasses, rng, pool)
	if ctx.Err() != nil {
		return better
	}
	cores, count := net.cores(better, other)
	coarse, err := net.contractUntil(ctx, cores, count)
	if err != nil {
		return better
	}
	var fresh []int32
	for range coreRounds {
		if fresh = coarse.deepRound(ctx, fresh, depth-1, rng, pool); ctx.Err() != nil {
			return better
		}
	}
	fresh = graph.Lower(fresh, cores)
	net.move(ctx, fresh, graph.VisitOrder(net.Len(), rng), mostVisits)
	if net.beats(fresh, better) {
		better, fresh = fresh, better
	}
	graph.Renumber(better, net.Len())
	return net.recombine(ctx, better, fresh, rng, pool)
}
