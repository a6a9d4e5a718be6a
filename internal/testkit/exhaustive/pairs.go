package exhaustive

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/sdpcluster/sdpcluster/linalg"
)

// A PairSum is modularity or correlation in exact arithmetic, for about 9 nodes at most.
type PairSum struct {
	n int
	// worth has each set of nodes', by bit mask, times scale.
	worth []big.Int
	scale big.Int
}

// NewPairSum returns modularity at the given resolution, in which a loop counts twice; or correlation, if that is 0.
func NewPairSum(w linalg.Matrix, resolution float64) *PairSum {
	n, _ := w.Dims()
	p := &PairSum{n: n, worth: make([]big.Int, 1<<n)}
	volume := make([]big.Int, 1<<n)
	for set := 1; set < 1<<n; set++ {
		i, rest := bits.TrailingZeros(uint(set)), set&(set-1)
		loop := whole(w.At(i, i))
		if resolution > 0 {
			loop.Lsh(loop, 1)
		}
		p.worth[set].Add(&p.worth[rest], loop)
		volume[set].Add(&volume[rest], loop)
		for j := range n {
			if x := whole(w.At(i, j)); j != i {
				if volume[set].Add(&volume[set], x); rest>>j&1 == 1 {
					p.worth[set].Add(&p.worth[set], x.Lsh(x, 1))
				}
			}
		}
	}
	if p.scale.Set(whole(1)); resolution == 0 {
		return p
	}
	total := &volume[1<<n-1]
	p.scale.Mul(&p.scale, total)
	for set := range p.worth {
		expected := new(big.Int).Mul(&volume[set], &volume[set])
		p.worth[set].Mul(&p.worth[set], &p.scale).Sub(&p.worth[set], expected.Mul(expected, whole(resolution)))
	}
	p.scale.Mul(&p.scale, total)
	return p
}

func (p *PairSum) sum(sets []int) *big.Int {
	total := new(big.Int)
	for _, set := range sets {
		total.Add(total, &p.worth[set])
	}
	return total
}

func (p *PairSum) sumOf(labels []int) *big.Int {
	sets := make([]int, p.n)
	for i, q := range labels {
		sets[q] |= 1 << i
	}
	return p.sum(sets)
}

// Value returns that of labels below the number of nodes, rounded once.
func (p *PairSum) Value(labels []int) float64 {
	value, _ := new(big.Rat).SetFrac(p.sumOf(labels), &p.scale).Float64()
	return value
}

// Beats reports whether a is better than b, however slightly.
func (p *PairSum) Beats(a, b []int) bool { return p.sumOf(a).Cmp(p.sumOf(b)) > 0 }

// Best returns an optimum under the links, or nil if they allow no clustering.
func (p *PairSum) Best(limits Limits) (best []int) {
	var highest *big.Int
	for k := 1; k <= p.n; k++ {
		eachClustering(p.n, k, true, func(sets, labels []int) {
			if value := p.sum(sets); limits.Allow(labels) && (best == nil || value.Cmp(highest) > 0) {
				best, highest = slices.Clone(labels), value
			}
		})
	}
	return best
}
