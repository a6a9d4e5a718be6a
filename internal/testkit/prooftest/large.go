package prooftest

import (
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Large returns an unsealed proof for n points in k clusters in the plane. Its one
// leaf is an LP leaf, with arbitrary stars of every size, each within a cluster.
// Point i is in cluster i mod k, which needs over 7 points.
func Large(rng *rand.Rand, n, k, stars int) *verify.Proof {
	points, leaf := linalg.NewDense(n, 2, nil), &verify.Leaf{Kind: verify.LP, Tau: 1}
	p := &verify.Proof{
		Problem: verify.Problem{Objective: verify.Points, Data: points, Masses: slices.Repeat([]float64{1}, n), K: k, AssignAll: true},
		Tree:    []verify.Branch{{Leaf: leaf}},
	}
	for i := range n {
		x, y := rng.NormFloat64(), rng.NormFloat64()
		copy(points.Row(i), []float64{x + float64(20*(i%k)), y})
		p.Labels, leaf.Y = append(p.Labels, int32(i%k)), append(leaf.Y, -(x*x+y*y)/4)
	}
	leaf.Cuts = make([]verify.Cut, stars)
	for at := range leaf.Cuts {
		star, q := make([]int32, 0, 1+verify.MaxTips), rng.IntN(k)
		for size := 2 + rng.IntN(verify.MaxTips); len(star) < size; {
			if i := int32(q + k*rng.IntN(n/k)); !slices.Contains(star, i) {
				star = append(star, i)
			}
		}
		leaf.Cuts[at] = verify.Star(rng.Float64()*float64(n)/float64(stars), star[0], star[1:]...)
	}
	return p
}
