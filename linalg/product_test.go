package linalg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/blas"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testmat"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// framed returns a random matrix as a view into a larger one, and the larger.
func framed(rng *rand.Rand, rows, cols int, t linalg.Transpose) (view, frame *linalg.Dense) {
	if t {
		rows, cols = cols, rows
	}
	left := rng.IntN(2)
	frame = testmat.Random(rng.Uint64(), rows+2, left+cols+3*rng.IntN(2))
	return frame.View(1, left, rows, cols), frame
}

func opAt(m *linalg.Dense, t linalg.Transpose, i, j int) float64 {
	if t {
		return m.At(j, i)
	}
	return m.At(i, j)
}

func fill(m *linalg.Dense, where func(i, j int) bool, v float64) {
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			if where(i, j) {
				m.Set(i, j, v)
			}
		}
	}
}

func everywhere(int, int) bool { return true }
func lower(i, j int) bool      { return j <= i }
func upper(i, j int) bool      { return j > i }

// An update is dst = alpha·Σ term + beta·dst, in part of dst.
type update struct {
	rows, cols, terms int
	where             func(i, j int) bool
	term              func(i, j, p int) float64
	run               func(dst *linalg.Dense, alpha, beta float64)
}

// check compares an update with plain loops, and requires that it writes nothing
// else and does not read dst when beta is zero.
func (u update) check(t *testing.T, rng *rand.Rand, name string) {
	alpha, beta := []float64{1, 1, -1, 0.3, 0}[rng.IntN(5)], []float64{0, 0, 1, -0.7}[rng.IntN(4)]
	name = fmt.Sprintf("%s, %d×%d with %d terms, alpha %g, beta %g", name, u.rows, u.cols, u.terms, alpha, beta)
	dst, frame := framed(rng, u.rows, u.cols, linalg.NoTrans)
	old, oldFrame := dst.Clone(), frame.Clone()
	if beta == 0 {
		fill(dst, u.where, math.NaN())
	}
	u.run(dst, alpha, beta)
	for i := range u.rows {
		for j := range u.cols {
			if !u.where(i, j) {
				continue
			}
			want := beta * old.At(i, j)
			size := math.Abs(want)
			for p := range u.terms {
				term := alpha * u.term(i, j, p)
				want, size = want+term, size+math.Abs(term)
			}
			if got := dst.At(i, j); !(math.Abs(got-want) <= float64(u.terms+3)*testmat.Epsilon*size) {
				t.Fatalf("%s: (%d, %d) is %g, want %g", name, i, j, got, want)
			}
			dst.Set(i, j, old.At(i, j))
		}
	}
	require.Equal(t, oldFrame, frame, "%s wrote outside its output", name)
}

// shapes returns edge cases of every blocking, and random small shapes.
func shapes(rng *rand.Rand) [][3]int {
	all := [][3]int{{0, 3, 2}, {3, 0, 2}, {3, 2, 0}, {1, 1, 1}, {13, 270, 9}, {7, 5, 2100}, {20, 37, 300}}
	count := 20
	if !testing.Short() {
		all, count = append(all, [3]int{300, 290, 40}, [3]int{401, 1, 700}, [3]int{150, 33, 520}), 100
	}
	for range count {
		all = append(all, [3]int{rng.IntN(45), rng.IntN(70), rng.IntN(20)})
	}
	return all
}

var transposes = []linalg.Transpose{linalg.NoTrans, linalg.Trans}

func TestGemm(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		rng, ws := rand.New(rand.NewPCG(1, 0)), linalg.NewWorkspace(3)
		for _, shape := range shapes(rng) {
			for mode := range 4 {
				m, n, k, ta, tb := shape[0], shape[1], shape[2], transposes[mode/2], transposes[mode%2]
				a, _ := framed(rng, m, k, ta)
				b, _ := framed(rng, k, n, tb)
				update{m, n, k, everywhere,
					func(i, j, p int) float64 { return opAt(a, ta, i, p) * opAt(b, tb, p, j) },
					func(dst *linalg.Dense, alpha, beta float64) { ws.Gemm(dst, alpha, a, ta, b, tb, beta) },
				}.check(t, rng, fmt.Sprint("Gemm ", ta, tb))
			}
		}
	})
}

