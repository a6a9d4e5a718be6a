package subsets

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
)

// MostParts is the most subsets that are dealt at once, which takes time in proportion to their number.
const MostParts = 64

// A share is a part of a point's weight.
type share struct {
	row    int32
	weight float64
}

// A Dealer splits subsets of some points. Goroutines may share it.
type Dealer struct {
	items geometry.Items
	// Labels are K good clusters of all the points. Any will give true bounds.
	Labels []int32
	K      int
	// squares has each point's squared distance to its cluster's mean.
	squares []float64
}

// NewDealer returns the dealer that goes by the given clusters.
func NewDealer(items geometry.Items, labels []int32, k int) Dealer {
	d, means := Dealer{items, labels, k, make([]float64, len(labels))}, items.Means(labels, k)
	for i, q := range labels {
		d.squares[i] = means[q].Squared(i)
	}
	// Patches are cut along dense directions.
	const dims, rounds = 16, 3
	d.items = items.Sketch(context.Background(), nil, dims, rounds, rand.New(rand.NewPCG(0, 0)))
	return d
}

// Cost returns what the clusters' means cost on some subsets, or a tiny number if that is 0.
func (d Dealer) Cost(c Cover) float64 {
	cost := math.SmallestNonzeroFloat64
	for _, s := range c {
		for at, row := range s.Rows {
			cost += s.Weights[at] * d.squares[row]
		}
	}
	return cost
}

// Split deals out each subset that has no bound and more than a count-th of the
// mass, so that the cover can be cut into count stretches. That is a power of two.
func (d Dealer) Split(ctx context.Context, c Cover, count int, pool *parallel.Pool) Cover {
	for each, before := c.Mass()/float64(count), 0; len(c) > before; {
		dealt := make([]Cover, len(c))
		pool.For(len(c), func(at, _ int) {
			dealt[at] = c[at : at+1]
			if parts := int(math.Round(dealt[at].Mass() / each)); parts > 1 && c[at].Least == 0 && len(c[at].Rows) > parts {
				if smaller := d.Deal(ctx, c[at], min(parts, MostParts/2)); smaller != nil {
					dealt[at] = smaller
				}
			}
		})
		c, before = slices.Concat(dealt...), len(c)
	}
	return c
}

// Deal splits a subset into so many parts. It cuts each cluster into patches of near
// points, and gives each part one point of every patch. A point that matters much,
// being far out or in a small cluster, is first split into several shares.
// It returns nil if ctx ends.
func (d Dealer) Deal(ctx context.Context, s Subset, parts int) Cover {
	items, labels := s.Items(d.items), graph.Lower(d.Labels, s.Rows)
	clusters := graph.GroupBy(labels, graph.Renumber(labels, d.K))
	means := items.Means(labels, len(clusters.Start)-2)
	squares, total := make([]float64, len(labels)), math.SmallestNonzeroFloat64
	for at, q := range labels {
		squares[at] = s.Weights[at] * means[q].Squared(at)
		total += squares[at]
	}
	hands := make([][]share, parts)
	for q, mean := range means {
		var shares []share
		spread := 0.0
		for _, at := range clusters.Members(q) {
			// The importances are 1 on average.
			importance := float64(len(labels)) / 2 * (squares[at]/total + s.Weights[at]/mean.Mass/float64(len(means)))
			count := copies(importance, parts)
			for range count {
				shares = append(shares, share{row: at, weight: s.Weights[at] / float64(count)})
			}
			spread += squares[at] / mean.Mass
		}
		if !newTable(items.Points, mean, math.Sqrt(spread), parts).deal(ctx, shares, hands) {
			return nil
		}
	}
	cover := make(Cover, 0, parts)
	for _, hand := range hands {
		for at := range hand {
			hand[at].row = s.Rows[hand[at].row]
		}
		if len(hand) > 0 {
			cover = append(cover, subsetOf(hand))
		}
	}
	return cover
}

// copies returns among how many of the parts to share a point.
func copies(importance float64, parts int) int {
	count := 1
	for 2*count <= parts && float64(2*count) <= importance {
		count *= 2
	}
	if count > 1 && 2*count > parts {
		return parts
	}
	return count
}
