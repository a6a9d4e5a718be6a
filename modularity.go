package sdpcluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Modularity splits a network into the clusters of highest modularity that it can find,
// however many, and bounds the modularity of every other clustering. Each cluster is
// connected, unless links or a least size forbid that. It is [Cluster] with [NewmanModularity] and a k of 0.
//
// It takes w as given, loops included. To get the command's answer for a file, read that with
// graphio.Options.KeepLoops, and give the graph's Sides, which are nil unless it has two, as Options.Sides.
//
// [Auto] proves the optimum on networks of up to about 200 nodes. Past 600 it searches longer,
// and takes a [LowRankBound], in a few seconds for 10,000 nodes and about a minute at most. [Quick]
// takes only the [EdgeBound], which is true, but says little of how good the clusters are.
func Modularity(ctx context.Context, w linalg.Matrix, opts Options) (*Result, error) {
	own := opts
	own.Objective = NewmanModularity
	res, err := Cluster(ctx, w, 0, own)
	warnOfOverride(res, "Objective", opts.Objective, own.Objective, "Modularity")
	return res, err
}

// MaxResolution is the highest Options.Resolution.
const MaxResolution = 1e9

// checkDegrees refuses weights that have no modularity.
func checkDegrees(w linalg.Matrix) error {
	rows, positive := measure.RowsOf(w), false
	n, _ := w.Dims()
	for i := range n {
		cols, weights := rows.Row(i)
		for e, x := range weights {
			if positive = positive || x > 0; x < 0 {
				return fmt.Errorf("weight (%d, %d) is %g, but modularity needs nonnegative weights; correlation takes both signs", i, cols[e], x)
			}
		}
	}
	if !positive {
		return errors.New("the graph has no edges, so it has no modularity")
	}
	return nil
}
