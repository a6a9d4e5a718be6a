package bounds

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A subspace holds Ritz pairs of a matrix, and improves them by Chebyshev
// filters. A step of a filter costs one sparse product, a small part of a step
// of LOBPCG; and real networks, whose top eigenvalues crowd, need many steps.
type subspace struct {
	b            *penalized
	values       []float64 // ascending
	vectors      *linalg.Dense
	image, spare *linalg.Dense // image is B·vectors
	solver       *eig.Solver
	// filtered says that the top value is by now near the top eigenvalue.
	filtered bool
}

const (
	// A filter has at most this degree, and magnifies no vector more than this:
	// the rest would be lost to rounding.
	maxDegree, maxGain = 24, 1e5
	// startNoise is the length of the random part of each unit vector of a start.
	startNoise = 0.3
)

// blockWidth returns a few more than count, to fill the kernels' registers.
func blockWidth(count int) int { return (count + 2 + count/16 + 7) &^ 7 }

func newBlock(n, width int) *linalg.Dense {
	return linalg.NewDense(n, width, hugepage.Make[float64](n*width))
}

// noise returns a random block, whose columns have about the length startNoise.
func (p *Prover) noise(width int) *linalg.Dense {
	n := p.g.Len()
	block, scale := newBlock(n, width), startNoise*math.Sqrt(3/float64(n))*0x1p-7
	var bits uint64
	for at, data := 0, flat(block); at < len(data); at, bits = at+1, bits>>8 {
		if at%8 == 0 {
			bits = p.rng.Uint64()
		}
		data[at] = scale * (float64(int8(bits)) + 0.5)
	}
	return block
}

// clusterBlock returns the clusters' unit vectors with noise. Where there are
// more clusters than columns, they share.
func (p *Prover) clusterBlock(labels []int32, width int) *linalg.Dense {
	block, volume := p.noise(width), make([]float64, p.K)
	for i, q := range labels {
		if q != graph.Unassigned {
			volume[q] += p.g.Mass[i]
		}
	}
	for i, q := range labels {
		if q != graph.Unassigned {
			block.Row(i)[int(q)%width] += p.roots[i] / math.Sqrt(volume[q])
		}
	}
	return block
}

// newSubspace returns the Ritz pairs in the span of start, which it takes over.
func (b *penalized) newSubspace(ctx context.Context, start *linalg.Dense) (*subspace, error) {
	n, width := start.Dims()
	s := &subspace{b: b, vectors: start, image: newBlock(n, width), spare: newBlock(n, width), solver: eig.NewSolver(width, b.ws)}
	return s, s.rayleighRitz(ctx)
}

var errDependent = errors.New("the vectors are dependent")

// rayleighRitz turns the vectors into the Ritz vectors of their span.
func (s *subspace) rayleighRitz(ctx context.Context) error {
	_, width := s.vectors.Dims()
	ws, small := s.b.ws, func() *linalg.Dense { return linalg.NewDense(width, width, nil) }
	gram, half, h := small(), small(), small()
	ws.Syrk(gram, 1, s.vectors, linalg.Trans, 0)
	if ws.Cholesky(gram) != nil {
		return errDependent
	}
	whiten := invertLower(gram)
	s.b.apply(s.image, s.vectors)
	ws.Gemm(h, 1, s.vectors, linalg.Trans, s.image, linalg.NoTrans, 0)
	ws.Gemm(half, 1, whiten, linalg.NoTrans, h, linalg.NoTrans, 0)
	ws.Gemm(h, 1, half, linalg.NoTrans, whiten, linalg.Trans, 0)
	h.MirrorLower()
	values, err := s.solver.Values(ctx, h)
	if err != nil {
		return err
	}
	s.values = append(s.values[:0], values...)
	rotation, err := s.solver.Vectors(ctx, width)
	if err != nil {
		return err
	}
	ws.Gemm(half, 1, whiten, linalg.Trans, rotation, linalg.NoTrans, 0)
	for _, block := range []**linalg.Dense{&s.vectors, &s.image} {
		ws.Gemm(s.spare, 1, *block, linalg.NoTrans, half, linalg.NoTrans, 0)
		*block, s.spare = s.spare, *block
	}
	return nil
}

func invertLower(l *linalg.Dense) *linalg.Dense {
	n, _ := l.Dims()
	inverse := linalg.NewDense(n, n, nil)
	for i := range n {
		row := inverse.Row(i)
		kernel.Combine(row[:i], l.Row(i)[:i], flat(inverse), n)
		row[i] = -1
		kernel.Scale(row, -1/l.At(i, i), row)
	}
	return inverse
}

