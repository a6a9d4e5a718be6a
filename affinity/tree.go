package affinity

import (
	"context"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

const leafSize = 24

// A tree is a balanced k-d tree. Node t has the children 2t+1 and 2t+2, which
// each hold half of its points.
type tree struct {
	points    *linalg.Dense // in tree order
	index     []int32       // each of those rows' place in the input
	low, high *linalg.Dense // each node's bounding box
	earliest  []int32       // each node's lowest index, which prunes among ties
}

// newTree builds a tree, which is unfinished if the context ends.
func newTree(ctx context.Context, points *linalg.Dense) *tree {
	n, dims := points.Dims()
	nodes := 1
	for size := n; size > leafSize; size = (size + 1) / 2 {
		nodes = 2*nodes + 1
	}
	t := &tree{
		points: points.Clone(), index: make([]int32, n), earliest: make([]int32, nodes),
		low: linalg.NewDense(nodes, dims, nil), high: linalg.NewDense(nodes, dims, nil),
	}
	for i := range t.index {
		t.index[i] = int32(i)
	}
	t.build(ctx, rand.New(rand.NewPCG(0, 0)), 0, 0, n)
	return t
}

func (t *tree) build(ctx context.Context, rng *rand.Rand, node, from, to int) {
	low, high := t.low.Row(node), t.high.Row(node)
	copy(low, t.points.Row(from))
	copy(high, low)
	t.earliest[node] = t.index[from]
	for i := from + 1; i < to; i++ {
		t.earliest[node] = min(t.earliest[node], t.index[i])
		for j, x := range t.points.Row(i) {
			low[j], high[j] = min(low[j], x), max(high[j], x)
		}
	}
	if to-from <= leafSize || ctx.Err() != nil {
		return
	}
	widest := 0
	for j := range low {
		if high[j]-low[j] > high[widest]-low[widest] {
			widest = j
		}
	}
	middle := from + (to-from)/2
	t.split(rng, widest, from, middle, to)
	t.build(ctx, rng, 2*node+1, from, middle)
	t.build(ctx, rng, 2*node+2, middle, to)
}

// split reorders the rows [from, to) so that those before middle come first
// along the axis. The index breaks ties, so duplicates cannot unbalance the tree.
func (t *tree) split(rng *rand.Rand, axis, from, middle, to int) {
	key := func(i int) candidate { return candidate{t.points.At(i, axis), t.index[i]} }
	for last := to - 1; from < last; {
		pivot := key(from + rng.IntN(last-from+1))
		i, j := from, last
		for i <= j {
			for key(i).before(pivot) {
				i++
			}
			for pivot.before(key(j)) {
				j--
			}
			if i <= j {
				t.swap(i, j)
				i, j = i+1, j-1
			}
		}
		if j < middle {
			from = i
		}
		if middle < i {
			last = j
		}
	}
}

func (t *tree) swap(i, j int) {
	t.index[i], t.index[j] = t.index[j], t.index[i]
	a, b := t.points.Row(i), t.points.Row(j)
	for at := range a {
		a[at], b[at] = b[at], a[at]
	}
}

// A query looks for the neighbours of one of the tree's points at a time.
type query struct {
	*tree
	list      *shortlist
	row       int
	point     []float64
	corner    []float64 // scratch: the nearest point of a box
	distances int       // how many have been computed
}

func (t *tree) newQuery(neighbors int) *query {
	_, dims := t.points.Dims()
	return &query{tree: t, list: newShortlist(neighbors), corner: make([]float64, dims)}
}

// run fills the shortlist for the given row of the tree's points.
func (q *query) run(row int) {
	q.row, q.point = row, q.points.Row(row)
	q.list.reset()
	q.visit(0, 0, len(q.index))
}

func (q *query) visit(node, from, to int) {
	if to-from <= leafSize {
		for i := from; i < to; i++ {
			if i != q.row {
				q.list.offer(candidate{geometry.SquaredDistance(q.point, q.points.Row(i)), q.index[i]})
			}
		}
		q.distances += to - from
		return
	}
	type branch struct {
		node, from, to int
		best           candidate
	}
	middle := from + (to-from)/2
	near := branch{2*node + 1, from, middle, q.bestIn(2*node + 1)}
	far := branch{2*node + 2, middle, to, q.bestIn(2*node + 2)}
	if far.best.before(near.best) {
		near, far = far, near
	}
	if near.best.before(q.list.worst()) {
		q.visit(near.node, near.from, near.to)
	}
	if far.best.before(q.list.worst()) {
		q.visit(far.node, far.from, far.to)
	}
}

// bestIn returns a candidate that none of the node's points comes before, even
// after rounding.
func (q *query) bestIn(node int) candidate {
	low, high := q.low.Row(node), q.high.Row(node)
	for j, x := range q.point {
		q.corner[j] = min(max(x, low[j]), high[j])
	}
	q.distances += 3 // clamping costs about two more
	return candidate{geometry.SquaredDistance(q.point, q.corner), q.earliest[node]}
}

// beatsBlocks runs a few queries to see how much the tree prunes. The costs per
// pair are in nanoseconds, from BenchmarkSearch.
func (t *tree) beatsBlocks(neighbors int) bool {
	const probes = 32
	n, dims := t.points.Dims()
	q := t.newQuery(neighbors)
	for probe := range probes {
		q.run(int((2*int64(probe) + 1) * int64(n) / (2 * probes)))
	}
	treeCost, blockCost := 5.5+0.33*float64(dims), 1+0.033*float64(dims)
	return float64(q.distances)/probes*treeCost < float64(n)*blockCost
}

func (b *builder) nearestByTree(t *tree) (linkTable, error) {
	links := b.newLinkTable()
	// Rows in tree order visit the same leaves, which keeps them in cache.
	return links, b.eachBlock(queryBlock, func(from, to, _ int) {
		q := t.newQuery(b.neighbors)
		for row := from; row < to; row++ {
			q.run(row)
			links.set(int(t.index[row]), q.list)
		}
	})
}
