package solve

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// proveBySeparation tries the certificate for clusters that lie well apart. Where that fails, it
// still finds whether any other may hold.
func (c *certifier) proveBySeparation(ctx context.Context) error {
	if c.refuted = true; c.src.K == 1 || !c.mayCertify(ctx) {
		return nil
	}
	items := c.src.Items()
	s := centroid.Separate(ctx, items, c.best.Labels, c.src.K, c.pool)
	if c.refuted = s == nil; c.refuted || items.Sparse != nil {
		return nil
	}
	proves := func(tops []float64) bool {
		if tau := s.Proof(tops); tau > 0 {
			leaf := &model.Multipliers{Tau: tau / c.src.Unit, LowRank: &model.LowRank{Argument: model.ByCertificate, Patches: c.best.Labels}}
			c.tighten(bounds.Bound{Kind: bounds.Additive, Value: c.best.Value, Unique: true, Leaf: leaf})
		}
		return c.bound.Unique
	}
	if proves(s.Squares) {
		return nil
	}
	clusters, tops, known := graph.GroupBy(c.best.Labels, c.src.K), slices.Clone(s.Squares), make([]float64, c.src.K)
	for q := 0; q < c.src.K && ctx.Err() == nil; q++ {
		scatter, err := scatterOf(ctx, items.Part(clusters.Members(q)), 1, c.set)
		if err != nil {
			return err
		}
		if top, ok := scatter.Top(); ok {
			tops[q] = min(top, tops[q])
			known[q] = tops[q]
		}
	}
	c.refuted = !proves(tops) && !s.Admits(known)
	return nil
}

// canList lists the weights between the points, unless time runs out. Uniqueness alone is worth that only on few.
func (c *certifier) canList(ctx context.Context) bool {
	return c.mayCertify(ctx) && (!c.done() || c.src.Len() <= cuttingNodes) && c.src.List(ctx)
}
