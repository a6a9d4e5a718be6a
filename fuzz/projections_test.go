package fuzz

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/internal/relax/polytope"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/simplex"
	"github.com/sdpcluster/sdpcluster/spg"
)

// FuzzProjections checks that each of ADMM's two projections is feasible and
// idempotent, and meets the variational inequality ⟨v − p, z − p⟩ ≤ 0.
func FuzzProjections(f *testing.F) {
	fuzzChoices(f, 60, func(t *testing.T, s *source) {
		checkSimplex(t, s)
		checkPolytope(t, s)
	})
}

func checkSimplex(t *testing.T, s *source) {
	n, total, draw := s.between(1, 70), choose(s, 0, 1, float64(s.between(1, 70)), s.spread(100)), s.scaled(s.wild())
	v, y, again := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range v {
		v[i] = draw()
	}
	_, err := simplex.Project(y, v, total)
	require.NoError(t, err, v)
	_, err = simplex.Project(again, y, total)
	require.NoError(t, err, y)

	tol, sum, top := 4*float64(n)*epsilon*total, 0.0, slices.Max(v)
	for _, x := range y {
		require.GreaterOrEqual(t, x, 0.0, v)
		sum += x
	}
	require.InDelta(t, total, sum, tol, v)
	require.InDeltaSlice(t, y, again, tol, v)
	// The inequality holds for all z if it does at the vertices: v − y is then
	// largest wherever y is positive. Subtracting the top keeps the test accurate.
	largest := math.Inf(-1)
	for i := range v {
		largest = max(largest, (v[i]-top)-y[i])
	}
	for i := range v {
		require.True(t, y[i] == 0 || (v[i]-top)-y[i] >= largest-tol, "element %d of %v, total %g", i, v, total)
	}
}

const polytopeTol = 1e-7

// A polytopeCase is the set {X ≥ 0, Xs ≤ s}, or its face Xs = s.
type polytopeCase struct {
	s        []float64
	equality bool
}

func (c polytopeCase) project(t *testing.T, m *linalg.Dense) *linalg.Dense {
	n := len(c.s)
	lower, x := polytope.NewTriangle(n), linalg.NewDense(n, n, nil)
	for i := range n {
		copy(lower.Row(i), m.Row(i))
	}
	projector := polytope.NewProjector(n, parallel.NewPool(1))
	projector.Reset(c.s, c.equality)
	// As in ADMM, each call starts from the last, and renews the scaling.
	result := spg.Result{Status: spg.IterationLimit}
	for call := 0; call < 1000 && result.Status != spg.Converged; call++ {
		var err error
		result, err = projector.Project(t.Context(), lower, polytopeTol/10, 100)
		require.NoError(t, err)
	}
	for i := range n {
		polytope.Row(x.Row(i), lower.Row(i), projector.Y, c.s)
	}
	x.MirrorLower()
	for i, si := range c.s {
		sum := 0.0
		for j, xij := range x.Row(i) {
			require.True(t, xij >= 0)
			sum += xij * c.s[j] / si
		}
		require.True(t, sum <= 1+polytopeTol && (!c.equality || sum >= 1-polytopeTol), "row %d sums to %g after %+v", i, sum, result)
	}
	return x
}

// point returns a feasible matrix made without the projector: that of a clustering.
func (c polytopeCase) point(s *source) *linalg.Dense {
	n := len(c.s)
	labels, volume, groups := make([]int, n), make([]float64, n), s.between(1, n)
	for i, si := range c.s {
		labels[i] = s.rng.IntN(groups)
		volume[labels[i]] += si * si
	}
	return symmetric(n, func(i, j int) float64 {
		if labels[i] != labels[j] || !c.equality && labels[i] == 1 {
			return 0
		}
		return c.s[i] * c.s[j] / volume[labels[i]]
	})
}

func checkPolytope(t *testing.T, s *source) {
	n, decades, size, tame := s.between(1, 20), choose(s, 0, 0.2, 1), s.spread(1.5), s.tame()
	c := polytopeCase{equality: s.oneIn(2)}
	for range n {
		c.s = append(c.s, s.spread(decades))
	}
	m := symmetric(n, func(_, _ int) float64 { return size * tame() })
	x := c.project(t, m)
	ms, _ := m.Raw()
	xs, _ := x.Raw()
	again, _ := c.project(t, x).Raw()
	require.InDeltaSlice(t, xs, again, 10*polytopeTol)

	// The projection of a nearby matrix is the point most likely to beat a wrong x.
	nearby := c.project(t, symmetric(n, func(i, j int) float64 { return x.At(i, j) + 0.1*(m.At(i, j)-x.At(i, j))/size }))
	for _, z := range []*linalg.Dense{nearby, c.point(s), c.point(s)} {
		zs, _ := z.Raw()
		product, distance := 0.0, 1.0
		for e := range ms {
			product += (ms[e] - xs[e]) * (zs[e] - xs[e])
			distance += math.Abs(ms[e] - xs[e])
		}
		require.LessOrEqual(t, product, polytopeTol*distance)
	}
}
