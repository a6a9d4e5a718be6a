package linalg_test

import (
	"fmt"
	"testing"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// measure runs one benchmark of an operation with the given number of flops.
func measure(b *testing.B, name string, flops float64, operation func()) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		operation()
		for b.Loop() {
			operation()
		}
		b.ReportMetric(flops*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func BenchmarkGemm(b *testing.B) {
	for _, n := range []int{64, 1000, 2000} {
		x, y, dst := testmat.Random(1, n, n), testmat.Random(2, n, n), linalg.NewDense(n, n, nil)
		for _, threads := range []int{1, 2} {
			ws := linalg.NewWorkspace(threads)
			measure(b, fmt.Sprintf("n=%d/threads=%d", n, threads), 2*float64(n)*float64(n*n), func() {
				ws.Gemm(dst, 1, x, linalg.NoTrans, y, linalg.NoTrans, 0)
			})
		}
	}
}

func BenchmarkOrder1000(b *testing.B) {
	const n, k = 1000, 200
	ws, a, dst := linalg.NewWorkspace(0), positiveDefinite(1, n), linalg.NewDense(n, n, nil)
	x, y := testmat.Random(2, n, k), testmat.Random(3, n, k)
	measure(b, "GemmTransA", 2*n*n*n, func() { ws.Gemm(dst, 1, a, linalg.Trans, a, linalg.NoTrans, 0) })
	measure(b, "GemmTransB", 2*n*n*n, func() { ws.Gemm(dst, 1, a, linalg.NoTrans, a, linalg.Trans, 0) })
	thin, gram := testmat.Random(4, n, 48), linalg.NewDense(48, 48, nil)
	measure(b, "GemmGram48", 2*n*48*48, func() { ws.Gemm(gram, 1, thin, linalg.Trans, thin, linalg.NoTrans, 0) })
	measure(b, "Syrk", n*n*k, func() { ws.Syrk(dst, 1, x, linalg.NoTrans, 0) })
	measure(b, "Syr2k", 2*n*n*k, func() { ws.Syr2k(dst, 1, x, y, linalg.NoTrans, 0) })
	measure(b, "Symv", 2*n*n, func() { ws.Symv(dst.Row(0), 1, a, a.Row(0), 0) })
	measure(b, "Cholesky", n*n*n/3.0, func() {
		dst.CopyFrom(a)
		if err := ws.Cholesky(dst); err != nil {
			b.Fatal(err)
		}
	})
}

func BenchmarkApply(b *testing.B) {
	ws, dense, sparse := linalg.NewWorkspace(0), testmat.Random(1, 1000, 1000), randomSparse(b, 1, 100_000, 1_000_000)
	apply := func(name string, op linalg.Operator, stored, cols int) {
		n, _ := op.Dims()
		x, dst := testmat.Random(2, n, cols), linalg.NewDense(n, cols, nil)
		measure(b, fmt.Sprintf("%s/columns=%d", name, cols), 2*float64(stored*cols), func() { op.Apply(ws, dst, x) })
	}
	for _, cols := range []int{1, 5, 12, 32, 48} {
		apply("dense", dense, 1000*1000, cols)
		apply("sparse", sparse, sparse.NonZeros(), cols)
	}
}
