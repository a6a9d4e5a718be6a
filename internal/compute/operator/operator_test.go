package operator

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/eig"
	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A sample is an operator beside the matrix that it stands for, which is formed entry by entry.
type sample struct {
	Operator
	masses []float64
	dense  *linalg.Dense
}

func newSample(n int, scale float64, rng *rand.Rand) *sample {
	const patches = 7
	s := &sample{dense: linalg.NewDense(n, n, nil)}
	add := func(i, j int, x float64) { s.dense.Set(i, j, s.dense.At(i, j)+x) }
	u, v, weights, patchOf, theta := make([]float64, n), make([]float64, n), make([]float64, n), make([]int32, n), make([]float64, patches*patches)
	s.Pairs.Start = []int{0}
	for i := range n {
		for range min(3, n-1) {
			j, x := (i+1+rng.IntN(n-1))%n, scale*rng.NormFloat64()
			s.Pairs.Cols, s.Pairs.Values = append(s.Pairs.Cols, int32(j)), append(s.Pairs.Values, x)
			add(i, j, x)
			add(j, i, x)
		}
		s.Pairs.Start, s.Diagonal, s.masses = append(s.Pairs.Start, len(s.Pairs.Cols)), append(s.Diagonal, scale*rng.Float64()), append(s.masses, 1+9*rng.Float64())
		add(i, i, s.Diagonal[i])
		u[i], v[i], weights[i], patchOf[i] = rng.Float64(), rng.NormFloat64(), rng.Float64(), rng.Int32N(patches)
	}
	for p := range patches {
		for q := range p + 1 {
			x := scale * rng.NormFloat64() / float64(n)
			theta[p*patches+q], theta[q*patches+p] = x, x
		}
	}
	factor := -5 * scale / float64(n)
	s.LowRank = []Term{Outer(factor, u, u), Patches(patchOf, weights, theta), Outer(factor, u, v)}
	for i := range n {
		for j := range n {
			add(i, j, factor*(u[i]*u[j]+(u[i]*v[j]+v[i]*u[j])/2)+weights[i]*weights[j]*theta[patchOf[i]*patches+patchOf[j]])
		}
	}
	return s
}

func (s *sample) largest(t *testing.T) float64 {
	n := len(s.masses)
	scaled := linalg.NewDense(n, n, nil)
	for i := range n {
		for j := range i + 1 {
			scaled.Set(i, j, s.dense.At(i, j)/math.Sqrt(s.masses[i]*s.masses[j]))
		}
	}
	scaled.MirrorLower()
	values, err := eig.NewSolver(n, linalg.NewWorkspace(1)).Values(t.Context(), scaled)
	require.NoError(t, err)
	return values[n-1]
}

// run takes Lanczos's path at any order.
func (s *sample) run(t *testing.T, seed byte, threads int, done func(Top) bool) Top {
	p, ok := s.newProduct(t.Context(), s.masses, parallel.NewPool(threads))
	require.True(t, ok)
	return p.lanczos(t.Context(), [32]byte{seed}, done)
}

func TestEveryCeilingCoversALocalisedEigenvector(t *testing.T) {
	n, seeds := 400, 40
	if testing.Short() {
		n, seeds = 40, 4
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		scale := []float64{1, 1e-200, 1e200}[seed%3]
		s := newSample(n, scale, rng)
		// A heavy node is all but cut off. Its eigenvalue barely leads, so the estimate misses it for long.
		spike, lead := rng.IntN(n), math.Pow(10, -float64(seed%4))
		s.masses[spike] = 1e12
		raise := s.largest(t) * (1 + lead) * s.masses[spike]
		s.Diagonal[spike] += raise
		s.dense.Set(spike, spike, s.dense.At(spike, spike)+raise)
		want := s.largest(t)
		top := s.run(t, byte(seed), 1, func(top Top) bool {
			require.GreaterOrEqual(t, top.Ceiling, want, seed)
			require.LessOrEqual(t, top.Estimate, want+1e-9*scale, seed)
			return top.Ceiling-top.Estimate < 1e-6*scale
		})
		assert.InDelta(t, want, top.Ceiling, 1e-6*scale, seed)
		assert.Equal(t, Risk, top.Risk)
	}
}

