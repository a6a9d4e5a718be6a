// Package testmat makes seeded matrices for tests and benchmarks, and judges
// eigendecompositions by their residuals.
package testmat

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// EigenLimit is LAPACK's threshold for the ratios of EigenErrors.
const EigenLimit = 60

// OnEachKernelSet runs test once on each usable kernel set, as a subtest.
func OnEachKernelSet(t *testing.T, test func(t *testing.T)) {
	for name := range kernel.EachSet() {
		t.Run(name, test)
	}
}

// Random returns a matrix of standard normal entries.
func Random(seed uint64, rows, cols int) *linalg.Dense {
	rng := rand.New(rand.NewPCG(seed, 0))
	m := linalg.NewDense(rows, cols, nil)
	data, _ := m.Raw()
	for i := range data {
		data[i] = rng.NormFloat64()
	}
	return m
}

// Symmetric returns a symmetric matrix of standard normal entries.
func Symmetric(seed uint64, n int) *linalg.Dense {
	a := Random(seed, n, n)
	a.MirrorLower()
	return a
}

// EigenErrors returns LAPACK's test ratios ‖A − VΛVᵀ‖₁/(n·ε·‖A‖₁) and
// ‖I − VᵀV‖₁/(n·ε). If V has fewer columns than rows, the first is of AV − VΛ.
// NaN anywhere gives NaN.
func EigenErrors(a *linalg.Dense, values []float64, v *linalg.Dense) (residual, orthogonality float64) {
	n, r := v.Dims()
	if r == 0 {
		return 0, 0
	}
	// Scaling A to entries near 1 keeps the check itself from overflowing.
	largest := 0x1p-1022
	for i := range n {
		for _, x := range a.Row(i) {
			largest = max(largest, math.Abs(x))
		}
	}
	scaled, vLambda, identity := a.Clone(), v.Clone(), linalg.NewDense(r, r, nil)
	for i := range n {
		kernel.Divide(scaled.Row(i), largest)
		for j, value := range values {
			vLambda.Row(i)[j] *= value / largest
		}
	}
	for j := range r {
		identity.Set(j, j, 1)
	}
	ws, unit, size := linalg.NewWorkspace(0), float64(n)*Epsilon, max(norm1(scaled), 1)
	ws.Gemm(identity, -1, v, linalg.Trans, v, linalg.NoTrans, 1)
	if r < n {
		ws.Gemm(vLambda, -1, scaled, linalg.NoTrans, v, linalg.NoTrans, 1)
		return norm1(vLambda) / (unit * size), norm1(identity) / unit
	}
	ws.Gemm(scaled, -1, vLambda, linalg.NoTrans, v, linalg.Trans, 1)
	return norm1(scaled) / (unit * size), norm1(identity) / unit
}

func norm1(m *linalg.Dense) float64 {
	rows, cols := m.Dims()
	sums := make([]float64, cols)
	for i := range rows {
		for j, x := range m.Row(i) {
			sums[j] += math.Abs(x)
		}
	}
	return slices.Max(sums)
}
