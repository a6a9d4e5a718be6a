package eig_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A graph of three separate stars has its largest eigenvalue three times.
func ExampleLargest() {
	var edges []linalg.Entry
	for leaf := 3; leaf < 303; leaf++ {
		edges = append(edges, linalg.Entry{Row: leaf, Col: leaf % 3, Value: 1})
	}
	graph, err := linalg.NewSparse(303, edges)
	if err != nil {
		log.Fatal(err)
	}
	pairs, err := eig.Largest(context.Background(), graph, 3, eig.IterativeSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f %v\n", pairs.Values, pairs.Converged)
	// Output: [10.000000 10.000000 10.000000] true
}

// symmetricOf returns the matrix of f(i, j), where i ≥ j.
func symmetricOf(n int, f func(i, j int) float64) *linalg.Dense {
	a := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i + 1 {
			a.Set(i, j, f(i, j))
		}
	}
	a.MirrorLower()
	return a
}

func valueIf(condition bool, v float64) float64 {
	if condition {
		return v
	}
	return 0
}

// checkPairs verifies, with plain loops, that the vectors are orthonormal and have
// the residuals reported. norm is about ‖a‖₂.
func checkPairs(tb testing.TB, a linalg.Operator, norm float64, pairs eig.Pairs) {
	tb.Helper()
	n, r := pairs.Vectors.Dims()
	image := linalg.NewDense(n, r, nil)
	a.Apply(nil, image, pairs.Vectors)
	for j, value := range pairs.Values {
		squares, products := 0.0, make([]float64, r)
		for i := range n {
			row := pairs.Vectors.Row(i)
			squares += math.Pow((image.At(i, j)-value*row[j])/norm, 2)
			for l, v := range row {
				products[l] += v * row[j]
			}
		}
		assert.InDelta(tb, math.Sqrt(squares), pairs.Residuals[j]/norm, 1e-11)
		products[j]--
		assert.InDeltaSlice(tb, make([]float64, r), products, 1e-11)
	}
}

func TestLargestAgreesWithTheDenseSolver(t *testing.T) {
	const n = 110
	random := testmat.Symmetric(1, n)
	counts := []int{1, 6, 13, 25, n - 1, n}
	if testing.Short() {
		counts = []int{2}
	}
	for name, entry := range map[string]func(i, j int) float64{
		"indefinite":        random.At,
		"tiny":              func(i, j int) float64 { return 1e-250 * random.At(i, j) },
		"huge":              func(i, j int) float64 { return 1e250 * random.At(i, j) },
		"negative definite": func(i, j int) float64 { return random.At(i, j) - valueIf(i == j, 100) },
		"zero":              func(i, j int) float64 { return 0 },
		"identity":          func(i, j int) float64 { return valueIf(i == j, 1) },
		"rank one":          func(i, j int) float64 { return 1 },
		"negative rank one": func(i, j int) float64 { return -1 },
		"ten equal cliques": func(i, j int) float64 { return valueIf(i != j && i%10 == j%10, 1) },
		"five equal paths":  func(i, j int) float64 { return valueIf(i == j+5, 1) },
		"one edge":          func(i, j int) float64 { return valueIf(i == 7 && j == 3, 1) },
		"graded":            func(i, j int) float64 { return valueIf(i == j, math.Pow(0.1, float64(i))) },
	} {
		a := symmetricOf(n, entry)
		want, err := eig.Values(a)
		require.NoError(t, err)
		norm := max(-want[0], want[n-1], 1e-300)
		for _, r := range counts {
			t.Run(fmt.Sprint(name, ",r=", r), func(t *testing.T) {
				pairs, err := eig.Largest(t.Context(), a, r, eig.IterativeSettings{Tol: 1e-10, Seed: uint64(r)})
				require.NoError(t, err)
				assert.True(t, pairs.Converged)
				assert.InDeltaSlice(t, want[n-r:], pairs.Values, 1e-9*norm)
				checkPairs(t, a, norm, pairs)
			})
		}
	}
}

func TestLargestStaysSoundPastAttainableAccuracy(t *testing.T) {
	a := testmat.Symmetric(2, 80)
	pairs, err := eig.Largest(t.Context(), a, 3, eig.IterativeSettings{Tol: 1e-30, MaxIter: 150})
	require.NoError(t, err)
	assert.False(t, pairs.Converged)
	assert.Less(t, pairs.Residuals[0]/pairs.Values[2], 1e-12)
	checkPairs(t, a, 20, pairs)
}

