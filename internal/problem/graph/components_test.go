package graph

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sdpcluster/sdpcluster/linalg"
)

func TestComponentsAreThoseOfTheTransitiveClosure(t *testing.T) {
	const n = 9
	for seed := range uint64(60) {
		rng, w := rand.New(rand.NewPCG(seed, 0)), linalg.NewDense(n, n, nil)
		var reaches [n][n]bool
		for i := range n {
			reaches[i][i] = true
			for j := range i {
				if rng.Float64() < float64(seed)/100 {
					w.Row(i)[j], w.Row(j)[i], reaches[i][j], reaches[j][i] = -1, -1, true, true
				}
			}
		}
		for via := range n {
			for at := range n * n {
				reaches[at/n][at%n] = reaches[at/n][at%n] || reaches[at/n][via] && reaches[via][at%n]
			}
		}
		component, count := Components(n, func(i int) ([]int32, []float64) { return Identity(n), w.Row(i) }, IsEdge)
		require.Len(t, FirstMembers(component), count)
		for at := range n * n {
			require.Equal(t, reaches[at/n][at%n], component[at/n] == component[at%n])
		}
	}
}
