package bounds

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sdpcluster/sdpcluster/internal/testkit/testenv"
)

func TestWorkCutShortProvesNothingFalse(t *testing.T) {
	for name, c := range contests(-0.5) {
		for polls := range trials(60) {
			ending, anything := func() context.Context { return testenv.CancelAfter(t.Context(), polls) }, math.Inf(1)
			for method, b := range []Bound{
				c.prover().Blocks(ending(), c.offered), c.prover().Dense(ending(), c.offered, 1),
				c.prover().Lanczos(ending(), c.offered, anything), c.prover().ClusterBasis(ending(), c.offered, anything),
				c.prover().SpectralRitz(ending(), nil, anyBound),
			} {
				where := fmt.Sprintf("%s, %d polls, method %d", name, polls, method)
				assert.False(t, b.Unique, where)
				assertAtLeast(t, b.Value, c.value(c.rival), where)
			}
		}
	}
}

func TestATauCutShortIsOfNoUse(t *testing.T) {
	f := cliques(2, 1, 1).prover().fixedBy(byClique(0, 1))
	assert.Equal(t, math.Inf(-1), f.additiveTau(testenv.CancelAfter(t.Context(), 1), f.linksOf(f.g), f.rowNorm))
}
