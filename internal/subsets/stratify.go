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

// MostParts is the most subsets that are made at once, which takes time in proportion to their number.
const MostParts = 64

// A share is a part of a point's weight.
type share struct {
	row    int32
	weight float64
}

// A Stratifier splits subsets of some points. Goroutines may share it.
type Stratifier struct {
	items geometry.Items
	// Labels are K good clusters of all the points. Any will give true bounds.
	Labels []int32
	K      int
	// squares has each point's squared distance to its cluster's mean.
	squares []float64
}

// NewStratifier returns the stratifier that goes by the given clusters.
func NewStratifier(items geometry.Items, labels []int32, k int) Stratifier {
	st := Stratifier{items, labels, k, items.SquaresToMeans(labels, k)}
	// Strata are cut along dense directions.
	const dims, rounds = 16, 3
	st.items = items.Sketch(context.Background(), nil, dims, rounds, rand.New(rand.NewPCG(0, 0)))
	return st
}

// Cost returns what the clusters' means cost on some subsets, or a tiny number if that is 0.
func (st Stratifier) Cost(c Cover) float64 {
	cost := math.SmallestNonzeroFloat64
	for _, s := range c {
		for at, row := range s.Rows {
			cost += s.Weights[at] * st.squares[row]
		}
	}
	return cost
}

// Split stratifies each subset that has no bound and more than a count-th of the mass, so that the
// cover can be cut into count stretches. That is a power of two.
func (st Stratifier) Split(ctx context.Context, c Cover, count int, pool *parallel.Pool) Cover {
	for each, before := c.Mass()/float64(count), 0; len(c) > before; {
		split := make([]Cover, len(c))
		pool.For(len(c), func(at, _ int) {
			split[at] = c[at : at+1]
			if parts := int(math.Round(split[at].Mass() / each)); parts > 1 && c[at].Least == 0 && len(c[at].Rows) > parts {
				if smaller := st.Stratify(ctx, c[at], min(parts, MostParts/2)); smaller != nil {
					split[at] = smaller
				}
			}
		})
		c, before = slices.Concat(split...), len(c)
	}
	return c
}

// Stratify splits a subset into so many parts. It cuts each cluster into strata of near
// points, and gives each part one point of every stratum. A point that matters much,
// being far out or in a small cluster, is first split into several shares.
// It returns nil if ctx ends.
func (st Stratifier) Stratify(ctx context.Context, s Subset, parts int) Cover {
	items, labels := s.Items(st.items), graph.Lower(st.Labels, s.Rows)
	clusters := graph.GroupBy(labels, graph.Renumber(labels, st.K))
	means := items.Means(labels, len(clusters.Start)-2)
	squares, total := make([]float64, len(labels)), math.SmallestNonzeroFloat64
	for at, q := range labels {
		squares[at] = s.Weights[at] * means[q].Squared(at)
		total += squares[at]
	}
	assigned := make([][]share, parts)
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
		if !newBalancer(items.Points, mean, math.Sqrt(spread), parts).assign(ctx, shares, assigned) {
			return nil
		}
	}
	cover := make(Cover, 0, parts)
	for _, part := range assigned {
		for at := range part {
			part[at].row = s.Rows[part[at].row]
		}
		if len(part) > 0 {
			cover = append(cover, subsetOf(part))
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
