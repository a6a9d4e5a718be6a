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
func (s *ratioSearch) searchConnected(ctx context.Context) error {
	labels := connected.Search(ctx, s.src.Problem, s.set.communities.find(ctx, s.set), s.set.Seed, s.pool)
	if s.src.Allows(labels) == nil {
		s.offer(s.valued(labels))
	} else {
		s.offer(s.searcher.Adopt(ctx, labels))
	}
	s.connected = s.best
	return nil
}

// keepConnected goes back to that clustering, if a better one has more stray pieces and ends no work.
func (s *ratioSearch) keepConnected(context.Context) error {
	if s.connected.Labels == nil || s.done() || slices.Equal(s.best.Labels, s.connected.Labels) {
		return nil
	}
	if g := s.src.Graph(); connected.Strays(g, s.best.Labels) > connected.Strays(g, s.connected.Labels) {
		s.best, s.roundoff = s.connected, s.roundoffOf(s.connected)
	}
	return nil
}
