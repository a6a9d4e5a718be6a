package geometry

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A Seeding gains centres one at a time, each of them an item. An item's cost is
// its mass times its squared distance to its centre.
type Seeding struct {
	// Labels holds each item's centre, in the order of their coming.
	Labels []int32
	items  Items
	// centres holds coordinates, which are nil if only distances are known.
	centres [][]float64
	// costs are the items' now, and tried and kept those with one more centre.
	costs, tried, kept, reach []float64
	// measured counts the distances taken.
	measured int64
}

func (it Items) newSeeding(labels []int32) *Seeding {
	n := it.Len()
	return &Seeding{Labels: labels, items: it, costs: slices.Repeat([]float64{math.Inf(1)}, n), kept: make([]float64, n)}
}

// SeedAt returns the seeding whose one centre is item first.
func (it Items) SeedAt(first int) *Seeding {
	s := it.newSeeding(make([]int32, it.Len()))
	s.try(first, s.kept)
	s.keep(first)
	return s
}

// SeedFrom returns the seeding that has the given centres and labels so far.
func (it Items) SeedFrom(centres [][]float64, labels []int32) *Seeding {
	s := it.newSeeding(slices.Clone(labels))
	s.centres = slices.Clip(centres)
	for i, q := range labels {
		s.costs[i] = it.Mass(i) * SquaredDistance(it.Points.Row(i), s.centres[q])
	}
	return s
}

// try sets dst to the costs with one more centre, and returns their sum.
func (s *Seeding) try(centre int, dst []float64) (total float64) {
	// By the triangle inequality, an item less than halfway to the new centre keeps
	// its own. Given distances need not obey that.
	s.reach = append(s.reach[:0], make([]float64, len(s.centres)+1)...)
	for q, point := range s.centres {
		if point != nil {
			s.reach[q] = SquaredDistance(point, s.items.Points.Row(centre)) / 4.001
		}
	}
	for i, cost := range s.costs {
		if mass := s.items.Mass(i); cost > mass*s.reach[s.Labels[i]] {
			cost = min(cost, mass*s.items.Squared(i, centre))
			s.measured++
		}
		dst[i] = cost
		total += cost
	}
	return total
}

// keep adds the centre whose costs are in kept.
func (s *Seeding) keep(centre int) {
	for i, cost := range s.kept {
		if cost < s.costs[i] {
			s.Labels[i] = int32(len(s.centres))
		}
	}
	s.costs, s.kept, s.centres = s.kept, s.costs, append(s.centres, nil)
	if s.items.Points != nil {
		s.centres[len(s.centres)-1] = s.items.Points.Row(centre)
	}
}

// AddBestOf is a step of greedy k-means++. It draws items by their costs, and adds
// and returns the one that saves most. Equal items may leave a centre with none.
func (s *Seeding) AddBestOf(draws int, rng *rand.Rand) (best int) {
	s.tried = slices.Grow(s.tried[:0], len(s.costs))[:len(s.costs)]
	least := math.NaN()
	for range draws {
		centre := Draw(s.costs, rng)
		if total := s.try(centre, s.tried); !(total >= least) {
			best, least, s.tried, s.kept = centre, total, s.kept, s.tried
		}
	}
	s.keep(best)
	return best
}

// Draw returns an index with probability in proportion to its weight.
func Draw(weights []float64, rng *rand.Rand) int {
	left := 0.0
	for _, w := range weights {
		left += w
	}
	left *= rng.Float64()
	for i, w := range weights {
		if left -= w; left < 0 {
			return i
		}
	}
	return rng.IntN(len(weights))
}

// FarthestFirst stops measuring after about this many multiplications, which take
// a tenth of a second, if it has this many centres by then.
const farthestWork, leastFarthest = 2e8, 8

// FarthestFirst returns k clusters, each around the item that cost most before
// it, and the least such cost that is not 0, if any. Far outliers thus end up
// alone, and without masses the sum of squares is within a factor 2n of the least.
// Past its budget, the dearest items make up the number as clusters of one.
func (it Items) FarthestFirst(k int) (labels []int32, closest float64) {
	n, dims := it.given().Dims()
	if it.Points == nil {
		dims = 1
	}
	s, q := it.SeedAt(0), 1
	for ; q < k && (q < leastFarthest || float64(s.measured)*float64(dims+8)+4*float64(q)*float64(n) < farthestWork); q++ {
		centre := slices.Index(s.costs, slices.Max(s.costs))
		if s.costs[centre] == 0 {
			break
		}
		closest = s.costs[centre]
		s.try(centre, s.kept)
		s.keep(centre)
	}
	if q == k {
		return s.Labels, closest
	}
	order, sizes := make([]int32, n), make([]int, q)
	for i, label := range s.Labels {
		order[i] = int32(i)
		sizes[label]++
	}
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(s.costs[j], s.costs[i]), int(i-j)) })
	for _, i := range order {
		if from := s.Labels[i]; q < k && sizes[from] > 1 {
			s.Labels[i], sizes[from], q = int32(q), sizes[from]-1, q+1
			closest = cmp.Or(s.costs[i], closest)
		}
	}
	return s.Labels, closest
}
