package sdpcluster_test

import (
	"math"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
)

var methods = []sdpcluster.Method{sdpcluster.Auto, sdpcluster.ADMM, sdpcluster.Quick}

func TestKnownAnswers(t *testing.T) {
	clique := mapped(graphOf(4), func(i, j int, _ float64) float64 { return float64(min(1, i^j)) })
	for name, c := range map[string]struct {
		w      linalg.Matrix
		k      int
		value  float64
		unique bool
		labels []int
	}{
		"triangles":          {triangles(6), 2, 4, true, []int{0, 0, 0, 1, 1, 1}},
		"negative bridges":   {triangles(6, [3]float64{0, 3, -10}, [3]float64{1, 4, -0.3}), 2, 4, true, []int{0, 0, 0, 1, 1, 1}},
		"forbidden pair":     {triangles(6, [3]float64{0, 3, -1e300}), 2, 4, true, []int{0, 0, 0, 1, 1, 1}},
		"node without edges": {triangles(7), 2, 4, true, []int{0, 0, 0, 1, 1, 1, -1}},
		"a loop counts":      {triangles(6, [3]float64{0, 0, 0.75}), 2, 4.25, true, []int{0, 0, 0, 1, 1, 1}},
		"singletons":         {triangles(6), 6, 0, true, []int{0, 1, 2, 3, 4, 5}},
		"one node":           {graphOf(1), 1, 0, true, []int{0}},
		"no weights":         {graphOf(5), 2, 0, false, nil},
		"tied halves":        {clique, 2, 2, false, nil},
		"tied triangles":     {triangles(6), 1, 2, false, nil},
	} {
		for _, method := range methods {
			t.Run(name+","+method.String(), func(t *testing.T) {
				res := cluster(t, c.w, c.k, sdpcluster.Options{Method: method})
				assert.InDelta(t, c.value, res.Value, 1e-15)
				assert.Equal(t, sdpcluster.Optimal, res.Verdict)
				assert.Equal(t, sdpcluster.Proved, res.Status)
				assert.Zero(t, res.Gap)
				assert.Equal(t, c.unique, res.Unique)
				if c.labels != nil {
					assert.Equal(t, c.labels, res.Labels)
				}
			})
		}
	}
}

func TestNormalizedWithoutWeightsIsZero(t *testing.T) {
	res := cluster(t, graphOf(4), 2, sdpcluster.Options{Objective: sdpcluster.Normalized, KeepDual: true})
	assert.Zero(t, res.Value)
	assert.Zero(t, res.Bound)
}

func TestBadInputIsNamed(t *testing.T) {
	lopsided := triangles(6)
	lopsided.Set(0, 5, 1)
	for want, c := range map[string]struct {
		w    linalg.Matrix
		k    int
		opts sdpcluster.Options
	}{
		"nil":             {w: (*linalg.Dense)(nil), k: 1},
		"square":          {w: linalg.NewDense(2, 3, nil), k: 1},
		"symmetric":       {w: lopsided, k: 2},
		"NaN":             {w: triangles(6, [3]float64{0, 4, math.NaN()}), k: 2},
		"Inf":             {w: triangles(6, [3]float64{0, 4, math.Inf(1)}), k: 2},
		"k is 0":          {w: triangles(6)},
		"k is 7":          {w: triangles(6), k: 7},
		"negative":        {triangles(6, [3]float64{0, 4, -1}), 2, sdpcluster.Options{Objective: sdpcluster.Normalized}},
		"masses":          {triangles(6), 2, sdpcluster.Options{Masses: []float64{1}}},
		"differ by":       {graphOf(2), 1, sdpcluster.Options{Masses: []float64{1, 1e-60}}},
		"give one":        {graphOf(1), 1, sdpcluster.Options{Masses: []float64{1}, Objective: sdpcluster.Normalized}},
		"unknown method":  {triangles(6), 2, sdpcluster.Options{Method: 9}},
		"tolerance":       {triangles(6), 2, sdpcluster.Options{Tol: math.NaN()}},
		"iteration limit": {triangles(6), 2, sdpcluster.Options{MaxIter: -1}},
		"time limit":      {triangles(6), 2, sdpcluster.Options{TimeLimit: -1}},
		"thread count":    {triangles(6), 2, sdpcluster.Options{Threads: -1}},
		"over the limit":  {triangles(6), 2, sdpcluster.Options{MaxMemory: 100}},
		"dual solution":   {graphOf(600), 2, sdpcluster.Options{MaxMemory: 2 << 20, KeepDual: true}},
		"ADMM on 600":     {graphOf(600), 2, sdpcluster.Options{MaxMemory: 2 << 20, Method: sdpcluster.ADMM}},
		"scale them down": {w: mapped(triangles(6), func(_, _ int, x float64) float64 { return x * 1e308 }), k: 2},
	} {
		_, err := sdpcluster.Cluster(t.Context(), c.w, c.k, c.opts)
		assert.ErrorContains(t, err, want)
	}
}

