package leiden

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// grace is how long a search goes on after its context has ended. It is timed, as an
// interruption is: the cost of an edge varies severalfold with the order of the nodes.
const grace = 300 * time.Millisecond

// finishQuickly finishes the clusters of a search that was cut short, which may still be tiny.
// As Louvain does, it merges them level by level, but with one sweep on each.
func (net Network) finishQuickly(ctx context.Context, labels []int32, rng *rand.Rand) []int32 {
	groups, count := labels, graph.Renumber(labels, net.Len())
	if areLarge(labels, count) {
		return labels
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	for {
		if count < net.Len() {
			var err error
			if net, err = net.contractUntil(ctx, groups, count); err != nil {
				return labels
			}
		}
		groups = graph.Identity(count)
		net.move(ctx, groups, scramble(graph.VisitOrder(count, rng), rng), 1)
		count = graph.Renumber(groups, count)
		if labels = graph.Lower(groups, labels); count >= net.Len()-net.Len()/stalledShare {
			return labels
		}
	}
}

// areLarge reports whether so few nodes are in small clusters that merging is not worth the wait.
func areLarge(labels []int32, count int) bool {
	const largeSize, fewShare = 200, 10
	sizes, inSmall := make([]int, count), 0
	for _, q := range labels {
		sizes[q]++
	}
	for _, size := range sizes {
		if size < largeSize {
			inSmall += size
		}
	}
	return inSmall < len(labels)/fewShare
}
