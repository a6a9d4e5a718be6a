package sdpcluster

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/internal/wording"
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
	all := append(inputWarnings(w, opts), r.warnOfUnassigned(opts)...)
	if all = append(all, r.warnOfChance(ctx, w, opts)...); r.K > 1 && opts.Objective.takes(optionK) {
		all = append(append(all, r.warnOfGiant(opts)...), r.warnOfComponents(w, opts)...)
		all = append(append(all, r.warnOfRepeats(w, opts)...), r.warnOfFarRows()...)
	}
	return all
}

// warnOfChance is for those who seek communities. A search finds some in any sparse network.
func (r *Result) warnOfChance(ctx context.Context, w linalg.Matrix, opts Options) []Warning {
	if !opts.Connected && (opts.Objective != NewmanModularity || opts.resolution() != 1 || opts.Arcs != nil || opts.Sides != nil) || r.wasCutShort() {
		return nil
	}
	rows := measure.RowsOf(w)
	found, chance := measure.CutsOf(rows, convertInts[int32](r.Labels), r.K).Modularity(), measure.ChanceModularity(rows, len(r.Labels))
	// A network that falls apart this plainly is worth splitting, even if chance would do as much.
	const plainly = 0.6
	if !(found <= min(chance+1e-12, plainly)) {
		return nil
	}
	if opts.Connected || len(opts.Links) > 0 || opts.hasMinSize() || opts.MaxSize > 0 || opts.Init != nil { // Other clusters may have more.
		best, err := Modularity(ctx, w, Options{Method: Quick, Seed: opts.Seed, Threads: opts.Threads, MaxMemory: opts.MaxMemory, TimeLimit: opts.TimeLimit})
		if err != nil {
			return nil
		}
		return best.Warnings
	}
	return []Warning{warning.New(warning.NoCommunities, "the network shows no communities: the best modularity found, %.2f, is within what chance gives a network with these degrees", max(found, 0))}
}

// wasCutShort reports whether there is no time for a warning that reads the network again.
func (r *Result) wasCutShort() bool { return r.Status == TimeLimit || r.Status == Canceled }

func (o Options) hasMinSize() bool { return o.AutoMinSize || o.MinSize > 1 }

func (r *Result) warnOfUnassigned(opts Options) []Warning {
	left, n := len(r.Labels), len(r.Labels)
	for _, cluster := range r.Clusters {
		left -= cluster.Size
	}
	if left <= n/5 {
		return nil
	}
	remedy := "%v suits uneven degrees, and %v places every node"
	if opts.Objective == Normalized {
		remedy = "even under %v, only %v places every node"
	}
	return []Warning{warning.New(warning.ManyUnassigned, "%.0f%% of the nodes are unassigned; "+remedy,
		100*float64(left)/float64(n), wording.Normalized, wording.AssignAll)}
}

func (r *Result) warnOfGiant(opts Options) []Warning {
	const giantShare = 0.9
	share := float64(r.Clusters[0].Size) / float64(len(r.Labels))
	if share < giantShare {
		return nil
	}
	remedy, options := "nodes; %v or %v keeps the others from being crumbs", []any{wording.Communities, wording.SomeMinSize}
	if r.SumOfSquares != nil {
		remedy, options = "points; the others may be outliers, and %v keeps them from having clusters of their own", []any{wording.SomeMinSize}
	} else if opts.hasMinSize() {
		remedy, options = "nodes; a higher %v, or %v, evens them out", []any{wording.MinSize, wording.SomeMaxSize}
	}
	return []Warning{warning.New(warning.GiantCluster, fmt.Sprintf("one cluster holds %.0f%%%% of the ", math.Floor(100*share))+remedy, options...)}
}

