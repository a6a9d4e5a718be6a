package measure

import (
	"context"
	"math"
)

// Moves holds, for each node, the other cluster that it costs least to move it to,
// and that cost. They are −1 and NaN if there is no other cluster, or if the move
// would leave the node's own empty.
type Moves struct {
	To   []int
	Cost []float64
}

// cheapestMoves calls price for each node that can move. It must set what joining
// each cluster costs, and return what leaving the node's own does.
func cheapestMoves(ctx context.Context, labels []int32, k int, price func(i int, joining []float64) (leaving float64)) (Moves, error) {
	moves := Moves{make([]int, len(labels)), make([]float64, len(labels))}
	sizes, joining := sizesOf(labels, k), make([]float64, k)
	for i, own := range labels {
		if err := ctx.Err(); err != nil {
			return Moves{}, err
		}
		to, cost := -1, math.NaN()
		if own < 0 || sizes[own] > 1 {
			leaving := price(i, joining)
			for q, x := range joining {
				if q != int(own) && (to < 0 || x < joining[to]) {
					to, cost = q, leaving+x
				}
			}
		}
		moves.To[i], moves.Cost[i] = to, cost
	}
	return moves, nil
}

func sizesOf(labels []int32, k int) []float64 {
	sizes := make([]float64, k)
	for _, q := range labels {
		if q >= 0 {
			sizes[q]++
		}
	}
	return sizes
}

// GraphMoves prices moves by the fall in Σ W(C, C)/m(C).
//
// A node of mass m brings the weight b = 2·W(i, C) + W(i, i) to a cluster of mass M
// and density d. Joining raises d by (b − d·m)/(M + m), and leaving lowers it by
// (b − d·m)/(M − m).
func GraphMoves(ctx context.Context, w Rows, mass []float64, labels []int32, k int) (Moves, error) {
	density, volume := make([]float64, k), make([]float64, k)
	for i, q := range labels {
		if q < 0 {
			continue
		}
		volume[q] += mass[i]
		cols, weights := w.Row(i)
		for e, j := range cols {
			if labels[j] == q {
				density[q] += weights[e]
			}
		}
	}
	for q := range density {
		density[q] /= volume[q]
	}
	links := make([]float64, k)
	return cheapestMoves(ctx, labels, k, func(i int, joining []float64) float64 {
		clear(links)
		loop, m := 0.0, mass[i]
		cols, weights := w.Row(i)
		for e, j := range cols {
			if int(j) == i {
				loop = weights[e]
			} else if q := labels[j]; q >= 0 {
				links[q] += weights[e]
			}
		}
		for q, link := range links {
			joining[q] = (density[q]*m - 2*link - loop) / (volume[q] + m)
		}
		own := labels[i]
		if own < 0 {
			return 0
		}
		return (2*links[own] + loop - density[own]*m) / (volume[own] - m)
	})
}
