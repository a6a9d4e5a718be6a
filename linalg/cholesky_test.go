package linalg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// positiveDefinite returns a matrix whose diagonal is just heavy enough.
func positiveDefinite(seed uint64, n int) *linalg.Dense {
	a := testmat.Symmetric(seed, n)
	for i := range n {
		a.Set(i, i, 2*math.Sqrt(float64(n))+2)
	}
	return a
}

// productError returns Σ x·y − target, carrying every rounding error along, and
// Σ |x·y|.
func productError(x, y []float64, target float64) (difference, size float64) {
	sum, lost := -target, 0.0
	for i := range x {
		term := float64(x[i] * y[i])
		next := sum + term
		part := next - sum
		lost += math.FMA(x[i], y[i], -term) + ((sum - (next - part)) + (term - part))
		sum, size = next, size+math.Abs(term)
	}
	return sum + lost, size
}

func TestCholeskyMeetsItsErrorBound(t *testing.T) {
	orders := []int{0, 1, 2, 12, 13, 47, 97}
	if !testing.Short() {
		orders = append(orders, 96, 230, 400)
	}
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		rng, ws := rand.New(rand.NewPCG(1, 0)), linalg.NewWorkspace(2)
		for _, n := range orders {
			a := positiveDefinite(1, n)
			l, _ := framed(rng, n, n, linalg.NoTrans)
			l.CopyFrom(a)
			fill(l, upper, math.NaN())
			require.NoError(t, ws.Cholesky(l))
			gamma := float64(n+1) * testmat.Epsilon / 2
			for i := range n {
				for j := range i + 1 {
					difference, size := productError(l.Row(j)[:j+1], l.Row(i), a.At(i, j))
					if !(math.Abs(difference) <= gamma*size) || j < i && !math.IsNaN(l.At(j, i)) {
						t.Fatalf("n = %d: (%d, %d) is off by %g, and its mirror is %g", n, i, j, difference, l.At(j, i))
					}
				}
			}
		}
	})
}

func TestCholeskyNamesTheRowThatFails(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		ws := linalg.NewWorkspace(2)
		for _, at := range [][2]int{{0, 0}, {5, 2}, {30, 30}, {100, 3}, {109, 109}} {
			for _, v := range []float64{-100, math.NaN(), math.Inf(1), math.Inf(-1)} {
				a := positiveDefinite(1, 110)
				a.Set(at[0], at[1], v)
				err := ws.Cholesky(a)
				require.ErrorIs(t, err, linalg.ErrNotPositiveDefinite)
				require.ErrorContains(t, err, fmt.Sprint("row ", at[0]))
			}
		}
		require.Error(t, ws.Cholesky(linalg.NewDense(2, 2, []float64{1, 1, 1, 1})), "a singular matrix")
	})
}