func TestLimitsAreStatusesWithTrueBounds(t *testing.T) {
	c := oracle.Cases(t)[4]
	require.False(t, c.Exact)
	for _, method := range methods {
		for want, opts := range map[sdpcluster.Status]sdpcluster.Options{
			sdpcluster.TimeLimit:      {TimeLimit: time.Nanosecond},
			sdpcluster.IterationLimit: {MaxIter: 3},
		} {
			if opts.Method, opts.KeepDual = method, true; method == sdpcluster.Quick && want == sdpcluster.IterationLimit {
				want = sdpcluster.NoIterations
			}
			res := cluster(t, c.W, c.K, opts)
			assert.Equal(t, want, res.Status, method)
			assertBoundHolds(t, c, res)
		}
	}
}

func TestCancelingAtAnyPointLeavesATrueBound(t *testing.T) {
	c := oracle.Cases(t)[4]
	for _, opts := range []sdpcluster.Options{
		{KeepDual: true}, {Method: sdpcluster.ADMM, KeepDual: true}, {MaxMemory: 80 << 10},
	} {
		for polls, done := 0, false; !done; polls += 1 + polls/6 {
			ctx := testenv.CancelAfter(t.Context(), polls)
			res, err := sdpcluster.Cluster(ctx, c.W, c.K, opts)
			require.NoError(t, err)
			checkResult(t, c.W, c.K, opts, res)
			assertBoundHolds(t, c, res)
			if done = !ctx.Ended() || testing.Short() && polls > 50; !done {
				assert.Equal(t, sdpcluster.Canceled, res.Status)
			}
		}
	}
}

func TestResultIsTheSameForAnyThreadsAndStorage(t *testing.T) {
	size := testenv.BySize(10, 110, 110)
	w, _ := draw(t, evenModel(3, size, 0.3, 0.2), 1)
	opts := sdpcluster.Options{Threads: 1, MaxIter: 12, Seed: 5, Objective: sdpcluster.Normalized}
	want := cluster(t, w, 3, opts)
	require.NotNil(t, want.Relaxation)
	var sideBySide sync.WaitGroup
	for threads, matrix := range map[int]linalg.Matrix{2: w.Dense(), 5: w} {
		sideBySide.Go(func() {
			opts := opts
			opts.Threads = threads
			got, err := sdpcluster.Cluster(t.Context(), matrix, 3, opts)
			assert.NoError(t, err)
			assert.Equal(t, want, got)
		})
	}
	sideBySide.Wait()
}

func TestOneThreadStartsNoGoroutine(t *testing.T) {
	w, _ := draw(t, evenModel(3, testenv.BySize(12, 40, 40), 0.3, 0.2), 1)
	before, phases := runtime.NumGoroutine(), map[sdpcluster.Phase]bool{}
	cluster(t, w, 3, sdpcluster.Options{Threads: 1, MaxIter: 6, TimeLimit: time.Hour, Progress: func(p sdpcluster.Progress) {
		phases[p.Phase] = true
		assert.LessOrEqual(t, runtime.NumGoroutine(), before)
		assert.GreaterOrEqual(t, p.Bound, p.Value)
	}})
	assert.Len(t, phases, 3)
}

