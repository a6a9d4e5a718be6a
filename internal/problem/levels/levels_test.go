package levels

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/internal/problem"
	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestEachClusterIsDividedWithWhatLiesWithinIt(t *testing.T) {
	arcs := []linalg.Entry{{Row: 3, Col: 1, Value: 2}, {Row: 1, Col: 0, Value: 5}}
	w, err := linalg.NewSparse(4, arcs)
	require.NoError(t, err)
	net := Network{Weights: w, Arcs: arcs, Sides: []int{0, 1, 1, 0}, Links: []problem.Link{{A: 1, B: 3}, {A: 0, B: 1, Apart: true}}}
	var divided []Network
	nested, err := net.Nest([]int{0, 1, 0, 1}, 2, 3, func(inner Network) ([]int32, int, error) {
		divided = append(divided, inner)
		return []int32{1, 0}, 2, nil
	})
	require.NoError(t, err)
	assert.Equal(t, [][]int{{0, 1, 0, 1}, {0, 2, 0, 1}, {0, 2, 0, 1}}, nested)

	require.Len(t, divided, 1, "a cluster with no edge stays whole")
	inside := []linalg.Entry{{Row: 1, Col: 0, Value: 2}}
	w, err = linalg.NewSparse(2, inside)
	require.NoError(t, err)
	assert.Equal(t, Network{Weights: w, Arcs: inside, Sides: []int{1, 0}, Links: []problem.Link{{A: 0, B: 1}}}, divided[0])
}
