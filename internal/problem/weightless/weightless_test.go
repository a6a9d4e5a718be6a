package weightless

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/internal/problem/geometry"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestPointsAreSetAsideAndPlacedWithinTheLimits(t *testing.T) {
	points, masses := linalg.NewDense(6, 1, []float64{1, 0, 2, 10, 3, 0.5}), []float64{0, 1, 0, 2, 0, 1}
	for _, c := range []struct {
		least, most, leastOfRest int
		want                     []int
	}{
		{0, 0, 0, []int{0, 0, 0, 1, 0, 0}},
		{0, 3, 0, []int{0, 0, 1, 1, 1, 0}},
		{2, 0, 1, []int{0, 0, 0, 1, 1, 0}},
	} {
		stated := problem.Statement{Data: points, Masses: masses, Links: []problem.Link{{A: 1, B: 5}}, MinSize: c.least, MaxSize: c.most}
		z, rest, err := SetAside(stated, geometry.Items{Points: points, Masses: masses}, 2)
		require.NoError(t, err)
		assert.Equal(t, problem.Statement{
			Data: linalg.NewDense(3, 1, []float64{0, 10, 0.5}), Masses: []float64{1, 2, 1}, Links: []problem.Link{{A: 0, B: 2}}, MinSize: c.leastOfRest, MaxSize: c.most,
		}, rest)
		labels, err := z.Widen([]int{0, 1, 0}, 2, nil)
		require.NoError(t, err)
		assert.Equal(t, c.want, labels)
		assert.EqualError(t, z.WidenError(&problem.Breach{Rule: problem.ApartLink, Nodes: []int32{0, 2}}), "nodes 1 and 5 are linked apart, but share a cluster")
	}
}
