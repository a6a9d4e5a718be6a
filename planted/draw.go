package planted

import (
	"context"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bytesize"
	"github.com/sdpcluster/sdpcluster/internal/compute/csr"
	"github.com/sdpcluster/sdpcluster/internal/compute/hugepage"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Options say which graph of a model to draw.
type Options struct {
	// Seed picks the graph.
	Seed uint64
	// Shuffle renumbers the nodes at random. Otherwise they come cluster by
	// cluster, with the unassigned nodes last.
	Shuffle bool
	// MaxMemory is the most bytes that the graph may be expected to take.
	// Zero means 8 GiB.
	MaxMemory int64
}

// bytesPerNode covers the labels, both orders and the row offsets.
const bytesPerNode = 32

func checkMemory(what string, bytes float64, limit int64) error {
	if err := bytesize.Check(what, bytes, limit); err != nil {
		return fmt.Errorf("planted: %w", err)
	}
	return nil
}

// Dense draws a graph, and returns its weight matrix and its planted labels.
func (m Model) Dense(ctx context.Context, opts Options) (*linalg.Dense, []int, error) {
	if err := m.validate(); err != nil {
		return nil, nil, err
	}
	n := m.Nodes()
	if err := checkMemory(fmt.Sprintf("a dense graph of %d nodes", n), float64(n)*(8*float64(n)+bytesPerNode), opts.MaxMemory); err != nil {
		return nil, nil, err
	}
	s := newSampler(m, opts)
	w := linalg.NewDense(n, n, nil)
	err := s.eachEdge(ctx, func(u, v int) {
		i, j := int(s.node[u]), int(s.node[v])
		weight := s.weight(i, j)
		w.Set(i, j, weight)
		w.Set(j, i, weight)
	})
	if err != nil {
		return nil, nil, err
	}
	return w, s.labels, nil
}

// Sparse draws the same graph as Dense, without an n×n array. It takes 24 bytes
// an edge and, apart from sorting each row of a shuffled graph, time linear in
// the nodes and edges. A heterogeneous model adds time, but no memory, for each
// pair of clusters.
func (m Model) Sparse(ctx context.Context, opts Options) (*linalg.Sparse, []int, error) {
	if err := m.validate(); err != nil {
		return nil, nil, err
	}
	n, edges := m.Nodes(), 0.0
	for r := range m.regions() {
		edges += r.pairs() * m.Weights.edgeChance(r.mean)
	}
	if err := checkMemory(fmt.Sprintf("a graph of %d nodes and %.0f edges", n, edges), 24*edges+bytesPerNode*float64(n), opts.MaxMemory); err != nil {
		return nil, nil, err
	}
	s := newSampler(m, opts)
	rowStart, cols, err := s.pattern(ctx)
	if err != nil {
		return nil, nil, err
	}
	values := hugepage.Make[float64](len(cols))
	for i := range n {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		slices.Sort(cols[rowStart[i]:rowStart[i+1]])
		for at := rowStart[i]; at < rowStart[i+1]; at++ {
			values[at] = s.weight(i, int(cols[at]))
		}
	}
	return (*linalg.Sparse)(csr.Unchecked(rowStart, cols, values)), s.labels, nil
}

// pattern returns each node's neighbours, unsorted. It draws the edges twice,
// to count and then to store them, which is cheaper than keeping a list.
func (s *sampler) pattern(ctx context.Context) (rowStart []int, cols []int32, err error) {
	n := len(s.node)
	next := make([]int, n) // by place: first the degree, then where to write
	if err := s.eachEdge(ctx, func(u, v int) { next[u]++; next[v]++ }); err != nil {
		return nil, nil, err
	}
	rowStart = make([]int, n+1)
	for i, u := range s.place {
		rowStart[i+1] = rowStart[i] + next[u]
		next[u] = rowStart[i]
	}
	cols = hugepage.Make[int32](rowStart[n])
	err = s.eachEdge(ctx, func(u, v int) {
		cols[next[u]], cols[next[v]] = s.node[v], s.node[u]
		next[u]++
		next[v]++
	})
	return rowStart, cols, err
}
