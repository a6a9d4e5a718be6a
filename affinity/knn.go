package affinity

import "github.com/sdpcluster/sdpcluster/linalg"

// A linkTable holds each point's nearest neighbours, in no particular order.
type linkTable struct {
	each    int
	targets []int32
}

func (b *builder) newLinkTable() linkTable {
	return linkTable{b.neighbors, make([]int32, b.n*b.neighbors)}
}

func (t linkTable) set(i int, list *shortlist) {
	for at := range t.each {
		t.targets[i*t.each+at] = list.heap[at].index
	}
}

// linkGraph returns (N + Nᵀ)/2 for the outcome of a search.
func (b *builder) linkGraph(links linkTable, err error) (linalg.Matrix, error) {
	if err != nil {
		return nil, err
	}
	entries := make([]linalg.Entry, len(links.targets))
	for at, j := range links.targets {
		entries[at] = linalg.Entry{Row: at / links.each, Col: int(j), Value: 0.5}
	}
	w, err := linalg.NewSparse(b.n, entries)
	if err != nil {
		return nil, err
	}
	return w, nil
}

func (b *builder) nearestByDistance(d *linalg.Dense) (linkTable, error) {
	links := b.newLinkTable()
	return links, b.eachRow(func(i int, list *shortlist) {
		for j, distance := range d.Row(i) {
			if j != i {
				list.offer(candidate{distance, int32(j)})
			}
		}
		links.set(i, list)
	})
}

// treeDims is the dimension above which a tree is not worth building to try.
const treeDims = 100

// nearestPoints searches with a tree where the data lets one prune, and in
// blocks otherwise. Both give the same answer, so the choice affects only speed.
func (b *builder) nearestPoints(points *linalg.Dense) (linkTable, error) {
	if _, dims := points.Dims(); dims <= treeDims {
		tree := newTree(b.ctx, points)
		if err := b.ctx.Err(); err != nil {
			return linkTable{}, err
		}
		if tree.beatsBlocks(b.neighbors) {
			return b.nearestByTree(tree)
		}
	}
	return b.nearestByBlocks(points)
}
