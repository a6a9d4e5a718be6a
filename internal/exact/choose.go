package exact

import (
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// An embedding has a point e[i] for each group, such that P[i,j] = e[i]·e[j]. In a
// clustering, the points of one cluster coincide and those left out are at zero.
type embedding struct {
	points *linalg.Dense
	// weighted is points with each column times its eigenvalue, so that
	// Σ m[h]·P[i,h]·P[j,h] = weighted[i]·e[j].
	weighted *linalg.Dense
	roots    []float64
	total    []float64 // Σ m[i]·e[i]
}

// newEmbedding takes the factor F of Y = F·Fᵀ, whose columns are orthogonal.
func newEmbedding(factor *linalg.Dense, roots []float64) embedding {
	e := embedding{points: factor.Clone(), weighted: factor.Clone(), roots: roots}
	_, rank := factor.Dims()
	eigenvalues := make([]float64, rank)
	e.total = make([]float64, rank)
	for i := range roots {
		for c, f := range factor.Row(i) {
			eigenvalues[c] += f * f
		}
	}
	for i, s := range roots {
		point := e.points.Row(i)
		kernel.Axpy(e.total, s, point)
		kernel.Scale(point, 1/s, point)
		for c, x := range point {
			e.weighted.Set(i, c, x*eigenvalues[c])
		}
	}
	return e
}

func (e embedding) p(i, j int) float64 { return kernel.Dot(e.points.Row(i), e.points.Row(j)) }

// share returns how far group i is in any cluster, from 0 to 1.
func (e embedding) share(i int) float64 { return kernel.Dot(e.points.Row(i), e.total) }

func (e embedding) overlap(i, j int) float64 { return kernel.Dot(e.weighted.Row(i), e.points.Row(j)) }

// round reads up to k clusters off the rows that look most like a cluster's own.
func (e embedding) round(k int) []int32 {
	labels, purity := slices.Repeat([]int32{out}, len(e.roots)), make([]float64, len(e.roots))
	for i := range purity {
		if own := e.p(i, i); own > 0 {
			purity[i] = e.share(i) * e.overlap(i, i) / own
		}
	}
	// taken is the largest share that each node has in a cluster so far.
	taken := make([]float64, len(e.roots))
	for q := range int32(k) {
		pivot, most := -1, 0.0
		for i, pure := range purity {
			if score := pure * (1 - taken[i]) * (1 - taken[i]); labels[i] == out && score > most {
				pivot, most = i, score
			}
		}
		if pivot < 0 {
			break
		}
		own := e.p(pivot, pivot)
		for i := range labels {
			share := e.p(pivot, i) / own
			if share > max(taken[i], 0.5) {
				labels[i] = q
			}
			taken[i] = max(taken[i], min(share, 1))
		}
	}
	return labels
}

// mostDoubtful returns the pair of groups, or a group and −1, on which the iterate is
// least decided. It returns false if the constraints leave no choice.
func (e embedding) mostDoubtful(c model.Constraints) (a, b int, ok bool) {
	n := len(e.roots)
	apart, own, weight := make([][]int32, n), make([]float64, n), make([]float64, n)
	for _, pair := range c.Apart {
		i := max(pair[0], pair[1])
		apart[i] = append(apart[i], min(pair[0], pair[1]))
	}
	for i := range own {
		// A decision on heavy groups moves the bound most. One that is all but out has no say.
		ifIn := e.p(i, i) / min(max(e.share(i), 1e-9), 1)
		own[i], weight[i] = e.overlap(i, i), e.roots[i]*e.roots[i]/(ifIn+1e-100)
	}
	most := 0.0
	offer := func(i, j int, doubt float64) {
		if !ok || doubt > most {
			a, b, ok, most = i, j, true, doubt
		}
	}
	for i := range n {
		for j := range i {
			if slices.Contains(apart[i], int32(j)) {
				continue
			}
			// Parting the pair moves the iterate by the first, and joining it by the second.
			together, distance := max(e.p(i, j), 0), own[i]+own[j]-2*e.overlap(i, j)
			offer(i, j, together*distance*weight[i]*weight[j])
		}
		if share := e.share(i); !c.Required[i] {
			offer(i, -1, min(share, 1-share)*math.Pow(e.roots[i], 4))
		}
	}
	return a, b, ok
}
