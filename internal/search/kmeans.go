package search

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Local moves finish the job, so a rough k-means will do.
const kmeansRounds = 8

// A cloud is a set of weighted points, one a row.
type cloud struct {
	points *linalg.Dense
	weight []float64
	norm   []float64 // squared lengths
	// origin adds a fixed centre at zero, which takes the unassigned nodes.
	origin bool
}

// newCloud divides each row of f by its node's sᵢ, which makes the rows of an
// exact factor of a cluster matrix equal within each cluster; or, if onSphere,
// by its length, which forgives uneven degrees.
func newCloud(f *linalg.Dense, mass []float64, onSphere, origin bool) *cloud {
	c := &cloud{points: f.Clone(), weight: mass, norm: make([]float64, len(mass)), origin: origin}
	for i := range mass {
		row := c.points.Row(i)
		squared, divisor := kernel.Dot(row, row), mass[i]
		if onSphere && squared > 0 {
			divisor = squared
		}
		kernel.Scale(row, 1/math.Sqrt(divisor), row)
		c.norm[i] = squared / divisor
	}
	return c
}

// cluster runs k-means from a k-means++ start. Clusters may end up empty.
func (c *cloud) cluster(ctx context.Context, k int, ws *linalg.Workspace, rng *rand.Rand) []int32 {
	n, _ := c.points.Dims()
	centres, dots, labels := c.seed(k, ws, rng), linalg.NewDense(n, k, nil), make([]int32, n)
	for round := range kmeansRounds {
		ws.Gemm(dots, 1, c.points, linalg.NoTrans, centres, linalg.Trans, 0)
		if !c.assign(labels, centres, dots) && round > 0 || ctx.Err() != nil {
			break
		}
		c.recentre(centres, labels)
	}
	return labels
}

// seed picks centres by greedy k-means++: each is the best of a few draws.
func (c *cloud) seed(k int, ws *linalg.Workspace, rng *rand.Rand) *linalg.Dense {
	const draws = 4
	n, dims := c.points.Dims()
	centres, drawn, dots := linalg.NewDense(k, dims, nil), linalg.NewDense(draws, dims, nil), linalg.NewDense(draws, n, nil)
	// cost is each point's weighted squared distance to its nearest centre.
	cost := make([]float64, n)
	for i := range cost {
		cost[i] = c.weight[i] * c.norm[i]
	}
	for q := range k {
		total := graph.Sum(cost)
		var picks [draws]int
		for d := range picks {
			picks[d] = draw(cost, total, rng)
			copy(drawn.Row(d), c.points.Row(picks[d]))
		}
		ws.Gemm(dots, 1, drawn, linalg.NoTrans, c.points, linalg.Trans, 0)
		best, least := 0, math.Inf(1)
		for d, pick := range picks {
			row := dots.Row(d)
			for i, dot := range row {
				row[i] = c.weight[i] * max(c.norm[i]+c.norm[pick]-2*dot, 0)
				if cost[i] < row[i] && (q > 0 || c.origin) {
					row[i] = cost[i]
				}
			}
			if sum := graph.Sum(row); sum < least {
				best, least = d, sum
			}
		}
		copy(cost, dots.Row(best))
		copy(centres.Row(q), drawn.Row(best))
	}
	return centres
}

// draw returns an index with probability proportional to its weight.
func draw(weights []float64, total float64, rng *rand.Rand) int {
	left := rng.Float64() * total
	for i, w := range weights {
		if left -= w; left < 0 {
			return i
		}
	}
	return rng.IntN(len(weights))
}

// assign gives each point its nearest centre, and reports whether any changed.
func (c *cloud) assign(labels []int32, centres, dots *linalg.Dense) (changed bool) {
	k, _ := centres.Dims()
	half := make([]float64, k)
	for q := range half {
		half[q] = kernel.Dot(centres.Row(q), centres.Row(q)) / 2
	}
	for i := range labels {
		nearest, best := int32(out), math.Inf(-1)
		if c.origin {
			best = 0
		}
		for q, dot := range dots.Row(i) {
			if dot-half[q] > best {
				nearest, best = int32(q), dot-half[q]
			}
		}
		changed = changed || labels[i] != nearest
		labels[i] = nearest
	}
	return changed
}

func (c *cloud) recentre(centres *linalg.Dense, labels []int32) {
	k, _ := centres.Dims()
	total := make([]float64, k)
	for i, q := range labels {
		if q == out {
			continue
		}
		if total[q] == 0 {
			clear(centres.Row(int(q)))
		}
		total[q] += c.weight[i]
		kernel.Axpy(centres.Row(int(q)), c.weight[i], c.points.Row(i))
	}
	for q, weight := range total {
		if weight > 0 {
			kernel.Scale(centres.Row(q), 1/weight, centres.Row(q))
		}
	}
}