func TestSyrkAndSyr2k(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		rng, ws := rand.New(rand.NewPCG(2, 0)), linalg.NewWorkspace(3)
		for _, shape := range shapes(rng) {
			for _, tr := range transposes {
				n, k := shape[1], shape[2]
				a, _ := framed(rng, n, k, tr)
				b, _ := framed(rng, n, k, tr)
				update{n, n, k, lower,
					func(i, j, p int) float64 { return opAt(a, tr, i, p) * opAt(a, tr, j, p) },
					func(dst *linalg.Dense, alpha, beta float64) { ws.Syrk(dst, alpha, a, tr, beta) },
				}.check(t, rng, fmt.Sprint("Syrk ", tr))
				both := [2]*linalg.Dense{a, b}
				update{n, n, 2 * k, lower,
					func(i, j, p int) float64 { return opAt(both[p%2], tr, i, p/2) * opAt(both[1-p%2], tr, j, p/2) },
					func(dst *linalg.Dense, alpha, beta float64) { ws.Syr2k(dst, alpha, a, b, tr, beta) },
				}.check(t, rng, fmt.Sprint("Syr2k ", tr))
			}
		}
	})
}

func TestSymv(t *testing.T) {
	orders := []int{0, 1, 2, 3, 7, 8, 9, 16, 23, 64, 261}
	if !testing.Short() {
		orders = append(orders, 1203)
	}
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		rng, ws := rand.New(rand.NewPCG(3, 0)), linalg.NewWorkspace(3)
		for _, n := range orders {
			a, _ := framed(rng, n, n, linalg.NoTrans)
			fill(a, upper, math.NaN())
			x := testmat.Random(1, 1, n).Row(0)
			for range 4 {
				update{1, n, n, everywhere,
					func(_, i, p int) float64 { return a.At(max(i, p), min(i, p)) * x[p] },
					func(dst *linalg.Dense, alpha, beta float64) { ws.Symv(dst.Row(0), alpha, a, x, beta) },
				}.check(t, rng, "Symv")
			}
		}
	})
}

func TestDenseApplyToOneColumn(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for n := range 20 {
			a, x, got := testmat.Random(1, n+3, n), testmat.Random(2, n, 2), testmat.Random(3, n+3, 1)
			want := linalg.NewDense(n+3, 2, nil)
			linalg.Mul(want, a, x)
			a.Apply(nil, got, x.View(0, 0, n, 1).Clone())
			requireClose(t, want.View(0, 0, n+3, 1), got, float64(n*n)*testmat.Epsilon)
		}
	})
}

func requireClose(t *testing.T, want, got *linalg.Dense, tolerance float64) {
	t.Helper()
	rows, _ := want.Dims()
	for i := range rows {
		require.InDeltaSlice(t, want.Row(i), got.Row(i), tolerance, "row %d", i)
	}
}

func TestMulIntoAnOperand(t *testing.T) {
	a, b, want := testmat.Random(1, 40, 40), testmat.Random(2, 40, 40), linalg.NewDense(40, 40, nil)
	linalg.Mul(want, a, b)
	left, right := a.Clone(), b.Clone()
	linalg.Mul(left, left, b)
	linalg.Mul(right.View(0, 0, 40, 40), a, right)
	assert.Equal(t, want, left)
	assert.Equal(t, want, right)
}

