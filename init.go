package sdpcluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/warning"
)

var errInitIsForCluster = errors.New("start labels are for one clustering, so Options.Init needs Cluster with one k and one resolution")

func (o Options) checkInit() error {
	switch {
	case o.Init == nil:
	case o.resumes():
		return errors.New("both Init and Resume are set; each decides the start, so give one")
	case !slices.ContainsFunc(o.Init, func(label int) bool { return label >= 0 }):
		return errors.New("the start labels in Options.Init put no node in a cluster")
	}
	return nil
}

// cluster solves the problem, from the given labels of all the nodes unless they are nil.
func (req *request) cluster(ctx context.Context, init []int) (*solve.Answer, error) {
	if init == nil {
		return solve.Cluster(ctx, req.input, req.rules, req.settings)
	}
	n, z := req.input.Len(), req.weightless
	if z != nil {
		n = z.all.Len()
	}
	if len(init) != n {
		return nil, fmt.Errorf("there are %d start labels for %d nodes", len(init), n)
	}
	if z != nil {
		all := init
		init = nil
		for _, i := range z.kept {
			init = append(init, all[i])
		}
	}
	start, _ := denseLabels(init)
	return solve.Recluster(ctx, req.input, req.rules, start, req.settings)
}

// warnOfRepairs names the kinds of rule that the start labels break.
func (o Options) warnOfRepairs() (warnings []Warning) {
	labels, k := denseLabels(o.Init)
	if k == 0 {
		return nil
	}
	warn := func(count int, what string) {
		if count > 0 {
			warnings = append(warnings, warning.New(warning.StartRepaired, "the start labels were repaired, as %s: %d", what, count))
		}
	}
	clusters, links, sizes := graph.GroupBy(labels, k), 0, 0
	for _, l := range o.Links {
		if a, b := labels[l.A], labels[l.B]; min(a, b) >= 0 && (a == b) == l.Apart {
			links++
		}
	}
	for q := range k {
		if size := len(clusters.Members(q)); size < o.MinSize && size >= o.MinComponent || o.MaxSize > 0 && size > o.MaxSize {
			sizes++
		}
	}
	warn(links, "they break links")
	warn(sizes, "they have clusters outside the size limits")
	return warnings
}

// keepNumbers gives each cluster the number of the start's cluster with which it shares most
// nodes, if that is free and below K. The others take the numbers left, largest first.
func (r *Result) keepNumbers(init []int) {
	if init == nil {
		return
	}
	overlaps := measure.Cross(r.Labels, init).Cells
	slices.SortStableFunc(overlaps, func(a, b measure.Cell) int { return cmp.Compare(b.Nodes, a.Nodes) })
	number, taken := slices.Repeat([]int{Unassigned}, r.K), make([]bool, r.K)
	for _, o := range overlaps {
		if o.A >= 0 && o.B >= 0 && o.B < r.K && number[o.A] == Unassigned && !taken[o.B] {
			number[o.A], taken[o.B] = o.B, true
		}
	}
	free, clusters, centers := 0, slices.Clone(r.Clusters), slices.Clone(r.Centers)
	for q := range number {
		for ; number[q] == Unassigned; free++ {
			if !taken[free] {
				number[q] = free
			}
		}
		if r.Clusters[number[q]] = clusters[q]; centers != nil {
			r.Centers[number[q]] = centers[q]
		}
	}
	for i, q := range r.Labels {
		if q != Unassigned {
			r.Labels[i] = number[q]
		}
	}
	if r.ProofTree != nil {
		r.ProofTree.proof.Labels = r.labelsInProof()
	}
}

// labelsInProof leaves out the points of weight 0, as a proof does.
func (r *Result) labelsInProof() (labels []int32) {
	for i, q := range r.Labels {
		if r.Masses[i] > 0 {
			labels = append(labels, int32(q))
		}
	}
	return labels
}
