package sdpcluster_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/affinity"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/linalg"
	"github.com/sdpcluster/sdpcluster/planted"
)

// blobsOnAGrid draws n points around k centres that lie 1 apart in the first two columns.
func blobsOnAGrid(n, dims, k int, spread float64) (points *linalg.Dense, labels []int) {
	rng, side := rand.New(rand.NewPCG(uint64(n), 5)), int(math.Ceil(math.Sqrt(float64(k))))
	points, labels = linalg.NewDense(n, dims, nil), make([]int, n)
	for i := range labels {
		row := points.Row(i)
		for j := range row {
			row[j] = spread * rng.NormFloat64()
		}
		labels[i] = i % k
		row[0], row[1] = row[0]+float64(labels[i]/side), row[1]+float64(labels[i]%side)
	}
	return points, labels
}

func TestChooseKOnNeighbourGraphs(t *testing.T) {
	testenv.SkipIfShort(t)
	rings, inRing := blobsOnAGrid(400, 2, 2, 0.03)
	for i, ring := range inRing {
		sin, cos := math.Sincos(float64(i))
		row, radius := rings.Row(i), float64(1+ring)
		row[0], row[1] = row[0]+radius*cos, row[1]-float64(ring)+radius*sin
	}
	touching, inBlob := blobsOnAGrid(2400, 2, 6, 0.18) // enough to be read in patches
	for points, labels := range map[*linalg.Dense][]int{rings: inRing, touching: inBlob} {
		w, err := affinity.FromPoints(t.Context(), points, affinity.Options{})
		require.NoError(t, err)
		res, _, err := sdpcluster.ChooseK(t.Context(), w, sdpcluster.Options{Objective: sdpcluster.Normalized, Method: sdpcluster.Quick, MaxMemory: 40 << 20})
		require.NoError(t, err)
		assert.Equal(t, slices.Max(labels)+1, res.K)
		assert.Greater(t, partition.AdjustedRand(labels, res.Labels), 0.95)
	}
}

func TestChooseKFindsManySmallCommunities(t *testing.T) {
	testenv.SkipUnlessLong(t)
	// Both counts lie past the eigenvalues of the graph itself, and the second gets no proof.
	for _, model := range []planted.Model{evenModel(220, 5, 1, 0.0005), evenModel(80, 40, 0.35, 0.001)} {
		w, labels := draw(t, model, 1)
		opts := sdpcluster.Options{Objective: sdpcluster.Normalized, Method: sdpcluster.Quick}
		for _, opts := range []sdpcluster.Options{opts, opts.ForCommunities(len(labels))} {
			res, _, err := sdpcluster.ChooseK(t.Context(), w, opts)
			require.NoError(t, err)
			assert.Equal(t, len(model.Sizes), res.K)
		}
	}
}

func TestChooseKFindsManyDenseCoresWithoutAProof(t *testing.T) {
	testenv.SkipUnlessLong(t)
	w, labels := draw(t, evenModel(76, 40, 0.6, 0.008), 1) // too large for a full decomposition
	res, _, err := sdpcluster.ChooseK(t.Context(), w, sdpcluster.Options{Method: sdpcluster.Quick})
	require.NoError(t, err)
	assert.Equal(t, 76, res.K)
	assert.Greater(t, partition.AdjustedRand(labels, res.Labels), 0.99)
}

func TestManyProvedClustersGetNoSecondOpinion(t *testing.T) {
	testenv.SkipIfShort(t)
	w, labels := draw(t, evenModel(40, 12, 1, 0.001), 1)
	for _, opts := range []sdpcluster.Options{{}, sdpcluster.Options{}.ForCommunities(480)} {
		res, candidates, err := sdpcluster.ChooseK(t.Context(), w, opts)
		require.NoError(t, err)
		assert.Equal(t, sdpcluster.Optimal, res.Verdict)
		assert.InDelta(t, 1, partition.AdjustedRand(labels, res.Labels), 1e-12)
		assert.Len(t, candidates, 1)
	}
}

func TestChooseKFindsTheElbow(t *testing.T) {
	testenv.SkipIfShort(t)
	for _, k := range []int{2, 5, 9} {
		points, _ := blobsOnAGrid(150, 2, k, 0.12)
		distances := linalg.NewDense(150, 150, nil)
		for i := range 150 {
			for j := range 150 {
				distances.Set(i, j, math.Hypot(points.At(i, 0)-points.At(j, 0), points.At(i, 1)-points.At(j, 1)))
			}
		}
		for input, w := range map[sdpcluster.Input]*linalg.Dense{sdpcluster.KMeansPoints: points, sdpcluster.KMeansDistances: distances} {
			res, candidates, err := sdpcluster.ChooseK(t.Context(), w, sdpcluster.Options{Input: input, Method: sdpcluster.Quick})
			require.NoError(t, err)
			assert.Equal(t, k, res.K, input)
			assert.Equal(t, res.SumOfSquares, candidates[0].SumOfSquares)
		}
	}
}

func TestChooseKKeepsEachOfALargeNetworksEvenCommunities(t *testing.T) {
	testenv.SkipUnlessLong(t)
	w, labels := draw(t, evenModel(24, 500, 0.02, 0.0002), 1)
	res, err := sdpcluster.Communities(t.Context(), w, 0, sdpcluster.Options{})
	require.NoError(t, err)
	assert.Equal(t, 24, res.K)
	assert.Greater(t, partition.AdjustedRand(labels, res.Labels), 0.95)
}

