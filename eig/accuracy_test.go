package eig

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var largeMatrices = flag.Bool("large", false, "include the published matrices above order 500")

type denseMethod struct {
	name     string
	solve    func(*linalg.Dense) ([]float64, *linalg.Dense, error)
	maxOrder int
}

var denseMethods = []denseMethod{
	{"Sym", Sym, math.MaxInt},
	{"QR", QR, math.MaxInt},
	{"Jacobi", Jacobi, 300},
	{"Top", func(a *linalg.Dense) ([]float64, *linalg.Dense, error) {
		n, _ := squareOrder(a)
		return Top(a, (n+3)/4)
	}, math.MaxInt},
}

// checkMethods runs every method on a. The eigenvalues must match want, or each
// other if that is nil.
func checkMethods(t *testing.T, name string, a *linalg.Dense, want []float64) {
	n, _ := a.Dims()
	before := a.Clone()
	for _, m := range denseMethods {
		if n > m.maxOrder {
			continue
		}
		where := fmt.Sprintf("%s on %s, n = %d", m.name, name, n)
		values, vectors, err := m.solve(a)
		require.NoError(t, err, where)
		require.True(t, slices.IsSorted(values), where)
		residual, orthogonality := testmat.EigenErrors(a, values, vectors)
		assert.True(t, residual < testmat.EigenLimit, "%s: residual %g", where, residual)
		assert.True(t, orthogonality < testmat.EigenLimit, "%s: orthogonality %g", where, orthogonality)
		if want == nil {
			want = values
		}
		// 1e-14 is the accuracy of the published eigenvalues.
		tolerance := (1e-14 + testmat.EigenLimit*float64(n)*testmat.Epsilon) * max(largestMagnitude(want), 0x1p-1022)
		require.InDeltaSlice(t, want[n-len(values):], values, tolerance, where)
	}
	require.Equal(t, before, a.Clone(), "%s was changed", name)
}

// symmetricFrom builds a matrix from its lower triangle. The function also gets
// a standard normal value.
func symmetricFrom(n int, entry func(i, j int, noise float64) float64) *linalg.Dense {
	a := testmat.Random(uint64(n), n, n)
	for i := range n {
		for j := range i + 1 {
			a.Set(i, j, entry(i, j, a.At(i, j)))
		}
	}
	a.MirrorLower()
	return a
}

func tridiagonalFrom(n int, diagonal, off func(i int) float64) *linalg.Dense {
	return symmetricFrom(n, func(i, j int, _ float64) float64 {
		switch i - j {
		case 0:
			return diagonal(i)
		case 1:
			return off(j)
		}
		return 0
	})
}

// withSpectrum hides the given eigenvalues behind three random reflections.
func withSpectrum(n int, value func(i int) float64) *linalg.Dense {
	a := tridiagonalFrom(n, value, constant(0))
	for seed := range uint64(3) {
		u, squares := testmat.Random(seed, 1, n).Row(0), 0.0
		for _, x := range u {
			squares += x * x
		}
		h := symmetricFrom(n, func(i, j int, _ float64) float64 { return indicator(i == j) - 2*u[i]*u[j]/squares })
		linalg.Mul(a, h, a)
		linalg.Mul(a, a, h)
	}
	a.MirrorLower()
	return a
}

func constant(x float64) func(int) float64 { return func(int) float64 { return x } }

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func hardMatrices(n int) map[string]*linalg.Dense {
	scaled := func(scale float64) *linalg.Dense {
		return symmetricFrom(n, func(_, _ int, x float64) float64 { return scale * x })
	}
	decades := func(total float64) func(int) float64 {
		return func(i int) float64 { return math.Pow(10, -total*float64(i)/float64(n)) }
	}
	rising := func(i int) float64 { return decades(300)(n - 1 - i) }
	wilkinson := func(i int) float64 { return math.Abs(float64(i%21 - 10)) }
	return map[string]*linalg.Dense{
		"zero":      scaled(0),
		"random":    scaled(1),
		"tiny":      scaled(1e-300),
		"subnormal": scaled(1e-315),
		"huge":      scaled(1e305),
		"identity":  tridiagonalFrom(n, constant(1), constant(0)),
		"path":      tridiagonalFrom(n, constant(0), constant(1)),
		"falling":   tridiagonalFrom(n, decades(300), decades(300)),
		"rising":    tridiagonalFrom(n, rising, rising),
		"hollow":    tridiagonalFrom(n, constant(0), rising),
		"glued":     tridiagonalFrom(n, wilkinson, func(i int) float64 { return 1e-9 + indicator(i%21 != 20) }),
		"ones":      symmetricFrom(n, func(int, int, float64) float64 { return 1 }),
		"cliques":   symmetricFrom(n, func(i, j int, _ float64) float64 { return indicator(i%5 == j%5 && i != j) }),
		"arrow":     symmetricFrom(n, func(i, j int, x float64) float64 { return x * indicator(j == 0 || i == j) }),
		"graded":    symmetricFrom(n, func(i, j int, x float64) float64 { return x * decades(150)(i) * decades(150)(j) }),
		"upgraded":  symmetricFrom(n, func(i, j int, x float64) float64 { return x * math.Sqrt(rising(i)) * math.Sqrt(rising(j)) }),
		"wild":      symmetricFrom(n, func(_, _ int, x float64) float64 { return x * math.Pow(10, 100*math.Sin(1000*x)) }),
		"clustered": withSpectrum(n, func(i int) float64 { return float64(i%3-1) + 1e-14*float64(i) }),
		"geometric": withSpectrum(n, decades(18)),
	}
}

