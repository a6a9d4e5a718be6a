package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Round returns the best clustering after several starts from the embedding f,
// which has a row for each node. X ≈ f·fᵀ rounds the relaxation's solution X.
func (s *Searcher) Round(ctx context.Context, f *linalg.Dense, starts int) Clustering {
	n, dims := f.Dims()
	mass := s.instance.Graph.Mass
	// Dividing each row by its node's sᵢ makes the rows of an exact factor equal
	// within each cluster. Dividing by its length forgives uneven degrees.
	scaled, onSphere := linalg.NewDense(n+1, dims, nil), linalg.NewDense(n, dims, nil)
	for i, m := range mass {
		kernel.Scale(scaled.Row(i), 1/math.Sqrt(m), f.Row(i))
		if squared := kernel.Dot(f.Row(i), f.Row(i)); squared > 0 {
			kernel.Scale(onSphere.Row(i), 1/math.Sqrt(squared), f.Row(i))
		}
	}
	embeddings := []geometry.Items{{Points: scaled.View(0, 0, n, dims), Masses: mass}, {Points: onSphere, Masses: mass}}
	if !s.instance.AssignAll {
		// One more point, too heavy to move, holds a centre at zero for the unassigned nodes.
		embeddings[0] = geometry.Items{Points: scaled, Masses: append(slices.Clip(mass), 0x1p40*graph.Sum(mass))}
	}
	s.explore(starts, func(start int, rng *rand.Rand) Clustering {
		points := embeddings[start%2]
		extra := points.Len() - n
		labels := centroid.Rough(ctx, points, s.instance.K+extra, rng)
		if labels == nil {
			return Clustering{}
		}
		if extra > 0 {
			for i, q := range labels[:n] {
				if q == labels[n] {
					labels[i] = out
				}
			}
			graph.Renumber(labels[:n], s.instance.K+1)
		}
		return s.instance.polished(ctx, labels[:n])
	})
	return s.best(ctx)
}
