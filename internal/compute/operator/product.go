package operator

import (
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
)

const (
	width = kernel.BlockWidth
	// spanEntries is about the work in one task. Spans do not depend on the threads, so no sum does.
	spanEntries = 1 << 12
	epsilon     = 0x1p-52
)

// A product multiplies blocks by A = M^-½·C·M^-½/unit, whose norm is at most 1.
//
// A block has n rows, and then one for each row of the thin matrices. Those take
// Core·Thin·x, so that a single sparse product with [S | Thinᵀ] finishes the work.
type product struct {
	n, rank int
	rows    Rows // [S | Thinᵀ]
	terms   []Term
	// Each span of rows ends where the next begins.
	spans   []int
	reduced []float64 // Thin·x
	pool    *parallel.Pool
	// clusters has the unit vectors that Π takes out, if any, and projected has room for Π·x.
	clusters  Rows
	projected []float64

	unit float64
	// error is the most by which a product of a unit block errs, in the Frobenius norm.
	error float64
}

// newProduct reports false if the numbers are not finite, or so far apart that underflow could matter; or if ctx ends.
func (o *Operator) newProduct(ctx context.Context, masses []float64, pool *parallel.Pool) (_ *product, ok bool) {
	radius := o.radius(masses)
	if !(radius < 1e300) || ctx.Err() != nil {
		return nil, false
	}
	_, exponent := math.Frexp(max(radius, 1e-280))
	p := &product{n: len(masses), pool: pool, unit: math.Ldexp(1, exponent)}
	scales, longestThin := make([]float64, p.n), 0
	for i, m := range masses {
		scales[i] = 1 / math.Sqrt(m)
	}
	for _, t := range o.LowRank {
		t.Thin.Values, t.Core = slices.Clone(t.Thin.Values), slices.Clone(t.Core)
		kernel.Divide(t.Core, p.unit)
		for at, i := range t.Thin.Cols {
			t.Thin.Values[at] *= scales[i]
		}
		if !allBelow(t.Thin.Values, 1e60) || !allBelow(t.Core, 1e120) || t.Core == nil && p.unit < 1e-120 {
			return nil, false
		}
		p.terms, p.rank, longestThin = append(p.terms, t), p.rank+t.Thin.count(), max(longestThin, t.Thin.longest())
	}
	if p.assemble(ctx, o, scales); ctx.Err() != nil {
		return nil, false
	}
	p.reduced, p.error = make([]float64, p.rank*width), float64(p.rows.longest()+longestThin+p.rank+32)*epsilon
	if o.Clusters != nil {
		p.clusters, p.projected = clusterVectors(o.Clusters, masses), p.newBlock()
		p.error += 4 * float64(p.clusters.longest()+8) * epsilon
	}
	for i := range p.n {
		if len(p.spans) == 0 || p.rows.Start[i]-p.rows.Start[p.spans[len(p.spans)-1]] >= spanEntries {
			p.spans = append(p.spans, i)
		}
	}
	p.spans = append(p.spans, p.n)
	return p, allBelow(p.rows.Values, 1e60)
}

func allBelow(values []float64, limit float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) < limit) })
}

func (r Rows) longest() (most int) {
	for i := range r.count() {
		most = max(most, r.Start[i+1]-r.Start[i])
	}
	return most
}

// eachEntry visits the entries of a sparse matrix.
func (r Rows) eachEntry(visit func(i, j int32, x float64)) {
	for i := range r.count() {
		for at := r.Start[i]; at < r.Start[i+1]; at++ {
			visit(int32(i), r.Cols[at], r.Values[at])
		}
	}
}

// radius returns the largest row sum of M⁻¹·C, with the signs of all terms dropped. That
// bounds the norm of M^-½·C·M^-½, and the sums on which its rounding depends.
func (o *Operator) radius(masses []float64) (radius float64) {
	// Raising every factor to this keeps a product of three from underflow.
	const floor = 1e-100
	sums := make([]float64, len(masses))
	o.Pairs.eachEntry(func(i, j int32, x float64) {
		sums[i], sums[j] = sums[i]+math.Abs(x), sums[j]+math.Abs(x)
	})
	for _, t := range o.LowRank {
		reduced := make([]float64, t.Thin.count())
		t.Thin.eachEntry(func(p, _ int32, x float64) { reduced[p] += math.Abs(x) + floor })
		mixed := t.mix(reduced, math.Abs)
		t.Thin.eachEntry(func(p, i int32, x float64) { sums[i] += (math.Abs(x) + floor) * (mixed[p] + 0x1p-1000) })
	}
	for i, m := range masses {
		radius = max(radius, (sums[i]+math.Abs(o.Diagonal[i])+0x1p-1000)/m)
	}
	return radius * (1 + 1e-6)
}

