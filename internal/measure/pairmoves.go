package measure

import (
	"context"
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// PairMoves prices moves by the fall in the sum, over the pairs in a cluster, of W/total − null/total².
// No cluster that a node has no edge to is better than a new one, which is −1.
func PairMoves(ctx context.Context, w Rows, labels []int32, k int, null graph.NullModel, total float64) (Moves, error) {
	volumes := null.Contract(labels, k)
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
		worth := func(q int32, out, in float64) float64 {
			expected := null.Factor*(null.Out[i]/total)*(in/total) + null.Factor*(null.In[i]/total)*(out/total)
			return 2*(links.Sum(q)/total) - expected
		}
		to, gain, loss := -1, math.NaN(), 0.0
		if own >= 0 && sizes[own] > 1 {
			gain, loss = 0, worth(own, volumes.Out[own]-null.Out[i], volumes.In[own]-null.In[i])
		}
		for _, q := range links.Met {
			if g := worth(q, volumes.Out[q], volumes.In[q]); q != own && !(g <= gain) {
				to, gain = int(q), g
			}
		}
		links.Reset()
		moves.To[i], moves.Cost[i] = to, loss-gain
	}
	return moves, nil
}