// everyOperation returns a function that runs each operation, and the outputs.
func everyOperation(t *testing.T, ws *linalg.Workspace, n int) (run func(), outputs []*linalg.Dense) {
	a, thin, x := testmat.Random(1, n, n), testmat.Random(2, n, 41), testmat.Random(3, n, 1)
	sparse, spd := randomSparse(t, 4, n, 20*n), positiveDefinite(5, n)
	for _, shape := range [][2]int{{n, n}, {n, 41}, {n, 1}, {n, n}, {1, n}, {n, 41}, {n, n}, {41, 41}} {
		outputs = append(outputs, linalg.NewDense(shape[0], shape[1], nil))
	}
	vector, _ := x.Raw()
	return func() {
		ws.Gemm(outputs[0], 0.3, a, linalg.Trans, a.View(0, 0, n, n), linalg.NoTrans, 0)
		a.Apply(ws, outputs[1], thin)
		a.Apply(ws, outputs[2], x)
		ws.Syr2k(outputs[3], 0.3, thin, outputs[1], linalg.NoTrans, 0)
		ws.Symv(outputs[4].Row(0), 1, a, vector, 0)
		sparse.Apply(ws, outputs[5], thin)
		outputs[6].CopyFrom(spd)
		if err := ws.Cholesky(outputs[6]); err != nil {
			t.Error(err)
		}
		ws.Syrk(outputs[7], 1, thin, linalg.Trans, 0)
	}, outputs
}

func TestThreadsChangeNoBit(t *testing.T) {
	n := 777
	if testing.Short() {
		n = 131
	}
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		run, want := everyOperation(t, linalg.NewWorkspace(1), n)
		run()
		for _, threads := range []int{2, 7} {
			run, got := everyOperation(t, linalg.NewWorkspace(threads), n)
			run()
			for i := range want {
				require.True(t, assert.ObjectsAreEqual(want[i], got[i]), "output %d on %d threads", i, threads)
			}
		}
	})
}

func TestReusedWorkspaceAllocatesNothing(t *testing.T) {
	before := runtime.NumGoroutine()
	run, _ := everyOperation(t, linalg.NewWorkspace(1), 110)
	assert.Zero(t, testing.AllocsPerRun(2, run))
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
}

func TestReservedWorkspaceNeverGrows(t *testing.T) {
	testmat.OnEachKernelSet(t, func(t *testing.T) {
		for _, n := range []int{41, 100} {
			// AllocsPerRun hides the first call, so each call gets a fresh workspace.
			var runs []func()
			for range 2 {
				ws := linalg.NewWorkspace(1)
				(*blas.Engine)(ws).Reserve(n)
				run, _ := everyOperation(t, ws, n)
				runs = append(runs, run)
			}
			assert.Zero(t, testing.AllocsPerRun(1, func() {
				runs[0]()
				runs = runs[1:]
			}))
		}
	})
}

func TestShapeMistakesPanic(t *testing.T) {
	ws, wide, square := linalg.NewWorkspace(1), linalg.NewDense(2, 3, nil), linalg.NewDense(2, 2, nil)
	for message, mistake := range map[string]func(){
		"Gemm: cannot multiply 2×3 by 2×2":         func() { linalg.Mul(square, wide, square) },
		"Gemm: dst is 2×2, want 2×3":               func() { linalg.Mul(square, square, wide) },
		"Syrk: dst is 2×2, want 3×3":               func() { ws.Syrk(square, 1, wide, linalg.Trans, 0) },
		"Syr2k: b is 2×2, want 2×3":                func() { ws.Syr2k(square, 1, wide, square, linalg.NoTrans, 0) },
		"Symv: a is 2×3, want 2×2":                 func() { ws.Symv(square.Row(0), 1, wide, square.Row(1), 0) },
		"Symv: dst has length 3, want 2":           func() { ws.Symv(wide.Row(0), 1, square, square.Row(1), 0) },
		"Cholesky: a is 2×3, want 2×2":             func() { _ = ws.Cholesky(wide) },
		"Apply: x is 2×2, want 3×2":                func() { randomSparse(t, 1, 3, 2).Apply(ws, square, square) },
		"CopyFrom: src is 2×3, want 2×2":           func() { square.CopyFrom(wide) },
		"MirrorLower: the matrix is 2×3, want 2×2": func() { wide.MirrorLower() },
		"NewDense: impossible shape -1×2":          func() { linalg.NewDense(-1, 2, nil) },
		"NewDense: 3 values for a 2×2 matrix":      func() { linalg.NewDense(2, 2, wide.Row(0)) },
		"index out of range":                       func() { wide.View(1, 1, 1, 3) },
	} {
		assert.PanicsWithValue(t, "linalg: "+message, mistake)
	}
}
