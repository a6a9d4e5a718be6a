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

// A table deals the shares of one cluster.
type table struct {
	points *linalg.Dense
	centre []float64
	// A share's pull is its weight times its offset from the centre, with ballast as
	// one more coordinate, so that the parts' masses are evened out too.
	ballast float64
	// drifts has the sum of each part's pulls.
	drifts, pulls, costs *linalg.Dense
	parts                int
	// keys and rest are scratch for cut.
	keys []float64
	rest []share
}

// Each patch is dealt this often, given all the others that have been.
const passes = 3

func newTable(points *linalg.Dense, mean *geometry.Mean, radius float64, parts int) *table {
	_, dims := points.Dims()
	return &table{
		points: points, centre: mean.Round(make([]float64, dims)), ballast: cmp.Or(radius/2, 1), parts: parts,
		drifts: linalg.NewDense(parts, dims+1, nil), pulls: linalg.NewDense(parts, dims+1, nil), costs: linalg.NewDense(parts, parts, nil),
	}
}

// deal adds the shares to the hands, so that each one's mean is near the cluster's.
// It reports false if ctx ends.
func (t *table) deal(ctx context.Context, shares []share, hands [][]share) bool {
	// A patch holds like weights, within a factor of two.
	tier := func(s share) int { return math.Ilogb(s.weight * math.Sqrt2) }
	slices.SortStableFunc(shares, func(a, b share) int { return tier(b) - tier(a) })
	var patches [][]share
	for from, to := 0, 1; from < len(shares); to++ {
		if to == len(shares) || tier(shares[to]) != tier(shares[from]) {
			patches, from = t.cut(ctx, patches, shares[from:to]), to
		}
	}
	// Seat s of a patch goes to the part seats[s]. A short patch has empty seats.
	seats := make([][]int32, len(patches))
	for pass := range passes {
		for at, patch := range patches {
			if ctx.Err() != nil {
				return false
			}
			t.findPulls(patch)
			if pass == 0 {
				seats[at] = t.byRoom(hands, at)
			} else {
				t.move(seats[at], -1)
			}
			t.improve(seats[at], len(patch))
			t.move(seats[at], 1)
		}
	}
	for at, patch := range patches {
		for seat, s := range patch {
			hands[seats[at][seat]] = append(hands[seats[at][seat]], s)
		}
	}
	return true
}

// byRoom lists the parts, those with the fewest shares of other clusters first.
func (t *table) byRoom(hands [][]share, turn int) []int32 {
	order := graph.Identity(t.parts)
	order = append(order[turn%t.parts:], order[:turn%t.parts]...)
	slices.SortStableFunc(order, func(a, b int32) int { return len(hands[a]) - len(hands[b]) })
	return order
}

// cut appends patches of near shares, with one for each part but in the last. It
// halves the shares across their widest direction, again and again.
func (t *table) cut(ctx context.Context, patches [][]share, shares []share) [][]share {
	if len(shares) <= t.parts || ctx.Err() != nil {
		return append(patches, shares)
	}
	axis := t.widest(shares)
	t.keys = slices.Grow(t.keys[:0], 2*len(shares))[:len(shares)]
	for at, s := range shares {
		t.keys[at] = 0
		for j, x := range t.points.Row(int(s.row)) {
			t.keys[at] += axis[j] * (x - t.centre[j])
		}
	}
	half := max(1, (len(shares)+t.parts)/(2*t.parts)) * t.parts
	_, t.rest = quickselect.Split(shares, t.keys, half, shares[:0], t.rest[:0])
	copy(shares[half:], t.rest)
	return t.cut(ctx, t.cut(ctx, patches, shares[:half]), shares[half:])
}

// widest returns about the first principal axis of a sample of the shares.
func (t *table) widest(shares []share) []float64 {
	const most, steps = 96, 4
	count, dims := min(len(shares), most), len(t.centre)
	sample := linalg.NewDense(count, dims, nil)
	for at := range count {
		copy(sample.Row(at), t.points.Row(int(shares[at*(len(shares)/count)].row)))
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

func (t *table) findPulls(patch []share) {
	for seat := range t.parts {
		pull := t.pulls.Row(seat)
		if clear(pull); seat >= len(patch) {
			continue
		}
		s := patch[seat]
		for j, x := range t.points.Row(int(s.row)) {
			pull[j] = s.weight * (x - t.centre[j])
		}
		pull[len(t.centre)] = s.weight * t.ballast
	}
}

// move adds a multiple of each seat's pull to its part's drift.
func (t *table) move(seats []int32, sign float64) {
	for seat, part := range seats {
		kernel.Axpy(t.drifts.Row(int(part)), sign, t.pulls.Row(seat))
	}
}

// improve swaps the parts of two seats while that lowers the sum of the squared drifts.
func (t *table) improve(seats []int32, taken int) {
	const mostLoops = 4
	drifts, stride := t.drifts.Raw()
	for seat := range seats {
		kernel.Dots(t.costs.Row(seat), drifts, stride, t.pulls.Row(seat))
	}
	for loop, swapped := 0, true; loop < mostLoops && swapped; loop++ {
		swapped = false
		for a := range taken {
			ofA := t.costs.Row(a)
			for b := a + 1; b < len(seats); b++ {
				if ofB := t.costs.Row(b); ofA[seats[b]]+ofB[seats[a]] < ofA[seats[a]]+ofB[seats[b]] {
					seats[a], seats[b], swapped = seats[b], seats[a], true
				}
			}
		}
	}
}
