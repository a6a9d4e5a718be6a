package sdpcluster_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/solve"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/internal/verify"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// leastOnALine returns the optimum of k-means in one dimension, where clusters are
// intervals. Welford's sums about each interval's end lose nothing to an offset.
func leastOnALine(x, weights []float64, k int) float64 {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	// least[end][c] is the cost of the first end points in c clusters.
	least := make([][]float64, len(x)+1)
	for end := range least {
		least[end] = slices.Repeat([]float64{math.Inf(1)}, k+1)
		least[0][0] = 0
		var mass, mean, squares float64
		for from := end - 1; from >= 0; from-- {
			w, at := weights[order[from]], x[order[from]]-x[order[end-1]]
			squares += w * mass / (mass + w) * (at - mean) * (at - mean)
			mass += w
			mean += w / mass * (at - mean)
			for c := 1; c <= k; c++ {
				least[end][c] = min(least[end][c], least[from][c-1]+squares)
			}
		}
	}
	return least[len(x)][k]
}

var lines = map[string]func(*rand.Rand) (x, weight float64){
	"even":        func(r *rand.Rand) (float64, float64) { return r.Float64(), 1 },
	"heavy tails": func(r *rand.Rand) (float64, float64) { return r.NormFloat64() / r.NormFloat64(), 1 },
	"skewed":      func(r *rand.Rand) (float64, float64) { return math.Exp(2 * r.NormFloat64()), 1 },
	"many ties":   func(r *rand.Rand) (float64, float64) { return math.Round(6 * r.NormFloat64()), 1 },
	"huge offset": func(r *rand.Rand) (float64, float64) { return 1e13 + r.NormFloat64(), 1 },
	"weights":     func(r *rand.Rand) (float64, float64) { return r.NormFloat64(), math.Exp(3 * r.NormFloat64()) },
}

func TestTheBoundOnALineIsTrueAndTight(t *testing.T) {
	testenv.SkipIfShort(t)
	for name, draw := range lines {
		for seed := range uint64(2) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				if name != "many ties" {
					testenv.SkipUnlessLong(t)
				}
				rng, n, k := rand.New(rand.NewPCG(seed, 18)), 2000+2000*int(seed), 3+3*int(seed)
				x, poor := make([]float64, n), make([]int, n)
				opts := sdpcluster.Options{Input: sdpcluster.KMeansPoints, Masses: make([]float64, n), Gap: 0.025}
				for i := range x {
					x[i], opts.Masses[i] = draw(rng)
					poor[i] = i % k
				}
				points, least := linalg.NewDense(n, 1, x), leastOnALine(x, opts.Masses, k)
				res, err := sdpcluster.Certify(t.Context(), points, poor, opts)
				require.NoError(t, err)
				assert.LessOrEqual(t, res.SumOfSquares.LowerBound, least*(1+1e-12))
				assert.Greater(t, res.SumOfSquares.LowerBound, 0.97*least)
				assert.InEpsilon(t, 1-res.SumOfSquares.LowerBound/res.SumOfSquares.Value, res.Gap, 1e-9)
				if seed == 0 {
					opts.Gap = 0
					res, err = sdpcluster.KMeans(t.Context(), points, k, opts)
					require.NoError(t, err)
					assert.LessOrEqual(t, res.SumOfSquares.LowerBound, least*(1+1e-12))
					assert.Greater(t, res.SumOfSquares.LowerBound, 0.97*least)
				}
				require.Zero(t, solve.BrokenBounds())
			})
		}
	}
}

// tableJob has too many points in each cluster for the whole to be tried.
func tableJob(n int, gap float64) job {
	return job{noisePoints(n, 2, 1), 3, sdpcluster.Options{Input: sdpcluster.KMeansPoints, KeepProof: true, Gap: gap, Threads: 1}}
}

