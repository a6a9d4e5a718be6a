package solve

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// wholeFactor returns blocks for the caller's nodes, or nil if no relaxation was solved. Where the
// best clustering is proved, that is the solution, and each of its clusters is a block.
func wholeFactor(r *run) (blocks []block) {
	switch proved := r.optimal() || r.bound.Unique; {
	case r.set.Method == Quick || r.factor == nil && !proved:
		return nil
	case !proved || r.set.Method == ADMM:
		blocks = slices.Clone(r.factor)
	}
	labels, sizes := r.src.CallersLabels(r.best.Labels)
	members := graph.GroupBy(r.src.Lower(graph.Identity(r.src.Len())), r.src.Len())
	for at, b := range blocks {
		var nodes, places []int32
		for place, node := range b.nodes {
			for _, i := range members.Members(int(node)) {
				nodes, places, labels[i] = append(nodes, i), append(places, int32(place)), graph.Unassigned
			}
		}
		scale := r.src.RowUnit()
		blocks[at] = block{nodes, b.rank, func(dst []float64, place int) {
			b.row(dst, int(places[place]))
			kernel.Scale(dst, scale, dst)
		}}
	}
	rest := graph.GroupBy(labels, len(sizes))
	for q := range sizes {
		if nodes := rest.Members(q); len(nodes) > 0 {
			entry := math.Sqrt(r.src.Worth(1, massOf(r.src, nodes)))
			blocks = append(blocks, block{nodes, 1, func(dst []float64, _ int) { dst[0] = entry }})
		}
	}
	return blocks
}

func massOf(src *problem.Source, nodes []int32) (mass float64) {
	for _, i := range nodes {
		mass += src.CallersMass[i]
	}
	return mass
}

// membership returns each of the caller's nodes' mean product with its cluster, as a share of what
// the cluster's own P has. For a node in none, it is the share that all the others leave.
func membership(src *problem.Source, blocks []block, labels []int32) []float64 {
	weights, k := src.Influence(), int(slices.Max(labels))+1
	shares, volumes, masses := slices.Repeat([]float64{1}, len(labels)), make([]float64, k), make([]float64, k)
	for i, q := range labels {
		if q != graph.Unassigned {
			shares[i], volumes[q], masses[q] = 0, volumes[q]+weights[i], masses[q]+src.CallersMass[i]
		}
	}
	for _, b := range blocks {
		row, all := make([]float64, b.rank), make([]float64, b.rank)
		sums := map[int32][]float64{}
		for place, i := range b.nodes {
			if sums[labels[i]] == nil {
				sums[labels[i]] = make([]float64, b.rank)
			}
			b.row(row, place)
			kernel.Axpy(sums[labels[i]], weights[i], row)
			kernel.Axpy(all, weights[i], row)
		}
		for place, i := range b.nodes {
			b.row(row, place)
			share := 1 - kernel.Dot(row, all)
			if q := labels[i]; q != graph.Unassigned {
				share = kernel.Dot(row, sums[q]) / src.Worth(volumes[q], masses[q])
			}
			// The factor has few digits, and a solver that failed has none.
			if shares[i] = min(math.Round(share*1e6)/1e6, 1); !(shares[i] > 0) {
				shares[i] = 0
			}
		}
	}
	return shares
}

// factorMatrix returns the V for which X = V·Vᵀ, or nil if that takes over so many bytes.
func factorMatrix(src *problem.Source, blocks []block, limit float64) *linalg.Dense {
	n, rank := len(src.CallersMass), 0
	for _, b := range blocks {
		rank += b.rank
	}
	if 8*float64(n)*float64(rank) > limit {
		return nil
	}
	v, first := linalg.NewDense(n, rank, nil), 0
	for _, b := range blocks {
		own := b.matrix(src.CallersMass)
		for place, i := range b.nodes {
			copy(v.Row(int(i))[first:], own.Row(place))
		}
		first += b.rank
	}
	return v
}
