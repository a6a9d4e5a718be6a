package solve

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/internal/proof"
	"github.com/sdpcluster/sdpcluster/internal/search/centroid"
)

// A pointRun is k-means from the coordinates alone, with no n×n array.
type pointRun struct {
	in    *problem.Input
	rules problem.Rules
	set   Settings
	pool  *parallel.Pool
	// skipped is why the n×n pipeline did not come first.
	skipped Status
	// provable says that it may follow.
	provable bool
	best     []int32
}

// newPointRun returns nil for a problem that goes straight to the n×n pipeline.
func newPointRun(in *problem.Input, rules problem.Rules, set Settings) (*pointRun, error) {
	if in.Coordinates() == nil {
		return nil, nil
	}
	n, dims := in.Coordinates().Dims()
	p, err := newPlan(in.Groups(), in.Edges, rules.K, set)
	if need := set.needsPairs(in); need != "" {
		if tooLarge, ok := errors.AsType[*MemoryError](err); ok {
			tooLarge.Work = fmt.Sprintf("k-means with %s, which takes every pair of the %d points,", need, n)
		}
		return nil, err
	}
	r := &pointRun{in: in, rules: rules, set: set, pool: parallel.NewPool(set.Threads), skipped: MemoryLimit}
	switch fits := err == nil && p.factor; {
	case fits && n <= pairwisePoints && !set.brief:
		return nil, nil
	case n > pairwisePoints:
		r.skipped, r.provable = NodeLimit, fits && set.Method == Auto
	}
	if need, limit := centroid.Memory(n, dims, rules.K), r.limit(); need > limit {
		return nil, &MemoryError{Work: fmt.Sprintf("k-means on %d points", n), Need: int64(need), Limit: int64(limit)}
	}
	return r, in.Check(rules)
}

// needsPairs names what only the n×n pipeline can do for this input, if anything.
func (set Settings) needsPairs(in *problem.Input) string {
	switch {
	case set.Method == Exact:
		return "the exact method"
	case set.Method == ADMM:
		return "ADMM"
	case set.keepsDuals():
		return "a saved proof or dual"
	case in.HasLinks():
		return "links"
	}
	return ""
}

func (r *pointRun) limit() float64 { return min(float64(r.set.MaxMemory), math.MaxInt/2) }

// search finds the best clustering, which is no worse than start if that is not nil.
func (r *pointRun) search(ctx context.Context, start []int32) {
	points, src := r.in.Coordinates(), r.in.Unposed(r.rules)
	r.best = centroid.Search(ctx, geometry.Items{Points: points}, r.rules, r.set.Seed, r.pool)
	if start != nil {
		if polished := centroid.Polish(ctx, geometry.Items{Points: points}, r.rules, start, r.pool); !src.Describe(r.best).Beats(src.Describe(polished)) {
			r.best = polished
		}
	}
}

// invitesProof reports whether the clusters lie so clear of each other that a
// certificate may hold, and is worth the n×n pipeline's time.
func (r *pointRun) invitesProof(ctx context.Context) bool {
	return r.provable && r.rules.K > 1 && ctx.Err() == nil && centroid.Clearance(geometry.Items{Points: r.in.Coordinates()}, r.best, r.rules.K, r.pool) >= provableClearance
}

// judge bounds the problem by the spectrum, and says what that proves about labels.
func (r *pointRun) judge(ctx context.Context, labels []int32) (*Answer, error) {
	src := r.in.Unposed(r.rules)
	a := &Answer{Description: src.Describe(labels), Kind: proof.Spectral, Status: r.skipped}
	best := a.Description
	if found := src.Describe(r.best); found.Beats(best) {
		found.Value = max(found.Value, math.Nextafter(a.Value, math.Inf(1)))
		a.Better, best = &found, found
	}
	least, err := r.leastSquares(ctx)
	if err != nil {
		return nil, err
	}
	if least = min(least, -best.Net); src.HasOneClustering() {
		least, a.Unique = -best.Net, true
	}
	a.Bound, a.LeastSquares, a.Gap = max(src.WholeBound(-least), best.Value), src.LeastSquares(-least), relativeGap(a.Net, -least)
	a.Optimal = a.Gap <= OptimalGap && a.Better == nil
	switch {
	case relativeGap(best.Net, -least) <= OptimalGap:
		a.Status = Proved
	case ctx.Err() != nil:
		a.Status = interruption(ctx)
	}
	return a, nil
}

// leastSquares returns the spectral bound, or 0 where there is no time or room for it.
func (r *pointRun) leastSquares(ctx context.Context) (float64, error) {
	scatter, err := scatterOf(ctx, r.in, r.rules.K, r.set)
	return scatter.LeastSquares(r.rules.K), err
}

// scatterOf returns the spectrum of the points, which is empty where there is no time or room for it.
func scatterOf(ctx context.Context, in *problem.Input, k int, set Settings) (centroid.Scatter, error) {
	n, dims := in.Coordinates().Dims()
	order := min(n, dims)
	need := centroid.Memory(n, dims, k) + 8*float64(order)*float64(order) + float64(eig.Memory(min(order, decomposingNodes), 1))
	if order <= briefScatterOrder {
		ctx = context.WithoutCancel(ctx)
	}
	if order > decomposingNodes || need > float64(set.MaxMemory) && order > briefScatterOrder || ctx.Err() != nil {
		return centroid.Scatter{}, nil
	}
	scatter, err := centroid.ScatterOf(ctx, geometry.Items{Points: in.Coordinates()}, set.Threads)
	if ctx.Err() != nil {
		err = nil
	}
	return scatter, err
}
