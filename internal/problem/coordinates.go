package problem

import (
	"context"
	"slices"
	"sync"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// largestSquares keeps the sum of squares of a cluster with a far outlier finite, in any unit.
const largestSquares = 1e200

// coordinates are the weights of k-means, −mᵢmⱼd²/2 in the given unit, which come
// from the items on demand. Single weights are raised to the floor.
type coordinates struct {
	// The items have the problem's masses, but may leave out those that are all 1.
	geometry.Items
	mass        []float64
	floor, unit float64
	threads     int

	lock   sync.Mutex
	listed *graph.Graph
}

func (c *coordinates) Masses() []float64 { return c.mass }

func (c *coordinates) Totals(labels []int32, inner, volume []float64) {
	c.Magnitudes(labels, inner, volume)
	kernel.Scale(inner, -1, inner)
}

func (c *coordinates) Magnitudes(labels []int32, inner, volume []float64) {
	clear(volume)
	for i, q := range labels {
		volume[q] += c.mass[i]
	}
	for q, squares := range c.SumsOfSquares(labels, len(inner)) {
		inner[q] = min(squares/c.unit, largestSquares) * volume[q]
	}
}

func (c *coordinates) Extremes() (lowest float64, positive bool) {
	// No two items lie more than twice as far apart as the farthest does from the first.
	widest := 0.0
	for i := range c.mass {
		widest = max(widest, 4*c.Squared(i, 0))
	}
	return max(-graph.Sum(c.mass)*widest/2, float64(len(c.mass))*c.floor/slices.Min(c.mass)) / c.unit, false
}

func (c *coordinates) Graph() *graph.Graph { return c.list(context.Background()) }

// list returns nil if ctx ends.
func (c *coordinates) list(ctx context.Context) *graph.Graph {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.listed != nil {
		return c.listed
	}
	if w := c.Weights(ctx, c.floor, parallel.NewPool(c.threads)); w != nil {
		weights := graph.NewSource(w, c.mass, 0)
		weights.WeightUnit = c.unit
		c.listed = weights.Graph()
	}
	return c.listed
}

func (c *coordinates) weight(i, j int32) float64 {
	return max(-c.mass[i]*c.mass[j]*c.Squared(int(i), int(j))/2, c.floor) / c.unit
}

func (c *coordinates) Between(groups []int32, count int) graph.Rows {
	r := &pointRows{coordinates: c, groups: graph.GroupBy(groups, count), halves: make([]float64, count)}
	if c.Points != nil {
		_, r.dims = c.Points.Dims()
		r.columns = linalg.NewDense(r.dims, count, nil)
	}
	for a := range count {
		members := r.groups.Members(a)
		if r.halves[a] = -c.mass[members[0]] / 2; len(members) > 1 {
			r.merged = append(r.merged, a)
		}
		for d := range r.dims {
			r.columns.Set(d, a, c.Points.At(int(members[0]), d))
		}
	}
	return r
}

// pointRows holds each group's first point, a column to a row, for the vector kernel.
type pointRows struct {
	*coordinates
	groups  graph.Groups
	dims    int
	columns *linalg.Dense
	halves  []float64 // of minus those points' masses
	merged  []int     // the groups of several points
}

func (r *pointRows) Row(dst []float64, a, from int) {
	members := r.groups.Members(a)
	if r.dims == 0 || len(members) > 1 {
		for t := range dst {
			dst[t] = r.sum(a, from+t)
		}
		return
	}
	clear(dst)
	for d, x := range r.Points.Row(int(members[0])) {
		kernel.AddSquares(dst, r.columns.Row(d)[from:], x)
	}
	mass, floor := r.mass[members[0]], r.floor
	for t, half := range r.halves[from:][:len(dst)] {
		if dst[t] *= half * mass; dst[t] < floor {
			dst[t] = floor
		}
	}
	kernel.Divide(dst, r.unit)
	for at, _ := slices.BinarySearch(r.merged, from); at < len(r.merged) && r.merged[at] < from+len(dst); at++ {
		dst[r.merged[at]-from] = r.sum(a, r.merged[at])
	}
}

func (r *pointRows) sum(a, b int) (sum float64) {
	for _, i := range r.groups.Members(a) {
		for _, j := range r.groups.Members(b) {
			sum += r.weight(i, j)
		}
	}
	return sum * (1 - graph.Padding(len(r.groups.Members(a)), len(r.groups.Members(b))))
}
