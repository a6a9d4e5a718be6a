package problem

import (
	"sync"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// coordinates are the weights of k-means, −d²/2 in the given unit, which come from
// the items on demand. Those that are listed are raised to the floor.
type coordinates struct {
	geometry.Items
	mass        []float64
	floor, unit float64
	threads     int

	list   sync.Once
	listed *graph.Graph
}

func (c *coordinates) Masses() []float64 { return c.mass }

func (c *coordinates) Totals(labels []int32, inner, volume []float64) {
	c.Magnitudes(labels, inner, volume)
	for q := range inner {
		inner[q] = -inner[q]
	}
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

// largestSquares keeps the sum of squares of a cluster with a far outlier finite, in any unit.
const largestSquares = 1e200

func (c *coordinates) Graph() *graph.Graph {
	c.list.Do(func() {
		weights := graph.NewSource(c.Weights(c.floor, parallel.NewPool(c.threads)), c.mass, 0)
		weights.WeightUnit = c.unit
		c.listed = weights.Graph()
	})
	return c.listed
}
