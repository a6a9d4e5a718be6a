package eigbound

import (
	"math"

	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// Verify tries to prove, by one Cholesky factorisation, that B ⪯ μI + FFᵀ. If it
// can, B's k largest eigenvalues add up to at most kμ + ‖F‖², and it returns that
// sum, raised to cover its own rounding, for [FromSum] with B's Frobenius norm.
//
// Nothing is assumed of F. The sum is tight when μ is just above the k-th eigenvalue
// and FFᵀ is the part of B above that. Verify overwrites b, of which it reads the
// lower triangle.
func Verify(ws *linalg.Workspace, b, f *linalg.Dense, mu float64, k int) (sum float64, ok bool) {
	n, _ := b.Dims()
	ws.Syrk(b, 1, f, linalg.NoTrans, -1)
	var squares, trace float64
	for i := range n {
		b.Row(i)[i] += mu
		trace += math.Abs(b.At(i, i))
		squares += kernel.Dot(f.Row(i), f.Row(i))
	}
	if ws.Cholesky(b) != nil {
		return 0, false
	}
	// A factorisation that succeeds is exact for a matrix within (n+1)ε/2 times the
	// trace of the one given. Forming that one, and the sums here, err by like
	// multiples of ‖F‖², of μ, and of ‖B‖, which FromSum allows for.
	const underflow = 0x1p-900
	slack := 2*float64(n+2)*Epsilon*(trace+squares+math.Abs(mu)) + underflow
	return float64(k)*(mu+slack) + squares, true
}
