package sdpcluster_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/oracle"
)

// eachOracleCase runs check on the table's rows; on every ninth in a short test.
func eachOracleCase(t *testing.T, check func(*testing.T, oracle.Case, sdpcluster.Options)) {
	for row, c := range oracle.Cases(t) {
		if testing.Short() && row%9 != 0 {
			continue
		}
		opts := sdpcluster.Options{AssignAll: c.AssignAll, KeepDual: true, Threads: 1}
		if c.Normalized {
			opts.Objective = sdpcluster.Normalized
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			check(t, c, opts)
		})
	}
}

func assertBoundHolds(t *testing.T, c oracle.Case, res *sdpcluster.Result) {
	t.Helper()
	assert.GreaterOrEqual(t, res.Bound, c.Optimum*(1-oracle.Precision), "bound from %v", res.Proof)
}

func TestADMMReachesTheRelaxationsOptimum(t *testing.T) {
	eachOracleCase(t, func(t *testing.T, c oracle.Case, opts sdpcluster.Options) {
		opts.Method, opts.Tol, opts.MaxIter = sdpcluster.ADMM, 1e-6, 20000
		res := cluster(t, c.W, c.K, opts)
		assert.InEpsilon(t, c.Optimum, res.Relaxation.Value, 1e-4)
		assert.InEpsilon(t, c.Optimum, res.Bound, 1e-4)
		assert.Equal(t, sdpcluster.Converged, res.Relaxation.Status)
		assertBoundHolds(t, c, res)
	})
}

func TestBoundHoldsAfterOneIteration(t *testing.T) {
	eachOracleCase(t, func(t *testing.T, c oracle.Case, opts sdpcluster.Options) {
		opts.Method, opts.MaxIter = sdpcluster.ADMM, 1
		res := cluster(t, c.W, c.K, opts)
		assert.Equal(t, 1, res.Relaxation.Iterations)
		assertBoundHolds(t, c, res)
	})
}

func TestAutoSaysOptimalExactlyWhereTheRelaxationIsExact(t *testing.T) {
	eachOracleCase(t, func(t *testing.T, c oracle.Case, opts sdpcluster.Options) {
		res := cluster(t, c.W, c.K, opts)
		assert.GreaterOrEqual(t, res.Value, c.Best*(1-1e-8))
		assert.Equal(t, c.Exact, res.Verdict == sdpcluster.Optimal, "gap %g, %v", res.Gap, res.Status)
		assertBoundHolds(t, c, res)
		if !c.Exact {
			assert.LessOrEqual(t, res.Bound-res.Value, 1.25*(c.Optimum-c.Best))
		}
	})
}

func TestCutsNeverPassTheBestClustering(t *testing.T) {
	eachOracleCase(t, func(t *testing.T, c oracle.Case, opts sdpcluster.Options) {
		opts.KeepDual, opts.MaxIter = false, 300
		if testing.Short() {
			opts.MaxIter = 30
		}
		assert.GreaterOrEqual(t, cluster(t, c.W, c.K, opts).Bound, c.Best*(1-1e-8))
	})
}

func TestQuickNeverIterates(t *testing.T) {
	eachOracleCase(t, func(t *testing.T, c oracle.Case, opts sdpcluster.Options) {
		opts.Method = sdpcluster.Quick
		res := cluster(t, c.W, c.K, opts)
		assert.Nil(t, res.Relaxation)
		assertBoundHolds(t, c, res)
	})
}

func TestScaleChangesNeitherLabelsNorVerdict(t *testing.T) {
	eachOracleCase(t, func(t *testing.T, c oracle.Case, opts sdpcluster.Options) {
		want := cluster(t, c.W, c.K, opts)
		for _, factor := range []float64{1e-200, 1e200} {
			got := cluster(t, mapped(c.W, func(_, _ int, x float64) float64 { return x * factor }), c.K, opts)
			assert.Equal(t, want.Labels, got.Labels)
			assert.Equal(t, want.Verdict, got.Verdict)
			assert.Equal(t, want.Unique, got.Unique)
			if c.Normalized {
				factor = 1
			}
			assert.InDelta(t, want.Value, got.Value/factor, 1e-12*math.Abs(want.Value))
		}
	})
}