// The ceiling may fail only if the start is fainter than it allows. So hide the top eigenvector just above that.
func TestAFaintStartIsAllowedFor(t *testing.T) {
	const n, faintest = 200, 1e-6
	values, previous, current := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range values {
		values[i], current[i] = 0.5*math.Cos(math.Pi*float64(i)/n), 1/math.Sqrt(n-1)
	}
	values[0], current[0] = 0.51, 1.001*faintest
	r, beta, nearest := recurrence{faintest: faintest, error: 1e-15}, 0.0, 1.0
	for range 90 {
		alpha, next := 0.0, make([]float64, n)
		for i, x := range current {
			alpha += x * values[i] * x
		}
		squares := 0.0
		for i, x := range current {
			next[i] = (values[i]-alpha)*x - beta*previous[i]
			squares += next[i] * next[i]
		}
		beta = math.Sqrt(squares)
		for i := range next {
			next[i] /= beta
		}
		previous, current, r.alpha, r.beta = current, next, append(r.alpha, alpha), append(r.beta, beta)
		estimate, ceiling := r.enclose()
		require.GreaterOrEqual(t, ceiling, values[0])
		if estimate < 0.501 {
			nearest = min(nearest, ceiling)
		}
	}
	assert.Less(t, nearest, 0.513, "the ceiling was nearly tight while the estimate knew nothing")
}

func TestASmallOperatorIsDecomposed(t *testing.T) {
	for _, n := range []int{1, 2, 8, 21} {
		s := newSample(n, 3, rand.New(rand.NewPCG(1, 2)))
		top, want := s.Top(t.Context(), s.masses, [32]byte{}, parallel.NewPool(1), nil), s.largest(t)
		assert.Greater(t, top.Ceiling, want)
		assert.InDelta(t, want, top.Ceiling, 1e-10)
		assert.Zero(t, top.Risk)
	}
}

func TestThreadsChangeNoCeiling(t *testing.T) {
	s := newSample(600, 1, rand.New(rand.NewPCG(3, 4)))
	first := func(Top) bool { return true }
	assert.Equal(t, s.run(t, 1, 1, first), s.run(t, 1, 3, first))
}

func TestAMultipleOfTheIdentityEndsAtOnce(t *testing.T) {
	for _, x := range []float64{0, -2, 3} {
		s := &sample{}
		for range 20 {
			s.Diagonal, s.masses = append(s.Diagonal, x), append(s.masses, 1)
		}
		top := s.run(t, 0, 1, func(top Top) bool { return top.Ceiling < x+1e-9 })
		assert.GreaterOrEqual(t, top.Ceiling, x)
		assert.Less(t, top.Ceiling, x+1e-9)
	}
}

func TestWhatCannotBeBoundedHasNoCeiling(t *testing.T) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, spoil := range map[string]func(*sample){
		"NaN":      func(s *sample) { s.Pairs.Values[5] = math.NaN() },
		"infinite": func(s *sample) { s.LowRank[1].Core[0] = math.Inf(-1) },
		"diagonal": func(s *sample) { s.Diagonal[9] = math.NaN() },
		"overflow": func(s *sample) { s.Diagonal[9], s.masses[9] = 1e300, 1e-100 },
	} {
		s := newSample(20, 1, rand.New(rand.NewPCG(5, 6)))
		spoil(s)
		assert.True(t, math.IsInf(s.Top(t.Context(), s.masses, [32]byte{}, parallel.NewPool(1), nil).Ceiling, 1), name)
	}
	s := newSample(denseOrder+1, 1, rand.New(rand.NewPCG(5, 6)))
	assert.True(t, math.IsInf(s.Top(canceled, s.masses, [32]byte{}, parallel.NewPool(1), nil).Ceiling, 1))
}