// filter damps what lies below the least Ritz value, by at most the given
// number of products, and returns how many it took.
func (s *subspace) filter(ctx context.Context, products int) (degree int) {
	b, width := s.b, len(s.values)
	// Where the whole block ties, the cut must stay below it to gain anything.
	top := s.values[width-1]
	cut := min(s.values[0], top-(top+b.norm)/(maxDegree*maxDegree))
	centre, half := (cut-b.norm)/2, (cut+b.norm)/2
	if !(half > 0) {
		return products
	}
	if !s.filtered {
		top, s.filtered = b.norm, true
	}
	degree = int(min(max(math.Acosh(maxGain)/math.Acosh((top-centre)/half), 1), maxDegree, float64(products)))
	previous, current, next := s.spare, s.vectors, s.image
	for step := 0; step < degree && ctx.Err() == nil; step++ {
		scale := 1 / half
		if step > 0 {
			scale *= 2
			b.apply(next, current)
		}
		b.eachSpan(func(lo, hi int) {
			dst := flat(next)[lo*width : hi*width]
			kernel.Axpy(dst, -centre, flat(current)[lo*width:hi*width])
			if kernel.Scale(dst, scale, dst); step > 0 {
				kernel.Axpy(dst, -1, flat(previous)[lo*width:hi*width])
			}
		})
		previous, current, next = current, next, previous
	}
	s.spare, s.vectors, s.image = previous, current, next
	return degree
}

// sum returns the sum of the Ritz values that count: at most that of the eigenvalues.
func (s *subspace) sum() float64 { return graph.Sum(s.values[len(s.values)-s.b.count:]) }

// residual returns B·vectors − vectors·diag(values), in spare.
func (s *subspace) residual() *linalg.Dense {
	s.b.eachNode(func(i int) {
		row, image, vector := s.spare.Row(i)[:len(s.values)], s.image.Row(i), s.vectors.Row(i)
		for r, value := range s.values {
			row[r] = image[r] - value*vector[r]
		}
	})
	return s.spare
}

// refine filters until the pairs are as good as the bound needs, or the products
// are spent. It reports whether they may yet give a bound below the target's goal.
func (s *subspace) refine(ctx context.Context, target Target, products int) (promising bool, err error) {
	for products > 0 && target.isWorth(s.b.valueOf(s.sum())) {
		before := s.sum()
		products -= s.filter(ctx, products)
		if err := s.rayleighRitz(ctx); err != nil {
			return false, err
		}
		if s.sum()-before <= target.slack(s.b.valueOf(s.sum()))/4 {
			break
		}
	}
	return target.isWorth(s.b.valueOf(s.sum())), ctx.Err()
}

// A Spectrum is the leading subspace of the matrix that ignores the limits. The
// search and the bound share it.
type Spectrum struct{ *subspace }

// Leading returns the leading subspace, found from the clusters' vectors. It
// returns nil if ctx ends or the graph has too few nodes for one.
func (p *Prover) Leading(ctx context.Context, labels []int32, target Target) *Spectrum {
	b, err := p.penalize(ctx)
	width := blockWidth(p.K)
	if err != nil || 2*width > p.g.Len() {
		return nil
	}
	s, err := b.newSubspace(ctx, p.clusterBlock(labels, width))
	if err == nil {
		_, err = s.refine(ctx, target, p.affordable(target, width))
	}
	if err != nil {
		return nil
	}
	return &Spectrum{s}
}

// Estimate returns a number that the spectral bound is not below.
func (s *Spectrum) Estimate() float64 { return s.b.valueOf(s.sum()) }

// Embedding returns the k leading eigenvectors, or nil if rounding them cannot
// pay: they lie mostly on sets too small to be clusters, or they are many and do
// not stand out from the next.
func (s *Spectrum) Embedding() *linalg.Dense {
	b, width := s.b, len(s.values)
	n := len(b.roots)
	first := width - b.count
	if b.count == 0 || float64(n)*float64(b.K)*float64(b.K) > cheapRounding && s.values[first]-s.values[first-1] < clearEigengap*math.Abs(s.values[first]) {
		return nil
	}
	leading, spread := s.vectors.View(0, first, n, b.count), 0.0
	least, _ := b.Sizes()
	for i := range n {
		// In a cluster of even masses, a node's share is at most its count over the least size.
		spread += min(kernel.Dot(leading.Row(i), leading.Row(i)), unevenness*float64(b.given.CountOf(i))/float64(least))
	}
	if spread < usefulSpread*float64(b.count) {
		return nil
	}
	embedding := linalg.NewDense(n, b.K, nil)
	embedding.View(0, 0, n, b.count).CopyFrom(leading)
	if b.AssignAll {
		unit := slices.Clone(b.roots)
		kernel.Scale(unit, 1/length(unit), unit)
		embedding.View(0, b.count, n, 1).CopyFrom(column(unit))
	}
	return embedding
}

const (
	// usefulSpread is the share of an embedding that must lie on sets of the least
	// size, where degrees and noise may give a node some times its even share.
	usefulSpread, unevenness = 0.7, 3
	// Past this n·k², k-means takes longer than a whole search, and is worth it only
	// with a relative eigengap that real networks lack.
	cheapRounding, clearEigengap = 1e7, 0.01
)
