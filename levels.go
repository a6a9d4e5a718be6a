package sdpcluster

import (
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/internal/problem/levels"
	"github.com/sdpcluster/sdpcluster/internal/solve"
)

// MaxLevels is the highest Options.Levels.
const MaxLevels = 100

// addLevels adds those that the options ask for.
func (req *request) addLevels(ctx context.Context, res *Result, opts Options) (err error) {
	if opts.Levels == 0 {
		return nil
	}
	whole := levels.Network{Weights: req.stated.Data, Arcs: opts.Arcs, Sides: opts.Sides, Links: req.stated.Links}
	res.Levels, err = whole.Nest(res.Labels, res.K, opts.Levels, func(inner levels.Network) ([]int32, int, error) {
		return req.divide(ctx, inner, opts)
	})
	return err
}

// divide searches a cluster under the outer call's limits. It stays whole if it has no room for two, or if time has run out.
func (req *request) divide(ctx context.Context, net levels.Network, outer Options) (labels []int32, k int, err error) {
	if n, _ := net.Weights.Dims(); n/2 < max(outer.MinSize, 1) || ctx.Err() != nil {
		return nil, 0, nil
	}
	var a *solve.Answer
	inner, err := newRequest(net.Weights, 0, nil, Options{
		Objective: outer.Objective, Resolution: outer.Resolution, Arcs: net.Arcs, Sides: net.Sides, Links: convertLinks[Link](net.Links),
		MinSize: outer.MinSize, MaxSize: outer.MaxSize, MinComponent: outer.MinComponent,
		Method: Quick, MaxMemory: outer.MaxMemory, Threads: outer.Threads, Seed: outer.Seed,
	})
	if err == nil {
		inner.settings.Deadline = req.settings.Deadline
		a, err = inner.cluster(ctx, nil)
	}
	switch err = publicError(err); {
	case errors.Is(err, ErrNotFound), errors.As(err, new(*InfeasibleError)):
		return nil, 0, nil
	case err != nil:
		return nil, 0, err
	case a.Status == solve.TimeLimit || a.Status == solve.Canceled:
		return nil, 0, nil
	}
	return a.Labels, len(a.Sizes), nil
}
