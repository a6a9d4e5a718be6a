package sdpcluster_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/exhaustive"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// graphOf returns the graph with the given edges: two nodes and a weight each.
func graphOf(n int, edges ...[3]float64) *linalg.Dense {
	w := linalg.NewDense(n, n, nil)
	for _, e := range edges {
		w.Set(int(e[0]), int(e[1]), e[2])
		w.Set(int(e[1]), int(e[0]), e[2])
	}
	return w
}

// triangles returns two unit triangles on the first six of n nodes, and more edges.
func triangles(n int, more ...[3]float64) *linalg.Dense {
	return graphOf(n, append([][3]float64{{0, 1, 1}, {0, 2, 1}, {1, 2, 1}, {3, 4, 1}, {3, 5, 1}, {4, 5, 1}}, more...)...)
}

func mapped(w linalg.Matrix, f func(i, j int, x float64) float64) *linalg.Dense {
	n, _ := w.Dims()
	out := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			out.Set(i, j, f(i, j, w.At(i, j)))
		}
	}
	return out
}

func draw(tb testing.TB, m planted.Model, seed uint64) (*linalg.Sparse, []int) {
	tb.Helper()
	w, labels, err := m.Sparse(tb.Context(), planted.Options{Seed: seed, Shuffle: true})
	require.NoError(tb, err)
	return w, labels
}

func evenModel(k, size int, within, between float64) planted.Model {
	return planted.Model{Sizes: slices.Repeat([]int{size}, k), Within: within, Between: between}
}

// cluster runs Cluster and checks all that can be checked without knowing the answer.
func cluster(tb testing.TB, w linalg.Matrix, k int, opts sdpcluster.Options) *sdpcluster.Result {
	tb.Helper()
	res, err := sdpcluster.Cluster(tb.Context(), w, k, opts)
	require.NoError(tb, err)
	checkResult(tb, w, k, opts, res)
	return res
}

func checkResult(tb testing.TB, w linalg.Matrix, k int, opts sdpcluster.Options, res *sdpcluster.Result) {
	tb.Helper()
	require.Zero(tb, solve.BrokenBounds(), "a bound was below a known value")
	sizes := make([]int, k)
	for _, q := range res.Labels {
		if q != sdpcluster.Unassigned || opts.AssignAll {
			sizes[q]++
		}
	}
	require.Len(tb, res.Clusters, k)
	for q, size := range sizes {
		require.Positive(tb, size)
		require.Equal(tb, size, res.Clusters[q].Size)
		require.LessOrEqual(tb, size, sizes[max(q-1, 0)], "largest first")
	}
	require.GreaterOrEqual(tb, res.Bound, res.Value)
	require.Equal(tb, res.Gap <= sdpcluster.OptimalGap && res.Better == nil, res.Verdict == sdpcluster.Optimal)
	require.LessOrEqual(tb, res.FailureProbability, 1e-12)
	require.Equal(tb, opts.KeepDual, res.Dual != nil)
	if len(res.Labels) <= 1000 {
		size := exhaustive.Value(mapped(w, func(_, _ int, x float64) float64 { return math.Abs(x) }), res.Masses, res.Labels)
		require.InDelta(tb, exhaustive.Value(w, res.Masses, res.Labels), res.Value, 1e-10*size)
	}
	if opts.KeepDual {
		checkDual(tb, w, opts.AssignAll, res)
	}
}

// checkDual recomputes the bound from its formula, with none of the library's bounding code.
func checkDual(tb testing.TB, w linalg.Matrix, assignAll bool, res *sdpcluster.Result) {
	tb.Helper()
	d, n := res.Dual, len(res.Labels)
	bound, size := 0.0, 0.0
	for i, lambda := range d.Lambda {
		require.True(tb, assignAll || lambda >= 0, "λ is negative")
		bound += 2 * lambda * math.Sqrt(res.Masses[i])
	}
	b := mapped(w, func(i, j int, x float64) float64 {
		si, sj, xi := math.Sqrt(res.Masses[i]), math.Sqrt(res.Masses[j]), d.Xi.At(i, j)
		if !(xi >= 0) || xi != d.Xi.At(j, i) {
			require.Fail(tb, "Ξ must be symmetric and nonnegative", "at %d, %d", i, j)
		}
		size = max(size, math.Abs(x)/(si*sj), xi)
		return x/(si*sj) + xi - (float64(d.Lambda[i]*sj) + float64(si*d.Lambda[j]))
	})
	values, _, err := eig.QR(b)
	require.NoError(tb, err)
	for _, value := range values[n-res.K:] {
		bound += value
	}
	rounding := 1e-14 * float64(n*res.K) * (size + math.Abs(d.Tau))
	assert.LessOrEqual(tb, bound, res.Bound+rounding, "the dual of %v must give the bound", res.Proof)
	assert.GreaterOrEqual(tb, d.Tau, values[n-1]-rounding, "S of %v must be semidefinite", res.Proof)
}