// assemble lists both triangles, the diagonal and the thin matrices' columns by rows, unless ctx ends.
func (p *product) assemble(ctx context.Context, o *Operator, scales []float64) {
	each := func(put func(i, j int32, x float64)) {
		o.Pairs.eachEntry(func(i, j int32, x float64) {
			if x != 0 {
				x = x / p.unit * (scales[i] * scales[j])
				put(i, j, x)
				put(j, i, x)
			}
		})
		for i, x := range o.Diagonal {
			put(int32(i), int32(i), x/p.unit*(scales[i]*scales[i]))
		}
		first := p.n
		for _, t := range p.terms {
			if ctx.Err() != nil {
				return
			}
			t.Thin.eachEntry(func(row, i int32, x float64) { put(i, int32(first)+row, x) })
			first += t.Thin.count()
		}
	}
	start := make([]int, p.n+2)
	if each(func(i, _ int32, _ float64) { start[i+2]++ }); ctx.Err() != nil {
		return
	}
	for i := range p.n {
		start[i+2] += start[i+1]
	}
	cols, values := hugepage.Make[int32](start[p.n+1]), hugepage.Make[float64](start[p.n+1])
	each(func(i, j int32, x float64) {
		cols[start[i+1]], values[start[i+1]] = j, x
		start[i+1]++
	})
	p.rows = Rows{start[:p.n+1], cols, values}
}

func (p *product) newBlock() []float64 { return hugepage.Make[float64]((p.n + p.rank) * width) }

// clusterVectors returns a unit vector for each cluster.
func clusterVectors(clusters []int32, masses []float64) Rows {
	vectors := byPatch(clusters, masses, int(slices.Max(clusters))+1)
	for q := range vectors.count() {
		own, total := vectors.Values[vectors.Start[q]:vectors.Start[q+1]], 0.0
		for _, mass := range own {
			total += mass
		}
		for at, mass := range own {
			own[at] = math.Sqrt(mass / total)
		}
	}
	return vectors
}

// project sets x to Π·x.
func (p *product) project(x []float64) {
	c := p.clusters
	p.pool.For(c.count(), func(q, _ int) {
		var along [width]float64
		kernel.MultiplyBlock(along[:], c.Start[q:q+2], c.Cols, c.Values, x)
		for at := c.Start[q]; at < c.Start[q+1]; at++ {
			kernel.Axpy(x[int(c.Cols[at])*width:], -c.Values[at], along[:])
		}
	})
}

// multiply sets dst to A·x, and returns the sum of what finish returns for the spans of its elements.
func (p *product) multiply(dst, x []float64, finish func(lo, hi int) float64) float64 {
	if p.projected == nil {
		p.reduce(x)
		return p.sumSpans(func(lo, hi int) float64 {
			p.rows.multiply(dst, x, lo/width, hi/width)
			return finish(lo, hi)
		})
	}
	copy(p.projected, x)
	p.project(p.projected)
	p.reduce(p.projected)
	p.pool.For(len(p.spans)-1, func(at, _ int) { p.rows.multiply(dst, p.projected, p.spans[at], p.spans[at+1]) })
	p.project(dst)
	return p.sumSpans(finish)
}

// reduce fills the rows of x after the first n.
func (p *product) reduce(x []float64) {
	const rowsPerTask = 48
	tail, reduced := x[p.n*width:], p.reduced
	tileRows, _ := kernel.TileShape()
	for _, t := range p.terms {
		m := t.Thin.count()
		tasks := (m + rowsPerTask - 1) / rowsPerTask
		// A task takes fewer rows where they are long.
		rows := max(1, min(rowsPerTask, spanEntries*m/max(len(t.Thin.Cols), 1)))
		p.pool.For((m+rows-1)/rows, func(task, _ int) { t.Thin.multiply(reduced, x, task*rows, min(m, (task+1)*rows)) })
		if t.Core == nil {
			kernel.Scale(tail, -1/p.unit, reduced[:m*width])
			tasks = 0
		}
		p.pool.For(tasks, func(task, _ int) {
			for row, end := task*rowsPerTask, min(m, (task+1)*rowsPerTask); row < end; row += tileRows {
				kernel.Tiles(min(tileRows, end-row), width, m, 1, t.Core[row*m:], m, 1, reduced, width, 1, 0, tail[row*width:], width)
			}
		})
		tail, reduced = tail[m*width:], reduced[m*width:]
	}
}

// multiply sets the rows lo to hi of dst to those of r·x.
func (r Rows) multiply(dst, x []float64, lo, hi int) {
	kernel.MultiplyBlock(dst[lo*width:], r.Start[lo:hi+1], r.Cols, r.Values, x)
}

// sumSpans calls do on the elements of each span of a block's rows, and adds up what it returns.
func (p *product) sumSpans(do func(lo, hi int) float64) (sum float64) {
	sums := make([]float64, len(p.spans)-1)
	p.pool.For(len(sums), func(at, _ int) { sums[at] = do(p.spans[at]*width, p.spans[at+1]*width) })
	for _, x := range sums {
		sum += x
	}
	return sum
}
