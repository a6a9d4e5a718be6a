package solve

import (
	"context"
	"slices"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/problem/graph"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// These stages read the coordinates of k-means, and make no n×n array.

// boundByZero takes it that no sum of squares is negative.
func (r *run) boundByZero(context.Context) error {
	r.coarsest = func() bounds.Bound { return bounds.Bound{Kind: bounds.Spectral} }
	r.tighten(r.coarsest())
	return nil
}

// searchCentres finds the clusters, and settles a problem that has no others.
func (r *run) searchCentres(ctx context.Context) error {
	offer := func(labels []int32) {
		graph.Renumber(labels, r.src.K)
		r.offer(r.valued(labels))
	}
	if r.best.Labels != nil {
		offer(centroid.Polish(ctx, r.src.Items(), r.src.Rules, r.best.Labels, r.pool))
	}
	offer(centroid.Search(ctx, r.src.Items(), r.src.Rules, r.set.Seed, r.pool))
	if r.src.HasOneClustering() {
		r.tighten(bounds.Bound{Kind: bounds.Spectral, Value: r.best.Value, Unique: true})
	}
	return nil
}

// deepenCentres searches harder.
func (r *run) deepenCentres(ctx context.Context) error {
	r.report(Searching)
	labels := centroid.Deepen(ctx, r.src.Items(), r.src.Rules, r.best.Labels, r.set.Seed, r.pool)
	graph.Renumber(labels, r.src.K)
	r.offer(r.valued(labels))
	return nil
}

// polishCentres is polishWeights from the coordinates.
func (r *run) polishCentres(ctx context.Context, labels []int32) search.Clustering {
	if labels = centroid.Complete(ctx, r.src.Items(), r.src.Rules, labels); labels == nil {
		return search.Clustering{}
	}
	graph.Renumber(labels, r.src.K)
	return r.valued(labels)
}

// boundByScatter takes the bound from the principal components.
func (r *run) boundByScatter(ctx context.Context) error {
	if r.done() {
		return nil
	}
	r.report(Proving)
	scatter, err := scatterOf(ctx, r.src.Items(), r.src.K, r.set)
	r.tighten(bounds.Bound{Kind: bounds.Spectral, Value: -scatter.LeastSquares(r.src.K) / r.src.Unit})
	return err
}

// proveBySeparation tries the certificate for clusters that lie well apart. Where that fails, it
// still finds whether any other may hold. A saved proof has no form for it, so it then finds only that.
func (r *run) proveBySeparation(ctx context.Context) error {
	if r.refuted = true; r.src.K == 1 || !r.mayCertify(ctx) {
		return nil
	}
	items := r.src.Items()
	s := centroid.Separate(ctx, items, r.best.Labels, r.src.K, r.pool)
	if r.refuted = s == nil; r.refuted || items.Sparse != nil {
		return nil
	}
	proves := func(tops []float64) bool {
		if r.set.Claim == nil && s.Proves(tops) {
			r.tighten(bounds.Bound{Kind: bounds.Additive, Value: r.best.Value, Unique: true})
		}
		return r.bound.Unique
	}
	if proves(s.Squares) {
		return nil
	}
	clusters, tops, known := graph.GroupBy(r.best.Labels, r.src.K), slices.Clone(s.Squares), make([]float64, r.src.K)
	for q := 0; q < r.src.K && ctx.Err() == nil; q++ {
		scatter, err := scatterOf(ctx, items.Part(clusters.Members(q)), 1, r.set)
		if err != nil {
			return err
		}
		if top, ok := scatter.Top(); ok {
			tops[q] = min(top, tops[q])
			known[q] = tops[q]
		}
	}
	r.refuted = !proves(tops) && !s.Admits(known)
	return nil
}

// canList lists the weights between the points, unless time runs out. Uniqueness alone is worth that only on few.
func (r *run) canList(ctx context.Context) bool {
	return r.mayCertify(ctx) && (!r.done() || r.src.Len() <= cuttingNodes) && r.src.List(ctx)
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

// looksProvable reports whether small subsets leave so narrow a gap that the clusters must be compact.
func (r *run) looksProvable(context.Context) bool { return r.gap() < provableGap }

// leavesSubsetsRoom reports whether subsets of a sparse table may narrow the gap. Their
// centres fit the noise of its many columns, which leaves them a gap of their own.
func (r *run) leavesSubsetsRoom(context.Context) bool {
	const subsetsGap = 0.05
	return r.gap() > subsetsGap
}

// restsOnSubsets reports whether no tree has done better than they have.
func (r *run) restsOnSubsets(context.Context) bool {
	return r.tree == nil || r.tree.Bound >= -r.cover.Least()/r.src.Unit
}

// lackMemory ends the work where the whole problem would be next, but does not fit.
func (r *run) lackMemory(context.Context) error {
	r.status = MemoryLimit
	return nil
}
