package main

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const (
	// A cluster with this share of the nodes leaves little for the others to say.
	giantShare = 0.9
	// A column with this share of the variance decides the distances nearly alone.
	swampingShare = 0.95
)

// warnOfUselessClusters says when an answer may be near the best, and yet of no use.
func (j *job) warnOfUselessClusters(c *console) {
	res := j.result
	if c.quiet || res.K == 1 {
		return
	}
	if share := float64(res.Clusters[0].Size) / float64(len(res.Labels)); share >= giantShare {
		remedy := `"sdpcluster communities" or -min-size N keeps the others from being crumbs`
		if res.SumOfSquares != nil {
			remedy = "the others may be outliers, and -min-size N keeps them from having clusters of their own"
		} else if j.preset == communitiesPreset || j.options.MinSize > 1 {
			remedy = "a higher -min-size, or -max-size N, evens them out"
		}
		c.say("warning: one cluster holds %.0f%% of the %ss; %s", math.Floor(100*share), j.preset.noun(), remedy)
	}
	if j.source.isLinear() {
		return
	}
	if sizes := measure.ComponentSizes(measure.RowsOf(j.graph.Weights), len(res.Labels)); len(sizes) > res.K {
		isolated, beside := len(res.Labels), ""
		for _, size := range sizes {
			isolated -= size
		}
		if isolated > 0 {
			beside = " beside " + counted(isolated, "isolated node")
		}
		remedy := `a higher -k separates them, and "sdpcluster communities" or -min-size N keeps small ones from taking up clusters`
		if j.source.usesAffinity() {
			remedy = "a higher -k separates them, and more -neighbors joins them"
		} else if j.preset == communitiesPreset || j.options.MinSize > 1 {
			remedy = "a higher -k, with a lower -min-size, separates more of them"
		}
		fate := "share a cluster or stay unassigned"
		if j.options.AssignAll {
			fate = "share a cluster"
		}
		c.say("warning: the graph has %d components%s, more than k = %d, so some with no edge between them %s; %s", len(sizes), beside, res.K, fate, remedy)
	}
}

// warnOfScale says when one column of the points swamps the others.
func (j *job) warnOfScale(c *console) {
	points := j.source.points
	if points == nil || j.source.standardize || c.quiet {
		return
	}
	variances := columnVariances(points.Values)
	top, total, varying := slices.Index(variances, slices.Max(variances)), 0.0, 0
	for _, variance := range variances {
		if total += variance; variance > 0 {
			varying++
		}
	}
	if varying > 1 && top >= 0 && variances[top] >= swampingShare*total && !math.IsInf(total, 0) {
		c.say("warning: the column %q holds %.0f%% of the variance, so the others hardly count; -standardize gives each the same scale, and -drop leaves one out",
			points.Columns[top], math.Floor(100*variances[top]/total))
	}
}

// columnVariances uses Welford's update, so that a large offset costs no digits.
func columnVariances(points *linalg.Dense) []float64 {
	n, dims := points.Dims()
	means, variances := make([]float64, dims), make([]float64, dims)
	for i := range n {
		for col, x := range points.Row(i) {
			step := x - means[col]
			means[col] += step / float64(i+1)
			variances[col] += step * (x - means[col]) / float64(n)
		}
	}
	return variances
}
