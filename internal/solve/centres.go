package solve

import (
	"context"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// A centreSearch has the stages that read the coordinates of k-means, and make no n×n array.
type centreSearch struct{ *run }

// boundByZero takes it that no sum of squares is negative.
func (c *centreSearch) boundByZero(context.Context) error {
	c.coarsest = func() bounds.Bound { return bounds.Bound{Kind: bounds.Spectral} }
	c.tighten(c.coarsest())
	return nil
}

// searchCentres finds the clusters, and settles a problem that has no others.
func (c *centreSearch) searchCentres(ctx context.Context) error {
	offer := func(labels []int32) {
		graph.Renumber(labels, c.src.K)
		c.offer(c.valued(labels))
	}
	if c.best.Labels != nil {
		offer(centroid.Polish(ctx, c.src.Items(), c.src.Rules, c.best.Labels, c.pool))
	}
	offer(centroid.Search(ctx, c.src.Items(), c.src.Rules, c.set.Seed, c.pool))
	if c.src.HasOneClustering() {
		c.tighten(bounds.Bound{Kind: bounds.Spectral, Value: c.best.Value, Unique: true})
	}
	return nil
}

// deepenCentres searches harder.
func (c *centreSearch) deepenCentres(ctx context.Context) error {
	c.report(Searching)
	labels := centroid.Deepen(ctx, c.src.Items(), c.src.Rules, c.best.Labels, c.set.Seed, c.pool)
	graph.Renumber(labels, c.src.K)
	c.offer(c.valued(labels))
	return nil
}

// boundByScatter takes the bound from the principal components.
func (c *centreSearch) boundByScatter(ctx context.Context) error {
	if c.done() {
		return nil
	}
	c.report(Proving)
	scatter, err := scatterOf(ctx, c.src.Items(), c.src.K, c.set)
	c.tighten(bounds.Bound{Kind: bounds.Spectral, Value: -scatter.LeastSquares(c.src.K) / c.src.Unit})
	return err
}

// scatterOf returns the spectrum of the points, which is empty where there is no time or room for it.
func scatterOf(ctx context.Context, items geometry.Items, k int, set Settings) (centroid.Scatter, error) {
	if items.Sparse != nil {
		return centroid.ScatterOf(ctx, items, set.Threads)
	}
	n, dims := items.Points.Dims()
	order := min(n, dims)
	need := centroid.Memory(n, dims, k) + 8*float64(order)*float64(order) + float64(eig.Memory(min(order, decomposingNodes), 1))
	if order <= briefScatterOrder {
		ctx = context.WithoutCancel(ctx)
	}
	if order > decomposingNodes || need > float64(set.MaxMemory) && order > briefScatterOrder || ctx.Err() != nil {
		return centroid.Scatter{}, nil
	}
	scatter, err := centroid.ScatterOf(ctx, items, set.Threads)
	if ctx.Err() != nil {
		err = nil
	}
	return scatter, err
}

func polishCentres(ctx context.Context, src *problem.Source, labels []int32) search.Clustering {
	if labels = centroid.Complete(ctx, src.Items(), src.Rules, labels); labels == nil {
		return search.Clustering{}
	}
	graph.Renumber(labels, src.K)
	return search.Clustering{Labels: labels, Value: src.Value(labels)}
}
