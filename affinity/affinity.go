// Package affinity turns points, or the distances between them, into a weight
// matrix for clustering.
//
// [KNN] and [Gaussian] weights suit the normalized objective. [Linear] weights,
// under the density objective with every node assigned, make clustering into
// k-means; [SumOfSquares] converts its value and bound, but sdpcluster.KMeans
// is more accurate.
//
// The same input gives the same weights, bit for bit, on any number of threads.
package affinity

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A Kind is a rule that turns distances into weights.
type Kind int

const (
	// KNN links each point to its nearest other points: W = (N + Nᵀ)/2, where
	// N holds 1 for each link. The search is exact, and of equally near points
	// it takes the earliest. The result is a *linalg.Sparse.
	KNN Kind = iota
	// Gaussian is the self-tuning kernel W_ij = exp(−d_ij²/(σ_i·σ_j)), with a
	// zero diagonal. σ_i is the distance from point i to its Neighbors-th
	// nearest point, not counting its own duplicates. The result is a *linalg.Dense.
	Gaussian
	// Linear is the Gram matrix of the centred points, diagonal included. From
	// distances it is the doubly centred matrix of −d_ij²/2, which is the same
	// for Euclidean ones. The result is a *linalg.Dense.
	Linear
)

var kindNames = []string{"knn", "gaussian", "linear"}

func (k Kind) known() bool { return 0 <= k && int(k) < len(kindNames) }

// String returns "knn", "gaussian" or "linear".
func (k Kind) String() string {
	if !k.known() {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return kindNames[k]
}

// MarshalText returns the kind's name.
func (k Kind) MarshalText() ([]byte, error) {
	if !k.known() {
		return nil, unknownKind(k.String())
	}
	return []byte(k.String()), nil
}

// UnmarshalText sets the kind from its name.
func (k *Kind) UnmarshalText(text []byte) error {
	at := slices.Index(kindNames, string(text))
	if at < 0 {
		return unknownKind(string(text))
	}
	*k = Kind(at)
	return nil
}

func unknownKind(name string) error {
	return fmt.Errorf("unknown affinity %q; expected knn, gaussian or linear", name)
}

// Options choose the weights and set the budgets. The zero value is ready to use.
type Options struct {
	Kind Kind
	// Neighbors is the number of links from each point for KNN, where 0 means 10,
	// and the neighbour that sets the scale for Gaussian, where 0 means 7.
	// It is capped at the number of other points.
	Neighbors int
	// Threads is the most goroutines at work; 0 means GOMAXPROCS. With 1, none starts.
	Threads int
	// MaxMemory is the most bytes to use beside the input; 0 means 8 GiB.
	MaxMemory int64
}

// FromPoints returns the weights between the rows of points, by Euclidean
// distance. KNN needs no n×n array. A NaN or an infinity gives an [*EntryError].
func FromPoints(ctx context.Context, points *linalg.Dense, opts Options) (linalg.Matrix, error) {
	if err := public(geometry.CheckPoints(points)); err != nil {
		return nil, err
	}
	n, dims := points.Dims()
	b, err := newBuilder(ctx, n, dims, opts)
	if err != nil {
		return nil, err
	}
	switch opts.Kind {
	case Gaussian:
		d := linalg.NewDense(n, n, nil)
		if err := b.fillDistances(d, rescaled(points)); err != nil {
			return nil, err
		}
		return b.gaussian(d)
	case Linear:
		return b.gram(points)
	}
	return b.linkGraph(b.nearestPoints(rescaled(points)))
}

// FromDistances returns the weights between items with the given distances,
// which must be symmetric, finite, not negative, and zero on the diagonal up to
// rounding. A fault in one of them gives an [*EntryError]. d is left untouched.
func FromDistances(ctx context.Context, d *linalg.Dense, opts Options) (linalg.Matrix, error) {
	if err := public(geometry.CheckDistances(d)); err != nil {
		return nil, err
	}
	n, _ := d.Dims()
	b, err := newBuilder(ctx, n, 0, opts)
	if err != nil {
		return nil, err
	}
	switch opts.Kind {
	case Gaussian:
		return b.gaussian(d.Clone())
	case Linear:
		return b.doublyCentred(d)
	}
	return b.linkGraph(b.nearestByDistance(d))
}

// A builder holds what the steps of one call share.
type builder struct {
	ctx       context.Context
	n         int
	neighbors int
	pool      *parallel.Pool
}

func newBuilder(ctx context.Context, n, dims int, opts Options) (*builder, error) {
	switch {
	case !opts.Kind.known():
		return nil, unknownKind(opts.Kind.String())
	case opts.Neighbors < 0:
		return nil, fmt.Errorf("the number of neighbours is %d; it cannot be negative", opts.Neighbors)
	case opts.Threads < 0:
		return nil, fmt.Errorf("the thread count is %d; it cannot be negative", opts.Threads)
	}
	usual := 10
	if opts.Kind == Gaussian {
		usual = 7
	}
	b := &builder{ctx, n, min(cmp.Or(opts.Neighbors, usual), n-1), parallel.NewPool(opts.Threads)}
	work := fmt.Sprintf("the %v affinity of %d points", opts.Kind, n)
	return b, cmp.Or(bytesize.Check(work, b.memory(opts.Kind, dims), opts.MaxMemory), ctx.Err())
}

// memory estimates the bytes that one call allocates.
func (b *builder) memory(kind Kind, dims int) float64 {
	const bytesPerLink, bytesPerPoint = 80, 64
	n := float64(b.n)
	points := 8 * n * float64(dims)
	if kind != KNN {
		packing := float64(blas.Memory(max(b.n, dims), b.pool.Threads()))
		return 8*n*n + points + packing + bytesPerPoint*n
	}
	packing := float64(blas.Memory(max(pointBlock, dims), 1))
	scratch := float64(b.pool.Threads()) * (packing + 8*min(n, queryBlock)*min(n, pointBlock) + 16*min(n, queryBlock)*float64(b.neighbors))
	return 4*points + scratch + n*(bytesPerPoint+bytesPerLink*float64(b.neighbors))
}

// eachBlock calls f on the rows [from, to), size rows at a time and in
// parallel, until the context ends.
func (b *builder) eachBlock(size int, f func(from, to, worker int)) error {
	b.pool.For((b.n+size-1)/size, func(part, worker int) {
		if b.ctx.Err() == nil {
			f(part*size, min((part+1)*size, b.n), worker)
		}
	})
	return b.ctx.Err()
}

// eachRow calls f on every row in parallel, with a shortlist to use as it likes.
func (b *builder) eachRow(f func(i int, list *shortlist)) error {
	return b.eachBlock(32, func(from, to, _ int) {
		list := newShortlist(b.neighbors)
		for i := from; i < to; i++ {
			list.reset()
			f(i, list)
		}
	})
}
