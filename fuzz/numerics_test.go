package fuzz

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/kernel"
	"github.com/sdpcluster/sdpcluster/internal/testkit/kerneltest"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// FuzzKernels compares each assembly kernel with its portable twin, at any size,
// stride and alignment. Memory around the operands is watched, and on Linux the
// page after each faults.
func FuzzKernels(f *testing.F) {
	rig, names := kerneltest.NewRig(f), kerneltest.Names()
	for which := range names {
		f.Add(uint8(which), uint8(33+2*which), uint64(which))
	}
	f.Fuzz(func(t *testing.T, which, size uint8, seed uint64) {
		rig.Compare(t, names[int(which)%len(names)], seed, min(int(size), kerneltest.MaxSize))
	})
}

// FuzzEigensolvers checks that all the eigensolvers agree and meet LAPACK's
// limits on residuals and orthogonality, on any kernel set.
func FuzzEigensolvers(f *testing.F) {
	fuzzChoices(f, 40, func(t *testing.T, s *source) {
		wanted, a := choose(s, slices.Collect(kernel.EachSet())...), s.eigenproblem()
		for set := range kernel.EachSet() {
			if set == wanted {
				checkEigensolvers(t, s, a)
			}
		}
	})
}

// eigenproblem draws a matrix with the structures that make eigensolvers split,
// deflate and underflow.
func (s *source) eigenproblem() *linalg.Dense {
	n := s.between(1, choose(s, 6, 20, 50, 110))
	draw, band, period := s.scaled(s.wild()), choose(s, 0, 1, 1, 2, n, n), choose(s, n, n, s.between(1, 21))
	grade, glue, arrow := choose(s, 1, 1, 1, 0.5, 1e-2, 1e-8), choose(s, 0, 1, s.sliver()), s.oneIn(6)
	block := symmetric(period, func(_, _ int) float64 { return draw() / 4 })
	link := glue * draw() / 4
	return symmetric(n, func(i, j int) float64 {
		x := block.At(i%period, j%period)
		switch {
		case i-j > band && !(arrow && j == 0):
			return 0
		case i/period != j/period && band < n:
			x = link
		}
		return x * math.Pow(grade, float64(i+j)/2)
	})
}

func checkEigensolvers(t *testing.T, s *source, a *linalg.Dense) {
	n, _ := a.Dims()
	want, err := eig.Values(a)
	require.NoError(t, err)
	norm := max(-want[0], want[n-1])
	// Subnormal eigenvalues have few bits, whatever the method.
	tol := testmat.EigenLimit * float64(n) * max(epsilon*norm, math.SmallestNonzeroFloat64)
	r := s.between(1, n)
	for name, solve := range map[string]func(*linalg.Dense) ([]float64, *linalg.Dense, error){
		"Sym": eig.Sym, "QR": eig.QR, "Jacobi": eig.Jacobi,
		"Top": func(a *linalg.Dense) ([]float64, *linalg.Dense, error) { return eig.Top(a, r) },
	} {
		values, vectors, err := solve(a)
		require.NoError(t, err, name)
		require.True(t, slices.IsSorted(values), name)
		require.InDeltaSlice(t, want[n-len(values):], values, tol, name)
		residual, orthogonality := testmat.EigenErrors(a, values, vectors)
		require.True(t, residual < testmat.EigenLimit && orthogonality < testmat.EigenLimit, "%s: %g and %g", name, residual, orthogonality)
	}

	// The iterative solver may miss an eigenvalue, but never overstates one, and
	// each of its values is within its residual of a true one.
	r = min(r, 4)
	pairs, err := eig.Largest(t.Context(), a, r, eig.IterativeSettings{MaxIter: 20, Seed: s.rng.Uint64(), Workspace: linalg.NewWorkspace(1)})
	require.NoError(t, err)
	for j, value := range pairs.Values {
		require.LessOrEqual(t, value, want[n-r+j]+tol)
		require.True(t, slices.ContainsFunc(want, func(x float64) bool { return math.Abs(x-value) <= pairs.Residuals[j]+tol }), "%g ± %g", value, pairs.Residuals[j])
	}
	_, orthogonality := testmat.EigenErrors(a, pairs.Values, pairs.Vectors)
	require.Less(t, orthogonality, float64(testmat.EigenLimit))
}
