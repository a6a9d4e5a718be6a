package measure

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// PairMoves prices moves by the fall in modularity at the given resolution or, if that is 0,
// in Σ W(C, C). No cluster that a node has no edge to is better than a new one, which is −1.
func PairMoves(ctx context.Context, w Rows, labels []int32, k int, resolution float64) (Moves, error) {
	degrees, volumes, total := make([]float64, len(labels)), make([]float64, k), 1.0
	if resolution > 0 {
		degrees = Degrees(w, len(labels))
		total = graph.Sum(degrees)
	}
	for i, q := range labels {
		if q >= 0 {
			volumes[q] += degrees[i]
		}
	}
	moves, sizes, links := Moves{make([]int, len(labels)), make([]float64, len(labels))}, sizesOf(labels, k), graph.NewTally(k)
	for i, own := range labels {
		if err := ctx.Err(); err != nil {
			return Moves{}, err
		}
		cols, weights := w.Row(i)
		for e, j := range cols {
			if int(j) != i && labels[j] >= 0 && weights[e] != 0 {
				links.Add(labels[j], weights[e])
			}
		}
		worth := func(q int32, volume float64) float64 {
			return 2 * (links.Sum(q)/total - resolution*(degrees[i]/total)*(volume/total))
		}
		to, gain, loss := -1, math.NaN(), 0.0
		if own >= 0 && sizes[own] > 1 {
			gain, loss = 0, worth(own, volumes[own]-degrees[i])
		}
		for _, q := range links.Met {
			if g := worth(q, volumes[q]); q != own && !(g <= gain) {
				to, gain = int(q), g
			}
		}
		links.Reset()
		moves.To[i], moves.Cost[i] = to, loss-gain
	}
	return moves, nil
}

// Degrees returns those of n nodes, in which a loop counts twice.
func Degrees(w Rows, n int) []float64 {
	degrees := make([]float64, n)
	for i := range degrees {
		cols, weights := w.Row(i)
		for e, j := range cols {
			if degrees[i] += weights[e]; int(j) == i {
				degrees[i] += weights[e]
			}
		}
	}
	return degrees
}
