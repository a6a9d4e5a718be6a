package measure

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// ChanceModularity estimates the best modularity of a random network with the same degrees
// and spread of weights. That is about the sum of the lengths of the rows of (W − ddᵀ/T)/T
// (after Reichardt and Bornholdt, Physica D 224, 2006), times a factor that is a little above
// what random graphs of 30 to 10,000 nodes reach. No weight may be negative.
func ChanceModularity(w Rows, n int) (chance float64) {
	shares, squares := graph.Degrees(n, w.Row), 0.0
	total := graph.Sum(shares)
	for i := range shares {
		shares[i] /= total
		squares += shares[i] * shares[i]
	}
	for i, share := range shares {
		length := share * share * (squares - share*share)
		cols, weights := w.Row(i)
		for e, j := range cols {
			if x := weights[e] / total; int(j) != i {
				length += x * (x - 2*share*shares[j])
			}
		}
		chance += math.Sqrt(max(length, 0))
	}
	return chance * 1.15 * max(1-3/float64(n), 0)
}
