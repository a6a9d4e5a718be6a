package sdpcluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Cluster splits the graph with the symmetric weight matrix w into k clusters,
// and bounds the value of every other way to do so. It takes w as given,
// diagonal included. [NewmanModularity], [Correlation] and [CPM] leave k free, so it must be 0.
//
// An error means bad input, and comes before any heavy work, unless only the
// search can tell that Options.Links are too hard to meet. If ctx ends or a
// budget runs out, the result holds the best clusters and the best true bound
// so far, and its Status says why. If only the proof cannot be made, the result comes with [ErrNoProof].
func Cluster(ctx context.Context, w linalg.Matrix, k int, opts Options) (*Result, error) {
	req, err := newRequest(w, k, nil, opts)
	if err != nil {
		return nil, err
	}
	res, err := req.result(req.cluster(ctx, opts.Init))
	if err != nil {
		return nil, err
	}
	res.Warnings = slices.Concat(opts.warnOfRepairs(w), res.Warnings, res.warnings(ctx, req.settings.Deadline, w, opts), req.warnOfIgnored(res, opts), opts.warnOfMinComponent())
	res.keepNumbers(opts.Init)
	if err := req.addLevels(ctx, res, opts); err != nil {
		return nil, err
	}
	return res, req.noProof
}

// Certify judges a clustering made by any means. labels holds a number for
// each node: negative if it is unassigned, and otherwise naming its cluster.
// The numbers need not be consecutive; k is how many different ones there are.
//
// The result describes that clustering, renumbered as a [Clustering] is. If it
// cannot be proved optimal, Certify searches as Cluster does, and reports any
// better clustering in Result.Better. Labels that break a size limit or a link
// get a [*LimitError].
func Certify(ctx context.Context, w linalg.Matrix, labels []int, opts Options) (*Result, error) {
	given, k := denseLabels(labels)
	n, err := nodeCount(w)
	switch {
	case err != nil:
		return nil, err
	case len(labels) != n:
		return nil, fmt.Errorf("there are %d labels for %d nodes", len(labels), n)
	case opts.Init != nil:
		return nil, errInitIsForCluster
	case k == 0:
		return nil, errors.New("the labels leave every node unassigned; there must be at least one cluster")
	}
	req, err := newRequest(w, opts.fixedK(k), given, opts)
	if err != nil {
		return nil, err
	}
	if z := req.weightless; z != nil {
		if err := z.Allows(given, k); err != nil {
			return nil, publicError(err)
		}
		given = convertInts[int32](z.Narrow(convertInts[int](given)))
	}
	if err := req.input.Allows(req.rules, given); err != nil {
		return nil, publicError(req.weightless.WidenError(err))
	}
	res, err := req.result(solve.Certify(ctx, req.input, req.rules, given, req.settings))
	if err != nil {
		return nil, err
	}
	res.Warnings = slices.Concat(res.Warnings, inputWarnings(w, opts), req.warnOfIgnored(res, opts))
	if err := req.addLevels(ctx, res, opts); err != nil {
		return nil, err
	}
	return res, req.noProof
}

// denseLabels numbers the clusters from 0 in order of first appearance.
func denseLabels(labels []int) (dense []int32, k int) {
	dense, number := make([]int32, len(labels)), map[int]int32{}
	for i, label := range labels {
		if label < 0 {
			dense[i] = graph.Unassigned
			continue
		}
		q, ok := number[label]
		if !ok {
			q = int32(len(number))
			number[label] = q
		}
		dense[i] = q
	}
	return dense, len(number)
}
