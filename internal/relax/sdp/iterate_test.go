package sdp

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/relax/model"
	"github.com/sdpcluster/sdpcluster/kkt"
	"github.com/sdpcluster/sdpcluster/linalg"
)

// A split can take away the only large weight, and leave the parent's multipliers far too large.
func TestAStartOutOfAllProportionIsDropped(t *testing.T) {
	s, mass := NewSolver(4, linalg.NewWorkspace(1)), []float64{1, 1, 1, 1}
	var start *model.Iterate
	for _, weight := range []float64{1, 1e-280} {
		twoEdges := linalg.NewDense(4, 4, []float64{0, weight, 0, 0, weight, 0, 0, 0, 0, 0, 0, weight, 0, 0, weight, 0})
		p, err := kkt.NewProblem(twoEdges, 2, mass, false)
		require.NoError(t, err)
		require.NoError(t, s.Tighten(p, model.Constraints{}, start, []int32{0, 1, 2, 3}))
		for range 100 {
			_, err := s.Step(t.Context())
			require.NoError(t, err)
		}
		bound, err := s.Bound(t.Context())
		require.NoError(t, err)
		assert.GreaterOrEqual(t, bound, 2*weight)
		assert.InEpsilon(t, 2*weight, bound, 1e-6)
		start = &model.Iterate{Multipliers: s.Multipliers(), Mass: mass, P: s.Point(), Penalty: s.Progress().Penalty}
	}
}
