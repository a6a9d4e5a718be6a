package sdpcluster

import (
	"context"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Warning says why a result may be near the best, and yet of no use. Its field
// Message is a sentence that names what helps. Its field Kind is one of these, and
// later releases may add more:
//
//	"giant_cluster"    one cluster holds 90% of the nodes
//	"many_components"  the graph has more components than there are clusters
//	"many_unassigned"  over a fifth of the nodes are in no cluster
//	"no_communities"   the network has no more modularity than chance gives
//	"dominant_column"  one column holds 95% of the points' variance
//	"few_distinct_points"  k is above the number of distinct points
//	"far_rows"         a few far points have taken a cluster for themselves
//	"nothing_to_divide"  the work left for the shards is all one piece
//	"start_repaired"   the labels of Options.Init broke a size limit or a link
//	"ignored_option"   a field of Options was set, and does not apply to this call
type Warning = warning.Warning

// inputWarnings are those that hold whoever made the clusters.
func inputWarnings(w linalg.Matrix, opts Options) []Warning {
	points, dense := w.(*linalg.Dense)
	if opts.Input != KMeansPoints || !dense {
		return nil
	}
	return warning.OfScale(points)
}

// warnings are those for clusters that the library has found. The deadline may be zero.
func (r *Result) warnings(ctx context.Context, deadline time.Time, w linalg.Matrix, opts Options) []Warning {
	if !deadline.IsZero() {
		opts.TimeLimit = max(time.Until(deadline), 1)
	}
	c := warning.Clustering{
		Data: w, Masses: r.Masses, Labels: r.Labels, Centers: r.Centers,
		KMeans: opts.Input != Weights, Normalized: opts.Objective == Normalized, AssignAll: opts.AssignAll, HasMinSize: opts.hasMinSize(),
		CutShort: r.wasCutShort(),
	}
	for _, cluster := range r.Clusters {
		c.Sizes = append(c.Sizes, cluster.Size)
	}
	if c.KMeans {
		c.SumOfSquares = r.SumOfSquares.Value
	}
	all := slices.Concat(inputWarnings(w, opts), warning.OfUnassigned(c), r.warnOfChance(ctx, w, opts))
	if opts.Objective.takes(optionK) {
		all = append(all, warning.OfK(c)...)
	}
	return all
}

func (o Options) warnOfRepairs(w linalg.Matrix) []Warning {
	if o.Init == nil {
		return nil
	}
	labels, k := denseLabels(o.Init)
	return warning.OfRepairs(o.statement(w), o.MinComponent, labels, k)
}

// warnOfChance is for those who seek communities.
func (r *Result) warnOfChance(ctx context.Context, w linalg.Matrix, opts Options) []Warning {
	if !opts.Connected && (opts.Objective != NewmanModularity || opts.resolution() != 1 || opts.Arcs != nil || opts.Sides != nil) || r.wasCutShort() {
		return nil
	}
	found := warning.OfChance(w, convertInts[int32](r.Labels), r.K)
	if restricted := opts.Connected || len(opts.Links) > 0 || opts.hasMinSize() || opts.MaxSize > 0 || opts.Init != nil; found == nil || !restricted {
		return found
	}
	// Other clusters may have more.
	best, err := Modularity(ctx, w, Options{Method: Quick, Seed: opts.Seed, Threads: opts.Threads, MaxMemory: opts.MaxMemory, TimeLimit: opts.TimeLimit})
	if err != nil {
		return nil
	}
	return best.Warnings
}

// wasCutShort reports whether there is no time for a warning that reads the network again.
func (r *Result) wasCutShort() bool { return r.Status == TimeLimit || r.Status == Canceled }

func (o Options) hasMinSize() bool { return o.AutoMinSize || o.MinSize > 1 }
