package polytope

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/compute/parallel"
	"github.com/sdpcluster/sdpcluster/spg"
)

func randomInstance(random *rand.Rand, n int) (m Triangle, s []float64) {
	m, s = NewTriangle(n), make([]float64, n)
	spread := math.Exp(random.NormFloat64()) / float64(n)
	for i := range m {
		m[i] = spread * (random.NormFloat64() + 0.5)
	}
	for i := range s {
		s[i] = math.Exp(random.NormFloat64() / 2)
	}
	return m, s
}

// project returns the projection of m, and its multipliers.
func project(tb testing.TB, m Triangle, s []float64, equality bool, threads int) (x Triangle, y []float64) {
	p := NewProjector(len(s), parallel.NewPool(threads))
	p.Reset(s, equality)
	r, err := p.Project(tb.Context(), m, 1e-11, 5000)
	require.NoError(tb, err)
	require.Equal(tb, spg.Converged, r.Status)
	x = NewTriangle(len(s))
	for i := range s {
		Row(x.Row(i), m.Row(i), p.Y, s)
	}
	return x, p.Y
}

func TestProjectionIsFeasibleIdempotentAndNearest(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 120 {
		n, equality := 1+random.IntN(30), trial%2 == 0
		m, s := randomInstance(random, n)
		x, _ := project(t, m, s, equality, 1)
		other, _ := randomInstance(random, n)
		other, _ = project(t, other, s, equality, 1)
		angle := 0.0
		for i := range n {
			sum := 0.0
			for j := range n {
				require.GreaterOrEqual(t, x.At(i, j), 0.0)
				sum += x.At(i, j) * s[j]
				angle += (m.At(i, j) - x.At(i, j)) * (other.At(i, j) - x.At(i, j))
			}
			require.LessOrEqual(t, sum/s[i], 1+1e-10)
			require.True(t, !equality || sum/s[i] >= 1-1e-10)
		}
		assert.LessOrEqual(t, angle, 1e-8, "the variational inequality")
		again, _ := project(t, x, s, equality, 1)
		assert.InDeltaSlice(t, []float64(x), []float64(again), 1e-9)
	}
}

func TestALightRowRecoversFromAnOvershoot(t *testing.T) {
	for _, equality := range []bool{false, true} {
		m, s := randomInstance(rand.New(rand.NewPCG(9, 10)), 12)
		s[3] /= 100
		want, y := project(t, m, s, equality, 1)
		p := NewProjector(len(s), parallel.NewPool(1))
		p.Reset(s, equality)
		copy(p.Y, y)
		p.Y[3] += 1e9
		// As in ADMM, the calls are short.
		for range 100 {
			_, err := p.Project(t.Context(), m, 1e-11, 10)
			require.NoError(t, err)
		}
		got := NewTriangle(len(s))
		for i := range s {
			Row(got.Row(i), m.Row(i), p.Y, s)
		}
		assert.InDeltaSlice(t, []float64(want), []float64(got), 1e-8)
	}
}

func TestProjectionDoesNotDependOnThreads(t *testing.T) {
	m, s := randomInstance(rand.New(rand.NewPCG(7, 8)), 330)
	_, want := project(t, m, s, false, 1)
	_, got := project(t, m, s, false, 3)
	assert.Equal(t, want, got)
}

func TestBandsCoverEveryRowOnce(t *testing.T) {
	for _, n := range []int{0, 1, 159, 160, 1000, 30_000} {
		next := 0
		for band := range Bands(n) {
			from, to := Band(n, band)
			assert.Equal(t, next, from)
			next = to
		}
		assert.Equal(t, n, next)
	}
}
