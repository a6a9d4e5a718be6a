package sdpcluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/measure"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/weightless"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An Input says what the matrix given to [Cluster] and its kin holds.
type Input int

const (
	// Weights are those of a graph.
	Weights Input = iota
	// KMeansPoints has a point in each row of a *linalg.Dense or a *linalg.SparseRows. See [KMeans].
	KMeansPoints
	// KMeansDistances is the same, from the n×n Euclidean distances between the points.
	KMeansDistances
)

var inputNames = nameList{"input", []string{"weights", "kmeans_points", "kmeans_distances"}}

// String returns "weights", "kmeans_points" or "kmeans_distances".
func (in Input) String() string { return inputNames.name(int(in)) }

// SumOfSquares states a clustering as k-means does.
type SumOfSquares struct {
	// Value is the sum of the squared distances from the points to their clusters' means.
	Value float64
	// LowerBound is at most that sum for any clustering with the same k.
	LowerBound float64
}

// KMeans splits the rows of points into k clusters with the least sum of
// squares that it can find, and bounds that sum from below. It is [Cluster] with
// Options.Input set to [KMeansPoints], which serves [Certify] and [ChooseK] too, and
// takes sparse points as well. [linalg.DenseFromRows] and [linalg.DenseFrom] make the points of what a program holds.
//
// The result's Centers and SumOfSquares are set, and its Gap and Verdict go by the latter. Its
// Value, Bound and Dual are those of the centred points' Gram matrix, where the
// value is the total sum of squares less the clustering's.
//
// Past 500 points it works from the coordinates, in memory linear in them. Auto
// finds the clusters, and then tightens a bound from subsets of the points, for work
// in proportion to their number and at most about a minute's. It proves the whole
// where the clusters are small and compact. Options.Gap and Exact go on from there.
// Quick takes only the sum of all but the top k − 1 eigenvalues of the scatter
// matrix, which is 0 with fewer than k columns. Every method but ADMM first tries a proof
// for clusters that lie well apart, in linear time. ADMM, Links, KeepDual, and KeepProof with Quick need n×n arrays.
func KMeans(ctx context.Context, points *linalg.Dense, k int, opts Options) (*Result, error) {
	own := opts
	own.Input = KMeansPoints
	res, err := Cluster(ctx, points, k, own)
	warnOfOverride(res, "Input", opts.Input, own.Input, "KMeans")
	return res, err
}

func kMeansInput(s problem.Statement, k int, opts Options) (*problem.Input, error) {
	if n := s.Len(); n > 0 && (k < 1 || k > n) {
		return nil, fmt.Errorf("k is %d, but must be between 1 and the number of points, %d", k, n)
	}
	items, err := kMeansItems(s, opts)
	if err != nil {
		return nil, err
	}
	return problem.FromItems(items)
}

func kMeansItems(s problem.Statement, opts Options) (items geometry.Items, err error) {
	sparse, isSparse := s.Data.(*linalg.SparseRows)
	switch dense, ok := s.Data.(*linalg.Dense); {
	case !ok && (!isSparse || opts.Input != KMeansPoints):
		err = errors.New("k-means needs a *linalg.Dense, or for points a *linalg.SparseRows")
	case opts.Objective != Density:
		err = errors.New("k-means does not take the normalized objective")
	case opts.Input == KMeansDistances:
		items, err = geometry.FromDistances(dense)
	case isSparse:
		items, err = geometry.FromSparse(sparse)
	default:
		items, err = geometry.FromPoints(dense)
	}
	if err != nil {
		return items, err
	}
	items.Masses = slices.Clone(s.Masses)
	return items, checkMasses(items.Masses, items.Len())
}

func checkMasses(masses []float64, n int) error {
	if masses != nil && len(masses) != n {
		return fmt.Errorf("there are %d weights for %d points", len(masses), n)
	}
	if i := slices.IndexFunc(masses, func(m float64) bool { return !(m >= 0) || math.IsInf(m, 0) }); i >= 0 {
		return fmt.Errorf("the weight of point %d is %g; it must be finite, and not negative", i, masses[i])
	}
	return nil
}

// hasWeightless reports whether some points have weight 0, and so are set aside.
func (o Options) hasWeightless() bool { return o.Input != Weights && slices.Contains(o.Masses, 0) }

var errLeastSizeNeedsK = errors.New("with points of weight 0, a least size must be a number, for one k: remove them, or give them a small weight")

// setAsideWeightless also returns the statement for the points that have weight.
func setAsideWeightless(s problem.Statement, k int, opts Options) (*weightless.Split, problem.Statement, error) {
	all, err := kMeansItems(s, opts)
	switch {
	case err != nil:
		return nil, s, err
	case opts.AutoMinSize:
		return nil, s, errLeastSizeNeedsK
	case opts.KeepDual:
		return nil, s, errors.New("a dual solution has no place for points of weight 0: remove them, or keep a proof instead")
	}
	z, s, err := weightless.SetAside(s, all, k)
	return z, s, publicError(err)
}

// widen makes clusters of the points with weight hold all the points. See [weightless.Split.Widen].
func (c *Clustering) widen(z *weightless.Split, given []int32) (err error) {
	k := len(c.Clusters)
	if c.Labels, err = z.Widen(c.Labels, k, given); err != nil {
		return publicError(err)
	}
	c.renumber(measure.NumbersBySize(c.Labels, k))
	return nil
}
