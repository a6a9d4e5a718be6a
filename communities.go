package sdpcluster

import (
	"context"
	"errors"

	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Communities splits a network into k clusters of useful sizes, or chooses k as
// [ChooseK] does if that is 0. It is [Cluster] with [Options.ForCommunities].
func Communities(ctx context.Context, w linalg.Matrix, k int, opts Options) (*Result, error) {
	n, err := nodeCount(w)
	switch {
	case err != nil:
		return nil, err
	case opts.Input != Weights:
		return nil, errors.New("communities are found in a graph's weights, so Options.Input must be Weights")
	case k != 0:
		return Cluster(ctx, w, k, opts.ForCommunities(n))
	}
	res, _, err := ChooseK(ctx, w, opts.ForCommunities(n))
	return res, err
}

// ForCommunities returns o with the settings that suit a real network of the
// given size: AssignAll, Normalized unless there are Masses, and AutoMinSize
// unless there is a MinSize. Past 500 nodes, where iterations take long and
// seldom end in a proof, Auto becomes Quick, unless there is a Gap to reach
// or a proof to Resume.
func (o Options) ForCommunities(nodes int) Options {
	o.AssignAll, o.AutoMinSize = true, o.MinSize == 0
	if o.Masses == nil {
		o.Objective = Normalized
	}
	if o.Method == Auto && o.Gap == 0 && len(o.Resume) == 0 && nodes > solve.CommunityProofNodes {
		o.Method = Quick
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
	if size == 1 {
		return 0
	}
	return size
}