// warnOfFarRows looks for clusters of a few points, far from every larger one.
func (r *Result) warnOfFarRows() []Warning {
	// A few are at most 5, or one in 200, with a fifth of an even share of the mass. Far is three times a point's usual distance.
	const few, fewShare, lightness, farSquared = 5, 200, 5, 9
	if r.Centers == nil {
		return nil
	}
	masses, total := make([]float64, r.K), 0.0
	for i, q := range r.Labels {
		masses[q], total = masses[q]+r.Masses[i], total+r.Masses[i]
	}
	isSmall := func(q int) bool {
		return r.Clusters[q].Size <= max(few, len(r.Labels)/fewShare) && masses[q] <= total/float64(lightness*r.K)
	}
	var small []int
	var others [][]float64
	for q, center := range r.Centers {
		if isSmall(q) {
			small = append(small, q)
		} else {
			others = append(others, center)
		}
	}
	// With so many small clusters, they are what was asked for.
	const mostMultiplications = 2e8
	if float64(len(small))*float64(len(others))*float64(len(r.Centers[0])+4) > mostMultiplications {
		return nil
	}
	rows, clusters, first := 0, 0, 0
	for _, q := range small {
		if !slices.ContainsFunc(others, func(other []float64) bool {
			return geometry.SquaredDistance(r.Centers[q], other) <= farSquared*r.SumOfSquares.Value/total
		}) {
			rows, clusters, first = rows+r.Clusters[q].Size, clusters+1, q
		}
	}
	if rows == 0 {
		return nil
	}
	row, remedy := wording.Row(slices.Index(r.Labels, first)), "; check for errors, or raise %v, or set %v"
	if rows == 1 {
		return []Warning{warning.New(warning.FarRows, "%v lies far from the rest, and has taken a cluster for itself"+remedy, row, wording.K, wording.SomeMinSize)}
	}
	return []Warning{warning.New(warning.FarRows, "%d far rows, such as %v, have taken %d of the %d clusters for themselves"+remedy, rows, row, clusters, r.K, wording.K, wording.SomeMinSize)}
}

func (r *Result) warnOfRepeats(w linalg.Matrix, opts Options) []Warning {
	if opts.Input == Weights {
		return nil
	}
	// Equal points have equal rows of distances too. Those of weight 0 do not count.
	rows, weightless := geometry.Of(w, r.Masses), 0
	for _, mass := range r.Masses {
		if mass == 0 {
			weightless++
		}
	}
	numbers, firsts := rows.Distinct(r.K + weightless)
	distinct := len(slices.DeleteFunc(rows.MassesBy(numbers, len(firsts)), func(mass float64) bool { return mass == 0 }))
	if numbers == nil || distinct >= r.K {
		return nil
	}
	return []Warning{warning.New(warning.FewDistinct, "k is %d, but the distinct points number only %d, so equal points were put apart; a lower %v keeps them together", r.K, distinct, wording.K)}
}

func (r *Result) warnOfComponents(w linalg.Matrix, opts Options) []Warning {
	if opts.Input != Weights || r.wasCutShort() {
		return nil
	}
	sizes, isolated := measure.ComponentSizes(measure.RowsOf(w), len(r.Labels)), len(r.Labels)
	if len(sizes) <= r.K {
		return nil
	}
	for _, size := range sizes {
		isolated -= size
	}
	beside, fate := "", "share a cluster"
	if isolated == 1 {
		beside = " beside 1 isolated node"
	} else if isolated > 1 {
		beside = fmt.Sprintf(" beside %d isolated nodes", isolated)
	}
	if !opts.AssignAll {
		fate += " or stay unassigned"
	}
	remedy, options := "a higher %v separates them, and %v or %v keeps small ones from taking up clusters", []any{wording.K, wording.Communities, wording.SomeMinSize}
	if opts.hasMinSize() {
		remedy, options = "a higher %v, with a lower %v, separates more of them", []any{wording.K, wording.MinSize}
	}
	found := fmt.Sprintf("the graph has %d components%s, more than k = %d, so some with no edge between them %s; ", len(sizes), beside, r.K, fate)
	return []Warning{warning.New(warning.ManyComponents, found+remedy, options...)}
}
