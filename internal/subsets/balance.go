package subsets

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/quickselect"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A balancer assigns the shares of one cluster to the parts, so that each part's mean is near the
// cluster's.
type balancer struct {
	points *linalg.Dense
	centre []float64
	// A share's moment is its weight times its offset from the centre. The offset has massScale as one
	// more coordinate, so that the parts' masses are evened out too.
	massScale float64
	// imbalances has the sum of each part's moments, and moments those of the stratum in hand. costs
	// has the product of each moment with each imbalance.
	imbalances, moments, costs *linalg.Dense
	parts                      int
	// keys and rest are scratch for cut.
	keys []float64
	rest []share
}

// Each stratum is assigned this often, given all the others that have been.
const passes = 3

func newBalancer(points *linalg.Dense, mean *geometry.Mean, radius float64, parts int) *balancer {
	_, dims := points.Dims()
	return &balancer{
		points: points, centre: mean.Round(make([]float64, dims)), massScale: cmp.Or(radius/2, 1), parts: parts,
		imbalances: linalg.NewDense(parts, dims+1, nil), moments: linalg.NewDense(parts, dims+1, nil), costs: linalg.NewDense(parts, parts, nil),
	}
}

// assign appends each share to one of the parts. It reports false if ctx ends.
func (bal *balancer) assign(ctx context.Context, shares []share, assigned [][]share) bool {
	// A stratum holds like weights, within a factor of two.
	tier := func(s share) int { return math.Ilogb(s.weight * math.Sqrt2) }
	slices.SortStableFunc(shares, func(a, b share) int { return tier(b) - tier(a) })
	var strata [][]share
	for from, to := 0, 1; from < len(shares); to++ {
		if to == len(shares) || tier(shares[to]) != tier(shares[from]) {
			strata, from = bal.cut(ctx, strata, shares[from:to]), to
		}
	}
	// A stratum has a slot for each part, and slot s goes to the part partOf[s]. A short stratum has
	// empty slots.
	partOf := make([][]int32, len(strata))
	for pass := range passes {
		for at, stratum := range strata {
			if ctx.Err() != nil {
				return false
			}
			bal.findMoments(stratum)
			if pass == 0 {
				partOf[at] = bal.byRoom(assigned, at)
			} else {
				bal.move(partOf[at], -1)
			}
			bal.improve(partOf[at], len(stratum))
			bal.move(partOf[at], 1)
		}
	}
	for at, stratum := range strata {
		for slot, s := range stratum {
			assigned[partOf[at][slot]] = append(assigned[partOf[at][slot]], s)
		}
	}
	return true
}

// byRoom lists the parts, those with the fewest shares of other clusters first.
func (bal *balancer) byRoom(assigned [][]share, turn int) []int32 {
	order := graph.Identity(bal.parts)
	order = append(order[turn%bal.parts:], order[:turn%bal.parts]...)
	slices.SortStableFunc(order, func(a, b int32) int { return len(assigned[a]) - len(assigned[b]) })
	return order
}

// cut appends strata of near shares, with one for each part but in the last. It
// halves the shares across their widest direction, again and again.
func (bal *balancer) cut(ctx context.Context, strata [][]share, shares []share) [][]share {
	if len(shares) <= bal.parts || ctx.Err() != nil {
		return append(strata, shares)
	}
	axis := bal.widest(shares)
	bal.keys = slices.Grow(bal.keys[:0], 2*len(shares))[:len(shares)]
	for at, s := range shares {
		bal.keys[at] = 0
		for j, x := range bal.points.Row(int(s.row)) {
			bal.keys[at] += axis[j] * (x - bal.centre[j])
		}
	}
	half := max(1, (len(shares)+bal.parts)/(2*bal.parts)) * bal.parts
	_, bal.rest = quickselect.Split(shares, bal.keys, half, shares[:0], bal.rest[:0])
	copy(shares[half:], bal.rest)
	return bal.cut(ctx, bal.cut(ctx, strata, shares[:half]), shares[half:])
}

// widest returns about the first principal axis of a sample of the shares.
func (bal *balancer) widest(shares []share) []float64 {
	const most, steps = 96, 4
	count, dims := min(len(shares), most), len(bal.centre)
	sample := linalg.NewDense(count, dims, nil)
	for at := range count {
		copy(sample.Row(at), bal.points.Row(int(shares[at*(len(shares)/count)].row)))
	}
	geometry.Centre(sample)
	data, stride := sample.Raw()
	kernel.Divide(data, cmp.Or(geometry.Largest(sample), 1))
	axis, along := make([]float64, dims), make([]float64, count)
	for at := range count {
		if row := sample.Row(at); kernel.Dot(row, row) > kernel.Dot(axis, axis) {
			copy(axis, row)
		}
	}
	for range steps {
		kernel.Dots(along, data, stride, axis)
		clear(axis)
		kernel.Combine(axis, along, data, stride)
	}
	return axis
}

func (bal *balancer) findMoments(stratum []share) {
	for slot := range bal.parts {
		moment := bal.moments.Row(slot)
		if clear(moment); slot >= len(stratum) {
			continue
		}
		s := stratum[slot]
		for j, x := range bal.points.Row(int(s.row)) {
			moment[j] = s.weight * (x - bal.centre[j])
		}
		moment[len(bal.centre)] = s.weight * bal.massScale
	}
}

// move adds a multiple of each slot's moment to its part's imbalance.
func (bal *balancer) move(partOf []int32, sign float64) {
	for slot, part := range partOf {
		kernel.Axpy(bal.imbalances.Row(int(part)), sign, bal.moments.Row(slot))
	}
}

// improve swaps the parts of two slots while that lowers the sum of the squared imbalances.
func (bal *balancer) improve(partOf []int32, taken int) {
	const mostLoops = 4
	imbalances, stride := bal.imbalances.Raw()
	for slot := range partOf {
		kernel.Dots(bal.costs.Row(slot), imbalances, stride, bal.moments.Row(slot))
	}
	for loop, swapped := 0, true; loop < mostLoops && swapped; loop++ {
		swapped = false
		for a := range taken {
			ofA := bal.costs.Row(a)
			for b := a + 1; b < len(partOf); b++ {
				if ofB := bal.costs.Row(b); ofA[partOf[b]]+ofB[partOf[a]] < ofA[partOf[a]]+ofB[partOf[b]] {
					partOf[a], partOf[b], swapped = partOf[b], partOf[a], true
				}
			}
		}
	}
}
