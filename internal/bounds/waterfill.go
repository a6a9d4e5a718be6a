package bounds

import (
	"context"
	"math"
)

// aimFlat makes the height aim at a cover with no noise between clusters.
func (c *cover) aimFlat() {
	unassigned, n := c.span(c.K)
	c.eachNode(func(a int) {
		row := c.height.Row(a)
		// Towards an unassigned node it must cancel λ as well.
		if a < unassigned {
			clear(row[:unassigned])
			for b := unassigned; b < n; b++ {
				row[b] = c.level[c.groups.Order[a]]
			}
			return
		}
		for b, j := range c.groups.Order {
			row[b] = c.level[j]
		}
	})
}

// fill replaces the height by the nearest cover whose rows have the sums that
// τ asks for. Between two clusters that is max(floor, height + y_i + y_j): y
// rises like water over the floor. Each block is solved alone, in cache.
func (c *cover) fill(ctx context.Context, tau float64) {
	n, scale := len(c.mass), math.Abs(tau)
	for _, density := range c.density {
		scale = max(scale, math.Abs(density))
	}
	// An error in the sums costs about as much τ. Only ties need it tiny, and
	// only on a small graph is that cheap.
	rounds, tol := 30, 2e-5*scale
	if c.Thorough {
		rounds, tol = 300, 1e-14*float64(n)*scale
	}
	water := make([][]float64, c.pool.Threads())
	c.pool.For(c.K+1, func(part, worker int) {
		if water[worker] == nil {
			water[worker] = make([]float64, n)
		}
		q := c.K - part
		c.fillOwnBlock(q)
		for t := 0; t < q && ctx.Err() == nil; t++ {
			y := water[worker]
			c.startWater(y, q, t, tau)
			for range rounds {
				worst := c.levelRows(y, q, t, tau, tol)
				if q < c.K {
					worst = max(worst, c.levelRows(y, t, q, tau, tol))
				}
				if worst <= tol || ctx.Err() != nil {
					break
				}
			}
			c.pour(y, q, t)
			c.pour(y, t, q)
		}
	})
}

// fillOwnBlock sets a cluster's block to the floor. Among the unassigned nodes
// no sums bind, so the height only has to stay above it.
func (c *cover) fillOwnBlock(q int) {
	lo, hi := c.span(q)
	for a := lo; a < hi; a++ {
		height, floor := c.height.Row(a)[lo:hi], c.floor.Row(a)[lo:hi]
		if q < c.K {
			copy(height, floor)
			continue
		}
		for b := range height {
			height[b] = higher(height[b], floor[b])
		}
		height[a-lo] = floor[a-lo]
	}
}

// startWater sets y as if the block had no floor.
func (c *cover) startWater(y []float64, q, t int, tau float64) {
	lo, hi := c.span(t)
	clear(y[lo:hi])
	for a := c.groups.Start[q]; a < c.groups.Start[q+1]; a++ {
		sum := 0.0
		for b, h := range c.height.Row(a)[lo:hi] {
			sum += h * c.mass[lo+b]
		}
		y[a] = (c.rowSum(c.groups.Order[a], t, tau) - sum) / c.volume[t]
	}
}

// levelRows takes Newton steps on y for each row of group q, towards its sum
// over cluster t, and returns the largest error that it met.
func (c *cover) levelRows(y []float64, q, t int, tau, tol float64) (worst float64) {
	lo, hi := c.span(t)
	mass, across, volume := c.mass[lo:hi], y[lo:hi], c.volume[t]
	for a := c.groups.Start[q]; a < c.groups.Start[q+1]; a++ {
		height, floor := c.height.Row(a)[lo:hi], c.floor.Row(a)[lo:hi]
		want := c.rowSum(c.groups.Order[a], t, tau)
		// The sum is convex in y, so a step down never overshoots. A step up from
		// a nearly dry row does, and is followed by more.
		for step := range 4 {
			sum, wet := waterSum(y[a], height, floor, across, mass)
			miss := want - sum
			if wet == 0 && miss <= tol {
				break
			}
			if step == 0 {
				worst = max(worst, math.Abs(miss))
			}
			if wet == 0 {
				y[a] = firstWet(height, floor, across) + miss/volume
				continue
			}
			y[a] += miss / wet
			if math.Abs(miss) <= tol || wet > volume/2 {
				break
			}
		}
	}
	return worst
}

// waterSum returns a row's weighted sum at water level y, and the mass under water.
func waterSum(y float64, height, floor, across, mass []float64) (sum, wet float64) {
	floor, across, mass = floor[:len(height)], across[:len(height)], mass[:len(height)]
	for b, h := range height {
		// Choosing between integers compiles without the branch that noise defeats.
		level := h + across[b] + y
		top, under := math.Float64bits(floor[b]), uint64(0)
		levelBits, massBits := math.Float64bits(level), math.Float64bits(mass[b])
		if level > floor[b] {
			top, under = levelBits, massBits
		}
		sum += math.Float64frombits(top) * mass[b]
		wet += math.Float64frombits(under)
	}
	return sum, wet
}

// firstWet returns the level at which water first covers an entry of the row.
func firstWet(height, floor, across []float64) float64 {
	least := math.Inf(1)
	for b, h := range height {
		least = min(least, floor[b]-h-across[b])
	}
	return least
}

// pour writes block (q, t). Its arithmetic is symmetric, so the cover is too.
func (c *cover) pour(y []float64, q, t int) {
	lo, hi := c.span(t)
	across := y[lo:hi]
	for a := c.groups.Start[q]; a < c.groups.Start[q+1]; a++ {
		height, floor := c.height.Row(a)[lo:hi], c.floor.Row(a)[lo:hi]
		for b, h := range height {
			height[b] = higher(h+(y[a]+across[b]), floor[b])
		}
	}
}

// higher returns the larger number without a branch, and floor if x is NaN.
func higher(x, floor float64) float64 {
	top, bits := math.Float64bits(floor), math.Float64bits(x)
	if x > floor {
		top = bits
	}
	return math.Float64frombits(top)
}
