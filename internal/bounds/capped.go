package bounds

import (
	"cmp"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
)

// CappedSums returns the row sums' bound under size limits. A cluster's density is
// a mean of its nodes' sums. Under a largest size a node keeps only its heaviest
// edges, and under a least size no node has more than a small share of the mean.
func (p *Prover) CappedSums() Bound {
	n := p.g.Len()
	sums, limits := p.cappedRows()
	// No cluster weighs less than the least size of the lightest nodes.
	lightest := math.Inf(1)
	for i, mass := range p.g.Mass {
		lightest = min(lightest, mass/float64(p.given.CountOf(i)))
	}
	least, _ := p.Sizes()
	share := func(i int) float64 { return min(p.g.Mass[i]/(lightest*float64(least))*(1+8*epsilon), 1) }
	// The shares add up to k. Any level gives a true bound; the best is where they run out.
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(sums[b], sums[a]) })
	level, left := 0.0, float64(p.K)
	for at := 0; at < n && left > 0; at++ {
		level, left = sums[order[at]], left-share(int(order[at]))
	}
	above := 0.0
	for i, sum := range sums {
		above += share(i) * max(sum-level, 0)
	}
	even := float64(p.K) * level
	b := Bound{Kind: RowSums, Value: even + above + p.allowance(math.Abs(even)+above)/8}
	if p.Leaves {
		b.Leaf = p.rowSumsLeaf(limits.High, level)
	}
	if p.Leaves || !p.Duals {
		return b
	}
	lambda := make([]float64, n)
	limits.Low, limits.Diagonal = make([]float64, n), sums
	for i, sum := range sums {
		if sum > level && share(i) < 1 {
			limits.Low[i], sums[i] = (sum-level)*p.g.Mass[i]/float64(least), level
			lambda[i] = limits.Low[i] / (2 * lightest * p.roots[i])
		}
	}
	b.Limits = limits
	return p.withPlainDual(b, lambda, slices.Max(sums))
}

// cappedRows returns the most that each node can have in a cluster, over its mass.
// If duals are wanted, it also returns the multipliers that show it.
func (p *Prover) cappedRows() (sums []float64, limits *Limits) {
	n := p.g.Len()
	sums, limits = make([]float64, n), &Limits{High: make([]float64, n)}
	var rates []float64
	for i := range sums {
		cols, weights := p.g.Row(i)
		// The largest size gets a multiplier, rate. The node then has rate for each other place in its
		// cluster, and from each edge what exceeds that. Any rate is valid. Where nodes count one each,
		// this one is the best.
		rate, places := 0.0, max(p.MaxSize-p.given.CountOf(i), 0)
		if p.MaxSize > 0 && len(cols) > places {
			rates = rates[:0]
			for e, j := range cols {
				rates = append(rates, weights[e]/float64(p.given.CountOf(int(j))))
			}
			slices.Sort(rates)
			rate = max(rates[len(rates)-1-places], 0)
		}
		kept, size := rate*float64(places), math.Abs(p.g.Loop[i])
		for e, j := range cols {
			size += higher(weights[e], 0)
			if gamma := weights[e] - rate*float64(p.given.CountOf(int(j))); gamma > 0 {
				if kept += gamma; p.Duals && !p.Leaves {
					limits.Cuts = append(limits.Cuts, model.Cut{Star: model.NewStar(int32(i), j), Gamma: gamma})
				}
			}
		}
		limits.High[i], sums[i] = rate, (kept+p.g.Loop[i]+p.allowance(size+kept)/8)/p.g.Mass[i]
	}
	return sums, limits
}
