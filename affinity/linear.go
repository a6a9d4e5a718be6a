package affinity

import (
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// SumOfSquares converts a value of the density objective on [Linear] weights,
// with every node assigned, to the k-means objective: the sum of the squared
// distances from the points to their clusters' means. It is Tr(gram) − value, so
// an upper bound on the value becomes a lower bound on the sum of squares.
// Both carry rounding errors in proportion to Tr(gram), the total sum of squares,
// and a gap relative to the value is likewise a share of about that total.
// sdpcluster.KMeans has neither drawback.
func SumOfSquares(gram linalg.Matrix, value float64) float64 {
	n, _ := gram.Dims()
	trace := 0.0
	for i := range n {
		trace += gram.At(i, i)
	}
	return max(trace-value, 0)
}

func (b *builder) gram(points *linalg.Dense) (linalg.Matrix, error) {
	centred := points.Clone()
	geometry.SubtractRow(centred, points.Row(0))
	if err := geometry.CheckSpread(geometry.Largest(centred)); err != nil {
		return nil, err
	}
	geometry.Centre(centred)
	_, dims := points.Dims()
	w, ws := linalg.NewDense(b.n, b.n, nil), linalg.NewWorkspace(b.pool.Threads())
	const panel = 256 // columns between looks at the context
	for first := 0; first < dims; first += panel {
		ws.Syrk(w, 1, centred.View(0, first, b.n, min(panel, dims-first)), linalg.NoTrans, 1)
		if err := b.ctx.Err(); err != nil {
			return nil, err
		}
	}
	w.MirrorLower()
	return w, nil
}

// doublyCentred returns −J·(d∘d)·J/2, where J subtracts the mean.
func (b *builder) doublyCentred(d *linalg.Dense) (linalg.Matrix, error) {
	if err := geometry.CheckSpread(geometry.Largest(d)); err != nil {
		return nil, err
	}
	w := linalg.NewDense(b.n, b.n, nil)
	for i := range b.n {
		row := w.Row(i)
		for j, distance := range d.Row(i) {
			row[j] = -distance * distance / 2
		}
		row[i] = 0
	}
	means, overall := geometry.ColumnMeans(w), 0.0
	for _, mean := range means {
		overall += mean / float64(b.n)
	}
	err := b.eachRow(func(i int, _ *shortlist) {
		row := w.Row(i)
		for j := range row {
			row[j] += overall - (means[i] + means[j])
		}
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}
