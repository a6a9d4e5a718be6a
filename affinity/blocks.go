package affinity

import (
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// The block of inner products is sized to stay in a core's second-level cache.
const (
	queryBlock = 192
	pointBlock = 384
)

// A blockSearch finds neighbours by matrix products. |a|² + |b|² − 2a·b is fast
// but cancels, so it only rules pairs out, with room for its rounding error;
// squaredDistance ranks the few that remain.
type blockSearch struct {
	points, centred *linalg.Dense
	norms           []float64 // squared, and lowered by the allowance for rounding
}

func newBlockSearch(points *linalg.Dense) *blockSearch {
	n, dims := points.Dims()
	s := &blockSearch{points: points, centred: points.Clone(), norms: make([]float64, n)}
	// One subtraction, unlike centre's two, so each coordinate is off by at most ε of itself.
	mean := geometry.ColumnMeans(points)
	// Centring, the three sums and squaredDistance err by under (2·dims + 8)·ε·(|a|² + |b|²).
	keep := 1 - float64(4*dims+32)*0x1p-52
	for i := range n {
		s.norms[i] = keep*geometry.SquaredDistance(points.Row(i), mean) - underflowAllowance
	}
	geometry.SubtractRow(s.centred, mean)
	return s
}

// underflowAllowance covers products that lose their relative accuracy.
const underflowAllowance = 0x1p-1000

// scan offers point i the points from first on, given their products −2a·b with it.
func (s *blockSearch) scan(i, first int, products []float64, list *shortlist) {
	worst := list.worst().distance
	if worst == 0 {
		return // duplicates fill the list, and later ones lose the tie
	}
	norms, own := s.norms[first:first+len(products)], s.norms[i]
	for at, product := range products {
		if product+norms[at]+own <= worst && first+at != i {
			list.offer(candidate{geometry.SquaredDistance(s.points.Row(i), s.points.Row(first+at)), int32(first + at)})
			worst = list.worst().distance
		}
	}
}

// A blockWorker is one thread's scratch space.
type blockWorker struct {
	ws       *linalg.Workspace
	products *linalg.Dense
	lists    []*shortlist
}

func (b *builder) newBlockWorker() *blockWorker {
	rows := min(b.n, queryBlock)
	w := &blockWorker{linalg.NewWorkspace(1), linalg.NewDense(rows, min(b.n, pointBlock), nil), make([]*shortlist, rows)}
	for i := range w.lists {
		w.lists[i] = newShortlist(b.neighbors)
	}
	return w
}

func (b *builder) nearestByBlocks(points *linalg.Dense) (linkTable, error) {
	_, dims := points.Dims()
	s, links := newBlockSearch(points), b.newLinkTable()
	workers := make([]*blockWorker, b.pool.Threads())
	return links, b.eachBlock(queryBlock, func(from, to, worker int) {
		if workers[worker] == nil {
			workers[worker] = b.newBlockWorker()
		}
		w := workers[worker]
		queries := s.centred.View(from, 0, to-from, dims)
		for first := 0; first < b.n && b.ctx.Err() == nil; first += pointBlock {
			count := min(pointBlock, b.n-first)
			products := w.products.View(0, 0, to-from, count)
			w.ws.Gemm(products, -2, queries, linalg.NoTrans, s.centred.View(first, 0, count, dims), linalg.Trans, 0)
			for i := from; i < to; i++ {
				s.scan(i, first, products.Row(i-from), w.lists[i-from])
			}
		}
		for i := from; i < to; i++ {
			links.set(i, w.lists[i-from])
			w.lists[i-from].reset()
		}
	})
}
