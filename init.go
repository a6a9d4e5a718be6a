package sdpcluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/solve"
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
		n = z.All.Len()
	}
	if len(init) != n {
		return nil, fmt.Errorf("there are %d start labels for %d nodes", len(init), n)
	}
	if z != nil {
		init = z.Narrow(init)
	}
	start, _ := denseLabels(init)
	return solve.Recluster(ctx, req.input, req.rules, start, req.settings)
}

// keepNumbers numbers the clusters as the start labels do, if there are any.
func (r *Result) keepNumbers(init []int) {
	if init == nil {
		return
	}
	r.renumber(measure.NumbersLike(r.Labels, r.K, init))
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
