package kkt_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestCheckAcceptsAnOptimalPair(t *testing.T) {
	p := newProblem(t, triangles(t, 1), 2, nil, false)
	x, err := p.ClusterMatrix(triangleLabels)
	require.NoError(t, err)
	r, err := p.Check(t.Context(), x, triangleDual())
	require.NoError(t, err)
	assert.True(t, r.Holds(1e-14), "%+v", r)
	assert.InDelta(t, 4, r.Value, 1e-14)
	assert.InDelta(t, 4, r.Bound, 1e-12)

	_, err = p.Check(t.Context(), nil, triangleDual())
	assert.ErrorContains(t, err, "x is nil")
}

func TestCheckMeasuresEachBrokenCondition(t *testing.T) {
	type pair struct {
		x *linalg.Dense
		kkt.Dual
	}
	const third = 1.0 / 3
	for name, c := range map[string]struct {
		spoil    func(*pair)
		residual func(kkt.Report) float64
		want     float64
	}{
		"row sums":    {func(p *pair) { setPair(p.x, 0, 3, 0.2) }, func(r kkt.Report) float64 { return r.RowSums }, 0.2},
		"trace":       {func(p *pair) { p.x.Set(0, 0, 0) }, func(r kkt.Report) float64 { return r.Trace }, third / 2},
		"nonnegative": {func(p *pair) { setPair(p.x, 0, 3, -0.1) }, func(r kkt.Report) float64 { return r.Nonnegative }, 0.1},
		"X definite":  {func(p *pair) { setPair(p.x, 0, 1, third+0.1) }, func(r kkt.Report) float64 { return r.Semidefinite }, 0.1},
		"lambda sign": {func(p *pair) { p.Lambda[0] = -1 }, func(r kkt.Report) float64 { return r.LambdaSign }, 0.5},
		"xi sign":     {func(p *pair) { setPair(p.Xi, 0, 3, -1) }, func(r kkt.Report) float64 { return r.XiSign }, 0.25},
		"S definite":  {func(p *pair) { p.Tau = 0 }, func(r kkt.Report) float64 { return r.SlackSemidefinite }, 0.25},
		"(8)":         {func(p *pair) { p.x.Set(0, 0, 0) }, func(r kkt.Report) float64 { return r.LambdaComplementarity }, third / 8},
		"(9)":         {func(p *pair) { setPair(p.Xi, 0, 1, 3) }, func(r kkt.Report) float64 { return r.XiComplementarity }, 0.5},
		"(10)":        {func(p *pair) { p.Tau = 1.5 }, func(r kkt.Report) float64 { return r.SlackComplementarity }, 0.5},
	} {
		// Scaling the weights by a and the masses by b² scales A by a/b², and s by b.
		for _, scale := range [][2]float64{{1, 1}, {1e-200, 1}, {1e200, 1e100}, {1, 1e-50}} {
			a, b := scale[0], scale[1]
			p := newProblem(t, triangles(t, a), 2, slices.Repeat([]float64{b * b}, 6), false)
			x, err := p.ClusterMatrix(triangleLabels)
			require.NoError(t, err)
			broken := pair{x, triangleDual()}
			c.spoil(&broken)
			broken.Tau *= a / b / b
			for i := range 6 {
				broken.Lambda[i] *= a / b / b / b
				for j := range 6 {
					broken.Xi.Row(i)[j] *= a / b / b
				}
			}
			r, err := p.Check(t.Context(), x, broken.Dual)
			require.NoError(t, err)
			assert.InDelta(t, c.want, c.residual(r), 1e-13, name)
			assert.False(t, r.Holds(0.99*c.want), name)
			assert.Equal(t, r.LambdaSign+r.XiSign > 0, math.IsInf(r.Bound, 1), name)
		}
	}
}

func TestAssignAllWantsEqualityAndFreesLambda(t *testing.T) {
	x, err := newProblem(t, triangles(t, 1), 2, nil, false).ClusterMatrix([]int{0, 0, 0, 1, 1, -1})
	require.NoError(t, err)
	d := triangleDual()
	d.Lambda[0] = -0.1
	r, err := newProblem(t, triangles(t, 1), 2, nil, true).Check(t.Context(), x, d)
	require.NoError(t, err)
	residual, condition := r.Worst()
	assert.Equal(t, 1.0, residual)
	assert.Equal(t, "Xs ≤ s", condition)
	assert.Zero(t, r.LambdaSign)
	assert.Less(t, r.Bound, math.Inf(1))
}

func TestNaNNeverHolds(t *testing.T) {
	assert.False(t, kkt.Report{Trace: math.NaN(), XiSign: 1}.Holds(2))
}
