package geometry

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/compute/quickselect"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// A Seeding gains centres one at a time, each of them an item. An item's cost is
// its mass times its squared distance to its centre.
type Seeding struct {
	// Labels holds each item's centre, in the order of their coming.
	Labels []int32
	items  Items
	// centres holds coordinates, which are nil if only distances are known.
	centres [][]float64
	// running holds the sums of the first so many costs.
	costs, running []float64
	// measured counts the distances taken.
	measured int64
}

func (it Items) newSeeding(labels []int32) *Seeding {
	n := it.Len()
	return &Seeding{Labels: labels, items: it, costs: slices.Repeat([]float64{math.Inf(1)}, n)}
}

// SeedAt returns the seeding whose one centre is item first.
func (it Items) SeedAt(first int) *Seeding {
	s := it.newSeeding(make([]int32, it.Len()))
	s.add(first)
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

// reach returns, for each centre, a squared distance within which its items are
// nearer to it than to any of the sites: halfway, by the triangle inequality.
func (s *Seeding) reach(sites *Sites) []float64 {
	reach, scratch := make([]float64, len(s.centres)+1), sites.Scratch()
	for q, point := range s.centres {
		reach[q] = sites.Measure(scratch, point, -1) / 4.001
	}
	return reach
}

// add makes an item a centre.
func (s *Seeding) add(centre int) {
	label := int32(len(s.centres))
	take := func(i int, cost float64) {
		if s.measured++; cost < s.costs[i] {
			s.costs[i], s.Labels[i] = cost, label
		}
	}
	// Given distances need not obey the triangle inequality, and sparse points have no sites.
	if s.items.Points == nil {
		for i, cost := range s.costs {
			if cost > 0 {
				take(i, s.items.Mass(i)*s.items.Squared(i, centre))
			}
		}
		s.centres = append(s.centres, nil)
		return
	}
	point := s.items.Points.Row(centre)
	reach := s.reach(SitesAt([][]float64{point}))
	for i, cost := range s.costs {
		if mass := s.items.Mass(i); cost > mass*reach[s.Labels[i]] {
			take(i, mass*pairwiseSquared(s.items.Points.Row(i), point))
		}
	}
	s.centres = append(s.centres, point)
}

// AddBestOf is a step of greedy k-means++. Equal points may leave a centre with none.
func (s *Seeding) AddBestOf(draws int, rng *rand.Rand) { s.add(s.BestOf(draws, rng)) }

// BestOf draws points by their costs, and returns the one that would save most as a centre.
func (s *Seeding) BestOf(draws int, rng *rand.Rand) int {
	s.running = slices.Grow(s.running[:0], len(s.costs))[:len(s.costs)]
	total := 0.0
	for i, cost := range s.costs {
		total += cost
		s.running[i] = total
	}
	drawn, points := make([]int, draws), make([][]float64, draws)
	for at := range drawn {
		drawn[at], _ = slices.BinarySearch(s.running, total*(1-rng.Float64()))
		points[at] = s.items.Points.Row(drawn[at])
	}
	sites := SitesAt(points)
	reach, distances, saved := s.reach(sites), sites.Scratch(), make([]float64, draws)
	for i, cost := range s.costs {
		if mass := s.items.Mass(i); cost > mass*reach[s.Labels[i]] && cost > mass*sites.Measure(distances, s.items.Points.Row(i), -1) {
			for at, d := range distances {
				saved[at] += kernel.Positive(cost - mass*d)
			}
		}
	}
	return drawn[max(slices.Index(saved, slices.Max(saved)), 0)]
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
	const workPerEntry = 16
	n, dims := it.Len(), max(it.Columns(), 1)
	if it.Sparse != nil {
		dims = workPerEntry * (it.Sparse.Entries()/n + 1)
	}
	s, q := it.SeedAt(0), 1
	for ; q < k && (q < leastFarthest || float64(s.measured)*float64(dims+8)+4*float64(q)*float64(n) < farthestWork); q++ {
		centre := slices.Index(s.costs, slices.Max(s.costs))
		if s.costs[centre] == 0 {
			break
		}
		closest = s.costs[centre]
		s.add(centre)
	}
	if q == k {
		return s.Labels, closest
	}
	// One item of each cluster so far must stay, so the dearest k are enough.
	sizes, keys := make([]int, q), make([]float64, n)
	for i, label := range s.Labels {
		sizes[label], keys[i] = sizes[label]+1, -s.costs[i]
	}
	order, _ := quickselect.Split(graph.Identity(n), keys, k, nil, nil)
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(s.costs[j], s.costs[i]), int(i-j)) })
	for _, i := range order {
		if from := s.Labels[i]; q < k && sizes[from] > 1 {
			s.Labels[i], sizes[from], q = int32(q), sizes[from]-1, q+1
			closest = cmp.Or(s.costs[i], closest)
		}
	}
	return s.Labels, closest
}
