package solve

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search/connected"
)

// communities are those that modularity finds in an input, on demand. Every k starts from the same.
type communities struct {
	in     *problem.Input
	labels []int32
}

func (c *communities) find(ctx context.Context, set Settings) []int32 {
	if c.labels == nil {
		c.labels = connected.Communities(ctx, c.problem(set), set.Seed, parallel.NewPool(set.Threads))
	}
	return c.labels
}

func (c *communities) problem(set Settings) problem.Problem {
	return c.in.Pose(problem.Rules{Objective: problem.Ratio(c.in.Groups(), true)}, set.Threads).Problem
}

// searchConnected starts from connected clusters, and remembers the best clustering so far.
func (r *run) searchConnected(ctx context.Context) error {
	labels := connected.Search(ctx, r.src.Problem, r.set.communities.find(ctx, r.set), r.set.Seed, r.pool)
	if r.src.Allows(labels) == nil {
		r.offer(r.valued(labels))
	} else {
		r.offer(r.searcher.Adopt(ctx, labels))
	}
	r.whole = r.best
	return nil
}

// keepConnected goes back to that clustering, if a better one has more stray pieces and ends no work.
func (r *run) keepConnected(context.Context) error {
	if g := r.src.Graph(); !r.done() && r.whole.Labels != nil && !slices.Equal(r.best.Labels, r.whole.Labels) && connected.Strays(g, r.best.Labels) > connected.Strays(g, r.whole.Labels) {
		r.best, r.blur = r.whole, r.blurOf(r.whole)
	}
	return nil
}

func (r *run) lacksClustering(context.Context) bool { return r.best.Labels == nil }