func TestSubsetsAreProvedAndIgnoreTheThreads(t *testing.T) {
	j := tableJob(testenv.BySize(510, 1500, 3000), testenv.BySize(0.9, 0.04, 0.02))
	if testing.Short() {
		j.opts.MaxIter = 2
	}
	var solved []int
	res := j.run(t, func(o *sdpcluster.Options) {
		o.Progress = func(p sdpcluster.Progress) {
			if p.Phase == sdpcluster.Covering {
				solved = append(solved, p.SolvedSubsets)
				assert.LessOrEqual(t, p.SolvedSubsets, p.Subsets)
			}
		}
	})
	assert.Equal(t, sdpcluster.SubsetBound, res.Proof)
	assert.Equal(t, sdpcluster.GapReached, res.Status)
	assert.Greater(t, slices.Max(solved), 1)
	assert.InEpsilon(t, res.Gap, j.verify(t, res.ProofTree).Gap, 1e-6)
	assert.Equal(t, res, j.run(t, func(o *sdpcluster.Options) { o.Threads = 3 }))

	twice := altered(t, res.ProofTree, func(p *verify.Proof) { p.Subsets = append(p.Subsets, p.Subsets[0]) })
	_, err := sdpcluster.Verify(t.Context(), j.w, twice, sdpcluster.Options{})
	assert.ErrorContains(t, err, "weight")
}

func TestAnInterruptedCoverHasATrueBound(t *testing.T) {
	testenv.SkipIfShort(t)
	j, last := tableJob(6000, 0), 0.0
	for _, reports := range []int{1, 40, 100}[:testenv.BySize(0, 2, 3)] {
		ctx, cancel := context.WithCancel(t.Context())
		j.opts.Progress = func(p sdpcluster.Progress) {
			if p.Phase == sdpcluster.Covering {
				if reports--; reports == 0 {
					cancel()
				}
			}
		}
		res, err := sdpcluster.Cluster(ctx, j.w, j.k, j.opts)
		cancel()
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.Canceled, res.Status)
		assert.InEpsilon(t, res.Gap, j.verify(t, res.ProofTree).Gap, 1e-6)
		assert.Greater(t, res.SumOfSquares.LowerBound, last)
		last = res.SumOfSquares.LowerBound
	}
}

func TestShardsShareTheSubsets(t *testing.T) {
	testenv.SkipUnlessLong(t)
	j := tableJob(6000, 0.6)
	start := j.run(t, nil)
	j.opts.Gap = 0.025
	for round := 0; start.Gap > j.opts.Gap; round++ {
		require.Less(t, round, 4, "the gap is still %g", start.Gap)
		var parts []*sdpcluster.ProofTree
		var gaps []float64
		for index := range 3 {
			part := j.run(t, asShard(index, 3, 0), start.ProofTree)
			parts, gaps = append(parts, part.ProofTree), append(gaps, part.Gap)
		}
		start = j.merge(t, parts...)
		require.True(t, start.Gap < slices.Min(gaps) || start.Gap <= j.opts.Gap, "%g from %v", start.Gap, gaps)
	}
	assert.InEpsilon(t, start.Gap, j.verify(t, start.ProofTree).Gap, 1e-6)
	assert.Equal(t, sdpcluster.GapReached, j.run(t, func(o *sdpcluster.Options) { o.Gap = 0.9 * start.Gap }, start.ProofTree).Status)
}

func TestSubsetsBoundATableUnderLimits(t *testing.T) {
	testenv.SkipIfShort(t)
	j := tableJob(4000, 0.05)
	j.opts.MinSize = 1330
	res := j.run(t, nil)
	assert.True(t, limitsOf(j.opts).Allow(res.Labels))
	assert.Equal(t, sdpcluster.GapReached, res.Status)
	assert.InEpsilon(t, res.Gap, j.verify(t, res.ProofTree).Gap, 1e-6)
}

func TestEqualPointsAreMergedForAProof(t *testing.T) {
	testenv.SkipIfShort(t)
	j, x := tableJob(5000, 0), make([]float64, 5000)
	for i := range x {
		x[i] = math.Round(5 * j.w.At(i, 0))
	}
	j.w = linalg.NewDense(len(x), 1, x)
	res := j.run(t, nil)
	assert.Equal(t, sdpcluster.Optimal, res.Verdict)
	assert.Equal(t, sdpcluster.Optimal, j.verify(t, res.ProofTree).Verdict)
	assert.InEpsilon(t, leastOnALine(x, res.Masses, j.k), res.SumOfSquares.Value, 1e-7)
}

func TestAGapOutOfReachEndsTheWork(t *testing.T) {
	testenv.SkipUnlessLong(t)
	j := tableJob(3000, 1e-6)
	j.opts.KeepProof, j.opts.MaxMemory = false, 24<<20
	res := j.run(t, nil)
	assert.Equal(t, sdpcluster.MemoryLimit, res.Status)
	assert.Less(t, res.Gap, 0.03)
}
