package bounds

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// A cover's certificate serves for the graph only if no clustering loses value,
// and the given one gains none.
func TestACoverLiesAboveTheGraphAndKeepsItsClusters(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range trials(40) {
		in, labels := randomInstance(rng, 10)
		c := in.prover().fixedBy(labels).newCover()
		c.aimFlat()
		c.fill(t.Context(), c.maxTau())
		for a, i := range c.groups.Order {
			for b, j := range c.groups.Order {
				given, height := in.w.At(int(i), int(j))/(in.mass[i]*in.mass[j]), c.height.At(a, b)
				require.GreaterOrEqual(t, height, given)
				require.Equal(t, c.height.At(b, a), height)
				if labels[i] >= 0 && labels[i] == labels[j] {
					require.Equal(t, given, height)
				}
			}
		}
	}
}
