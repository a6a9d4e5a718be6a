package solve

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/bounds"
	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/search"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestBrokenBoundsAreThrownAway(t *testing.T) {
	// On a path of three nodes, one edge is worth 1 and the whole 4/3.
	in, err := problem.FromWeights(linalg.NewDense(3, 3, []float64{0, 1, 0, 1, 0, 1, 0, 1, 0}), []float64{1, 1, 1})
	require.NoError(t, err)
	f := newRun(Settings{Threads: 1})
	f.begin(in.Pose(problem.Rules{Objective: problem.Ratio(1, false)}, 1), []int32{0, 0, -1})
	require.NoError(t, (&certifier{run: f}).start(t.Context()))
	f.bound = bounds.Bound{Value: 5}
	defer brokenBounds.Store(0)

	f.tighten(bounds.Bound{Value: 1 - 1e-10})
	assert.Equal(t, 5.0, f.bound.Value)
	assert.EqualValues(t, 1, BrokenBounds())

	f.tighten(bounds.Bound{Value: 1, Unique: true})
	require.True(t, f.offer(search.Clustering{Labels: []int32{0, 0, 0}, Value: 4.0 / 3}))
	assert.EqualValues(t, 2, BrokenBounds())
	a, err := judge(f, f.best.Labels)
	require.NoError(t, err)
	assert.False(t, a.Optimal)
	assert.InDelta(t, 2, a.Bound, 1e-12, "the largest row sum")
}