func TestCompareKSolvesEachK(t *testing.T) {
	testenv.SkipIfShort(t)
	w, labels := draw(t, evenModel(3, 6, 1, 0.05), 1)
	opts := sdpcluster.Options{Method: sdpcluster.Quick, KeepProof: true}.ForCommunities(18)
	res, candidates, err := sdpcluster.CompareK(t.Context(), w, 2, 4, opts)
	require.NoError(t, err)
	assert.True(t, partition.Same(labels, res.Labels))
	require.Len(t, candidates, 3)
	for _, c := range candidates {
		alone := cluster(t, w, c.K, sdpcluster.Options{
			Method: sdpcluster.Quick, Objective: sdpcluster.Normalized, AssignAll: true, Connected: true, MinSize: map[int]int{2: 5, 3: 3, 4: 3}[c.K],
		})
		described, err := sdpcluster.Describe(w, alone.Labels, sdpcluster.Options{})
		require.NoError(t, err)
		assert.Equal(t, alone.Value, c.Value)
		assert.Equal(t, described.Modularity, c.Modularity)
	}
	proved, err := sdpcluster.Verify(t.Context(), w, res.ProofTree, opts)
	require.NoError(t, err)
	assert.Equal(t, []int{3, 3}, []int{proved.K, proved.MinSize})

	_, candidates, err = sdpcluster.CompareK(t.Context(), w, 2, 5, sdpcluster.Options{Method: sdpcluster.Quick, MinSize: 6})
	require.NoError(t, err)
	assert.Len(t, candidates, 2, "4 and 5 clusters of 6 do not fit")
	for _, bad := range [][2]int{{0, 2}, {3, 2}, {2, 19}} {
		_, _, err = sdpcluster.CompareK(t.Context(), w, bad[0], bad[1], opts)
		assert.Error(t, err, bad)
	}
}

func TestEveryRuleForKSurvivesTinyInputsAndInterruption(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for n := 1; n <= 4; n++ {
		for _, opts := range []sdpcluster.Options{
			{}, {Objective: sdpcluster.Normalized}, sdpcluster.Options{}.ForCommunities(n), {Input: sdpcluster.KMeansPoints}, {Input: sdpcluster.KMeansDistances},
		} {
			for _, ctx := range []context.Context{t.Context(), ended} {
				w := linalg.NewDense(n, n, nil)
				res, _, err := sdpcluster.ChooseK(ctx, w, opts)
				require.NoError(t, err)
				assert.GreaterOrEqual(t, res.K, min(n, 2))
				res, _, err = sdpcluster.CompareK(ctx, w, 1, 1, opts)
				require.NoError(t, err)
				assert.Equal(t, 1, res.K)
			}
		}
	}
}

func TestChooseKCountsBeforeItTries(t *testing.T) {
	w, _ := draw(t, evenModel(3, 6, 1, 0.05), 1)
	res, err := sdpcluster.Communities(t.Context(), w, 0, sdpcluster.Options{Method: sdpcluster.Quick, MaxSize: 3})
	require.NoError(t, err)
	assert.GreaterOrEqual(t, res.K, 6)
	assert.LessOrEqual(t, res.Clusters[0].Size, 3)
	_, err = sdpcluster.Communities(t.Context(), w, 0, sdpcluster.Options{MinSize: 19})
	assert.ErrorAs(t, err, new(*sdpcluster.InfeasibleError))
}

func TestCommunitiesLeaveNoCrumbs(t *testing.T) {
	testenv.SkipIfShort(t)
	// Three cliques, and two pairs that each make a perfect cluster on their own.
	cliques, _ := draw(t, evenModel(3, 10, 1, 0.05), 1)
	w := linalg.NewDense(34, 34, nil)
	for i := range 34 {
		for j := range 34 {
			if max(i, j) < 30 {
				w.Set(i, j, cliques.At(i, j))
			} else if i^j == 1 {
				w.Set(i, j, 1)
			}
		}
	}
	opts := sdpcluster.Options{Method: sdpcluster.Quick}
	for _, k := range []int{0, 3} {
		res, err := sdpcluster.Communities(t.Context(), w, k, opts)
		require.NoError(t, err)
		require.Equal(t, 3, res.K-res.SmallComponents)
		assert.GreaterOrEqual(t, res.Clusters[2].Size, 10)
	}
	opts.MinSize = 1
	res, err := sdpcluster.Communities(t.Context(), w, 3, opts)
	require.NoError(t, err)
	assert.LessOrEqual(t, res.Clusters[2].Size, 4, "without a least size, crumbs win")
}

func TestMinSizeFollowsK(t *testing.T) {
	auto := sdpcluster.Options{AutoMinSize: true}
	for given, want := range map[[2]int]int{{34, 2}: 9, {115, 12}: 3, {22470, 4}: 2809, {23166, 70}: 15, {5, 5}: 0, {1 << 30, 1 << 16}: 0} {
		assert.Equal(t, want, auto.MinSizeFor(given[0], given[1]), given)
	}
}