func TestLargestUsesItsStart(t *testing.T) {
	a, solver := testmat.Symmetric(3, 90), eig.NewIterativeSolver(0, 0, linalg.NewWorkspace(1))
	cold, err := solver.Largest(t.Context(), a, 4, eig.IterativeSettings{Tol: 1e-9})
	require.NoError(t, err)
	want := cold.Values[0]
	warm, err := solver.Largest(t.Context(), a, 4, eig.IterativeSettings{Start: cold.Vectors, Block: 12})
	require.NoError(t, err)
	assert.Zero(t, warm.Iterations)
	assert.InDelta(t, want, warm.Values[0], 1e-12)

	dependent := symmetricOf(90, func(i, j int) float64 { return valueIf(j%2 == 0, 1e300) })
	again, err := solver.Largest(t.Context(), a, 4, eig.IterativeSettings{Start: dependent})
	require.NoError(t, err)
	assert.InDelta(t, want, again.Values[0], 1e-10)
}

func TestLargestIsRepeatableAndAllocatesNothingWhenReused(t *testing.T) {
	a, settings, ctx := testmat.Symmetric(4, 300), eig.IterativeSettings{MaxIter: 4, Seed: 9}, t.Context()
	solver := eig.NewIterativeSolver(0, 0, linalg.NewWorkspace(1))
	var serial eig.Pairs
	assert.Zero(t, testing.AllocsPerRun(1, func() { serial, _ = solver.Largest(ctx, a, 10, settings) }))
	settings.Workspace = linalg.NewWorkspace(3)
	parallel, err := eig.Largest(ctx, a, 10, settings)
	require.NoError(t, err)
	assert.Equal(t, serial.Vectors.Clone(), parallel.Vectors.Clone())
	assert.Equal(t, 4, parallel.Iterations)
}

func TestLargestRefusesBadInput(t *testing.T) {
	a := testmat.Symmetric(5, 70)
	broken := a.Clone()
	broken.Set(3, 3, math.NaN())
	for want, c := range map[string]struct {
		op       linalg.Operator
		r        int
		settings eig.IterativeSettings
	}{
		"is nil":             {nil, 1, eig.IterativeSettings{}},
		"70×3":               {a.View(0, 0, 70, 3), 1, eig.IterativeSettings{}},
		"0 eigenpairs":       {a, 0, eig.IterativeSettings{}},
		"71 eigenpairs":      {a, 71, eig.IterativeSettings{}},
		"Tol NaN":            {a, 1, eig.IterativeSettings{Tol: math.NaN()}},
		"MaxIter -1":         {a, 1, eig.IterativeSettings{MaxIter: -1}},
		"Block is 2":         {a, 3, eig.IterativeSettings{Block: 2}},
		"Start has 5 rows":   {a, 1, eig.IterativeSettings{Start: a.View(0, 0, 5, 1)}},
		"Start(3, 3) is NaN": {a, 1, eig.IterativeSettings{Start: broken}},
		"not finite":         {broken, 1, eig.IterativeSettings{}},
	} {
		_, err := eig.Largest(t.Context(), c.op, c.r, c.settings)
		assert.ErrorContains(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := eig.Largest(ctx, a, 1, eig.IterativeSettings{})
	assert.ErrorIs(t, err, context.Canceled)
}

// BenchmarkLargest finds a spectral start: ten rough pairs of ten noisy blocks.
func BenchmarkLargest(b *testing.B) {
	const n, r = 1000, 10
	noise := testmat.Symmetric(6, n)
	a := symmetricOf(n, func(i, j int) float64 { return 0.2 + 0.4*noise.At(i, j) + valueIf(i%r == j%r, 0.45) })
	solver := eig.NewIterativeSolver(0, 0, nil)
	var pairs eig.Pairs
	var err error
	b.ReportAllocs()
	for b.Loop() {
		pairs, err = solver.Largest(b.Context(), a, r, eig.IterativeSettings{Tol: 1e-2})
	}
	require.NoError(b, err)
	require.Greater(b, pairs.Values[0], 40.0)
	checkPairs(b, a, pairs.Values[r-1], pairs)
	b.ReportMetric(float64(pairs.Iterations), "iterations")
}
