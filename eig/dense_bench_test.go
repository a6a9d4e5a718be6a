package eig

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// benchmarkDense times solve on a random matrix, and checks the last answer.
// GFLOP/s counts the 4n³/3 of the reduction and 2n² for each vector.
func benchmarkDense(b *testing.B, name string, n int, solve func(*linalg.Dense) ([]float64, *linalg.Dense, error)) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		a := testmat.Symmetric(1, n)
		values, vectors, err := solve(a)
		for b.Loop() {
			values, vectors, err = solve(a)
		}
		require.NoError(b, err)
		residual, orthogonality := testmat.EigenErrors(a, values, vectors)
		require.True(b, max(residual, orthogonality) < testmat.EigenLimit, "errors %g and %g", residual, orthogonality)
		flops := float64(n*n) * (4*float64(n)/3 + 2*float64(len(values)))
		b.ReportMetric(flops*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func BenchmarkSym(b *testing.B) {
	for _, n := range []int{8, 32, 128, 1000, 2000} {
		benchmarkDense(b, fmt.Sprint("n=", n), n, Sym)
	}
}

func BenchmarkQR(b *testing.B)     { benchmarkDense(b, "n=1000", 1000, QR) }
func BenchmarkJacobi(b *testing.B) { benchmarkDense(b, "n=128", 128, Jacobi) }

func BenchmarkReusedSolver(b *testing.B) {
	s := NewSolver(1000, linalg.NewWorkspace(0))
	for _, size := range [][2]int{{48, 16}, {128, 42}, {400, 20}, {1000, 0}, {1000, 300}, {1000, 1000}} {
		n, r := size[0], size[1]
		benchmarkDense(b, fmt.Sprintf("n=%d/vectors=%d", n, r), n, func(a *linalg.Dense) ([]float64, *linalg.Dense, error) {
			values, err := s.Values(b.Context(), a)
			if err != nil {
				return nil, nil, err
			}
			vectors, err := s.Vectors(b.Context(), r)
			return values[n-r:], vectors, err
		})
	}
}
