package eigbound_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/internal/relax/eigbound"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A stable solver may put every eigenvalue too low by nε‖B‖, also where the norm
// comes from the negative end.
func TestAllowanceCoversTheErrorOfEveryEigenvalue(t *testing.T) {
	const n, k, norm = 64, 40, 1024
	values := slices.Repeat([]float64{1 - n*eigbound.Epsilon*norm}, n)
	values[0] = -norm
	b := eigbound.FromSpectrum(values, k, nil, slices.Repeat([]float64{1}, n))
	assert.GreaterOrEqual(t, b.Upper(), float64(k))
}

func TestAllowanceCoversALongSumThatLosesEveryTerm(t *testing.T) {
	const n = 257
	lambda := slices.Repeat([]float64{eigbound.Epsilon / 2}, n)
	lambda[0] = 1
	b := eigbound.FromSum(0, 0, 1, lambda, slices.Repeat([]float64{1}, n))
	assert.GreaterOrEqual(t, b.Upper(), 2+(n-1)*eigbound.Epsilon)
}

func TestVerifyCoversAFactorisationThatRoundingLetThrough(t *testing.T) {
	rng, ws := rand.New(rand.NewPCG(1, 1)), linalg.NewWorkspace(1)
	fooled := 0
	for range 100 {
		// Small integers make −GGᵀ exact, and its top eigenvalue exactly zero.
		g, b := linalg.NewDense(8, 7, nil), linalg.NewDense(8, 8, nil)
		for i := range 56 {
			g.Set(i/7, i%7, float64(rng.IntN(19)-9))
		}
		ws.Syrk(b, -1, g, linalg.NoTrans, 0)
		if sum, ok := eigbound.Verify(ws, b, linalg.NewDense(8, 1, nil), -1e-20, 1); ok {
			fooled++
			assert.GreaterOrEqual(t, sum, 0.0)
		}
	}
	assert.Positive(t, fooled, "the factorisation must accept some, or this tests nothing")
}
