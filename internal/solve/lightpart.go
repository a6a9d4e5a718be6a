package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/branchcut"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// solveLightPart returns the stage that deals with a few clusters that dwarf the rest, and so bring the
// whole within the tolerance whatever the rest are. It keeps those, and solves
// for the others as a problem of their own. Unless that is proved too, the gap
// is then measured on the light clusters alone.
func solveLightPart(r *run, again planner) stage {
	return func(ctx context.Context) error { return solveLight(ctx, r, again) }
}

func solveLight(ctx context.Context, r *run, again planner) error {
	if r.bound.Unique || !hasTime(ctx) && !r.optimal() {
		return nil
	}
	densities := r.src.Densities(r.best.Labels)
	heavy, light := splitByWeight(densities)
	if len(light) == 0 {
		return nil
	}
	nodes, start := lightNodes(r.best.Labels, heavy, light)
	part, rules, unit, err := r.src.Part(nodes, len(light))
	if part == nil {
		return err
	}
	set := r.set
	set.KeepDual, set.Claim, set.Progress, set.Resume, set.Shard = false, nil, nil, nil, branchcut.Shard{}
	found, err := solve(ctx, part, rules, start, set, again)
	if err != nil {
		return err
	}
	labels := slices.Clone(r.best.Labels)
	for a, q := range found.best.Labels {
		if labels[nodes[a]] = q; q != graph.Unassigned {
			labels[nodes[a]] = light[q]
		}
	}
	graph.Renumber(labels, r.src.K)
	r.offer(r.valued(labels))
	if !r.optimal() {
		return nil
	}
	r.status = Proved
	if !found.optimal() && !found.bound.Unique {
		unit *= found.src.Unit
		r.light = &lightPart{value: found.best.Value * unit, excess: (found.bound.Value - found.best.Value) * unit}
		if !r.optimal() {
			r.status = found.status
		}
	}
	return nil
}

// A lightPart is the net value of the light clusters, and by how much their own bound exceeds it.
type lightPart struct{ value, excess float64 }

// splitByWeight returns the fewest clusters that dwarf the others, and those others.
func splitByWeight(densities []float64) (heavy, light []int32) {
	order := make([]int32, len(densities))
	for q := range order {
		order[q] = int32(q)
	}
	size := func(q int32) float64 { return math.Abs(densities[q]) }
	slices.SortStableFunc(order, func(p, q int32) int { return cmp.Compare(size(q), size(p)) })
	cut, rest := len(order), 0.0
	for at := len(order) - 1; at > 0; at-- {
		if rest += size(order[at]); rest < lightShare*size(order[at-1]) {
			cut = at
		}
	}
	return order[:cut], order[cut:]
}

// lightNodes returns the nodes outside the heavy clusters, and their labels as
// places in light.
func lightNodes(labels, heavy, light []int32) (nodes, places []int32) {
	place, isHeavy := make([]int32, len(heavy)+len(light)), make([]bool, len(heavy)+len(light))
	for at, q := range light {
		place[q] = int32(at)
	}
	for _, q := range heavy {
		isHeavy[q] = true
	}
	for i, q := range labels {
		switch {
		case q == graph.Unassigned:
			nodes, places = append(nodes, int32(i)), append(places, q)
		case !isHeavy[q]:
			nodes, places = append(nodes, int32(i)), append(places, place[q])
		}
	}
	return nodes, places
}
