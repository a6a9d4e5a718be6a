package sdpcluster_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster"
	"github.com/sdpcluster/sdpcluster/internal/testkit/partition"
	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
	"github.com/sdpcluster/sdpcluster/planted"
)

func TestEachCertificateProvesItsPlantedGraph(t *testing.T) {
	testenv.SkipIfShort(t)
	withOutliers := evenModel(3, 100, 0.7, 0.25)
	withOutliers.Unassigned = 20
	for name, c := range map[string]struct {
		model planted.Model
		opts  sdpcluster.Options
		proof sdpcluster.Proof
	}{
		"blocks":        {evenModel(10, 30, 0.95, 0.005), sdpcluster.Options{}, sdpcluster.AdditiveCertificate},
		"masses":        {evenModel(10, 30, 0.95, 0.005), sdpcluster.Options{Objective: sdpcluster.Normalized}, sdpcluster.AdditiveCertificate},
		"assign all":    {evenModel(10, 30, 0.95, 0.005), sdpcluster.Options{AssignAll: true}, sdpcluster.AdditiveCertificate},
		"water-filling": {evenModel(4, 80, 0.8, 0.25), sdpcluster.Options{}, sdpcluster.WaterFillingCertificate},
		"outliers":      {withOutliers, sdpcluster.Options{}, sdpcluster.WaterFillingCertificate},
		"refined":       {evenModel(6, 50, 0.72, 0.25), sdpcluster.Options{}, sdpcluster.RefinedCertificate},
	} {
		t.Run(name, func(t *testing.T) {
			w, labels := draw(t, c.model, 1)
			c.opts.KeepDual = true
			res := cluster(t, w, len(c.model.Sizes), c.opts)
			assert.True(t, partition.Same(labels, res.Labels))
			assert.True(t, res.Unique)
			assert.Equal(t, c.proof.String(), res.Proof.String())
			assert.Nil(t, res.Relaxation)
			assert.Zero(t, res.FailureProbability)
		})
	}
}

func TestLargeSparseGraphIsProvedWithoutChance(t *testing.T) {
	testenv.SkipIfShort(t)
	model := evenModel(300, 40, 0.95, 3.0/12000)
	model.Unassigned = 200
	w, labels := draw(t, model, 1)
	opts := sdpcluster.Options{MaxMemory: 32 << 20}
	res := cluster(t, w, 300, opts)
	assert.True(t, partition.Same(labels, res.Labels))
	assert.True(t, res.Unique)
	assert.Zero(t, res.FailureProbability)

	labels[slices.Index(labels, 0)] = 1
	moved, err := sdpcluster.Certify(t.Context(), w, labels, opts)
	require.NoError(t, err)
	assert.Equal(t, sdpcluster.Bounded, moved.Verdict)
	require.NotNil(t, moved.Better)
	assert.Equal(t, res.Labels, moved.Better.Labels)

	chosen, _, err := sdpcluster.ChooseK(t.Context(), w, opts)
	require.NoError(t, err)
	assert.Equal(t, res.Labels, chosen.Labels)
}

func TestLargeClustersAreProvedByLanczos(t *testing.T) {
	testenv.SkipIfShort(t)
	w, labels := draw(t, evenModel(4, 1600, 0.15, 0.002), 1)
	res := cluster(t, w, 4, sdpcluster.Options{})
	assert.True(t, partition.Same(labels, res.Labels))
	assert.True(t, res.Unique)
	assert.Positive(t, res.FailureProbability)
}

func TestLargeNoisyGraphGetsABoundAndSaysWhy(t *testing.T) {
	testenv.SkipUnlessLong(t)
	for _, k := range []int{4, 240} {
		size := 6000 / k
		w, labels := draw(t, evenModel(k, size, 10/float64(size), 2.0/6000), 1)
		res := cluster(t, w, k, sdpcluster.Options{Objective: sdpcluster.Normalized})
		assert.Equal(t, sdpcluster.WorkLimit, res.Status)
		assert.Equal(t, sdpcluster.LowRankBound, res.Proof)
		assert.Positive(t, res.FailureProbability)
		assert.Less(t, res.Gap, 0.2)
		assert.Greater(t, partition.AdjustedRand(labels, res.Labels), 0.95)
	}
}

func TestChooseKFindsThePlantedK(t *testing.T) {
	models := []planted.Model{evenModel(3, 12, 0.9, 0.05), {Sizes: []int{60, 40, 30, 25, 25}, Within: 0.9, Between: 0.1}, evenModel(25, 16, 0.95, 0.01)}
	if testing.Short() {
		models = models[:1]
	}
	for _, model := range models {
		w, labels := draw(t, model, 1)
		for _, opts := range []sdpcluster.Options{{}, {Objective: sdpcluster.Normalized, KeepDual: true}} {
			res, candidates, err := sdpcluster.ChooseK(t.Context(), w, opts)
			require.NoError(t, err)
			checkResult(t, w, len(model.Sizes), opts, res)
			assert.True(t, partition.Same(labels, res.Labels))
			assert.Equal(t, res.K, candidates[0].K)
			assert.Greater(t, len(candidates), 1)
		}
	}
}

func TestChooseKOnGraphsWithNothingToChoose(t *testing.T) {
	for n := 1; n <= 4; n++ {
		res, candidates, err := sdpcluster.ChooseK(t.Context(), graphOf(n), sdpcluster.Options{})
		require.NoError(t, err)
		assert.Equal(t, min(n, 2), res.K)
		assert.True(t, slices.ContainsFunc(candidates, func(c sdpcluster.Candidate) bool { return c.K == res.K }))
	}
}