func TestAccuracyOnGeneratedMatrices(t *testing.T) {
	orders := []int{0, 1, 2, 3, 4, 5, 8, 17, 32, 33, 49, 50, 65}
	if testing.Short() {
		orders = []int{0, 1, 2, 3, 9, 35}
	} else if testenv.Long() {
		orders = append(orders, 130)
	}
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for _, n := range orders {
			matrices := hardMatrices(n)
			for _, name := range slices.Sorted(maps.Keys(matrices)) {
				checkMethods(t, name, matrices[name], nil)
			}
		}
		if testenv.Long() {
			checkMethods(t, "random", testmat.Symmetric(1, 301), nil)
		}
	})
}

// randomSequence picks a way to choose entries that invites deflation, close
// poles or underflow.
func randomSequence(rng *rand.Rand, n int) func(i int) float64 {
	decades, period := []float64{1, 8, 16, 40, 300}[rng.IntN(5)], 1+rng.IntN(20)
	small := math.Pow(10, -float64(rng.IntN(18)))
	sequences := []func(i int) float64{
		constant(small),
		func(int) float64 { return float64(rng.IntN(3) - 1) },
		func(int) float64 { return 1 + small*rng.NormFloat64() },
		func(int) float64 { return rng.NormFloat64() * math.Pow(10, -decades*rng.Float64()) },
		func(i int) float64 { return math.Pow(10, -decades*float64(i%period)/float64(period)) },
		func(i int) float64 { return math.Pow(10, -decades*math.Abs(float64(2*i-n))/float64(n)) },
	}
	return sequences[rng.IntN(len(sequences))]
}

func TestAccuracyOnRandomTridiagonals(t *testing.T) {
	trials := uint64(100)
	if testing.Short() {
		trials = 4
	}
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for seed := range trials {
			rng := rand.New(rand.NewPCG(seed, 0))
			n := 1 + rng.IntN(80)
			checkMethods(t, fmt.Sprint("seed ", seed), tridiagonalFrom(n, randomSequence(rng, n), randomSequence(rng, n)), nil)
		}
	})
}

// A biased cosine makes this ratio grow with n.
func TestJacobiVectorsDoNotDrift(t *testing.T) {
	a := withSpectrum(testenv.BySize(60, 130, 130), func(i int) float64 { return float64(i%3) + 1e-14*float64(i) })
	values, vectors, err := Jacobi(a)
	require.NoError(t, err)
	_, orthogonality := testmat.EigenErrors(a, values, vectors)
	assert.Less(t, orthogonality, 3.0)
}

// readNumbers reads a file of the collection, without the order that opens it.
func readNumbers(t *testing.T, path string) []float64 {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	var numbers []float64
	for _, field := range strings.Fields(string(text))[1:] {
		x, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err, path)
		numbers = append(numbers, x)
	}
	return numbers
}

func TestAccuracyOnPublishedTridiagonals(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "data", "tridiagonal"), "*.dat"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for _, path := range paths {
			rows := readNumbers(t, path)
			n := len(rows) / 3
			if n > testenv.BySize(50, 150, 500) && !*largeMatrices {
				continue
			}
			a := tridiagonalFrom(n, func(i int) float64 { return rows[3*i+1] }, func(i int) float64 { return rows[3*i+2] })
			var want []float64
			if answers := strings.TrimSuffix(path, "dat") + "eig"; fileExists(answers) {
				want = slices.Sorted(slices.Values(readNumbers(t, answers)))
			}
			checkMethods(t, filepath.Base(path), a, want)
		}
	})
}

func fileExists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestEachBlockIsScaledOnItsOwn(t *testing.T) {
	const tiny = 1e-130
	d, e := []float64{2 * tiny, 2 * tiny, 2, 2}, []float64{tiny, 0, 1}
	a := tridiagonalFrom(4, func(i int) float64 { return d[i] }, func(i int) float64 { return e[i] })
	for _, m := range denseMethods {
		values, _, err := m.solve(a)
		require.NoError(t, err)
		assert.InEpsilonSlice(t, []float64{tiny, 3 * tiny, 1, 3}[4-len(values):], values, 8*testmat.Epsilon, m.name)
	}
}
