package sdpcluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Communities splits a network into k connected clusters of useful sizes. If k is 0, small
// components are clusters of their own, and [ChooseK] chooses k for the rest. It is [Cluster] with [Options.ForCommunities].
func Communities(ctx context.Context, w linalg.Matrix, k int, opts Options) (*Result, error) {
	n, err := nodeCount(w)
	switch {
	case err != nil:
		return nil, err
	case opts.Input != Weights:
		return nil, errors.New("communities are found in a graph's weights, so Options.Input must be Weights")
	}
	var res *Result
	own := opts.ForCommunities(n)
	if k != 0 {
		res, err = Cluster(ctx, w, k, own)
	} else {
		res, _, err = ChooseK(ctx, w, own)
	}
	if res != nil && !opts.Connected { // The caller did not ask for it.
		res.Warnings = slices.DeleteFunc(res.Warnings, func(w Warning) bool { return warning.IgnoredField(w) == "Connected" })
	}
	warnOfOverride(res, "Objective", opts.Objective, own.Objective, "Communities")
	warnOfOverride(res, "AutoMinSize", opts.AutoMinSize, own.AutoMinSize, "Communities with a MinSize")
	return res, err
}

// ForCommunities returns o with the settings that suit a real network, whatever its
// number of nodes: AssignAll, Connected, Normalized unless there are Masses, and AutoMinSize
// with AutoMinComponent unless there is a MinSize.
func (o Options) ForCommunities(nodes int) Options {
	o.AssignAll, o.Connected, o.AutoMinSize = true, true, o.MinSize == 0
	if o.AutoMinSize && o.MinComponent == 0 {
		o.MinComponent = AutoMinComponent
	}
	if o.Masses == nil {
		o.Objective = Normalized
	}
	return o
}

// MinSizeFor returns the least size of a cluster that o sets, when the given nodes
// form k clusters; 0 means no limit.
func (o Options) MinSizeFor(nodes, k int) int {
	size := o.MinSize
	if o.AutoMinSize && k > 0 {
		n, k := int64(nodes), int64(k)
		size = int(min((n+2*k-1)/(2*k), (3*n+k*k-1)/(k*k)))
		if o.MaxSize > 0 {
			size = min(size, o.MaxSize)
		}
	}
	return asLimit(size)
}

// asLimit returns 0 for a least size of 1, which limits nothing.
func asLimit(size int) int {
	if size == 1 {
		return 0
	}
	return size
}

func (o Options) checkMinComponent() error {
	switch {
	case o.MinComponent < AutoMinComponent:
		return fmt.Errorf("the least component is %d; it cannot be negative", o.MinComponent)
	case (o.MinComponent != 0 || o.Connected) && o.Input != Weights:
		return errors.New("MinComponent and Connected are for a graph's weights, so Options.Input must be Weights")
	case o.MaxSize > 0 && o.MinComponent-1 > o.MaxSize:
		return fmt.Errorf("components of under %d nodes are to be clusters, but the maximum size is %d", o.MinComponent, o.MaxSize)
	}
	return nil
}

// setAside makes a cluster of each component with fewer nodes than least, and the rules for the rest of k.
func (req *request) setAside(least, k int, opts Options) error {
	req.input = req.input.WithMinComponent(least)
	small, rest := req.input.SmallCount, req.input.Rest()
	if k == 0 && rest == 0 {
		return &InfeasibleError{reason: fmt.Sprintf("every component has under %d nodes, which leaves nothing to cluster", least)}
	} else if k > 0 && small > 0 && (rest == 0 || k <= small || k-small > rest) {
		return &InfeasibleError{reason: fmt.Sprintf("k is %d, but the components of under %d nodes make %d clusters, and leave %d nodes for the others", k, least, small, rest)}
	}
	if req.rules = opts.rules(rest, k-small); req.weightless != nil {
		req.rules.MinSize = asLimit(req.stated.MinSize)
	}
	req.rules.Objective = opts.objective(k-small, req.degrees)
	return nil
}
