package sdpcluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Modularity splits a network into the clusters of highest modularity that it can find,
// however many, and bounds the modularity of every other clustering. Each cluster is
// connected. It is [Cluster] with [NewmanModularity] and a k of 0.
//
// [Auto] proves the optimum on networks of up to about 200 nodes. Past some hundreds it
// takes only [EdgeBound], which is true, but says little of how good the clusters are.
func Modularity(ctx context.Context, w linalg.Matrix, opts Options) (*Result, error) {
	opts.Objective = NewmanModularity
	return Cluster(ctx, w, 0, opts)
}

// MaxResolution is the highest Options.Resolution.
const MaxResolution = 1e9

// resolution returns that of modularity, or 0 for another objective.
func (o Options) resolution() float64 {
	if o.Objective != NewmanModularity {
		return 0
	}
	return cmp.Or(o.Resolution, 1)
}

func (o Options) pairSum() problem.Objective {
	if o.Objective == Correlation {
		return problem.PairSum(problem.Correlation, 0)
	}
	return problem.PairSum(problem.Modularity, o.resolution())
}

// checkPairSum refuses the options that a pair sum cannot take, or that only one can.
func (o Options) checkPairSum() error {
	switch {
	case !(o.Resolution >= 0 && o.Resolution <= MaxResolution):
		return fmt.Errorf("the resolution is %g; it must be above 0, and at most %g", o.Resolution, MaxResolution)
	case o.Resolution != 0 && o.Objective != NewmanModularity:
		return fmt.Errorf("only modularity has a resolution, but the objective is %s", o.Objective)
	case !o.Objective.isPairSum():
		return nil
	case o.Input != Weights:
		return fmt.Errorf("%s is of a graph's weights, so Options.Input must be Weights", o.Objective)
	case o.MinSize > 1 || o.AutoMinSize || o.MaxSize > 0 || o.MinComponent != 0:
		return fmt.Errorf("size limits are not supported under %s", o.Objective)
	case o.Method == ADMM || o.KeepDual:
		return fmt.Errorf("ADMM and KeepDual are for the paper's relaxation, which has a k and %s has not; use Exact and KeepProof", o.Objective)
	}
	return nil
}

// fixedK returns the k of a problem in which some labels have so many clusters.
func (o Options) fixedK(clusters int) int {
	if o.Objective.isPairSum() {
		return 0
	}
	return clusters
}

func errFreeK(o Objective) error {
	return fmt.Errorf("%s chooses the number of clusters itself, so call Cluster with a k of 0", o)
}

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
