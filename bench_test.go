package sdpcluster_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// benchmarkProof times Cluster on a planted graph that it must recover and prove.
func benchmarkProof(b *testing.B, w linalg.Matrix, labels []int, k int) {
	b.ReportAllocs()
	var res *sdpcluster.Result
	var err error
	for b.Loop() {
		res, err = sdpcluster.Cluster(b.Context(), w, k, sdpcluster.Options{})
	}
	require.NoError(b, err)
	require.True(b, partition.Same(labels, res.Labels), "the planted clusters must be recovered")
	require.True(b, res.Unique, "and proved")
}

// reportTheorem4 checks a proof's dual against Theorem 4.
func reportTheorem4(b *testing.B, w linalg.Matrix, k int) {
	res, err := sdpcluster.Cluster(b.Context(), w, k, sdpcluster.Options{KeepDual: true})
	require.NoError(b, err)
	problem, err := kkt.NewProblem(w, k, nil, false)
	require.NoError(b, err)
	x, err := problem.ClusterMatrix(res.Labels)
	require.NoError(b, err)
	report, err := problem.Check(b.Context(), x, *res.Dual)
	require.NoError(b, err)
	residual, condition := report.Worst()
	require.Less(b, residual, 1e-9, condition)
	b.ReportMetric(residual, "worst-residual")
}

func BenchmarkProve(b *testing.B) {
	for _, c := range []struct {
		name   string
		family func(n, minSize int, p float64) (planted.Model, error)
		size   int
		p      float64
	}{
		{"dense", planted.DenseNoise, 200, 0.8}, {"dense", planted.DenseNoise, 100, 0.85},
		{"dense", planted.DenseNoise, 100, 0.8}, {"sparse", planted.SparseNoise, 20, 0.95},
	} {
		b.Run(fmt.Sprintf("%s/n=1000/size=%d/p=%g", c.name, c.size, c.p), func(b *testing.B) {
			model, err := c.family(1000, c.size, c.p)
			require.NoError(b, err)
			w, labels := draw(b, model, 1)
			benchmarkProof(b, w.Dense(), labels, len(model.Sizes))
			reportTheorem4(b, w, len(model.Sizes))
		})
	}
}

// BenchmarkProveLarge checks Theorem 4 only where the dual fits in memory.
func BenchmarkProveLarge(b *testing.B) {
	for _, n := range []int{2000, 10_000, 100_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			w, labels := draw(b, evenModel(n/100, 100, 0.85, 10/float64(n)), 1)
			benchmarkProof(b, w, labels, n/100)
			if n <= 2000 {
				reportTheorem4(b, w, n/100)
			}
		})
	}
}
