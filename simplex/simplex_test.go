package simplex_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/simplex"
)

func ExampleProject() {
	v := []float64{2, -1, 1.5, 0.25}
	threshold, err := simplex.Project(v, v, 2)
	fmt.Println(v, threshold, err)
	// Output: [1.25 0 0.75 0] 0.75 <nil>
}

// thresholdBySorting is the textbook method, which shares nothing with Project's.
func thresholdBySorting(v []float64, total float64) (threshold float64) {
	sum := -total
	for i, x := range slices.Backward(slices.Sorted(slices.Values(v))) {
		sum += x
		if t := sum / float64(len(v)-i); x > t {
			threshold = t
		}
	}
	return threshold
}

func TestProjectAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		v := make([]float64, 1+random.IntN(40))
		for i := range v {
			if v[i] = 3 * random.NormFloat64(); trial%2 == 0 {
				v[i] = math.Round(v[i]) // ties
			}
		}
		total := math.Exp(3 * random.NormFloat64())
		want, tol := thresholdBySorting(v, total), 4*float64(len(v))*0x1p-52*(total+10)
		got := make([]float64, len(v))
		threshold, err := simplex.Project(got, v, total)
		require.NoError(t, err)
		require.InDelta(t, want, threshold, tol)
		for i, x := range v {
			require.InDelta(t, max(x-want, 0), got[i], tol)
		}
	}
}

func TestProjectAtTheExtremes(t *testing.T) {
	const huge = math.MaxFloat64
	for name, c := range map[string]struct {
		v     []float64
		total float64
		want  []float64
	}{
		"one entry":         {[]float64{-7}, 3, []float64{3}},
		"zero total":        {[]float64{1, 2}, 0, []float64{0, 0}},
		"entries dwarf sum": {[]float64{1e300, 1e300, 1}, 1, []float64{0.5, 0.5, 0}},
		"widest range":      {[]float64{huge, -huge}, 1, []float64{1, 0}},
		"huge total":        {[]float64{0, 0}, huge, []float64{huge / 2, huge / 2}},
		"tiny total":        {[]float64{1, 1, 0}, 0x1p-1060, []float64{0x1p-1061, 0x1p-1061, 0}},
	} {
		_, err := simplex.Project(c.v, c.v, c.total)
		require.NoError(t, err, name)
		assert.Equal(t, c.want, c.v, name)
	}
}

func TestProjectRefusesBadInput(t *testing.T) {
	two := []float64{1, 2}
	for want, c := range map[string]struct {
		dst, v []float64
		total  float64
	}{
		"empty":           {nil, nil, 1},
		"length 1":        {two[:1], two, 1},
		"total is -1":     {two, two, -1},
		"total is NaN":    {two, two, math.NaN()},
		"total is +Inf":   {two, two, math.Inf(1)},
		"entry 1 is NaN":  {two, []float64{0, math.NaN()}, 1},
		"entry 0 is -Inf": {two, []float64{math.Inf(-1), 0}, 1},
	} {
		_, err := simplex.Project(c.dst, c.v, c.total)
		assert.ErrorContains(t, err, want)
	}
}

func TestProjectAllocatesNothing(t *testing.T) {
	v, dst := []float64{3, 1, 2}, make([]float64, 3)
	assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = simplex.Project(dst, v, 2) }))
}

func BenchmarkProject(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	v, dst := make([]float64, 1000), make([]float64, 1000)
	for i := range v {
		v[i] = random.NormFloat64() / 10
	}
	b.ReportAllocs()
	var threshold float64
	for b.Loop() {
		threshold, _ = simplex.Project(dst, v, 10)
	}
	require.InDelta(b, thresholdBySorting(v, 10), threshold, 1e-12)
}
