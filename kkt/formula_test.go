package kkt_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A random dual leaves the bound so far above the optimum that a wrong term would
// pass. On two nodes the eigenvalues have a closed form, which pins every term.
func TestBoundMatchesItsFormulaOnTwoNodes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 40 {
		k, assignAll := 1+trial%2, trial%4 > 1
		w, s := linalg.NewDense(2, 2, nil), []float64{0.5 + random.Float64(), 2 + random.Float64()}
		d := kkt.Dual{Lambda: make([]float64, 2), Xi: linalg.NewDense(2, 2, nil)}
		for i := range 2 {
			if d.Lambda[i] = random.Float64(); assignAll {
				d.Lambda[i] -= 0.5
			}
			for j := range i + 1 {
				setPair(w, i, j, random.NormFloat64())
				setPair(d.Xi, i, j, random.Float64())
			}
		}
		b := func(i, j int) float64 {
			return w.At(i, j)/(s[i]*s[j]) + d.Xi.At(i, j) - d.Lambda[i]*s[j] - s[i]*d.Lambda[j]
		}
		top := b(0, 0) + b(1, 1)
		if k == 1 {
			top = top/2 + math.Hypot((b(0, 0)-b(1, 1))/2, b(0, 1))
		}
		want := 2*(d.Lambda[0]*s[0]+d.Lambda[1]*s[1]) + top

		bound, err := newProblem(t, w, k, []float64{s[0] * s[0], s[1] * s[1]}, assignAll).Bound(t.Context(), d, 1)
		require.NoError(t, err)
		assert.Greater(t, bound, want)
		assert.InDelta(t, want, bound, 1e-12)
	}
}