func TestCertify(t *testing.T) {
	w := triangles(7, [3]float64{2, 3, 0.25})
	res, err := sdpcluster.Certify(t.Context(), w, []int{70, 70, 70, 5, 5, 5, -3}, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, []int{0, 0, 0, 1, 1, 1, -1}, res.Labels)
	assert.True(t, res.Unique)
	assert.Nil(t, res.Better)

	res, err = sdpcluster.Certify(t.Context(), w, []int{1, 1, 0, 0, 0, 0, -1}, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, []int{1, 1, 0, 0, 0, 0, -1}, res.Labels)
	assert.Equal(t, sdpcluster.Bounded, res.Verdict)
	assert.Equal(t, 2.625, res.Value)
	assert.Equal(t, 4.0, res.Bound)
	assert.Equal(t, 1.375/4, res.Gap)
	require.NotNil(t, res.Better)
	assert.True(t, partition.Same([]int{0, 0, 0, 1, 1, 1, -1}, res.Better.Labels))

	for want, labels := range map[string][]int{
		"2 labels for 7 nodes": {0, 1}, "every node unassigned": {-1, -1, -1, -1, -1, -1, -1}, "node 6 is unassigned": {0, 0, 0, 1, 1, 1, -1},
	} {
		_, err := sdpcluster.Certify(t.Context(), w, labels, sdpcluster.Options{AssignAll: true})
		assert.ErrorContains(t, err, want)
	}
}

func TestNamesReadBack(t *testing.T) {
	for _, want := range methods {
		var got sdpcluster.Method
		text, err := want.MarshalText()
		require.NoError(t, err)
		require.NoError(t, got.UnmarshalText(text))
		assert.Equal(t, want, got)
	}
	var objective sdpcluster.Objective
	assert.ErrorContains(t, objective.UnmarshalText([]byte("cut")), "density, normalized")
	assert.Equal(t, "memory_limit", sdpcluster.MemoryLimit.String())
	assert.Equal(t, "relaxation", sdpcluster.RelaxationBound.String())
	assert.Equal(t, "status(99)", sdpcluster.Status(99).String())
}

// Rounding the unit of these values to a subnormal number would cost the bound three digits.
func TestSubnormalUnitIsRefused(t *testing.T) {
	w := linalg.NewDense(3, 3, []float64{0, 1e-300, 0, 1e-300, 0, 0, 0, 0, 0})
	_, err := sdpcluster.Cluster(t.Context(), w, 1, sdpcluster.Options{Masses: []float64{1e-20, 1e-20, 3e20}})
	assert.ErrorContains(t, err, "outside the range of float64")
}

func TestTinyClustersKeepTheirValueBesideHugeWeights(t *testing.T) {
	w := linalg.NewDense(3, 3, []float64{0, 3e-230, 0, 3e-230, 0, 1e93, 0, 1e93, 0})
	res, err := sdpcluster.Certify(t.Context(), w, []int{0, 0, -1}, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, 3e-230, res.Value)
}

// Beside the one tiny positive weight, the search sees all the negative ones as equal.
func TestBetterClusteringIsBetter(t *testing.T) {
	w := linalg.NewDense(3, 3, []float64{-1000, -1, -1, -1, 0, 1e-200, -1, 1e-200, 0})
	res, err := sdpcluster.Certify(t.Context(), w, []int{0, 0, 1}, sdpcluster.Options{AssignAll: true})
	require.NoError(t, err)
	assert.Equal(t, -501.0, res.Value)
	assert.Nil(t, res.Better)
	assert.False(t, res.Unique)
}

func TestTheDualHoldsBesideFarHeavierUnassignedNodes(t *testing.T) {
	for _, light := range []float64{3e-13, 4.1e-13, 5.3e-13, 7e-13} {
		w := graphOf(3, [3]float64{0, 0, 7.57e8}, [3]float64{1, 1, 5e8}, [3]float64{0, 2, -0.8})
		opts := sdpcluster.Options{Method: sdpcluster.ADMM, MaxIter: 1, Masses: []float64{light, 6e11, 1e11}, KeepDual: true}
		assert.Equal(t, []int{0, -1, -1}, cluster(t, w, 1, opts).Labels)
	}
}
