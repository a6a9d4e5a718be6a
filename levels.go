package sdpcluster

import (
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// MaxLevels is the highest Options.Levels.
const MaxLevels = 100

// addLevels adds those that the options ask for.
func (req *request) addLevels(ctx context.Context, res *Result, w linalg.Matrix, opts Options) error {
	if opts.Levels == 0 {
		return nil
	}
	res.Levels = [][]int{res.Labels}
	for labels, k := res.Labels, res.K; len(res.Levels) < opts.Levels; {
		next, count := make([]int, len(labels)), 0
		for _, inner := range innerNetworks(w, convertInts[int32](labels), k, opts) {
			own, clusters, err := inner.divide(ctx, req.settings)
			if err != nil {
				return err
			}
			for at, i := range inner.nodes {
				next[i] = count + int(own[at])
			}
			count += clusters
		}
		labels, k, res.Levels = next, count, append(res.Levels, next)
	}
	return nil
}

// An innerNetwork is a cluster, with the edges, directions and links that lie within it.
type innerNetwork struct {
	nodes []int32
	edges []linalg.Entry
	opts  Options
}

func innerNetworks(w linalg.Matrix, labels []int32, k int, opts Options) []innerNetwork {
	networks, clusters, place := make([]innerNetwork, k), graph.GroupBy(labels, k), make([]int, len(labels))
	for q := range networks {
		inner := &networks[q]
		inner.nodes, inner.opts = clusters.Members(q), Options{
			Objective: opts.Objective, Resolution: opts.Resolution, MinSize: opts.MinSize, MaxSize: opts.MaxSize, MinComponent: opts.MinComponent,
			Method: Quick, MaxMemory: opts.MaxMemory, Threads: opts.Threads, Seed: opts.Seed,
		}
		for at, i := range inner.nodes {
			if place[i] = at; opts.Sides != nil {
				inner.opts.Sides = append(inner.opts.Sides, opts.Sides[i])
			}
		}
	}
	rows := measure.RowsOf(w)
	for i, q := range labels {
		cols, weights := rows.Row(i)
		for e, j := range cols {
			if int(j) <= i && labels[j] == q && weights[e] != 0 {
				networks[q].edges = append(networks[q].edges, linalg.Entry{Row: place[i], Col: place[j], Value: weights[e]})
			}
		}
	}
	for _, arc := range opts.Arcs {
		if q := labels[arc.Row]; q == labels[arc.Col] {
			networks[q].opts.Arcs = append(networks[q].opts.Arcs, linalg.Entry{Row: place[arc.Row], Col: place[arc.Col], Value: arc.Value})
		}
	}
	for _, l := range opts.Links {
		if q := labels[l.A]; q == labels[l.B] {
			networks[q].opts.Links = append(networks[q].opts.Links, Link{A: place[l.A], B: place[l.B]})
		}
	}
	return networks
}

// divide returns the network's clusters. It stays whole if it has no edge or no room for two, or if time has run out.
func (inner innerNetwork) divide(ctx context.Context, outer solve.Settings) (labels []int32, k int, err error) {
	whole := make([]int32, len(inner.nodes))
	if len(inner.edges) == 0 || len(whole)/2 < max(inner.opts.MinSize, 1) || ctx.Err() != nil {
		return whole, 1, nil
	}
	w, err := linalg.NewSparse(len(whole), inner.edges)
	if err != nil {
		return nil, 0, err
	}
	var a *solve.Answer
	req, err := newRequest(w, 0, nil, inner.opts)
	if err == nil {
		req.settings.Deadline = outer.Deadline
		a, err = req.cluster(ctx, nil)
	}
	switch err = publicError(err); {
	case errors.Is(err, ErrNotFound), errors.As(err, new(*InfeasibleError)):
		return whole, 1, nil
	case err != nil:
		return nil, 0, err
	case a.Status == solve.TimeLimit || a.Status == solve.Canceled:
		return whole, 1, nil
	}
	return a.Labels, len(a.Sizes), nil
}
